/* What the station remembers between runs, by name. */
#pragma once

#include "station/records/database.h"

/* `*value` is NULL if there is none. */
static inline gboolean cs_fact_get(CsDatabase *database, const char *name, char **value,
                                   GError **error)
{
    return cs_database_get(database, "SELECT value FROM facts WHERE name = ?", CS_VALUES(name),
                           value, error);
}

/* NULL forgets it. */
static inline gboolean cs_fact_set(CsDatabase *database, const char *name, const char *value,
                                   GError **error)
{
    return value ? cs_database_run(database, "INSERT OR REPLACE INTO facts VALUES (?, ?)",
                                   CS_VALUES(name, value), error)
                 : cs_database_run(database, "DELETE FROM facts WHERE name = ?", CS_VALUES(name),
                                   error);
}
