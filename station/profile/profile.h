/* What a model is and how it is calibrated. docs/profiles.md describes each key. */
#pragma once

#include "fixtures/instruments/definition.h"
#include "station/device/model.h"
#include "station/device/state.h"
#include "station/metrology/decision.h"
#include "station/profile/own-step.h"

#define CS_PROFILE_FORMAT 1
#define CS_MAX_LEVEL_PERCENT 120.0
#define CS_MAX_OUTPUT_LEVELS 20

typedef struct {
    double nominal;
    double burden; /* at nominal: mA of a voltage input, V of a current input */
} CsProfileRange;

typedef struct {
    int code;
    char *description;
    GPtrArray *ranges; /* CsProfileRange; none for a host, which takes its module's */
} CsProfileInput;

typedef struct {
    double level;
} CsOutputLevel;

/* Values are in mA or V. */
typedef struct {
    CsQuantity quantity;
    char *description;
    double nominal;
    double tolerance;        /* NAN: no limit */
    double adjust_threshold; /* NAN: half the tolerance */
    GPtrArray *points;       /* CsOutputLevel */
} CsProfileOutput;

typedef struct {
    double level_percent;
    double frequency;
} CsProfilePoint;

typedef struct {
    double min;
    double max;
} CsWindow;

typedef struct {
    char *name; /* from the file's name */
    GPtrArray *extends;
    gboolean module; /* the item is a sensor module, not the unit that it is plugged into */
    CsProfileInput *input;
    CsProfileOutput *output; /* NULL for a module */
    int hardware_version;    /* -1: left as it is */
    GPtrArray *points;       /* CsProfilePoint */
    int readings;
    int max_readings;
    double tolerance_percent; /* NAN: no limit */
    CsRule decision_rule;
    double minimum_tur;
    double adjustment_range_percent;
    double adjust_threshold_percent; /* NAN: half the tolerance */
    int host_valid_days;
    CsWindow *temperature_c; /* NULL: any */
    CsWindow *humidity_percent;
    double warm_up_s;
    GPtrArray *steps; /* CsOwnStep */
} CsProfile;

extern const CsShape cs_profile_shape;

/* `name` is a profile's name or a file; `data_dir` (may be NULL) can hold the owner's own. */
CsProfile *cs_profile_load(const char *name, const char *data_dir, GError **error);

/* As cs_profile_load(), for text that has the name `path`. */
CsProfile *cs_profile_parse(const char *text, const char *path, const char *data_dir,
                            GError **error);

/* The profile for the nameplate in `state`. CS_ERROR_INPUT if there is none. */
CsProfile *cs_profile_for_unit(const CsState *state, const CsRegisterMap *map, const char *data_dir,
                               GError **error);

/* The shipped profile of the same model, whatever this one is called. NULL if there is none. */
gboolean cs_profile_find_shipped(const CsProfile *profile, CsProfile **shipped, GError **error);

void cs_profile_free(CsProfile *profile);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(CsProfile, cs_profile_free)

/* As the nameplate has it; may be CS_UNKNOWN. */
int cs_profile_output_type(const CsProfileOutput *output, const CsRegisterMap *map);

/* Not for a module. */
guint32 cs_profile_hardware_type(const CsProfile *profile, const CsRegisterMap *map);

/* The module type that the job writes; 0 unless the profile is a module's or a pair's. */
guint32 cs_profile_module_type(const CsProfile *profile);

CsQuantity cs_profile_quantity(const CsProfile *profile);
gboolean cs_profile_has_sensor(const CsProfile *profile);

/* "230.94 V input, 0 to 24 mA output". */
char *cs_profile_describe(const CsProfile *profile);

/* "mA" or "V". */
const char *cs_profile_output_unit(const CsProfileOutput *output);

static inline double cs_profile_output_level(const CsProfileOutput *output, guint index)
{
    return ((const CsOutputLevel *)output->points->pdata[index])->level;
}

/* The size of an error that matters: the tolerance, or what stands in for it. */
double cs_profile_output_scale(const CsProfileOutput *output);
