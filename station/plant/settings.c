#include "station/plant/settings.h"

#include "base/error.h"

#include <libpq-fe.h>

G_DEFINE_AUTOPTR_CLEANUP_FUNC(PQconninfoOption, PQconninfoFree)

static const CsField fields[] = {
    {CS_FIELD(TEXT, CsPlantSettings, connection), .required = TRUE, .max = 1000},
    {CS_FIELD(INTEGER, CsPlantSettings, block), .min = 2, .max = 10000, .fallback = 500},
    {CS_FIELD(NUMBER, CsPlantSettings, wait_s), .min = 0.1, .max = 600, .fallback = 2},
    {0},
};
const CsShape cs_plant_settings_shape = {sizeof(CsPlantSettings), fields};

static gboolean has_password(const char *connection, const PQconninfoOption *options)
{
    for (const PQconninfoOption *option = options; option && option->keyword; option++) {
        if (option->val && g_str_has_suffix(option->keyword, "password"))
            return TRUE;
    }
    /* libpq takes a password with a slash for a port and a database, and quotes those in errors. */
    return g_regex_match_simple("^postgres(ql)?://[^@]*:[^@]*@", connection, 0, 0);
}

gboolean cs_plant_check_connection(const char *connection, const char *what, GError **error)
{
    g_autoptr(PQconninfoOption) options = PQconninfoParse(connection, NULL);
    if (has_password(connection, options))
        return cs_fail(error, CS_ERROR_INPUT,
                       _("%s must not hold a password. Put it in ~/.pgpass, in PGPASSWORD or in a "
                         "service file."),
                       what);
    return options || cs_fail(error, CS_ERROR_INPUT,
                              _("%s is not a PostgreSQL connection string. Write it like "
                                "\"host=db.example.com dbname=plant user=line1\"."),
                              what);
}

gboolean cs_plant_check_json(json_object *plant, const char *path, GError **error)
{
    json_object *connection = NULL;
    json_object_object_get_ex(plant, "connection", &connection);
    if (!plant || (json_object_is_type(plant, json_type_object) &&
                   (!connection || json_object_is_type(connection, json_type_string))))
        return TRUE;
    return cs_fail(error, CS_ERROR_INPUT,
                   _("%s: \"plant\" must be an object like {\"connection\": \"host=db.example.com "
                     "dbname=plant user=line1\"}."),
                   path);
}
