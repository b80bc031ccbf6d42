/* The record as JSON. Its verdict is in verdict.c. */
#include "station/records/record.h"

const char *const cs_job_names[] = {"calibrate", "verify", "rework",     "module",
                                    "check",     "study",  "commission", NULL};
const char *const cs_verdict_names[] = {"aborted", "fail", "measured", "pass", NULL};
const char *const cs_phase_names[] = {"as-found", "as-left", NULL};
const char *const cs_point_quantity_names[] = {"voltage", "current", "output", NULL};

static const char *const item_names[] = {"unit", "host", "pair", "module", NULL};
const char *const cs_role_names[] = {
    "source",           "amplifier", "coil",         "reference-meter", "shunt", "transformer",
    "reference-module", "host",      "output-meter", "output-shunt",    NULL};

#define NUMBER(Type, member) CS_FIELD(NUMBER, Type, member), .fallback = NAN

static const CsField term_fields[] = {
    {CS_FIELD(TEXT, CsRecordTerm, name), .required = TRUE},
    {NUMBER(CsRecordTerm, standard_percent)},
    {NUMBER(CsRecordTerm, degrees)},
    {0},
};
const CsShape cs_term_shape = {sizeof(CsRecordTerm), term_fields};

static const CsField point_fields[] = {
    {CS_FIELD(CHOICE, CsPoint, phase), .choices = cs_phase_names},
    {CS_FIELD(CHOICE, CsPoint, quantity), .choices = cs_point_quantity_names},
    {NUMBER(CsPoint, nominal)},
    {NUMBER(CsPoint, frequency)},
    {NUMBER(CsPoint, reference)},
    {NUMBER(CsPoint, reading)},
    {NUMBER(CsPoint, error_percent)},
    {NUMBER(CsPoint, uncertainty_percent)},
    {CS_FIELD(CHOICE, CsPoint, verdict), .choices = cs_verdict_names},
    {CS_FIELD(TEXT, CsPoint, unit), .required = TRUE},
    {NUMBER(CsPoint, level_percent)},
    {NUMBER(CsPoint, tolerance_percent)},
    {NUMBER(CsPoint, acceptance_percent)},
    {NUMBER(CsPoint, coverage_factor)},
    {CS_FIELD(INTEGER, CsPoint, readings)},
    {CS_FIELD(LIST, CsPoint, budget), .shape = &cs_term_shape},
    {CS_FIELD(INTEGER, CsPoint, from_attempt), .sparse = TRUE},
    {CS_FIELD(NUMBERS, CsPoint, samples), .sparse = TRUE},
    {CS_FIELD(NUMBERS, CsPoint, reference_samples), .sparse = TRUE},
    {CS_FIELD(NUMBER, CsPoint, meter_speed), .sparse = TRUE},
    {CS_FIELD(NUMBER, CsPoint, output_meter_speed), .sparse = TRUE},
    {CS_FIELD(NUMBER, CsPoint, check_deviation), .sparse = TRUE},
    {CS_FIELD(NUMBER, CsPoint, check_output_deviation), .sparse = TRUE},
    {0},
};
const CsShape cs_point_shape = {sizeof(CsPoint), point_fields};

static const CsField untested_fields[] = {
    {CS_FIELD(CHOICE, CsUntested, phase), .choices = cs_phase_names},
    {NUMBER(CsUntested, nominal)},
    {NUMBER(CsUntested, level_percent)},
    {NUMBER(CsUntested, frequency)},
    {CS_FIELD(TEXT, CsUntested, why), .required = TRUE},
    {0},
};
const CsShape cs_untested_shape = {sizeof(CsUntested), untested_fields};

static const CsField reference_fields[] = {
    {CS_FIELD(CHOICE, CsReference, role), .choices = cs_role_names},
    {CS_FIELD(TEXT, CsReference, model)},
    {CS_FIELD(TEXT, CsReference, identity)},
    {CS_FIELD(EMBEDDED, CsReference, trace), .shape = &cs_traceability_shape},
    {CS_FIELD(TEXT, CsReference, definition_digest), .sparse = TRUE},
    {CS_FIELD(OBJECT, CsReference, corrections), .shape = &cs_recalibration_shape, .sparse = TRUE},
    {0},
};
const CsShape cs_reference_shape = {sizeof(CsReference), reference_fields};

