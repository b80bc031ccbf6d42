/* The table of steps, and the steps around the experiments. */
#include "station/commission/experiment.h"

#include "base/text.h"
#include "station/engine/occupancy.h"
#include "station/engine/save.h"
#include "station/engine/shared-line.h"
#include "station/engine/stimulus.h"
#include "station/jobs/steps/steps.h"

#define SCAN_PIECE 0x400
/* More is no unit that reads 0xFFFF where it has no register, and would take hours. */
#define MOST_UNLISTED 1000

static const char *const evidence_names[] = {"proved", "not-shown", "not-found", "ambiguous", NULL};

static const CsField finding_fields[] = {
    {CS_FIELD(TEXT, CsCommissionFinding, name)},
    {CS_FIELD(CHOICE, CsCommissionFinding, evidence), .choices = evidence_names},
    {CS_FIELD(TEXT, CsCommissionFinding, text)},
    {0},
};
const CsShape cs_commission_finding_shape = {sizeof(CsCommissionFinding), finding_fields};

static gboolean check_spare(const CsJob *job, const CsSlot *slot, GError **error)
{
    if (cs_job_count_active(job) != 1)
        return cs_fail(
            error, CS_ERROR_INPUT,
            _("Commissioning takes one spare unit, and %u answer. Leave one in the fixture."),
            cs_job_count_active(job));
    if (cs_bench_check_slots(cs_experiment_of(job)->bench) & cs_slot_bit(slot))
        return cs_fail(error, CS_ERROR_INPUT,
                       _("This slot holds the check unit, which is never written to."));
    return slot->record->serial || cs_fail(error, CS_ERROR_INPUT,
                                           _("The unit is blank. Commissioning needs one that "
                                             "works: named, and calibrated by its maker."));
}

static gboolean admit(CsJob *job, GError **error)
{
    CsSlot *slot = cs_job_next_active(job, job->slots);
    if (!check_spare(job, slot, error) || !cs_job_plan_for_unit(job, slot, error) ||
        !cs_stimulus_check_attended(job, cs_plan_needs_prompts(job->plan), error) ||
        !cs_job_check_other_slots(job, error) || !cs_job_check_burden(job, error) ||
        !cs_job_open_meters(job, error))
        return FALSE;
    job->admitted = TRUE;
    cs_experiment_of(job)->slot = slot;
    cs_experiment_of(job)->output = job->profile->output->quantity;
    cs_job_emit(job, (CsEvent){CS_EVENT_SERIAL, slot->number, slot->record->serial});
    return cs_slot_describe_job(slot, error) &&
           cs_job_power_sequenced(job, cs_slot_bit(slot), TRUE, error);
}

static void add_unlisted(CsExperiment *experiment, CsUnlisted one)
{
    const double pair[] = {one.address, one.word};
    g_array_append_val(experiment->unlisted, one);
    g_array_append_vals(experiment->slot->entry->unlisted, pair, G_N_ELEMENTS(pair));
}

/* A small negative offset has a word of 0xFFFF, so the neighbours of what was found count too. */
static void add_hidden_neighbours(CsExperiment *experiment, const GArray *found)
{
    guint next = 0;
    for (guint i = 0; i < found->len; i++) {
        guint address = g_array_index(found, CsUnlisted, i).address;
        for (next = MAX(next, address - MIN(address, 2));
             next <= MIN(address + 2, experiment->last); next++) {
            if (cs_unlisted_word(found, next) == CS_NO_REGISTER &&
                !cs_address_is_listed(&experiment->working, next))
                add_unlisted(experiment, (CsUnlisted){next, CS_NO_REGISTER});
        }
    }
}

