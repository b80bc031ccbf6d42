#include "station/engine/stimulus.h"

#include "base/number.h"
#include "station/engine/duty.h"
#include "station/engine/save.h"

#define PROMPT_TIMEOUT CS_SECONDS(30 * 60)
#define PROMPT_TRIES 3

static gboolean is_manual(const CsJob *job)
{
    return job->bench->source->definition->manual;
}

static char *ask(CsJob *job, CsPrompt prompt, GCancellable *stop, GError **error)
{
    prompt.timeout = PROMPT_TIMEOUT;
    cs_job_journal_points(job);
    char *answer = job->listener->ask(&prompt, stop, job->listener->user_data);
    if (!answer && cs_check_not_stopped(stop, error))
        cs_fail(error, CS_ERROR_STOPPED, _("A prompt was not confirmed: %s"), prompt.text);
    return answer;
}

gboolean cs_stimulus_check_attended(const CsJob *job, gboolean confirmations, GError **error)
{
    if (is_manual(job) && !job->listener->has_person)
        return cs_fail(error, CS_ERROR_INPUT,
                       _("A manual source needs an operator. Run the job in a terminal or in the "
                         "window."));
    return !confirmations || job->listener->confirms ||
           cs_fail(error, CS_ERROR_INPUT,
                   _("This job has prompts, and there is no terminal to answer them. Run it in a "
                     "terminal, or add --yes."));
}

static gboolean switch_off_by_hand(CsJob *job, GError **error)
{
    const CsPrompt prompt = {CS_PROMPT_MANUAL, _("Switch the source's output OFF, then confirm.")};
    g_autofree char *answer = ask(job, prompt, NULL, NULL);
    return answer || cs_fail(error, CS_ERROR_STANDBY,
                             _("DANGER: THE SOURCE MAY STILL BE LIVE. Do not touch the fixture "
                               "until its output is switched off."));
}

gboolean cs_stimulus_standby(CsJob *job, GError **error)
{
    CsStimulus *stimulus = &job->stimulus;
    if (!stimulus->live)
        return TRUE;
    stimulus->point = NULL;
    g_autoptr(GError) failure = NULL;
    gboolean safe = is_manual(job) ? switch_off_by_hand(job, &failure)
                                   : cs_source_standby(job->rig->source, &failure);
    if (job->rig->interlock)
        cs_interlock_unwatch(job->rig->interlock);
    if (!safe) {
        cs_job_halt(job, failure);
        cs_job_emit(job, (CsEvent){CS_EVENT_DANGER, .text = failure->message, .live = TRUE});
        return cs_fail_with(error, &failure);
    }
    stimulus->live = FALSE;
    if (job->rig->guardian)
        cs_guardian_disarm(job->rig->guardian);
    cs_job_emit(job, (CsEvent){CS_EVENT_SOURCE, .live = FALSE});
    return cs_duty_book(job, error);
}

gboolean cs_stimulus_open(CsJob *job, GError **error)
{
    gboolean opened = cs_rig_open_source(job->rig, job->halt, error);
    /* Whatever it was left doing, a source that answers as the right model goes to standby. */
    if (is_manual(job) || job->rig->source->identity) {
        job->stimulus.live = TRUE;
        if (job->rig->guardian)
            cs_guardian_arm(job->rig->guardian, NULL);
    }
    return opened && cs_stimulus_standby(job, error);
}

const char *cs_supply_warning(void)
{
    return _("Standby leaves the units' auxiliary supply live. Switch it off before you touch its "
             "terminals or open a case.");
}

gboolean cs_stimulus_prompt(CsJob *job, CsWiring wiring, const char *text, GError **error)
{
    if (!cs_stimulus_standby(job, error) || !cs_stimulus_check_attended(job, TRUE, error))
        return FALSE;
    /* The units have to stay on while leads are moved. */
    g_autofree char *whole = g_strjoin(
        " ", text,
        wiring == CS_WIRING_NONE ? NULL
                                 : _("The auxiliary supply is live: keep clear of its terminals."),
        NULL);
    g_autofree char *answer =
        ask(job, (CsPrompt){CS_PROMPT_CONFIRM, whole, wiring}, job->halt, error);
    return answer != NULL;
}

char *cs_stimulus_ask_person(CsJob *job, CsPromptKind kind, const char *text, GError **error)
{
    return cs_stimulus_standby(job, error) ? ask(job, (CsPrompt){kind, text}, job->halt, error)
                                           : NULL;
}