static const CsField constant_fields[] = {
    {CS_FIELD(TEXT, CsConstantChange, name), .required = TRUE},
    {NUMBER(CsConstantChange, before)},
    {NUMBER(CsConstantChange, after)},
    {0},
};
const CsShape cs_constant_change_shape = {sizeof(CsConstantChange), constant_fields};

static const CsField rework_fields[] = {
    {CS_FIELD(TEXT, CsReworkNotes, return_number)},
    {CS_FIELD(TEXT, CsReworkNotes, fault)},
    {CS_FIELD(TEXT, CsReworkNotes, repair)},
    {0},
};
const CsShape cs_rework_notes_shape = {sizeof(CsReworkNotes), rework_fields};

static const CsField ambient_fields[] = {
    {NUMBER(CsAmbient, temperature_c)},
    {NUMBER(CsAmbient, humidity_percent)},
    {CS_FIELD(BOOLEAN, CsAmbient, from_sensor)},
    {0},
};
static const CsShape ambient_shape = {sizeof(CsAmbient), ambient_fields};

static const CsField visit_fields[] = {
    {.key = "new", .kind = CS_FIELD_BOOLEAN, .offset = offsetof(CsVisit, is_new)},
    {CS_FIELD(JSON, CsVisit, arrival), .sparse = TRUE},
    {0},
};
static const CsShape visit_shape = {sizeof(CsVisit), visit_fields};

static const CsField proof_fields[] = {
    {CS_FIELD(TEXT, CsBenchProof, at)},
    {CS_FIELD(TEXT, CsBenchProof, serial), .required = TRUE},
    {0},
};
const CsShape cs_bench_proof_shape = {sizeof(CsBenchProof), proof_fields};

static const CsField measurement_fields[] = {
    {CS_FIELD(TEXT, CsMeasurement, name), .required = TRUE, .max = 100},
    {NUMBER(CsMeasurement, value), .required = TRUE},
    {CS_FIELD(TEXT, CsMeasurement, unit), .max = 20},
    {NUMBER(CsMeasurement, min)},
    {NUMBER(CsMeasurement, max)},
    {CS_FIELD(CHOICE, CsMeasurement, verdict), .choices = cs_verdict_names},
    {0},
};
const CsShape cs_measurement_shape = {sizeof(CsMeasurement), measurement_fields};

static const CsField step_fields[] = {
    {CS_FIELD(TEXT, CsStepResult, name), .required = TRUE},
    {CS_FIELD(CHOICE, CsStepResult, verdict), .choices = cs_verdict_names},
    {CS_FIELD(BOOLEAN, CsStepResult, by_hand)},
    {CS_FIELD(TEXTS, CsStepResult, digests)},
    {CS_FIELD(LIST, CsStepResult, measurements), .shape = &cs_measurement_shape},
    {CS_FIELD(TEXT, CsStepResult, note)},
    {0},
};
const CsShape cs_step_result_shape = {sizeof(CsStepResult), step_fields};

