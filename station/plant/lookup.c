#include "station/plant/lookup.h"

#include "station/device/state.h"
#include "station/records/numbers.h"
#include "station/records/record.h"

#define WANTED "serial = ANY (ARRAY(SELECT json_array_elements_text($1::json)))"

#define CLAIMS                                                                                     \
    "SELECT serial, state, record FROM calstation.claims WHERE " WANTED " ORDER BY serial"

#define RECORDS                                                                                    \
    "SELECT serial, body, (SELECT number FROM calstation.documents d"                              \
    "   JOIN calstation.entries ON digest = d.entry WHERE d.record = r.id"                         \
    "   ORDER BY position DESC LIMIT 1)"                                                           \
    " FROM calstation.records r JOIN calstation.entries ON digest = r.entry"                       \
    " WHERE " WANTED " ORDER BY received, position"

static gboolean mark(CsDatabase *database, const char *serial, const char *state, GError **error)
{
    return cs_database_run(database, "INSERT OR IGNORE INTO plant_numbers VALUES (?, ?)",
                           CS_VALUES(serial, state), error);
}

static gboolean is_listed(GPtrArray *serials, const char *serial)
{
    return g_ptr_array_find_with_equal_func(serials, serial, g_str_equal, NULL);
}

static gboolean keep_claims(CsDatabase *database, const PGresult *claims, GPtrArray *clashing,
                            GError **error)
{
    for (int i = 0; i < PQntuples(claims); i++) {
        const char *serial = PQgetvalue(claims, i, 0);
        double own = 0; /* which may not have been sent yet */
        if (!mark(database, serial, PQgetvalue(claims, i, 1), error) ||
            !cs_database_get_number(database,
                                    "SELECT 1 FROM claims WHERE serial = ? AND record <> ?",
                                    CS_VALUES(serial, PQgetvalue(claims, i, 2)), &own, error))
            return FALSE;
        gboolean repeated = i > 0 && g_str_equal(PQgetvalue(claims, i - 1, 0), serial);
        if ((own > 0 || repeated) && !is_listed(clashing, serial))
            g_ptr_array_add(clashing, g_strdup(serial));
    }
    return TRUE;
}

/* An aborted run may have reserved a number without writing it. */
static const char *state_shown_by(const CsRecord *record)
{
    if (record->item == CS_ITEM_MODULE)
        return "module";
    CsState arrival = cs_state_from_json(record->arrival);
    CsState departure = cs_state_from_json(record->departure);
    return cs_state_serial(&arrival).text[0] || cs_state_serial(&departure).text[0] ? "unit"
                                                                                    : "reserved";
}

static gboolean keep_record(CsDatabase *database, const PGresult *records, int row, GError **error)
{
    const char *serial = PQgetvalue(records, row, 0);
    const char *body = PQgetvalue(records, row, 1);
    const char *document = PQgetisnull(records, row, 2) ? NULL : PQgetvalue(records, row, 2);
    g_autoptr(CsRecord) record = cs_shape_from_text(&cs_record_shape, body, CS_RECORD_FORMAT,
                                                    _("A record in the plant"), error);
    g_autofree char *key =
        record ? cs_serial_key(database, serial, record->simulated, FALSE) : NULL;
    return record && mark(database, key, state_shown_by(record), error) &&
           cs_database_run(database, "INSERT OR REPLACE INTO plant_records VALUES (?, ?, ?, ?)",
                           CS_VALUES(record->id, serial, body, document), error);
}

static gboolean keep(CsDatabase *database, const PGresult *claims, const PGresult *records,
                     GPtrArray *clashing, GError **error)
{
    gboolean ok = keep_claims(database, claims, clashing, error);
    for (int i = 0; ok && i < PQntuples(records); i++)
        ok = keep_record(database, records, i, error);
    for (guint i = 0; ok && i < clashing->len; i++)
        ok = cs_database_run(database, "DELETE FROM plant_records WHERE serial = ?",
                             CS_VALUES(clashing->pdata[i]), error);
    return ok;
}

gboolean cs_plant_look_up(CsPlant *plant, CsDatabase *database, const GPtrArray *serials,
                          GPtrArray *clashing, GError **error)
{
    g_autoptr(json_object) array = json_object_new_array();
    for (guint i = 0; i < serials->len; i++) {
        g_autofree char *key = g_strconcat(CS_SERIAL_SIMULATED, serials->pdata[i], NULL);
        json_object_array_add(array, cs_json_text(serials->pdata[i]));
        json_object_array_add(array, cs_json_text(key));
    }
    const char *wanted = cs_json_line(array);
    /* Claims are sent before records and read after them, so no record comes without its claim. */
    g_autoptr(PGresult) records = cs_plant_query(plant, RECORDS, CS_VALUES(wanted), error);
    g_autoptr(PGresult) claims =
        records ? cs_plant_query(plant, CLAIMS, CS_VALUES(wanted), error) : NULL;
    return claims && cs_database_begin(database, error) &&
           cs_database_end(database, keep(database, claims, records, clashing, error), error);
}
