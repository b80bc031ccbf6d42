/* Whether a bench is in control, by the checks in the ledger. */
#pragma once

#include "station/assurance/baseline.h"

/* An enrolment, a check job, or a batch with a check unit in it. */
typedef struct {
    char *bench;
    gboolean simulated;
    CsInputKind input;
    char *serial;
    char *references;
    char *at;
    char *by;
    double trend;
    char *alarm; /* what was found; NULL if the bench was in control */
} CsCheck;

void cs_check_free(CsCheck *check);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(CsCheck, cs_check_free)

gboolean cs_control_add(CsDatabase *database, const CsBaseline *baseline, const char *by,
                        double trend, const char *alarm, GError **error);

/* These set `check` to NULL, without an error, if there is none. */
gboolean cs_control_last_of_unit(CsDatabase *database, const CsBench *bench, const char *serial,
                                 CsCheck **check, GError **error);
gboolean cs_control_last_good(CsDatabase *database, const CsBench *bench, CsInputKind input,
                              CsCheck **check, GError **error);
gboolean cs_control_open_alarm(CsDatabase *database, const CsBench *bench, CsCheck **check,
                               GError **error);

/* The numbers of the certificates that the bench has issued since its last good check of `input`.
 */
GPtrArray *cs_control_suspects(CsDatabase *database, const CsBench *bench, CsInputKind input,
                               GError **error);

/* `alarm`, followed by those certificates and the cure. */
char *cs_control_explain(CsDatabase *database, const CsBench *bench, CsInputKind input,
                         const char *alarm);

/* CS_ERROR_OUT_OF_CONTROL while an alarm is open. */
gboolean cs_control_check_bench(CsDatabase *database, const CsBench *bench, GError **error);

/* The last good check that speaks for the plan's references, or NULL. CS_ERROR_CHECK_UNIT if there
 * is none within `every_hours`, unless that is NAN. */
gboolean cs_control_find_proof(CsDatabase *database, const CsPlan *plan, double every_hours,
                               CsCheck **check, GError **error);
