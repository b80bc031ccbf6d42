#include "station/engine/find.h"

#include "fixtures/bench/switching.h"
#include "station/device/cache.h"
#include "station/engine/recover.h"
#include "station/engine/shared-line.h"
#include "station/records/store.h"

/* In a slot that is said to be empty, only a unit from the last few batches is looked for. */
#define RECENT_SETTINGS 16

/* Those of interrupted runs and of the order, then those that units have left with. */
static GArray *list_known_lines(const CsJob *job, GError **error)
{
    const CsOrder *order = job->request->order;
    g_autoptr(GPtrArray) entries = cs_journal_abandoned(job->station->database, error);
    g_autoptr(GArray) stored =
        entries ? cs_store_line_settings(job->station->database, error) : NULL;
    GArray *lines = g_array_new(FALSE, FALSE, sizeof(CsLineSettings));
    for (guint i = 0; entries && i < entries->len; i++)
        cs_journal_entry_list_places(entries->pdata[i], lines);
    CsLineSettings line = CS_DEFAULT_LINE_SETTINGS;
    CsState ordered = {0};
    cs_state_set_line_settings(&ordered, line);
    if (order && order->settings)
        cs_order_apply(order->settings, job->station->map, &ordered);
    if (cs_state_line_settings(&ordered, &line))
        g_array_append_val(lines, line);
    return stored ? g_array_append_vals(lines, stored->data, stored->len) : lines;
}

/* Read when the first slot is silent, so that a full fixture does not wait for it. */
static const GArray *known_lines(CsJob *job)
{
    g_autoptr(GError) error = NULL;
    if (g_once_init_enter(&job->known_lines))
        g_once_init_leave(&job->known_lines, list_known_lines(job, &error));
    if (error)
        cs_job_halt(job, error);
    return job->known_lines;
}

static void report_search(CsSerialFormat format, double fraction, gpointer slot)
{
    cs_job_note(((CsSlot *)slot)->job, slot, _("Searching at %d baud, %s parity (%d %% done)"),
                format.baud, _(cs_parity_names[format.parity]), (int)(100 * fraction));
}

/* Both would take every write, and so the same serial number. */
static gboolean check_one_unit(const CsSlot *slot, GError **error)
{
    const CsModbusCounts *counts = &slot->unit.device.target.counts;
    return counts->strays * 4 < counts->answered * 3 ||
           cs_fail(error, CS_ERROR_GARBLED,
                   _("Nearly every request gets two replies. Two units are on address %d, or the "
                     "adapter repeats frames. Leave one unit on the line."),
                   slot->unit.device.target.address);
}

static gboolean read_unit(CsSlot *slot, GError **error)
{
    CsJob *job = slot->job;
    /* It has answered, so from here on its silence is not absence. */
    cs_slot_move(slot, CS_SLOT_ACTIVE);
    g_autoptr(GError) cached = NULL;
    if (!cs_device_check_uncached(&slot->unit.device, job->halt, &cached))
        return cs_slot_halt_job(slot, &cached, error);
    if (!cs_device_read_all(&slot->unit.device, &slot->arrival, job->halt, error) ||
        !check_one_unit(slot, error))
        return FALSE;
    /* A swap between two of those reads would put another unit's settings on this one's record. */
    if ((cs_state_serial(&slot->arrival).text[0] &&
         !cs_device_expect(&slot->unit.device, CS_SET_NAMEPLATE, &slot->arrival, job->halt,
                           error)) ||
        !cs_slot_recover_first(slot, error))
        return FALSE;
    slot->wanted = slot->unit.ram = slot->arrival;
    slot->record->arrival = cs_state_to_json(&slot->arrival);
    CsSerialText serial = cs_state_serial(&slot->arrival);
    if (serial.text[0] && !job->procedure->for_modules)
        slot->record->serial = g_strdup(serial.text);
    slot->history = cs_job_history(job, serial.text, error);
    if (slot->history)
        cs_job_emit(job, (CsEvent){CS_EVENT_UNIT, slot->number, .state = &slot->arrival,
                                   .history = slot->history});
    return slot->history != NULL;
}

