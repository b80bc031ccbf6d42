#include "station/plant/schema.h"

#include "station/plant/member.h"

#define RECEIVED "received timestamptz NOT NULL DEFAULT now()"
#define STATION "station text NOT NULL REFERENCES stations"

/* Step n takes the schema from version n to n + 1. A released step never changes. */
/* clang-format off */
static const char *const steps[] = {
    "CREATE TABLE plant (id uuid NOT NULL);"
    "INSERT INTO plant VALUES (gen_random_uuid());"
    "CREATE TABLE stations (id text PRIMARY KEY, name text NOT NULL, " RECEIVED ");"

    /* Every station's ledger. The rest of what they send indexes it, or is named by it. */
    "CREATE TABLE entries (digest text PRIMARY KEY, previous text, " STATION ","
    " position bigint NOT NULL, kind text NOT NULL, body text NOT NULL, " RECEIVED ");"
    "CREATE TABLE records (id text PRIMARY KEY, entry text NOT NULL REFERENCES entries,"
    " serial text);"
    "CREATE INDEX ON records (serial);"
    /* A number is not unique here, so that both documents of a clash are kept. */
    "CREATE TABLE documents (entry text PRIMARY KEY REFERENCES entries, number text NOT NULL,"
    " record text NOT NULL);"
    "CREATE INDEX ON documents (number);"
    "CREATE INDEX ON documents (record);"
    "CREATE TABLE files (entry text REFERENCES documents, name text, content bytea NOT NULL,"
    " PRIMARY KEY (entry, name));"
    "CREATE TABLE snapshots (digest text PRIMARY KEY, body text NOT NULL);"

    "CREATE TABLE claims (record text PRIMARY KEY, serial text NOT NULL, state text NOT NULL,"
    " " STATION ");"
    "CREATE INDEX ON claims (serial);"
    "CREATE TABLE leases (series text, first bigint, last bigint NOT NULL, " STATION ","
    " " RECEIVED ", PRIMARY KEY (series, first), CHECK (first BETWEEN 1 AND last));"
    "CREATE TABLE clashes (kind text, name text, " RECEIVED ", PRIMARY KEY (kind, name));",
};

static const char opening[] =
    "BEGIN;"
    "SELECT pg_advisory_xact_lock(hashtext('calstation'));"
    "CREATE SCHEMA IF NOT EXISTS calstation;"
    "SET LOCAL search_path = calstation;"
    "CREATE TABLE IF NOT EXISTS versions (version integer PRIMARY KEY, " RECEIVED ")";

static const char closing[] =
    "DO $$ BEGIN"
    "  IF to_regrole('" CS_PLANT_ROLE "') IS NULL THEN CREATE ROLE " CS_PLANT_ROLE " NOLOGIN;"
    "  END IF;"
    " END $$;"
    "REVOKE ALL ON ALL TABLES IN SCHEMA calstation FROM PUBLIC, " CS_PLANT_ROLE ";"
    "GRANT USAGE ON SCHEMA calstation TO " CS_PLANT_ROLE ";"
    "GRANT SELECT, INSERT ON ALL TABLES IN SCHEMA calstation TO " CS_PLANT_ROLE ";"
    "REVOKE INSERT ON plant, versions FROM " CS_PLANT_ROLE ";"
    "COMMIT";
/* clang-format on */

static gboolean read_version(const char *text, guint *version, GError **error)
{
    *version = (guint)g_ascii_strtoull(text, NULL, 10);
    return *version <= G_N_ELEMENTS(steps) ||
           cs_fail(error, CS_ERROR_LINK,
                   _("The plant's schema %u is newer than the schema %u that this calstation "
                     "knows. Upgrade calstation."),
                   *version, (guint)G_N_ELEMENTS(steps));
}

gboolean cs_plant_init(CsPlant *plant, GError **error)
{
    g_autoptr(PGresult) found =
        cs_plant_script(plant, opening, error)
            ? cs_plant_query(plant, "SELECT max(version), getdatabaseencoding() FROM versions",
                             CS_NO_VALUES, error)
            : NULL;
    guint version = 0;
    if (!found || !read_version(PQgetvalue(found, 0, 0), &version, error))
        return FALSE;
    if (!g_str_equal(PQgetvalue(found, 0, 1), "UTF8"))
        return cs_fail(error, CS_ERROR_INPUT,
                       _("The plant's database has the encoding %s, which cannot hold every name. "
                         "Create it with ENCODING 'UTF8'."),
                       PQgetvalue(found, 0, 1));
    for (; version < G_N_ELEMENTS(steps); version++) {
        if (!cs_plant_script(plant, steps[version], error) ||
            !cs_plant_script(plant, "INSERT INTO versions SELECT count(*) + 1 FROM versions",
                             error))
            return FALSE;
    }
    return cs_plant_script(plant, closing, error);
}

gboolean cs_plant_greet(CsPlant *plant, CsDatabase *database, GError **error)
{
    g_autoptr(PGresult) found = cs_plant_query(
        plant, "SELECT max(version), (SELECT id FROM calstation.plant) FROM calstation.versions",
        CS_NO_VALUES, error);
    guint version = 0;
    if (!found || !read_version(PQgetvalue(found, 0, 0), &version, error))
        return FALSE;
    if (version < G_N_ELEMENTS(steps))
        return cs_fail(error, CS_ERROR_LINK,
                       _("The plant's schema is older than this calstation. Have its owner run "
                         "\"calstation plant init\"."));
    if (!cs_member_join(database, PQgetvalue(found, 0, 1), error))
        return FALSE;
    g_autofree char *member = cs_member_id(database, error);
    g_autofree char *place = g_strconcat(g_get_host_name(), ":", cs_database_path(database), NULL);
    g_autofree char *name = g_utf8_make_valid(place, -1);
    return member &&
           cs_plant_run(plant,
                        "INSERT INTO calstation.stations VALUES ($1, $2) ON CONFLICT DO NOTHING",
                        CS_VALUES(member, name), NULL, error);
}
