#include "station/plant/member.h"

#include "base/error.h"
#include "station/records/facts.h"

#include <glib/gstdio.h>

#define PLACE "member's place"
#define PLANT "plant"

typedef gboolean (*RenewFunc)(CsDatabase *database, GError **error);

static gboolean renew_if_other(CsDatabase *database, const char *fact, const char *value,
                               RenewFunc renew, GError **error)
{
    g_autofree char *known = NULL;
    return cs_fact_get(database, fact, &known, error) &&
           (g_strcmp0(known, value) == 0 ||
            (renew(database, error) && cs_fact_set(database, fact, value, error)));
}

/* Takes the write lock only if there is something to do. */
static gboolean follow(CsDatabase *database, const char *fact, const char *value, RenewFunc renew,
                       GError **error)
{
    g_autofree char *known = NULL;
    if (!cs_fact_get(database, fact, &known, error))
        return FALSE;
    return g_strcmp0(known, value) == 0 ||
           (cs_database_begin(database, error) &&
            cs_database_end(database, renew_if_other(database, fact, value, renew, error), error));
}

static gboolean drop_leases(CsDatabase *database, GError **error)
{
    return cs_database_run(database, "DELETE FROM leases", CS_NO_VALUES, error) &&
           cs_database_run(database, "DELETE FROM holds", CS_NO_VALUES, error);
}

static gboolean become_new_member(CsDatabase *database, GError **error)
{
    g_autofree char *id = g_uuid_string_random();
    return drop_leases(database, error) && cs_fact_set(database, CS_FACT_MEMBER, id, error);
}

gboolean cs_member_check(CsDatabase *database, GError **error)
{
    GStatBuf status = {0};
    g_stat(cs_database_path(database), &status);
    g_autofree char *place =
        g_strdup_printf("%s %" G_GUINT64_FORMAT, g_get_host_name(), (guint64)status.st_ino);
    return follow(database, PLACE, place, become_new_member, error);
}

gboolean cs_member_forget(CsDatabase *database, GError **error)
{
    return drop_leases(database, error) && cs_fact_set(database, PLACE, NULL, error);
}

char *cs_member_id(CsDatabase *database, GError **error)
{
    char *id = NULL;
    if (cs_fact_get(database, CS_FACT_MEMBER, &id, error) && !id)
        cs_fail(error, CS_ERROR_STORAGE,
                _("%s: the station's identity is missing. Restore a backup."),
                cs_database_path(database));
    return id;
}

gboolean cs_member_forget_sent(CsDatabase *database, GError **error)
{
    return cs_database_run(database, "DELETE FROM facts WHERE name GLOB '" CS_FACT_SENT "*'",
                           CS_NO_VALUES, error);
}

static gboolean leave_plant(CsDatabase *database, GError **error)
{
    return drop_leases(database, error) &&
           cs_database_run(database, "DELETE FROM plant_records", CS_NO_VALUES, error) &&
           cs_database_run(database, "DELETE FROM plant_orders", CS_NO_VALUES, error) &&
           cs_database_run(database, "DELETE FROM plant_done", CS_NO_VALUES, error) &&
           cs_fact_set(database, CS_FACT_SEEN, NULL, error) &&
           cs_member_forget_sent(database, error);
}

gboolean cs_member_join(CsDatabase *database, const char *plant_id, GError **error)
{
    return follow(database, PLANT, plant_id, leave_plant, error);
}
