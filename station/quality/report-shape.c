/* The report as JSON. */
#include "station/quality/report.h"

#define NUMBER(Type, member) CS_FIELD(NUMBER, Type, member), .fallback = NAN

static const CsField yield_fields[] = {
    {CS_FIELD(TEXT, CsYield, profile)}, {CS_FIELD(INTEGER, CsYield, units)},
    {CS_FIELD(INTEGER, CsYield, good)}, {CS_FIELD(INTEGER, CsYield, measured)},
    {NUMBER(CsYield, percent)},         {NUMBER(CsYield, low_percent)},
    {NUMBER(CsYield, high_percent)},    {0},
};
const CsShape cs_yield_shape = {sizeof(CsYield), yield_fields};

static const CsField failure_fields[] = {
    {CS_FIELD(TEXT, CsFailure, cause)},
    {CS_FIELD(CHOICE, CsFailure, verdict), .choices = cs_verdict_names},
    {CS_FIELD(INTEGER, CsFailure, count)},
    {NUMBER(CsFailure, percent)},
    {0},
};
const CsShape cs_failure_shape = {sizeof(CsFailure), failure_fields};

static const CsField capability_fields[] = {
    {CS_FIELD(TEXT, CsCapability, profile)},
    {CS_FIELD(TEXT, CsCapability, point)},
    {CS_FIELD(CHOICE, CsCapability, quantity), .choices = cs_point_quantity_names},
    {NUMBER(CsCapability, nominal)},
    {NUMBER(CsCapability, level_percent)},
    {NUMBER(CsCapability, frequency)},
    {NUMBER(CsCapability, tolerance_percent)},
    {CS_FIELD(INTEGER, CsCapability, units)},
    {NUMBER(CsCapability, mean_percent)},
    {NUMBER(CsCapability, sigma_percent)},
    {NUMBER(CsCapability, cpk)},
    {NUMBER(CsCapability, ppk)},
    {0},
};
const CsShape cs_capability_shape = {sizeof(CsCapability), capability_fields};

static const CsField point_fields[] = {
    {CS_FIELD(TEXT, CsChartPoint, serial)},
    {CS_FIELD(TEXT, CsChartPoint, finished)},
    {NUMBER(CsChartPoint, value)},
    {CS_FIELD(BOOLEAN, CsChartPoint, beyond_limits)},
    {0},
};
const CsShape cs_chart_point_shape = {sizeof(CsChartPoint), point_fields};

static const CsField chart_fields[] = {
    {CS_FIELD(TEXT, CsControlChart, bench)},
    {CS_FIELD(TEXT, CsControlChart, profile)},
    {CS_FIELD(TEXT, CsControlChart, constant)},
    {CS_FIELD(INTEGER, CsControlChart, units)},
    {NUMBER(CsControlChart, mean)},
    {NUMBER(CsControlChart, lower_limit)},
    {NUMBER(CsControlChart, upper_limit)},
    {NUMBER(CsControlChart, detectable_percent)},
    {NUMBER(CsControlChart, shift_percent)},
    {CS_FIELD(INTEGER, CsControlChart, shifted_units)},
    {CS_FIELD(LIST, CsControlChart, points), .shape = &cs_chart_point_shape},
    {0},
};
const CsShape cs_control_chart_shape = {sizeof(CsControlChart), chart_fields};

static const CsField slot_fields[] = {
    {CS_FIELD(TEXT, CsSlotFigures, bench)},      {CS_FIELD(INTEGER, CsSlotFigures, slot)},
    {CS_FIELD(INTEGER, CsSlotFigures, runs)},    {CS_FIELD(INTEGER, CsSlotFigures, failed)},
    {CS_FIELD(INTEGER, CsSlotFigures, aborted)}, {NUMBER(CsSlotFigures, tolerance_used_percent)},
    {CS_FIELD(BOOLEAN, CsSlotFigures, differs)}, {0},
};
const CsShape cs_slot_figures_shape = {sizeof(CsSlotFigures), slot_fields};