static gboolean scan(CsJob *job, GError **error)
{
    CsExperiment *experiment = cs_experiment_of(job);
    CsDevice *device = &experiment->slot->unit.device;
    g_autoptr(GArray) found = g_array_new(FALSE, FALSE, sizeof(CsUnlisted));
    g_autoptr(json_object) listed = cs_state_to_json(&experiment->slot->arrival);
    cs_experiment_trace(experiment, "Listed registers: %s", cs_json_line(listed));
    for (guint first = 0; first <= experiment->last && found->len <= MOST_UNLISTED;
         first += SCAN_PIECE) {
        if (!cs_device_scan(device, first, MIN(first + SCAN_PIECE, experiment->last + 1), found,
                            job->halt, error))
            return FALSE;
        cs_job_progress(job, (double)first / (experiment->last + 1));
    }
    if (found->len > MOST_UNLISTED)
        return cs_fail(error, CS_ERROR_REGISTER_MAP,
                       _("More than %d registers outside the manual exist. Look at them with "
                         "\"calstation probe\", and give --last."),
                       MOST_UNLISTED);
    for (guint i = 0; i < found->len; i++) {
        CsUnlisted one = g_array_index(found, CsUnlisted, i);
        guint16 again = 0;
        if (!cs_device_read_words(device, one.address, 1, &again, job->halt, error))
            return FALSE;
        cs_experiment_trace(experiment, "0x%04X holds 0x%04X%s", one.address, one.word,
                            again == one.word ? "" : ", and moves by itself");
        if (again == one.word)
            add_unlisted(experiment, one);
    }
    add_hidden_neighbours(experiment, found);
    return TRUE;
}

static gboolean write_journal(CsJob *job, GError **error)
{
    CsDatabase *database = job->station->database;
    CsSlot *slot = cs_experiment_of(job)->slot;
    gboolean written =
        cs_database_begin(database, error) &&
        cs_database_end(database,
                        cs_job_keep_setup(job, error) && cs_slot_open_journal(slot, error), error);
    if (!written)
        slot->entry->stage = CS_ENTRY_UNWRITTEN;
    return written;
}

/* With the mark in its RAM, a restart in mid-experiment shows. */
static gboolean open_unit(CsSlot *slot, GError **error)
{
    CsUnit *unit = &slot->unit;
    return cs_unit_check(unit, error) &&
           cs_device_mark(&unit->device, &unit->ram, unit->stop, error) &&
           cs_slot_unlock(slot, error);
}

static gboolean put_back(CsJob *job, GError **error)
{
    CsSlot *slot = cs_experiment_of(job)->slot;
    return cs_stimulus_standby(job, error) && cs_unit_check(&slot->unit, error) &&
           cs_slot_put_back(slot, error) && cs_slot_restart(slot, error) &&
           (!cs_slot_is_sequenced(slot) || cs_slot_prepare_power_cycle(slot, error));
}

static gboolean has_unresolved(const CsExperiment *experiment)
{
    for (guint i = 0; i < experiment->findings->len; i++) {
        if (((const CsCommissionFinding *)experiment->findings->pdata[i])->evidence >=
            CS_EVIDENCE_NOT_FOUND)
            return TRUE;
    }
    return FALSE;
}

static gboolean judge(CsSlot *slot, GError **error)
{
    return !has_unresolved(cs_experiment_of(slot->job)) ||
           cs_fail(error, CS_ERROR_REGISTER_MAP,
                   _("Not everything could be found, so no register map was written. Send the "
                     "trace to the unit's maker."));
}

static gboolean find_output_constants(CsJob *job, GError **error)
{
    /* Without the codes, the output cannot be driven. */
    return has_unresolved(cs_experiment_of(job)) || !job->plan->output.meter ||
           cs_step_find_output_constants(job, error);
}

static const CsStep steps[] = {
    {N_("Check the request"), 0, cs_step_check_request},
    {N_("Check the bench"), 0, cs_step_check_bench},
    {N_("Identify"), 1, cs_job_survey_slots},
    {N_("Plan"), 0, admit},
    {N_("Read the unlisted registers"), 12, scan},
    {N_("Write the journal"), 0, write_journal},
    {N_("Lift the write protection"), 0, .on_slot = open_unit},
    {N_("Find the codes"), 1, cs_step_find_codes},
    {N_("Find the multiplier"), 2, cs_step_find_multiplier, .per_range = TRUE},
    {N_("Find the output's constants"), 4, find_output_constants},
    {N_("Put the unit back"), 1, put_back},
    {N_("Judge the findings"), 0, .on_slot = judge},
    {0},
};

