/* Serial and document numbers. None is ever given out twice. */
#pragma once

#include "station/records/database.h"
#include "station/records/series.h"

typedef enum {
    CS_SERIAL_UNKNOWN,
    CS_SERIAL_RESERVED, /* no item can hold it yet */
    CS_SERIAL_ON_UNIT,  /* from the moment that a save of it is about to be asked for */
    CS_SERIAL_ON_MODULE,
} CsSerialState;

/* A simulated run must not use up a number that an order lists, so it marks the number under this
 * prefix, which no serial number can have. The functions below take such a key for a `serial`. */
#define CS_SERIAL_SIMULATED "simulated·"

/* `listed` says that it is in the job's own order, which may not have been imported. */
char *cs_serial_key(CsDatabase *database, const char *serial, gboolean simulated, gboolean listed);

/* `*twin` is a number in use that differs from `serial` only in case, or NULL. */
gboolean cs_serial_find_twin(CsDatabase *database, const char *serial, char **twin, GError **error);

/* What was learnt from the plant counts too. */
gboolean cs_serial_state(CsDatabase *database, const char *serial, CsSerialState *state,
                         GError **error);

/* Does nothing if the serial has had that state before. */
gboolean cs_serial_mark(CsDatabase *database, const char *serial, CsSerialState state,
                        GError **error);

/* Marks it, and notes that the run `record_id` gives it to a blank item. */
gboolean cs_serial_claim(CsDatabase *database, const char *serial, CsSerialState state,
                         const char *record_id, GError **error);

typedef enum {
    CS_NUMBERS_OWN,    /* the station has every series to itself */
    CS_NUMBERS_LEASED, /* it has what the plant has leased to it */
} CsNumberSource;

/* Takes the next free number. Call it inside a transaction. */
char *cs_number_allocate(CsDatabase *database, CsNumberSource source, const CsSeries *series,
                         GError **error);

/* The numbers that the next `count` allocations would give; fewer if no more are left. */
GPtrArray *cs_numbers_ahead(CsDatabase *database, CsNumberSource source, const CsSeries *series,
                            guint count, GError **error);

/* Refuses, with CS_ERROR_UNFIT, unless `count` allocations would succeed. */
gboolean cs_numbers_check(CsDatabase *database, CsNumberSource source, const CsSeries *series,
                          guint count, GError **error);

/* The counter is the last count that was used. It never goes back. */
gboolean cs_counter_get(CsDatabase *database, const CsSeries *series, gint64 *count,
                        GError **error);
gboolean cs_counter_raise(CsDatabase *database, const CsSeries *series, gint64 count,
                          GError **error);
