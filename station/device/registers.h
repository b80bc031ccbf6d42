/* The unit's registers by name. What they hold is fixed here; where they are is data. */
#pragma once

#include "base/json.h"

typedef enum {
    CS_REG_HARDWARE_TYPE,
    CS_REG_HARDWARE_VERSION,
    CS_REG_SOFTWARE_VERSION,
    CS_REG_SERIAL,
    CS_REG_NOMINAL,
    CS_REG_RMS,
    CS_REG_THD,
    CS_REG_FUNDAMENTAL,
    CS_REG_STATUS,
    CS_REG_ERRORS,
    CS_REG_OUTPUT,
    CS_REG_DIGITAL_OUTPUT,
    CS_REG_RESTART,
    CS_REG_MODULE_TYPE,
    CS_REG_MODULE_VALUE,
    CS_REG_COMMAND,
    CS_REG_LINE,
    CS_REG_RATIO,
    CS_REG_RANGE,
    CS_REG_LIMIT_SWITCH,
    CS_REG_THRESHOLD,
    CS_REG_HYSTERESIS,
    CS_REG_DIGITAL_SOURCE,
    CS_REG_CHARACTERISTIC,
    CS_REG_RMS_LOW,
    CS_REG_RMS_HIGH,
    CS_REG_OUT_LOW,
    CS_REG_OUT_HIGH,
    CS_REG_SATURATION_LOW,
    CS_REG_SATURATION_HIGH,
    CS_REG_OUTPUT_SOURCE,
    CS_REG_UART_TIMEOUT,
    CS_REG_UART_FORMAT,
    CS_REG_MULTIPLIER,
    CS_REG_MULTIPLIER_5A,
    CS_REG_OUTPUT_A,
    CS_REG_OUTPUT_B,
    CS_REG_COUNT,
} CsRegister;

typedef guint64 CsRegisterSet;

#define CS_SET(reg) ((CsRegisterSet)1 << (reg))
#define CS_SET_SPAN(first, last) (CS_SET((last) + 1) - CS_SET(first))
#define CS_SET_NAMEPLATE                                                                           \
    (CS_SET(CS_REG_HARDWARE_TYPE) | CS_SET(CS_REG_HARDWARE_VERSION) | CS_SET(CS_REG_SERIAL))
#define CS_SET_MODULE CS_SET_SPAN(CS_REG_MODULE_TYPE, CS_REG_MODULE_VALUE)
#define CS_SET_SETTINGS CS_SET_SPAN(CS_REG_LINE, CS_REG_UART_FORMAT)
#define CS_SET_CONSTANTS CS_SET_SPAN(CS_REG_MULTIPLIER, CS_REG_OUTPUT_B)
#define CS_SET_PARAMETERS (CS_SET_SETTINGS | CS_SET_CONSTANTS)
#define CS_SET_STORED (CS_SET_NAMEPLATE | CS_SET_MODULE | CS_SET_PARAMETERS)
#define CS_SET_HEALTH CS_SET_SPAN(CS_REG_STATUS, CS_REG_ERRORS)
#define CS_SET_ALL                                                                                 \
    (CS_SET_SPAN(0, CS_REG_COUNT - 1) & ~(CS_SET(CS_REG_RESTART) | CS_SET(CS_REG_COMMAND)))

#define CS_SERIAL_WORDS 11
#define CS_SERIAL_MAX_LENGTH 21

typedef enum {
    CS_TYPE_WORD,
    CS_TYPE_LONG,
    CS_TYPE_FLOAT,
    CS_TYPE_TEXT,
} CsRegisterType;

typedef struct {
    const char *name;  /* in the register map and in records */
    const char *label; /* for people; not yet translated */
    CsRegisterType type;
} CsRegisterInfo;

const CsRegisterInfo *cs_register_info(CsRegister reg);

typedef enum {
    CS_COMMAND_UNLOCK,
    CS_COMMAND_LOCK,
    CS_COMMAND_SAVE_PARAMETERS,
    CS_COMMAND_SAVE_NAMEPLATE,
    CS_COMMAND_SAVE_MODULE,
    CS_COMMAND_COUNT,
} CsCommand;

typedef enum {
    CS_ENCODING_FLOAT,
    CS_ENCODING_UINT16,
    CS_ENCODING_INT16,
    CS_ENCODING_UINT32,
    CS_ENCODING_INT32,
} CsEncoding;

extern const char *const cs_encoding_names[];

static inline guint cs_encoding_words(CsEncoding encoding)
{
    return encoding == CS_ENCODING_UINT16 || encoding == CS_ENCODING_INT16 ? 1 : 2;
}

/* An address or an output type that commissioning could not show. */
#define CS_UNKNOWN (-1)

typedef struct {
    int address[CS_REG_COUNT];
    int command[CS_COMMAND_COUNT];
    /* Of the constants: how each is stored, and the number that stands for 1, 1 mA or 1 V. */
    CsEncoding encoding[CS_REG_COUNT];
    double scale[CS_REG_COUNT];
    /* The rest, like the addresses of the four constants, is not in the manual. */
    double constant_min;
    double constant_max;
    int output_type_current;
    int output_type_voltage;
    int source_none;
    int source_rms;
    int source_limiter;
    int source_characteristic;
} CsRegisterMap;

/* The owner's map under `data_dir` (may be NULL), or else the shipped one. Free with g_free(). */
CsRegisterMap *cs_register_map_load(const char *data_dir, GError **error);

/* Where the owner's map is, or would be. */
char *cs_register_map_path(const char *data_dir);

/* 0 for a constant whose place is not known. */
guint cs_register_words(const CsRegisterMap *map, CsRegister reg);

/* Those whose place is known. */
CsRegisterSet cs_register_map_known(const CsRegisterMap *map);

/* For people to read and edit. */
char *cs_register_map_to_file_text(const CsRegisterMap *map);

/* As its file would have it, on one line. */
char *cs_register_map_to_text(const CsRegisterMap *map);

/* The register that covers `address`, or CS_REG_COUNT. */
CsRegister cs_register_map_find(const CsRegisterMap *map, guint address);
