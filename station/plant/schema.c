#include "station/plant/schema.h"

#include "station/plant/member.h"
#include "station/plant/restore.h"

#define RECEIVED "received timestamptz NOT NULL DEFAULT now()"
#define STATION "station text NOT NULL REFERENCES stations"

/* Release 0.1.0 refuses a plant whose `versions` goes beyond 1, so later steps are counted in
 * `upgrades`. A released step never changes. */
#define VERSION 2
#define READER_ROLE "calstation_reader"
#define READ_VERSION                                                                               \
    "greatest((SELECT max(version) FROM calstation.versions), (SELECT max(version) FROM "          \
    "calstation.upgrades))"

GResource *cs_plant_get_resource(void);

/* clang-format off */
static const char first_step[] =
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
    "CREATE TABLE clashes (kind text, name text, " RECEIVED ", PRIMARY KEY (kind, name));"
    "INSERT INTO versions VALUES (1)";

static const char opening[] =
    "BEGIN;"
    "SELECT pg_advisory_xact_lock(hashtext('calstation'));"
    "CREATE SCHEMA IF NOT EXISTS calstation;"
    "SET LOCAL search_path = calstation;"
    "CREATE TABLE IF NOT EXISTS versions (version integer PRIMARY KEY, " RECEIVED ");"
    "CREATE TABLE IF NOT EXISTS upgrades (LIKE versions INCLUDING ALL)";

static const char closing[] =
    "DO $$ BEGIN"
    "  IF to_regrole('" CS_PLANT_ROLE "') IS NULL THEN CREATE ROLE " CS_PLANT_ROLE " NOLOGIN;"
    "  END IF;"
    "  IF to_regrole('" READER_ROLE "') IS NULL THEN CREATE ROLE " READER_ROLE " NOLOGIN;"
    "  END IF;"
    " END $$;"
    "REVOKE ALL ON ALL TABLES IN SCHEMA calstation FROM PUBLIC, " CS_PLANT_ROLE ";"
    "GRANT USAGE ON SCHEMA calstation TO " CS_PLANT_ROLE ";"
    "GRANT SELECT, INSERT ON ALL TABLES IN SCHEMA calstation TO " CS_PLANT_ROLE ";"
    "REVOKE INSERT ON plant, versions, upgrades FROM " CS_PLANT_ROLE ";"
    "GRANT USAGE ON SCHEMA calstation_state TO " CS_PLANT_ROLE ";"
    "GRANT SELECT ON ALL TABLES IN SCHEMA calstation_state TO " CS_PLANT_ROLE ";"
    "GRANT USAGE ON SCHEMA calstation_report TO " READER_ROLE ";"
    "GRANT SELECT ON ALL TABLES IN SCHEMA calstation_report TO " READER_ROLE ";"
    "COMMIT";
/* clang-format on */

static gboolean read_version(const char *text, guint *version, GError **error)
{
    *version = (guint)g_ascii_strtoull(text, NULL, 10);
    return *version <= VERSION ||
           cs_fail(error, CS_ERROR_LINK,
                   _("The plant's schema %u is newer than the schema %u that this calstation "
                     "knows. Upgrade calstation."),
                   *version, (guint)VERSION);
}

gboolean cs_plant_init(CsPlant *plant, GError **error)
{
    g_autoptr(PGresult) found =
        cs_plant_script(plant, opening, error)
            ? cs_plant_query(plant, "SELECT " READ_VERSION ", getdatabaseencoding()", CS_NO_VALUES,
                             error)
            : NULL;
    guint version = 0;
    if (!found || !read_version(PQgetvalue(found, 0, 0), &version, error))
        return FALSE;
    if (!g_str_equal(PQgetvalue(found, 0, 1), "UTF8"))
        return cs_fail(error, CS_ERROR_INPUT,
                       _("The plant's database has the encoding %s, which cannot hold every name. "
                         "Create it with ENCODING 'UTF8'."),
                       PQgetvalue(found, 0, 1));
    if (version == 0 && !cs_plant_script(plant, first_step, error))
        return FALSE;
    for (version = MAX(version, 1) + 1; version <= VERSION; version++) {
        g_autofree char *path = g_strdup_printf("/calstation/plant/upgrade-%u.sql", version);
        g_autofree char *stamp = g_strdup_printf("INSERT INTO upgrades VALUES (%u)", version);
        g_autoptr(GBytes) script = g_resource_lookup_data(cs_plant_get_resource(), path, 0, NULL);
        if (!cs_plant_script(plant, g_bytes_get_data(script, NULL), error) ||
            !cs_plant_script(plant, stamp, error))
            return FALSE;
    }
    return cs_plant_script(plant, closing, error);
}

char *cs_plant_identify(CsPlant *plant, GError **error)
{
    g_autoptr(PGresult) found = cs_plant_query(
        plant, "SELECT " READ_VERSION ", id FROM calstation.plant", CS_NO_VALUES, error);
    guint version = 0;
    if (!found || !read_version(PQntuples(found) ? PQgetvalue(found, 0, 0) : "0", &version, error))
        return NULL;
    if (version == VERSION)
        return g_strdup(PQgetvalue(found, 0, 1));
    cs_fail(error, CS_ERROR_LINK,
            _("The plant's schema is older than this calstation. Have its owner run \"calstation "
              "plant init\"."));
    return NULL;
}

gboolean cs_plant_greet(CsPlant *plant, CsDatabase *database, GError **error)
{
    g_autofree char *id = cs_plant_identify(plant, error);
    if (!id || !cs_member_join(database, id, error))
        return FALSE;
    g_autofree char *member = cs_member_id(database, error);
    g_autofree char *place = g_strconcat(g_get_host_name(), ":", cs_database_path(database), NULL);
    g_autofree char *name = g_utf8_make_valid(place, -1);
    return member &&
           cs_plant_run(plant,
                        "INSERT INTO calstation.stations VALUES ($1, $2) ON CONFLICT DO NOTHING",
                        CS_VALUES(member, name), NULL, error) &&
           cs_plant_mend_losses(plant, database, member, error);
}
