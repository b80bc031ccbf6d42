#include "station/records/journal.h"

#include "base/claim.h"

#define JOURNAL_FORMAT 1

static const char *const command_names[] = {"unlock",         "lock",        "save_parameters",
                                            "save_nameplate", "save_module", NULL};

static const CsField intent_fields[] = {
    {CS_FIELD(CHOICE, CsIntent, command), .choices = command_names},
    {CS_FIELD(JSON, CsIntent, state)},
    {CS_FIELD(BOOLEAN, CsIntent, confirmed)},
    {0},
};
static const CsShape intent_shape = {sizeof(CsIntent), intent_fields};

static const CsField entry_fields[] = {
    {CS_FIELD(TEXT, CsJournalEntry, run), .required = TRUE},
    {CS_FIELD(TEXT, CsJournalEntry, link), .required = TRUE},
    {CS_FIELD(TEXT, CsJournalEntry, bench_file)},
    {CS_FIELD(INTEGER, CsJournalEntry, address)},
    {CS_FIELD(INTEGER, CsJournalEntry, baud), .required = TRUE, .min = 1, .max = G_MAXINT},
    {CS_FIELD(CHOICE, CsJournalEntry, parity), .choices = cs_parity_names},
    {CS_FIELD(INTEGER, CsJournalEntry, working_address)},
    {CS_FIELD(INTEGER, CsJournalEntry, home_address)},
    {CS_FIELD(BOOLEAN, CsJournalEntry, read_only)},
    {CS_FIELD(OBJECT, CsJournalEntry, record), .shape = &cs_record_shape, .required = TRUE},
    {CS_FIELD(NUMBERS, CsJournalEntry, unlisted), .sparse = TRUE},
    {CS_FIELD(LIST, CsJournalEntry, intents), .shape = &intent_shape},
    {0},
};
static const CsShape entry_shape = {sizeof(CsJournalEntry), entry_fields};

CsJournalEntry *cs_journal_entry_new(CsRecord *record)
{
    CsJournalEntry *entry = cs_shape_new(&entry_shape);
    entry->record = record;
    return entry;
}

void cs_journal_entry_free(CsJournalEntry *entry)
{
    cs_shape_free(&entry_shape, entry);
}

void cs_journal_entry_add_intent(CsJournalEntry *entry, CsCommand command, const CsState *state)
{
    CsIntent *intent = cs_shape_append(&intent_shape, entry->intents);
    intent->command = command;
    intent->state = cs_state_to_json(state);
}

gboolean cs_journal_write(CsDatabase *database, const CsJournalEntry *entry, GError **error)
{
    g_autofree char *body = cs_shape_to_text(&entry_shape, entry, JOURNAL_FORMAT);
    return cs_database_run(
        database, "INSERT INTO journal VALUES (?1, ?2) ON CONFLICT DO UPDATE SET body = ?2",
        CS_VALUES(entry->record->id, body), error);
}

gboolean cs_journal_close(CsDatabase *database, const CsJournalEntry *entry, GError **error)
{
    return cs_database_run(database, "DELETE FROM journal WHERE record = ?",
                           CS_VALUES(entry->record->id), error);
}

gboolean cs_journal_holds(CsDatabase *database, const CsJournalEntry *entry)
{
    double count = 0;
    return !cs_database_get_number(database, "SELECT count(*) FROM journal WHERE record = ?",
                                   CS_VALUES(entry->record->id), &count, NULL) ||
           count > 0;
}

static gboolean collect_abandoned(const char *const *row, gpointer user_data, GError **error)
{
    g_autoptr(CsJournalEntry) entry =
        cs_shape_from_text(&entry_shape, row[0], JOURNAL_FORMAT, "journal", error);
    if (!entry)
        return FALSE;
    g_autoptr(GSocket) claim = cs_claim_take(entry->run);
    if (claim)
        g_ptr_array_add(user_data, g_steal_pointer(&entry));
    return TRUE;
}

GPtrArray *cs_journal_abandoned(CsDatabase *database, GError **error)
{
    g_autoptr(GPtrArray) entries =
        g_ptr_array_new_with_free_func((GDestroyNotify)cs_journal_entry_free);
    if (!cs_database_each(database, "SELECT body FROM journal ORDER BY rowid", CS_NO_VALUES,
                          collect_abandoned, entries, error))
        return NULL;
    return g_steal_pointer(&entries);
}

static void add_place(GArray *places, json_object *registers)
{
    CsState state = cs_state_from_json(registers);
    CsLineSettings settings;
    if (cs_state_line_settings(&state, &settings))
        g_array_append_val(places, settings);
}

void cs_journal_entry_list_places(const CsJournalEntry *entry, GArray *places)
{
    const CsLineSettings found_at = {entry->address, {entry->baud, entry->parity, 1}};
    g_array_append_val(places, found_at);
    add_place(places, entry->record->arrival);
    for (guint i = 0; i < entry->intents->len; i++)
        add_place(places, ((const CsIntent *)entry->intents->pdata[i])->state);
}
