#include "station/engine/occupancy.h"

#include "base/number.h"
#include "fixtures/bench/switching.h"
#include "station/engine/find.h"
#include "station/engine/stimulus.h"
#include "station/records/facts.h"
#include "station/records/store.h"

#define LEFT_OUT                                                                                   \
    N_("The slot is left out, but holds a unit. It gets the same levels as the others.")

static char *name_place(const CsSlot *slot)
{
    return g_strdup_printf("slot %u on %s", slot->number, slot->place->place.parsed_link->endpoint);
}

/* The fact's value is the nominal that the unit was seen to bear: volts, or minus amperes, or 0. */
static char *name_fact(const CsSlot *slot)
{
    g_autofree char *place = name_place(slot);
    return g_strconcat("unit lost in ", place, NULL);
}

static double signed_nominal(const CsPlan *plan, const CsPlanRange *range)
{
    return plan->chain.quantity == CS_QUANTITY_VOLTAGE ? range->nominal : -range->nominal;
}

/* NAN if no unit is lost there. */
static double lost_unit_bears(const CsSlot *slot)
{
    g_autofree char *name = name_fact(slot);
    g_autofree char *value = NULL;
    cs_fact_get(slot->job->station->database, name, &value, NULL);
    return value ? g_ascii_strtod(value, NULL) : NAN;
}

void cs_slot_forget_lost_unit(const CsSlot *slot)
{
    g_autofree char *name = name_fact(slot);
    if (!isnan(lost_unit_bears(slot)))
        cs_fact_set(slot->job->station->database, name, NULL, NULL);
}

/* A unit that gets no record, because it is refused or left out, has to be found again too. */
static void remember_line(const CsSlot *slot)
{
    CsLineSettings line = cs_device_settings(&slot->unit.device);
    g_autofree char *place = name_place(slot);
    if (cs_slot_was_read(slot) && !slot->record->departure &&
        !cs_line_settings_equal(line, CS_DEFAULT_LINE_SETTINGS))
        cs_store_note_line(slot->job->station->database, place, line, NULL);
}

void cs_job_remember_units(CsJob *job)
{
    CS_FOR_SLOTS (slot, job) {
        remember_line(slot);
        gboolean unheard = slot->entry->stage == CS_ENTRY_UNWRITTEN
                               ? cs_error_is(slot->failure, CS_ERROR_SILENT) ||
                                     cs_error_is(slot->failure, CS_ERROR_LINK)
                               : !slot->record->departure;
        if (slot->state < CS_SLOT_DROPPED || slot->state > CS_SLOT_BLOCKING || !unheard)
            continue;
        g_autofree char *name = name_fact(slot);
        const CsPlanRange *proven =
            slot->state == CS_SLOT_PARKED ? job->stimulus.proven_range : NULL;
        cs_fact_set(job->station->database, name,
                    cs_number(proven ? signed_nominal(job->plan, proven) : 0).text, NULL);
    }
}

static gboolean read_presence(CsJob *job, GError **error)
{
    CS_FOR_SLOTS (slot, job) {
        gboolean present = FALSE;
        if (slot->place->presence &&
            !cs_rig_read_presence(job->rig, slot->number - 1, &present, error))
            return FALSE;
        job->seen_present |= present ? cs_slot_bit(slot) : 0;
        if (!present && !slot->place->check_unit &&
            (slot->place->presence || cs_slot_is_left_out(slot)))
            cs_slot_move(slot, CS_SLOT_EMPTY);
    }
    return TRUE;
}

/* Adds the slots that a person says are loaded to `loaded`, and empties the others. */
static gboolean ask_about_silent(CsJob *job, CsSlotSet *loaded, GError **error)
{
    CsSlotSet silent =
        cs_job_slots_in(job, CS_SLOT_SILENT) & ~*loaded & ~cs_bench_check_slots(job->bench);
    /* With no unit found, the answer matters only if it shortens a search. */
    gboolean matters = cs_job_count_active(job) > 0 ||
                       (job->procedure->search > CS_SEARCH_KNOWN && cs_slot_set_count(silent) > 1);
    CsSlotSet answer = 0;
    if (!silent || !matters || !job->listener->attended)
        return TRUE;
    if (!cs_stimulus_ask_loaded(job, silent, &answer, error))
        return FALSE;
    *loaded |= answer;
    CS_FOR_SLOTS (slot, job) {
        if (silent & ~answer & cs_slot_bit(slot))
            cs_slot_move(slot, CS_SLOT_EMPTY);
    }
    return TRUE;
}

static void explain_silence(CsSlot *slot, gboolean loaded)
{
    g_autoptr(GError) silence = g_steal_pointer(&slot->failure);
    CsDevice whole_line = slot->unit.device;
    whole_line.alone = TRUE;
    g_autofree char *tried =
        cs_search_describe(&whole_line, &(CsSearch){slot->job->procedure->search});
    if (!cs_error_is(silence, CS_ERROR_SILENT))
        slot->failure = g_steal_pointer(&silence);
    else
        cs_fail(&slot->failure, CS_ERROR_SILENT,
                loaded ? _("The slot holds a unit, which is silent. %s %s")
                       : _("The slot is empty, or its unit is silent. %s %s"),
                silence->message, tried);
    if (loaded)
        cs_slot_move(slot, CS_SLOT_DROPPED);
    cs_job_emit(slot->job, (CsEvent){CS_EVENT_DROPPED, slot->number, slot->failure->message});
}