static const CsField record_fields[] = {
    {CS_FIELD(TEXT, CsRecord, id), .required = TRUE},
    {CS_FIELD(CHOICE, CsRecord, job), .choices = cs_job_names},
    {CS_FIELD(TEXT, CsRecord, serial)},
    {CS_FIELD(INTEGER, CsRecord, attempt)},
    {CS_FIELD(OBJECT, CsRecord, visit), .shape = &visit_shape, .sparse = TRUE},
    {CS_FIELD(CHOICE, CsRecord, item), .choices = item_names},
    {CS_FIELD(CHOICE, CsRecord, verdict), .choices = cs_verdict_names},
    {CS_FIELD(TEXT, CsRecord, cause)},
    {CS_FIELD(TEXT, CsRecord, reason)},
    {CS_FIELD(TEXT, CsRecord, started), .required = TRUE},
    {CS_FIELD(TEXT, CsRecord, finished)},
    {CS_FIELD(BOOLEAN, CsRecord, simulated)},
    {.key = "operator", .kind = CS_FIELD_TEXT, .offset = offsetof(CsRecord, operator_name)},
    {CS_FIELD(TEXT, CsRecord, bench)},
    {CS_FIELD(INTEGER, CsRecord, slot)},
    {CS_FIELD(TEXT, CsRecord, software)},
    {CS_FIELD(TEXT, CsRecord, profile)},
    {CS_FIELD(TEXT, CsRecord, input)},
    {CS_FIELD(TEXT, CsRecord, output)},
    {CS_FIELD(TEXT, CsRecord, order)},
    {CS_FIELD(TEXT, CsRecord, customer)},
    {CS_FIELD(TEXT, CsRecord, customer_address)},
    {CS_FIELD(OBJECT, CsRecord, rework), .shape = &cs_rework_notes_shape},
    {CS_FIELD(OBJECT, CsRecord, ambient), .shape = &ambient_shape},
    {CS_FIELD(NUMBER, CsRecord, warm_up_s)},
    {NUMBER(CsRecord, cycle_s)},
    {CS_FIELD(CHOICE, CsRecord, decision_rule), .choices = cs_rule_names},
    {CS_FIELD(INTEGER, CsRecord, required_points)},
    {CS_FIELD(LIST, CsRecord, points), .shape = &cs_point_shape},
    {CS_FIELD(LIST, CsRecord, not_tested), .shape = &cs_untested_shape},
    {CS_FIELD(CHOICE, CsRecord, limit_switch), .choices = cs_verdict_names, .fallback = -1},
    {CS_FIELD(LIST, CsRecord, constants), .shape = &cs_constant_change_shape},
    {CS_FIELD(LIST, CsRecord, references), .shape = &cs_reference_shape},
    {CS_FIELD(TEXT, CsRecord, host_record)},
    {CS_FIELD(TEXTS, CsRecord, remarks)},
    {CS_FIELD(JSON, CsRecord, arrival)},
    {CS_FIELD(JSON, CsRecord, departure)},
    {CS_FIELD(TEXT, CsRecord, profile_digest)},
    {CS_FIELD(TEXT, CsRecord, bench_digest)},
    {CS_FIELD(TEXT, CsRecord, register_map_digest), .sparse = TRUE},
    {CS_FIELD(OBJECT, CsRecord, bench_proof), .shape = &cs_bench_proof_shape, .sparse = TRUE},
    {CS_FIELD(TEXTS, CsRecord, document_remarks), .sparse = TRUE},
    {CS_FIELD(TEXTS, CsRecord, departures), .sparse = TRUE},
    {CS_FIELD(TEXT, CsRecord, finding), .sparse = TRUE},
    {CS_FIELD(LIST, CsRecord, steps), .shape = &cs_step_result_shape, .sparse = TRUE},
    {CS_FIELD(INTEGER, CsRecord, required_steps), .sparse = TRUE},
    {0},
};
const CsShape cs_record_shape = {sizeof(CsRecord), record_fields};

CsRecord *cs_record_new(void)
{
    CsRecord *record = cs_shape_new(&cs_record_shape);
    record->id = g_uuid_string_random();
    record->started = cs_record_now();
    return record;
}

CsRecord *cs_record_skim(const char *body, const char *const *keys, const char *origin,
                         GError **error)
{
    CsRecord *record = g_str_has_prefix(body, "{\"format\":" G_STRINGIFY(CS_RECORD_FORMAT) ",")
                           ? cs_shape_skim(&cs_record_shape, body, keys)
                           : NULL;
    /* The slow way says what is wrong with it. */
    return record ? record
                  : cs_shape_from_text(&cs_record_shape, body, CS_RECORD_FORMAT, origin, error);
}

void cs_record_free(CsRecord *record)
{
    cs_shape_free(&cs_record_shape, record);
}

CsState cs_record_received(const CsRecord *record)
{
    return cs_state_from_json(record->visit && record->visit->arrival ? record->visit->arrival
                                                                      : record->arrival);
}

char *cs_record_now(void)
{
    g_autoptr(GDateTime) now = g_date_time_new_now_local();
    return g_date_time_format(now, "%FT%T%:z");
}
