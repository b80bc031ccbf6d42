/* The one error domain. A code is also the cause that a record stores. */
#pragma once

#include <gio/gio.h>
#include <glib/gi18n.h>

#define CS_ERROR (cs_error_quark())

typedef enum {
    CS_ERROR_INPUT,          /* a file, flag or answer is wrong */
    CS_ERROR_UNFIT,          /* the bench cannot do this job */
    CS_ERROR_STOPPED,        /* Stop, a signal, or a declined prompt */
    CS_ERROR_INTERLOCK,      /* the guard is open */
    CS_ERROR_INTERRUPTED,    /* found unfinished in the journal */
    CS_ERROR_STORAGE,        /* the database or a document cannot be written */
    CS_ERROR_LINK,           /* a port or connection cannot be opened, or broke */
    CS_ERROR_SILENT,         /* no answer in time */
    CS_ERROR_GARBLED,        /* answers arrive, but none is usable */
    CS_ERROR_INSTRUMENT,     /* an instrument refused, or answered nonsense */
    CS_ERROR_TRIPPED,        /* the source dropped to standby by itself */
    CS_ERROR_STANDBY,        /* the source may still be live */
    CS_ERROR_WIRING,         /* the signal does not reach the unit or the meter */
    CS_ERROR_REGISTER_MAP,   /* a factory register is not where the map says */
    CS_ERROR_UNIT,           /* the unit did not do what it acknowledged */
    CS_ERROR_SWAPPED,        /* another unit is in the slot */
    CS_ERROR_OVERLOAD,       /* the unit flags its input as overloaded */
    CS_ERROR_READING,        /* readings are not numbers, frozen or noisy */
    CS_ERROR_DISAGREEMENT,   /* the source and the reference meter differ */
    CS_ERROR_CHECK_UNIT,     /* the check unit cannot be read, so the bench is not proved */
    CS_ERROR_OUT_OF_CONTROL, /* the check unit has left its baseline */
    CS_ERROR_HARDWARE,       /* the unit is shown to be faulty: the only code that fails it */
    CS_ERROR_STEP,           /* a factory's own step gave no result */
} CsError;

GQuark cs_error_quark(void);

/* The stable name of an error's code, for records and scripts. */
const char *cs_error_cause(const GError *error);

/* Sets `error` and returns FALSE, so that a check can end in one statement. */
gboolean cs_fail(GError **error, CsError code, const char *format, ...) G_GNUC_PRINTF(3, 4);

/* Moves `cause` into `error` and returns FALSE. */
gboolean cs_fail_with(GError **error, GError **cause);

gboolean cs_error_is(const GError *error, CsError code);

/* FALSE, with CS_ERROR_STOPPED, once `stop` is cancelled. `stop` may be NULL. */
gboolean cs_check_not_stopped(GCancellable *stop, GError **error);