gboolean cs_stimulus_ask_loaded(CsJob *job, CsSlotSet silent, CsSlotSet *loaded, GError **error)
{
    g_autofree char *list = cs_slot_set_describe(silent);
    g_autofree char *text =
        g_strdup_printf(cs_slot_set_count(silent) > 1
                            ? _("Nothing answers in slots %s. Look at them: are they empty?")
                            : _("Nothing answers in slot %s. Look at it: is it empty?"),
                        list);
    for (int try = 0; try < PROMPT_TRIES; try++) {
        g_autofree char *answer =
            cs_stimulus_standby(job, error)
                ? ask(job, (CsPrompt){CS_PROMPT_SLOTS, text, .slots = silent}, job->halt, error)
                : NULL;
        *loaded = 0;
        if (!answer || !*answer ||
            (cs_slot_set_parse(answer, job->slot_count, loaded, NULL) && !(*loaded & ~silent)))
            return answer != NULL;
        cs_job_note(job, NULL, _("That is not a list of slots from among %s."), list);
    }
    return cs_fail(error, CS_ERROR_STOPPED, _("A prompt was not confirmed: %s"), text);
}

static CsWiring wiring_of(const CsJob *job)
{
    if (cs_profile_has_sensor(job->profile))
        return CS_WIRING_SENSOR;
    if (job->plan->chain.quantity == CS_QUANTITY_VOLTAGE)
        return CS_WIRING_VOLTAGE;
    return job->range->index == 0 ? CS_WIRING_1A : CS_WIRING_5A;
}

static char *describe_wiring(const CsJob *job, const CsTerminal *terminal)
{
    const CsChain *chain = &job->plan->chain;
    GString *text = g_string_new(NULL);
    if (terminal)
        g_string_printf(text, _("Plug the leads into the source's %s terminal. "), terminal->name);
    if (job->stimulus.wired_range == job->range)
        return g_strchomp(g_string_free(text, FALSE));
    if (chain->coil)
        g_string_append_printf(text, _("Put each sensor on the coil of %s turns."),
                               cs_number(chain->coil->factor).text);
    else if (wiring_of(job) == CS_WIRING_SENSOR)
        g_string_append(text, _("Pass the current lead through each sensor."));
    else if (wiring_of(job) == CS_WIRING_VOLTAGE)
        g_string_append(text, _("Connect the source to each unit's voltage input."));
    else
        g_string_append_printf(
            text, _("Connect the current loop to each unit's common and %s A terminals."),
            cs_number(job->range->nominal).text);
    CS_FOR_SLOTS (slot, job) {
        if (job->profile->input->ranges->len > 1 && !cs_slot_was_read(slot))
            g_string_append_printf(text, _(" Bridge the empty slot %u."), slot->number);
        if (slot->state == CS_SLOT_RESIDENT)
            g_string_append_printf(text, _(" Leave the check unit in slot %u as it is wired."),
                                   slot->number);
    }
    if (chain->meter)
        g_string_append(text, chain->transformer
                                  ? _(" The reference meter goes on the current transformer.")
                                  : _(" The reference meter goes on the shunt."));
    return g_string_free(text, FALSE);
}

static gboolean ensure_leads(CsJob *job, const CsPlanPoint *point, GError **error)
{
    CsStimulus *stimulus = &job->stimulus;
    const CsTerminal *terminal = cs_definition_terminal(
        job->bench->source->definition, point->setting.quantity, point->setting.level);
    /* A voltage unit has one way to be connected, and starting the job confirms it. */
    if (wiring_of(job) == CS_WIRING_VOLTAGE)
        stimulus->wired_range = job->range;
    if (stimulus->wired_range == job->range && stimulus->wired_terminal == terminal)
        return TRUE;
    g_autofree char *text = describe_wiring(job, terminal);
    if (!cs_stimulus_prompt(job, wiring_of(job), text, error))
        return FALSE;
    stimulus->wired_range = job->range;
    stimulus->wired_terminal = terminal;
    return TRUE;
}

static void on_interlock_opened(const GError *error, gpointer job)
{
    cs_job_halt(job, error);
}

static gboolean watch_interlock(CsJob *job, GError **error)
{
    for (int try = 1;; try++) {
        gboolean closed = FALSE;
        if (!cs_interlock_read(job->rig->interlock, &closed, job->halt, error))
            return FALSE;
        if (closed)
            break;
        if (try == PROMPT_TRIES || !job->listener->has_person)
            return cs_fail(error, CS_ERROR_INTERLOCK,
                           _("The interlock is open. Close the guard and start again."));
        if (!cs_stimulus_prompt(job, CS_WIRING_NONE, _("The interlock is open. Close the guard."),
                                error))
            return FALSE;
    }
    cs_interlock_watch(job->rig->interlock, on_interlock_opened, job);
    return TRUE;
}

/* The operator cannot read a level that is off, so these prompts alone come with the source live.
 */