static gboolean find_and_read(CsSlot *slot, CsSearchDepth depth, GError **error)
{
    CsJob *job = slot->job;
    CsDevice *device = &slot->unit.device;
    CsSearch search = {CS_SEARCH_NEAR, NULL, report_search, slot};
    g_autoptr(GError) failure = NULL;
    if (slot->place->power)
        cs_device_await_start(device, job->halt);
    if (cs_device_find(device, &search, job->halt, &failure))
        return read_unit(slot, error);
    if (depth == CS_SEARCH_NEAR || !cs_error_is(failure, CS_ERROR_SILENT))
        return cs_fail_with(error, &failure);
    search.depth = depth;
    search.hints = known_lines(job);
    g_autoptr(GError) further = NULL;
    if (cs_device_find(device, &search, job->halt, &further))
        return read_unit(slot, error);
    return cs_fail_with(error, cs_error_is(further, CS_ERROR_SILENT) ? &failure : &further);
}

static gboolean look_near(CsSlot *slot, GError **error)
{
    return find_and_read(slot, CS_SEARCH_NEAR, error);
}

static gboolean look_on_record(CsSlot *slot, GError **error)
{
    return find_and_read(slot, CS_SEARCH_KNOWN, error);
}

static gboolean look_further(CsSlot *slot, GError **error)
{
    return find_and_read(slot, slot->job->procedure->search, error);
}

gboolean cs_slot_identify(CsSlot *slot, GError **error)
{
    return cs_slot_solo(slot, look_on_record, error);
}

gboolean cs_slot_search_and_identify(CsSlot *slot, GError **error)
{
    return cs_slot_solo(slot, look_further, error);
}

typedef struct {
    CsJob *job;
    CsSlotSet slots; /* of one line, whose units are still to be found */
    CsSearchDepth depth;
} LineSearch;

static CsSlot *first_of(const CsJob *job, CsSlotSet slots)
{
    return &job->slots[g_bit_nth_lsf(slots, -1)];
}

/* Leaves the slot as it was if nothing answers. */
static void identify_at(LineSearch *line, CsSlot *slot, CsLineSettings place)
{
    CsLineSettings own = cs_device_settings(&slot->unit.device);
    CsSlotState state = slot->state;
    g_autoptr(GError) silence = g_steal_pointer(&slot->failure);
    g_autoptr(GError) failure = NULL;
    cs_slot_move(slot, CS_SLOT_UNKNOWN);
    cs_device_move(&slot->unit.device, place);
    if (cs_slot_solo(slot, look_near, &failure) || slot->state != CS_SLOT_UNKNOWN ||
        cs_error_is(failure, CS_ERROR_GARBLED)) {
        line->slots &= ~cs_slot_bit(slot);
        if (failure)
            cs_slot_drop(slot, failure);
        return;
    }
    cs_device_move(&slot->unit.device, own);
    cs_slot_move(slot, state);
    slot->failure = g_steal_pointer(&silence);
}

/* Without relays, only its address tells which slot a unit is in. */
static CsSlotSet possible_slots(const LineSearch *line, CsLineSettings place)
{
    CsSlotSet silent = 0;
    CS_FOR_SLOTS (slot, line->job) {
        if (!(line->slots & cs_slot_bit(slot)))
            continue;
        if (slot->place->place.address == place.address)
            return cs_slot_bit(slot);
        silent |= slot->state == CS_SLOT_SILENT ? cs_slot_bit(slot) : 0;
    }
    return silent ? silent : line->slots;
}

