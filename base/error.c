#include "base/error.h"

G_DEFINE_QUARK(calstation_error, cs_error)

const char *cs_error_cause(const GError *error)
{
    static const char *const names[] = {
        [CS_ERROR_INPUT] = "bad-input",
        [CS_ERROR_UNFIT] = "bench-unfit",
        [CS_ERROR_STOPPED] = "stopped",
        [CS_ERROR_INTERLOCK] = "interlock",
        [CS_ERROR_INTERRUPTED] = "interrupted",
        [CS_ERROR_STORAGE] = "storage",
        [CS_ERROR_LINK] = "link",
        [CS_ERROR_SILENT] = "no-answer",
        [CS_ERROR_GARBLED] = "garbled",
        [CS_ERROR_INSTRUMENT] = "instrument",
        [CS_ERROR_TRIPPED] = "source-tripped",
        [CS_ERROR_STANDBY] = "standby-unconfirmed",
        [CS_ERROR_WIRING] = "wiring",
        [CS_ERROR_REGISTER_MAP] = "register-map",
        [CS_ERROR_UNIT] = "unit-disobeys",
        [CS_ERROR_SWAPPED] = "unit-swapped",
        [CS_ERROR_OVERLOAD] = "overload",
        [CS_ERROR_READING] = "bad-readings",
        [CS_ERROR_DISAGREEMENT] = "references-disagree",
        [CS_ERROR_CHECK_UNIT] = "check-unit",
        [CS_ERROR_OUT_OF_CONTROL] = "out-of-control",
        [CS_ERROR_HARDWARE] = "hardware",
        [CS_ERROR_STEP] = "step-error",
    };
    return error->domain == CS_ERROR ? names[error->code] : "system";
}

gboolean cs_fail(GError **error, CsError code, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    g_propagate_error(error, g_error_new_valist(CS_ERROR, code, format, arguments));
    va_end(arguments);
    return FALSE;
}

gboolean cs_fail_with(GError **error, GError **cause)
{
    g_propagate_error(error, g_steal_pointer(cause));
    return FALSE;
}

gboolean cs_error_is(const GError *error, CsError code)
{
    return g_error_matches(error, CS_ERROR, code);
}

gboolean cs_check_not_stopped(GCancellable *stop, GError **error)
{
    if (g_cancellable_is_cancelled(stop))
        return cs_fail(error, CS_ERROR_STOPPED, _("The job was stopped."));
    return TRUE;
}
