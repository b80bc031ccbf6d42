/* The database's tables. */
#pragma once

#include <glib.h>

/* What a board that has lost its nameplate can be known by. A query has to spell it the same way to
 * use the index. */
#define CS_SCHEMA_FINGERPRINT                                                                      \
    "iif(json_valid(body), json_extract(body, '$.departure.multiplier') || json_extract(body, "    \
    "'$.departure.output_a'), NULL)"

/* Step n takes a database from version n to n + 1. A released step never changes. */
extern const char *const cs_schema_steps[];
extern const guint cs_schema_version;

/* Documents that were issued to wait for a release. The index needs these very words. */
#define CS_SCHEMA_AWAITED "kind = 'document' AND instr(body, '\"authority\":\"awaited\"')"