static gboolean identify_found(LineSearch *line, CsLineSettings place, GError **error)
{
    CsJob *job = line->job;
    gboolean sequenced = cs_slot_is_sequenced(first_of(job, line->slots));
    CsSlotSet slots = sequenced ? line->slots : possible_slots(line, place);
    if (!sequenced && cs_slot_set_count(slots) > 1) {
        g_autofree char *where = cs_line_settings_describe(place, &(CsState){0});
        g_autofree char *list = cs_slot_set_describe(slots);
        return cs_fail(error, CS_ERROR_INPUT,
                       _("A unit answers at %s, and could be in any of slots %s. Take it out, or "
                         "say which of them is loaded (--slots)."),
                       where, list);
    }
    if (sequenced && !cs_rig_set_power(job->rig, slots, FALSE, error))
        return FALSE;
    CS_FOR_SLOTS (slot, job) {
        if (slots & cs_slot_bit(slot))
            identify_at(line, slot, place);
    }
    return TRUE;
}

/* The units that have power on the line and have been found. */
static void list_taken(const CsJob *job, const CsSlot *member, GArray *taken)
{
    g_array_set_size(taken, 0);
    CS_FOR_SLOTS (slot, job) {
        if (slot->unit.device.line != member->unit.device.line || slot->place->power ||
            slot->state >= CS_SLOT_SILENT)
            continue;
        CsLineSettings place = cs_device_settings(&slot->unit.device);
        g_array_append_val(taken, place);
    }
}

/* Slots with relays are powered together, and then one by one only where something answers. */
static gboolean search_line(LineSearch *line, GError **error)
{
    CsJob *job = line->job;
    CsSlot *first = first_of(job, line->slots);
    g_autoptr(GArray) hints = g_array_copy((GArray *)known_lines(job));
    g_autoptr(GArray) taken = g_array_new(FALSE, FALSE, sizeof(CsLineSettings));
    gboolean all_empty = TRUE;
    CS_FOR_SLOTS (slot, job)
        all_empty &= !(line->slots & cs_slot_bit(slot)) || slot->state == CS_SLOT_EMPTY;
    if (all_empty && hints->len > RECENT_SETTINGS)
        g_array_set_size(hints, RECENT_SETTINGS);
    /* Without relays, each slot has an address of its own. */
    CS_FOR_SLOTS (slot, job) {
        const CsLineSettings own = {slot->place->place.address,
                                    cs_modbus_place_format(&slot->place->place)};
        if (line->slots & cs_slot_bit(slot))
            g_array_prepend_val(hints, own);
    }
    CsSearch search = {line->depth, hints, report_search,
                       first,       taken, cs_slot_is_sequenced(first)};
    const CsDevice start = first->unit.device;
    while (line->slots) {
        CsDevice probe = start;
        CsSlotSet before = line->slots;
        if (!cs_rig_set_power(job->rig, line->slots, TRUE, error))
            return FALSE;
        if (first->place->power)
            cs_device_await_start(&probe, job->halt);
        list_taken(job, first, taken);
        if (!cs_device_find(&probe, &search, job->halt, NULL))
            break;
        if (!identify_found(line, cs_device_settings(&probe), error))
            return FALSE;
        /* It was noise, which would stop the search at every address. */
        search.accept_garbled &= line->slots != before;
    }
    return !cs_slot_is_sequenced(first) || cs_rig_set_power(job->rig, line->slots, FALSE, error);
}

static gpointer search_line_in_thread(gpointer data)
{
    LineSearch *line = data;
    cs_database_set_cancellable(line->job->halt);
    g_autoptr(GError) error = NULL;
    if (!search_line(line, &error))
        cs_job_halt(line->job, error);
    return NULL;
}

gboolean cs_job_search_lines(CsJob *job, CsSlotSet slots, CsSearchDepth depth, GError **error)
{
    g_autoptr(GPtrArray) lines = g_ptr_array_new_with_free_func(g_free);
    g_assert(!job->stimulus.live);
    while (slots) {
        const LineSearch line = {
            job, slots & cs_bench_line_slots(job->bench, first_of(job, slots)->number - 1), depth};
        g_ptr_array_add(lines, g_memdup2(&line, sizeof line));
        slots &= ~line.slots;
    }
    cs_clock_run_together(search_line_in_thread, lines);
    return cs_check_not_stopped(job->halt, error);
}
