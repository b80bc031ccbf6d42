/* A profile's own steps. They run one slot at a time, with the source in standby. */
#include "station/jobs/steps/steps.h"

#include "base/number.h"
#include "fixtures/bench/switching.h"
#include "station/engine/save.h"
#include "station/engine/shared-line.h"
#include "station/engine/stimulus.h"

#define TRIES 3

/* The step at `index` if this job has it, at that place or with -1 at any; otherwise NULL. */
static const CsOwnStep *step_at(const CsJob *job, guint index, int place)
{
    const CsOwnStep *step = job->profile->steps->pdata[index];
    return cs_own_step_is_for(step, cs_job_names[job->request->kind]) &&
                   (place < 0 || (int)step->at == place)
               ? step
               : NULL;
}

gboolean cs_job_check_own_steps(const CsJob *job, GError **error)
{
    gboolean units_were_read = FALSE;
    CS_FOR_SLOTS (slot, job)
        units_were_read |= cs_slot_was_read(slot);
    for (guint i = 0; i < job->profile->steps->len; i++) {
        const CsOwnStep *step = step_at(job, i, -1);
        if (step && step->ask && !job->listener->has_person)
            return cs_fail(error, CS_ERROR_INPUT,
                           _("Step \"%s\" needs a person, and --yes does not answer it. Run the "
                             "job in a terminal or in the window."),
                           step->name);
        if (step && step->at == CS_PLACE_BEFORE_READ && units_were_read)
            return cs_fail(
                error, CS_ERROR_INPUT,
                _("Step \"%s\" comes before the unit is read. Choose profile %s yourself."),
                step->name, job->profile->name);
        if (step && !cs_own_step_check_files(step, error))
            return FALSE;
    }
    return TRUE;
}

static gboolean ask_operator(CsSlot *slot, const CsOwnStep *step, CsStepResult *result,
                             GError **error)
{
    const CsStepLimit *limit = step->limits->len ? step->limits->pdata[0] : NULL;
    g_autofree char *prefix = g_strdup_printf(_("Slot %u: "), slot->number);
    g_autofree char *unit =
        limit && limit->unit ? g_strdup_printf(" (%s)", limit->unit) : g_strdup("");
    g_autofree char *text =
        g_strconcat(prefix, step->ask, unit, " ",
                    _("The auxiliary supply is live: keep clear of its terminals."), NULL);
    for (int try = 0; try < TRIES; try++) {
        g_autofree char *answer = cs_stimulus_ask_person(
            slot->job, limit ? CS_PROMPT_READING : CS_PROMPT_VERDICT, text, error);
        double value = 0;
        if (!answer)
            return FALSE;
        result->verdict =
            g_ascii_strcasecmp(answer, "fail") == 0 ? CS_VERDICT_FAIL : CS_VERDICT_PASS;
        if (!limit &&
            (result->verdict == CS_VERDICT_FAIL || g_ascii_strcasecmp(answer, "pass") == 0))
            return TRUE;
        if (limit && cs_number_parse(g_strdelimit(answer, ",", '.'), &value, NULL)) {
            *(CsMeasurement *)cs_shape_append(&cs_measurement_shape, result->measurements) =
                (CsMeasurement){g_strdup(limit->name), value};
            return TRUE;
        }
        cs_job_note(slot->job, NULL, "%s",
                    limit ? _("Give a number, without a unit.") : _("Type pass or fail:"));
    }
    return cs_fail(error, CS_ERROR_STEP, _("It got no answer that could be used."));
}

/* `*beyond` gets the first measurement that is outside its limit. */
static gboolean apply_limit(const CsStepLimit *limit, CsStepResult *result,
                            const CsMeasurement **beyond, GError **error)
{
    gboolean found = FALSE;
    for (guint i = 0; i < result->measurements->len; i++) {
        CsMeasurement *each = result->measurements->pdata[i];
        if (!g_str_equal(each->name, limit->name))
            continue;
        if (each->unit && limit->unit && !g_str_equal(each->unit, limit->unit))
            return cs_fail(error, CS_ERROR_STEP, _("It gave \"%s\" in %s, and the limit is in %s."),
                           each->name, each->unit, limit->unit);
        each->unit = each->unit ? each->unit : g_strdup(limit->unit);
        each->min = limit->min;
        each->max = limit->max;
        each->verdict = isnan(each->value) || each->value < limit->min || each->value > limit->max
                            ? CS_VERDICT_FAIL
                            : CS_VERDICT_PASS;
        *beyond = *beyond || each->verdict == CS_VERDICT_PASS ? *beyond : each;
        found = TRUE;
    }
    return found || cs_fail(error, CS_ERROR_STEP, _("It gave no measurement \"%s\"."), limit->name);
}