static void conclude(CsExperiment *experiment, const CsJobRequest *request,
                     CsCommissionResult *result)
{
    CsJobResult *job = result->job;
    const CsRecord *record = NULL;
    for (guint i = 0; i < job->slots->len; i++) {
        const CsRecord *each = ((const CsSlotResult *)job->slots->pdata[i])->record;
        record = each->profile ? each : record;
    }
    if (!record)
        return;
    g_autoptr(GError) error = NULL;
    if (cs_verdict_is_good(record->verdict))
        result->map_path = cs_experiment_write_map(experiment, request, record, &error);
    else
        cs_experiment_trace(experiment, "== %s", record->reason);
    g_autofree char *serial = cs_text_file_name(record->serial);
    g_autofree char *path =
        g_strdup_printf("%s/commission/%.10s-%s-%.8s.txt", request->station->data_dir,
                        record->started, serial, record->id);
    if (cs_station_write_text(path, experiment->trace->str, error ? NULL : &error))
        result->trace_path = g_steal_pointer(&path);
    if (error && !job->error) {
        job->error = g_steal_pointer(&error);
        job->outcome = CS_OUTCOME_ABORTED;
    }
}

/* A check unit's baseline rests on the old map, so here it is a unit like any other. */
static GPtrArray *without_check_units(const GPtrArray *slots)
{
    GPtrArray *copies = g_ptr_array_new_with_free_func(g_free);
    for (guint i = 0; i < slots->len; i++) {
        CsBenchSlot *copy = g_memdup2(slots->pdata[i], sizeof *copy);
        copy->check_unit = FALSE;
        g_ptr_array_add(copies, copy);
    }
    return copies;
}

static void finding_free(gpointer finding)
{
    cs_shape_free(&cs_commission_finding_shape, finding);
}

CsCommissionResult *cs_commission_run(const CsJobRequest *request, guint last,
                                      const CsListener *listener, GCancellable *stop)
{
    CsCommissionResult *result = g_new0(CsCommissionResult, 1);
    g_autoptr(GArray) unlisted = g_array_new(FALSE, FALSE, sizeof(CsUnlisted));
    g_autoptr(GString) trace = g_string_new(NULL);
    g_autoptr(GPtrArray) slots = without_check_units(request->bench->slots);
    result->findings = g_ptr_array_new_with_free_func(finding_free);
    CsExperiment experiment = {.bench = request->bench,
                               .old_map = request->station->map,
                               .working = *request->station->map,
                               .last = last,
                               .unlisted = unlisted,
                               .findings = result->findings,
                               .trace = trace};
    for (CsRegister reg = CS_REG_MULTIPLIER; reg < CS_REG_COUNT; reg++) {
        experiment.working.address[reg] = CS_UNKNOWN;
        experiment.working.encoding[reg] = CS_ENCODING_FLOAT;
        experiment.working.scale[reg] = 1;
    }
    experiment.found = experiment.working;
    CsStation station = *request->station;
    CsBench bench = *request->bench;
    CsJobRequest own = *request;
    station.map = &experiment.working;
    bench.slots = slots;
    own.kind = CS_JOB_COMMISSION;
    own.station = &station;
    own.bench = &bench;
    const CsProcedure procedure = {steps,
                                   CS_SEARCH_LIKELY,
                                   .passes = 1,
                                   .for_bench = TRUE,
                                   .finds_map = TRUE,
                                   .data = &experiment};
    result->job = cs_procedure_run(&procedure, &own, listener, stop);
    conclude(&experiment, request, result);
    return result;
}

void cs_commission_result_free(CsCommissionResult *result)
{
    if (!result)
        return;
    cs_job_result_free(result->job);
    g_ptr_array_unref(result->findings);
    g_free(result->map_path);
    g_free(result->trace_path);
    g_free(result);
}