static gboolean set_by_hand(CsJob *job, const CsPlanPoint *point, GError **error)
{
    CsStimulus *stimulus = &job->stimulus;
    const char *unit = cs_quantity_unit(point->setting.quantity);
    double highest =
        job->range->nominal * CS_MAX_LEVEL_PERCENT / 100 / cs_chain_factor(&job->plan->chain);
    double low = point->setting.level * (1 - CS_MANUAL_LATITUDE);
    double high = fmin(point->setting.level * (1 + CS_MANUAL_LATITUDE), highest * (1 + 1e-9));
    gboolean typed = !cs_chain_at(&job->plan->chain, point->level).meter;
    g_autofree char *text = g_strdup_printf(
        typed ? _("Set the source to %s %s, %s Hz (from %s to %s). When it is steady, type its "
                  "value.")
              : _("Set the source to %s %s, %s Hz (from %s to %s). When it is steady, confirm."),
        cs_number(point->setting.level).text, unit, cs_number(point->setting.frequency).text,
        cs_number(low).text, cs_number(high).text);
    for (int try = 0; try < PROMPT_TRIES; try++) {
        g_autofree char *answer = ask(
            job, (CsPrompt){typed ? CS_PROMPT_VALUE : CS_PROMPT_MANUAL, text}, job->halt, error);
        if (!answer || !typed)
            return answer != NULL;
        if (cs_number_parse(g_strdelimit(answer, ",", '.'), &stimulus->typed_level,
                            &stimulus->typed_resolution) &&
            stimulus->typed_level >= low && stimulus->typed_level <= high)
            return TRUE;
        cs_job_note(job, NULL, _("That is not a number from %s to %s."), cs_number(low).text,
                    cs_number(high).text);
    }
    return cs_fail(error, CS_ERROR_STOPPED, _("No usable value was given for the source."));
}

static gboolean work_while_settling(CsJob *job, gint64 since, GError **error)
{
    CsSlotFunc early_work = job->early_work;
    if (!job->background.next) {
        job->early_work = NULL;
        return !early_work || cs_job_each_slot(job, early_work, error);
    }
    for (gboolean settled = FALSE; !settled && job->background.next;) {
        if (!cs_job_advance_background(job, error) ||
            !cs_source_poll(job->rig->source, since, &settled, job->halt, error))
            return FALSE;
        if (!job->background.urgent)
            break;
    }
    return TRUE;
}

static gboolean drive_source(CsJob *job, const CsPlanPoint *point, gboolean was_live,
                             GError **error)
{
    if (!cs_guardian_arm(job->rig->guardian, error) ||
        !cs_source_apply(job->rig->source, point->setting, was_live, job->halt, error))
        return FALSE;
    gint64 since = cs_clock_now();
    cs_job_journal_points(job);
    return work_while_settling(job, since, error) &&
           (!cs_job_count_active(job) ||
            cs_source_await(job->rig->source, since, job->halt, error));
}

static void announce_level(CsJob *job, const CsPlanPoint *point)
{
    g_autofree char *level = g_strdup_printf("%s %s, %s Hz", cs_number(point->level).text,
                                             cs_quantity_unit(point->setting.quantity),
                                             cs_number(point->setting.frequency).text);
    cs_job_emit(job, (CsEvent){CS_EVENT_SOURCE, .text = level, .live = TRUE});
}

static gboolean is_at(const CsStimulus *stimulus, const CsPlanPoint *point)
{
    return stimulus->point && stimulus->point->setting.level == point->setting.level &&
           stimulus->point->setting.frequency == point->setting.frequency;
}

gboolean cs_stimulus_apply(CsJob *job, const CsPlanPoint *point, GError **error)
{
    CsStimulus *stimulus = &job->stimulus;
    g_assert(!point->obstacle &&
             point->level <= job->range->nominal * CS_MAX_LEVEL_PERCENT / 100 * (1 + 1e-5));
    if (!ensure_leads(job, point, error))
        return FALSE;
    if (is_at(stimulus, point))
        return TRUE;
    gboolean was_live = stimulus->live;
    if (!cs_duty_book(job, error) || !cs_duty_check_level(job, point, error) ||
        (!was_live && job->rig->interlock && !watch_interlock(job, error)))
        return FALSE;
    stimulus->live = TRUE;
    stimulus->point = NULL;
    stimulus->live_since = cs_clock_now();
    stimulus->duty_seconds = cs_duty_seconds(job, point);
    announce_level(job, point);
    if (is_manual(job) ? !set_by_hand(job, point, error)
                       : !drive_source(job, point, was_live, error))
        return FALSE;
    if (!cs_job_count_active(job))
        return TRUE;
    stimulus->point = point;
    stimulus->steady_at = cs_clock_now() + CS_UNIT_SETTLING;
    return TRUE;
}

gboolean cs_stimulus_check(CsJob *job, GError **error)
{
    const CsPlanPoint *point = job->stimulus.point;
    return !point || is_manual(job) ||
           cs_source_check(job->rig->source, point->setting, job->halt, error);
}
