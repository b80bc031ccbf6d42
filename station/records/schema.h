/* The database's tables. */
#pragma once

#include <glib.h>

/* Step n takes a database from version n to n + 1. A released step never changes. */
extern const char *const cs_schema_steps[];
extern const guint cs_schema_version;
