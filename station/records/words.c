#include "station/records/words.h"

#include "base/error.h"
#include "base/number.h"

const char *cs_job_word(CsJobKind job)
{
    static const char *const words[] = {NC_("job", "Calibrate"), NC_("job", "Verify"),
                                        NC_("job", "Rework"),    NC_("job", "Module"),
                                        NC_("job", "Check"),     NC_("job", "Study"),
                                        NC_("job", "Commission")};
    return g_dpgettext2(NULL, "job", words[job]);
}

const char *cs_verdict_word(CsVerdict verdict)
{
    static const char *const words[] = {NC_("verdict", "ABORTED"), NC_("verdict", "FAIL"),
                                        NC_("verdict", "MEASURED"), NC_("verdict", "PASS")};
    return g_dpgettext2(NULL, "verdict", words[verdict]);
}

const char *cs_cause_word(const char *cause)
{
    static const char *const words[][2] = {
        {"accuracy", NC_("cause", "Out of tolerance")},
        {"output-accuracy", NC_("cause", "Output out of tolerance")},
        {"limit-switch", NC_("cause", "Limit switch")},
        {"not-tested", NC_("cause", "Not all points")},
        {"incomplete", NC_("cause", "Not all points")},
        {"stopped", NC_("cause", "Stopped")},
        {"interlock", NC_("cause", "Guard open")},
        {"interrupted", NC_("cause", "Interrupted")},
        {"storage", NC_("cause", "Not stored")},
        {"link", NC_("cause", "No link")},
        {"no-answer", NC_("cause", "No answer")},
        {"garbled", NC_("cause", "Noisy line")},
        {"instrument", NC_("cause", "Instrument fault")},
        {"source-tripped", NC_("cause", "Source tripped")},
        {"standby-unconfirmed", NC_("cause", "Source fault")},
        {"wiring", NC_("cause", "Wiring")},
        {"register-map", NC_("cause", "Register map")},
        {"unit-disobeys", NC_("cause", "Unit fault")},
        {"hardware", NC_("cause", "Unit fault")},
        {"unit-swapped", NC_("cause", "Unit swapped")},
        {"overload", NC_("cause", "Overload")},
        {"references-disagree", NC_("cause", "References differ")},
        {"check-unit", NC_("cause", "Check unit")},
        {"out-of-control", NC_("cause", "Bench out of control")},
        {"bad-readings", NC_("cause", "Bad readings")},
        {"step", NC_("cause", "Own step failed")},
        {"step-error", NC_("cause", "Own step broke")},
    };
    for (gsize i = 0; i < G_N_ELEMENTS(words); i++) {
        if (g_strcmp0(words[i][0], cause) == 0)
            return g_dpgettext2(NULL, "cause", words[i][1]);
    }
    return "";
}

double cs_record_largest_error(const CsRecord *record, CsPhase phase)
{
    double largest = NAN;
    for (guint i = 0; i < record->points->len; i++) {
        const CsPoint *point = record->points->pdata[i];
        if (point->phase == phase && point->quantity != CS_POINT_OUTPUT &&
            !(fabs(point->error_percent) <= fabs(largest)))
            largest = point->error_percent;
    }
    return largest;
}

char *cs_record_describe_errors(const CsRecord *record)
{
    double found = cs_record_largest_error(record, CS_PHASE_AS_FOUND);
    double left = cs_record_largest_error(record, CS_PHASE_AS_LEFT);
    if (isnan(found) && isnan(left))
        return NULL;
    return g_strdup_printf(_("Largest error, %% of nominal: %s as found, %s as left"),
                           isnan(found) ? "–" : cs_number_signed(found, 3).text,
                           isnan(left) ? "–" : cs_number_signed(left, 3).text);
}