void cs_slot_leave_out(CsSlot *slot)
{
    g_autoptr(GError) reason = g_error_new_literal(CS_ERROR, CS_ERROR_INPUT, _(LEFT_OUT));
    slot->job->left_out |= cs_slot_bit(slot);
    cs_slot_fail(slot, reason);
    cs_job_emit(slot->job, (CsEvent){CS_EVENT_EMPTY, slot->number});
}

static void conclude(CsSlot *slot, CsSlotSet loaded)
{
    CsJob *job = slot->job;
    if (slot->state == CS_SLOT_SILENT) {
        explain_silence(slot, (loaded & cs_slot_bit(slot)) != 0);
        return;
    }
    cs_slot_forget_lost_unit(slot);
    if (slot->state != CS_SLOT_EMPTY && slot->place->presence &&
        !(job->seen_present & cs_slot_bit(slot)))
        cs_job_alert(job, slot,
                     _("A unit answers, but the slot's presence switch is open. Check the switch "
                       "and its wiring."));
    if (!cs_slot_is_left_out(slot))
        return;
    if (cs_slot_is_active(slot))
        cs_job_alert(job, slot, "%s", _(LEFT_OUT));
    cs_slot_leave_out(slot);
}

/* In a check they are the items, and the other units only stand by. */
static gboolean seat_check_units(CsJob *job, GError **error)
{
    CsSlotSet seats = cs_bench_check_slots(job->bench);
    CS_FOR_SLOTS (slot, job) {
        if (slot->place->check_unit && !cs_slot_is_active(slot))
            return cs_fail(error, CS_ERROR_CHECK_UNIT,
                           _("The check unit in slot %u cannot be read. Put it back, or take "
                             "\"check_unit\" out of the bench file. %s"),
                           slot->number, slot->failure->message);
        if (slot->place->check_unit && !job->procedure->is_check) {
            cs_slot_move(slot, CS_SLOT_RESIDENT);
            job->left_out |= cs_slot_bit(slot);
        } else if (seats && !slot->place->check_unit && job->procedure->is_check) {
            cs_slot_leave_out(slot);
        }
    }
    return TRUE;
}

gboolean cs_job_survey_slots(CsJob *job, GError **error)
{
    if (!read_presence(job, error) || !cs_job_each_slot(job, cs_slot_identify, error))
        return FALSE;
    /* Alone on its line, a silent slot has been tried at every known setting already. */
    CsSlotSet unsearched = cs_job_slots_in(job, CS_SLOT_EMPTY);
    CS_FOR_SLOTS (slot, job) {
        if (slot->state == CS_SLOT_SILENT && !slot->unit.device.alone && !slot->place->power)
            unsearched |= cs_slot_bit(slot);
    }
    CsSlotSet loaded = job->seen_present;
    if (!cs_job_search_lines(job, unsearched, CS_SEARCH_KNOWN, error) ||
        !ask_about_silent(job, &loaded, error) ||
        (job->procedure->search > CS_SEARCH_KNOWN &&
         !cs_job_search_lines(job, cs_job_slots_in(job, CS_SLOT_SILENT), job->procedure->search,
                              error)))
        return FALSE;
    CS_FOR_SLOTS (slot, job)
        conclude(slot, loaded);
    return seat_check_units(job, error);
}

static gboolean check_left_out(const CsSlot *slot, GError **error)
{
    int input = cs_state_input_code(&slot->arrival);
    return (cs_slot_was_read(slot) && input == slot->job->profile->input->code) ||
           cs_fail(error, CS_ERROR_INPUT,
                   _("Slot %u is left out, but holds a unit that is silent, blank or another "
                     "model, and would get the same levels. Take it out."),
                   slot->number);
}

static gboolean check_silent(const CsSlot *slot, GError **error)
{
    const CsPlan *plan = slot->job->plan;
    double needed = signed_nominal(plan, &plan->ranges[plan->range_count - 1]);
    return !(lost_unit_bears(slot) / needed < 0.999) ||
           cs_fail(error, CS_ERROR_INPUT,
                   _("A unit in slot %u fell silent in an earlier job, and may still be there. "
                     "Take it out, and say that the slot is empty: with --slots, or in a terminal "
                     "without --yes."),
                   slot->number);
}

gboolean cs_job_check_other_slots(CsJob *job, GError **error)
{
    CS_FOR_SLOTS (slot, job) {
        if (slot->state == CS_SLOT_SILENT
                ? !check_silent(slot, error)
                : slot->state == CS_SLOT_DROPPED && cs_slot_is_left_out(slot) &&
                      !check_left_out(slot, error))
            return FALSE;
    }
    g_autofree char *silent = cs_slot_set_describe(cs_job_slots_in(job, CS_SLOT_SILENT));
    if (*silent)
        cs_job_alert(job, NULL,
                     _("Silent slots are taken for empty: %s. A unit in one of them would get "
                       "every level unchecked. Name the loaded slots with --slots."),
                     silent);
    return TRUE;
}
