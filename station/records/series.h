/* A series of numbers: a pattern, with the year filled in. Each counts from 1. */
#pragma once

#include "base/shape.h"
#include "station/device/registers.h"

/* "serials" in the settings. NULL, also for the whole, means the default. */
typedef struct {
    char *unit;
    char *module;
} CsSerialPatterns;

extern const CsShape cs_serial_patterns_shape;

/* `path` names the settings file in errors. */
gboolean cs_serial_patterns_check(const CsSerialPatterns *patterns, const char *path,
                                  GError **error);

typedef struct {
    char prefix[CS_SERIAL_MAX_LENGTH + 1];
    char suffix[CS_SERIAL_MAX_LENGTH + 1];
    int width;
    char name[CS_SERIAL_MAX_LENGTH + sizeof "{counter}"]; /* such as "26-{counter}" */
} CsSeries;

int cs_series_this_year(void);

/* The patterns must have been checked. */
CsSeries cs_series_of_serials(const CsSerialPatterns *patterns, gboolean module, int year);
CsSeries cs_series_of_documents(gboolean simulated, gboolean certificate, int year);

/* Every CsSeries that a station needs on `day`; in December, next year's too. */
GArray *cs_series_in_use(const CsSerialPatterns *patterns, GDateTime *day);

/* It may be longer than a unit can hold. */
char *cs_series_number(const CsSeries *series, gint64 count);

/* The count that gives `number`, or 0 if it is not of this series. */
gint64 cs_series_count(const CsSeries *series, const char *number);