static gboolean take_result(CsSlot *slot, GError **error)
{
    const CsOwnStep *step = slot->job->own_step;
    CsStepResult *result = cs_shape_append(&cs_step_result_shape, slot->record->steps);
    const CsMeasurement *beyond = NULL;
    g_autoptr(GError) failure = NULL;
    result->name = g_strdup(step->name);
    result->by_hand = step->ask != NULL;
    gboolean ok = step->ask ? ask_operator(slot, step, result, &failure)
                            : cs_slot_run_program(slot, step, result, &failure);
    for (guint i = 0; ok && i < step->limits->len; i++)
        ok = apply_limit(step->limits->pdata[i], result, &beyond, &failure);
    if (!ok) {
        result->verdict = CS_VERDICT_ABORTED;
        if (!cs_error_is(failure, CS_ERROR_STEP) && !cs_error_is(failure, CS_ERROR_INPUT))
            return cs_slot_halt_job(slot, &failure, error);
        return cs_fail(error, CS_ERROR_STEP, _("Step \"%s\" gave no result. %s"), step->name,
                       failure->message);
    }
    if (beyond)
        result->verdict = CS_VERDICT_FAIL;
    if (result->verdict == CS_VERDICT_PASS)
        return TRUE;
    return beyond ? cs_slot_condemn(slot, error, _("Set it aside for repair."),
                                    N_("Step \"%s\" was not passed: %s is %s %s."), step->name,
                                    beyond->name, cs_number(beyond->value).text,
                                    beyond->unit ? beyond->unit : "")
                  : cs_slot_condemn(slot, error, _("Set it aside for repair."),
                                    N_("Step \"%s\" was not passed. %s"), step->name,
                                    result->note ? result->note : "");
}

static gboolean run_on_slot(CsSlot *slot, const CsOwnStep *step, GError **error)
{
    if (!cs_own_step_check_files(step, error))
        return FALSE;
    if (step->at == CS_PLACE_BEFORE_READ)
        return step->borrows_line ? cs_slot_solo(slot, take_result, error)
                                  : take_result(slot, error);
    /* A restart drops what the program left in RAM, and shows that the unit is the same, and
     * unchanged. */
    return (!step->borrows_line || cs_slot_restart(slot, error)) && take_result(slot, error) &&
           (!step->borrows_line ||
            (cs_slot_restart(slot, error) && cs_unit_check(&slot->unit, error)));
}

static gboolean takes_part(CsSlot *slot, CsStepPlace place)
{
    gboolean present = TRUE;
    if (place != CS_PLACE_BEFORE_READ)
        return cs_slot_is_active(slot) &&
               (place != CS_PLACE_AFTER_PASS || cs_verdict_is_good(cs_record_judge(slot->record)));
    if (slot->place->presence)
        cs_rig_read_presence(slot->job->rig, slot->number - 1, &present, NULL);
    return present && !slot->early_failure && !slot->place->check_unit &&
           !cs_slot_is_left_out(slot);
}

static gboolean run_place(CsJob *job, CsStepPlace place, GError **error)
{
    for (guint i = 0; i < job->profile->steps->len; i++) {
        const CsOwnStep *step = job->own_step = step_at(job, i, (int)place);
        if (step && !cs_stimulus_standby(job, error))
            return FALSE;
        CS_FOR_SLOTS (slot, job) {
            g_autoptr(GError) failure = NULL;
            /* One that misses a test of its safety has not passed it either. */
            if (!step || !takes_part(slot, place)) {
                slot->unsafe |= step && step->for_safety &&
                                (cs_slot_was_read(slot) || slot->early_failure) &&
                                !slot->place->check_unit;
                continue;
            }
            cs_job_note(job, slot, "%s", step->name);
            gboolean passed = run_on_slot(slot, step, &failure);
            if (!cs_check_not_stopped(job->halt, error))
                return FALSE;
            slot->unsafe |= !passed && step->for_safety;
            if (!passed && place == CS_PLACE_BEFORE_READ)
                slot->early_failure = g_steal_pointer(&failure);
            else if (!passed)
                cs_slot_drop(slot, failure);
        }
    }
    return TRUE;
}

gboolean cs_step_own_before_read(CsJob *job, GError **error)
{
    return run_place(job, CS_PLACE_BEFORE_READ, error);
}

gboolean cs_step_own_explain_silence(CsJob *job, GError **error)
{
    CS_FOR_SLOTS (slot, job) {
        if (slot->early_failure && slot->failure)
            g_prefix_error(&slot->failure, "%s ", slot->early_failure->message);
    }
    return TRUE;
}

gboolean cs_step_own_before_adjust(CsJob *job, GError **error)
{
    CS_FOR_ACTIVE_SLOTS (slot, job) {
        if (slot->early_failure)
            cs_slot_drop(slot, slot->early_failure);
    }
    if (!run_place(job, CS_PLACE_BEFORE_ADJUST, error))
        return FALSE;
    CS_FOR_SLOTS (slot, job) {
        if (slot->unsafe && slot->state != CS_SLOT_EMPTY && cs_job_count_active(job))
            return cs_fail(error, CS_ERROR_WIRING,
                           _("The unit in slot %u has not passed a step that is for safety, so the "
                             "source stays off. Take it out and start again."),
                           slot->number);
    }
    return TRUE;
}

gboolean cs_step_own_after_pass(CsJob *job, GError **error)
{
    return run_place(job, CS_PLACE_AFTER_PASS, error);
}
