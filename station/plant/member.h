/* Who the station is to the plant. Leases belong to a member, and a copy of a data folder is a new
 * one, so that the copy and its original never use the same numbers. */
#pragma once

#include "station/records/database.h"

#define CS_FACT_MEMBER "member"
#define CS_FACT_SENT "sent " /* and the name of a table */
#define CS_FACT_SEEN "seen in the plant"

/* Becomes a new member, without leases, unless the database is the file that it was last time. */
gboolean cs_member_check(CsDatabase *database, GError **error);

/* Makes the next cs_member_check() begin anew, even if the file then takes its original's place. */
gboolean cs_member_forget(CsDatabase *database, GError **error);

char *cs_member_id(CsDatabase *database, GError **error);

/* Makes the next sync send everything again. */
gboolean cs_member_forget_sent(CsDatabase *database, GError **error);

/* Drops whatever was learnt from another plant than `plant_id`. */
gboolean cs_member_join(CsDatabase *database, const char *plant_id, GError **error);
