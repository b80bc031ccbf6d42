/* What a step's program is told, and what it may answer. */
#include "station/jobs/steps/steps.h"

#include "base/child.h"

typedef struct {
    json_object *pass;
    GPtrArray *measurements;
    char *note;
} Answer;

static const CsField answer_fields[] = {
    {CS_FIELD(JSON, Answer, pass)},
    {CS_FIELD(LIST, Answer, measurements), .shape = &cs_measurement_shape, .max = 50},
    {CS_FIELD(TEXT, Answer, note), .max = 400},
    {0},
};
static const CsShape answer_shape = {sizeof(Answer), answer_fields};

static json_object *describe_line(const CsSlot *slot)
{
    CsLineSettings line = cs_device_settings(&slot->unit.device);
    json_object *json = json_object_new_object();
    json_object_object_add(json, "link", cs_json_text(slot->place->place.link));
    json_object_object_add(json, "address", json_object_new_int(line.address));
    json_object_object_add(json, "baud", json_object_new_int(line.format.baud));
    json_object_object_add(json, "parity", cs_json_text(cs_parity_names[line.format.parity]));
    json_object_object_add(json, "stop_bits", json_object_new_int(line.format.stop_bits));
    return json;
}

static char *describe_slot(const CsSlot *slot, const CsOwnStep *step)
{
    const CsJob *job = slot->job;
    const char *const texts[][2] = {
        {"step", step->name},
        {"job", cs_job_names[job->request->kind]},
        {"profile", job->profile->name},
        {"bench", job->bench->name},
        {"operator", job->request->operator_name},
        {"order", job->request->order ? job->request->order->number : NULL},
        {"serial", slot->record->serial ? slot->record->serial : cs_slot_given_serial(slot)},
    };
    g_autoptr(json_object) json = json_object_new_object();
    json_object_object_add(json, "format", json_object_new_int(1));
    json_object_object_add(json, "slot", json_object_new_int((int)slot->number));
    json_object_object_add(json, "simulated", json_object_new_boolean(job->bench->simulated));
    for (gsize i = 0; i < G_N_ELEMENTS(texts); i++)
        json_object_object_add(json, texts[i][0], cs_json_text(texts[i][1]));
    json_object_object_add(json, "line", step->borrows_line ? describe_line(slot) : NULL);
    return g_strconcat(cs_json_line(json), "\n", NULL);
}

static gboolean take_answer(const char *output, const CsOwnStep *step, CsStepResult *result,
                            GError **error)
{
    g_autoptr(json_object) json = cs_json_parse(output, _("Its output"), error);
    Answer *answer = json ? cs_shape_read(&answer_shape, json, _("Its output"), error) : NULL;
    if (!answer)
        return FALSE;
    gboolean says = json_object_is_type(answer->pass, json_type_boolean) ||
                    (!answer->pass && step->limits->len > 0);
    result->verdict =
        !answer->pass || json_object_get_boolean(answer->pass) ? CS_VERDICT_PASS : CS_VERDICT_FAIL;
    result->note = g_steal_pointer(&answer->note);
    while (answer->measurements->len > 0) {
        CsMeasurement *measurement = g_ptr_array_steal_index(answer->measurements, 0);
        /* Limits are the profile's to set. */
        measurement->min = measurement->max = NAN;
        measurement->verdict = CS_VERDICT_MEASURED;
        g_ptr_array_add(result->measurements, measurement);
    }
    cs_shape_free(&answer_shape, answer);
    return says || cs_fail(error, CS_ERROR_STEP, _("Its output needs \"pass\": true or false."));
}

gboolean cs_slot_run_program(CsSlot *slot, const CsOwnStep *step, CsStepResult *result,
                             GError **error)
{
    g_autoptr(GStrvBuilder) builder = g_strv_builder_new();
    for (guint i = 0; i < step->program->len; i++)
        g_strv_builder_add(builder, step->program->pdata[i]);
    for (guint i = 0; i < step->digests->len; i++)
        g_ptr_array_add(result->digests, g_strdup(step->digests->pdata[i]));
    g_auto(GStrv) arguments = g_strv_builder_end(builder);
    g_autofree char *facts = describe_slot(slot, step);
    if (step->borrows_line)
        cs_modbus_line_lend(slot->unit.device.line);
    g_autofree char *output = cs_child_run((const char *const *)arguments, facts, step->timeout_s,
                                           slot->job->halt, error);
    return output && take_answer(output, step, result, error);
}