static const CsField cycle_fields[] = {
    {CS_FIELD(TEXT, CsCycleTime, bench)},
    {CS_FIELD(TEXT, CsCycleTime, profile)},
    {CS_FIELD(CHOICE, CsCycleTime, job), .choices = cs_job_names},
    {CS_FIELD(INTEGER, CsCycleTime, batches)},
    {CS_FIELD(INTEGER, CsCycleTime, units)},
    {NUMBER(CsCycleTime, mean_s)},
    {NUMBER(CsCycleTime, shortest_s)},
    {NUMBER(CsCycleTime, longest_s)},
    {NUMBER(CsCycleTime, per_unit_s)},
    {0},
};
const CsShape cs_cycle_time_shape = {sizeof(CsCycleTime), cycle_fields};

static const char *const warning_kinds[] = {"drift", "slot", NULL};

static const CsField warning_fields[] = {
    {CS_FIELD(CHOICE, CsReportWarning, kind), .choices = warning_kinds},
    {CS_FIELD(TEXT, CsReportWarning, bench)},
    {CS_FIELD(INTEGER, CsReportWarning, slot), .min = 1, .max = CS_BENCH_MAX_SLOTS},
    {CS_FIELD(TEXT, CsReportWarning, text)},
    {0},
};
const CsShape cs_report_warning_shape = {sizeof(CsReportWarning), warning_fields};

static const CsField step_fields[] = {
    {CS_FIELD(TEXT, CsStepFigures, step)},
    {CS_FIELD(TEXT, CsStepFigures, measurement)},
    {CS_FIELD(INTEGER, CsStepFigures, runs)},
    {CS_FIELD(INTEGER, CsStepFigures, failed)},
    {CS_FIELD(INTEGER, CsStepFigures, aborted)},
    {CS_FIELD(NUMBER, CsStepFigures, lowest), .fallback = NAN},
    {CS_FIELD(NUMBER, CsStepFigures, mean), .fallback = NAN},
    {CS_FIELD(NUMBER, CsStepFigures, highest), .fallback = NAN},
    {0},
};
const CsShape cs_step_figures_shape = {sizeof(CsStepFigures), step_fields};

static const CsField report_fields[] = {
    {CS_FIELD(BOOLEAN, CsReport, simulated)},
    {CS_FIELD(TEXT, CsReport, filter)},
    {CS_FIELD(INTEGER, CsReport, records)},
    {CS_FIELD(INTEGER, CsReport, other_records)},
    {CS_FIELD(TEXT, CsReport, first)},
    {CS_FIELD(TEXT, CsReport, last)},
    {CS_FIELD(TEXTS, CsReport, notes)},
    {CS_FIELD(LIST, CsReport, warnings), .shape = &cs_report_warning_shape},
    {CS_FIELD(OBJECT, CsReport, first_pass_yield), .shape = &cs_yield_shape},
    {CS_FIELD(LIST, CsReport, yield_by_profile), .shape = &cs_yield_shape},
    {CS_FIELD(LIST, CsReport, failures), .shape = &cs_failure_shape},
    {CS_FIELD(LIST, CsReport, capability), .shape = &cs_capability_shape},
    {CS_FIELD(LIST, CsReport, charts), .shape = &cs_control_chart_shape},
    {CS_FIELD(LIST, CsReport, slots), .shape = &cs_slot_figures_shape},
    {CS_FIELD(LIST, CsReport, cycle_times), .shape = &cs_cycle_time_shape},
    {CS_FIELD(LIST, CsReport, gauge_studies), .shape = &cs_study_shape},
    {CS_FIELD(LIST, CsReport, steps), .shape = &cs_step_figures_shape, .sparse = TRUE},
    {0},
};
const CsShape cs_report_shape = {sizeof(CsReport), report_fields};

void cs_report_free(CsReport *report)
{
    cs_shape_free(&cs_report_shape, report);
}
