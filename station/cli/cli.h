/* What the commands of the `calstation` program share. */
#pragma once

#include "base/error.h"
#include "station/folder/view.h"
#include "station/jobs/job.h"
#include "station/people/accounts.h"

typedef struct CsCliCommand CsCliCommand;
struct CsCliCommand {
    const char *name;
    const char *summary;
    int (*run)(const char *name, GStrv arguments); /* arguments[0] is the command's own name */
    const CsCliCommand *subcommands;
};

typedef enum {
    CS_CLI_DATA = 1 << 0,
    CS_CLI_BENCH = 1 << 1, /* also brings --trace */
    CS_CLI_JSON = 1 << 2,
    CS_CLI_READ = 1 << 3 | CS_CLI_DATA, /* it makes and changes nothing in the data folder */
    CS_CLI_COPY =
        1 << 4 | CS_CLI_DATA, /* it makes no data folder, and can do with one that is read-only */
    CS_CLI_SHARED = 1 << 5 | CS_CLI_DATA, /* a sync follows it */
} CsCliOptions;

/* A command's common options, parsed and opened. */
typedef struct {
    gboolean json;
    gboolean trace;
    char *data_dir;
    char *bench_path;
    GStrv operands;
    CsStation *station;
    CsBench *bench;
    gboolean syncs;
} CsCli;

typedef struct {
    const char *name;
    CsCliOptions common;
    const GOptionEntry *entries; /* may be NULL */
    const char *operands;        /* their names for the help; NULL if it takes none */
    guint min_operands;
    guint max_operands;
} CsCliSyntax;

/* Parses the command line, then opens the data folder and loads the bench, as far as asked. */
CsCli *cs_cli_start(const CsCliSyntax *syntax, GStrv arguments, GError **error);
void cs_cli_free(CsCli *cli);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(CsCli, cs_cli_free)

/* The plant's records of `key`, or with NULL all of them. It says so if the plant does not answer.
 */
CsView *cs_cli_view(const CsCli *cli, const char *key);

/* Prints the error, and returns its exit status. */
int cs_cli_fail(const GError *error);

/* UTF-8 in every locale, unlike g_print(). */
void cs_cli_print(const char *format, ...) G_GNUC_PRINTF(1, 2);
void cs_cli_tell(const char *format, ...) G_GNUC_PRINTF(1, 2); /* on standard error */
void cs_cli_flush(void); /* waits until all that was told has been written */
void cs_cli_print_json(json_object *json);

/* Cancelled by SIGINT, SIGTERM and SIGHUP. Call it before any thread is started. */
GCancellable *cs_cli_stop_on_signals(void);

/* Leaves `value` as it is if `text` is NULL. Takes a decimal comma. */
gboolean cs_cli_parse_number(const char *text, const char *option, double *value, GError **error);

/* sign-in.c: without accounts, only checks `*name`. With them, takes a token from the environment
 * or asks for the PIN, and sets `*name` to the account's. */
gboolean cs_cli_sign_in(const CsCli *cli, char **name, GError **error);
gboolean cs_cli_sign_in_as(const CsCli *cli, char **name, CsPersonRole role, GError **error);
gboolean cs_cli_sign_in_with_pin(const CsCli *cli, char **name, GError **error);

/* A line from the terminal, which does not show it, or else from standard input. */
char *cs_cli_ask_secret(const char *question, GError **error);

#define CS_OPERATOR_OPTION(name)                                                                   \
    {                                                                                              \
        "operator", 0, 0, G_OPTION_ARG_FILENAME, &(name), _("Who does this; it is logged"), "NAME" \
    }

json_object *cs_cli_describe_slot(const CsSlotResult *slot);

/* Prints a job's results, and returns its exit status. */
int cs_cli_report(const CsJobResult *result, gboolean json);

/* batches.c: runs a batch at each Start from the PLC, `count` times or with 0 until stopped. The
 * documents of one are made while the next runs. Returns the highest exit status. */
int cs_cli_run_batches(const CsJobRequest *request, const CsListener *terminal, int count,
                       gboolean json, GCancellable *stop);

/* terminal.c: shows events on standard error, and asks on the terminal. */
CsListener cs_terminal_listener(gboolean yes, guint slots);

int cs_command_job(const char *name, GStrv arguments);
int cs_command_check(const char *name, GStrv arguments);
int cs_command_commission(const char *name, GStrv arguments);
int cs_command_plan(const char *name, GStrv arguments);
int cs_command_recover(const char *name, GStrv arguments);
int cs_command_identify(const char *name, GStrv arguments);
int cs_command_probe(const char *name, GStrv arguments);
int cs_command_doctor(const char *name, GStrv arguments);
int cs_command_report(const char *name, GStrv arguments);
int cs_command_label(const char *name, GStrv arguments);
int cs_command_sync(const char *name, GStrv arguments);
int cs_command_approve(const char *name, GStrv arguments);
int cs_command_unreleased(const char *name, GStrv arguments);
int cs_command_release(const char *name, GStrv arguments);
int cs_command_authorise(const char *name, GStrv arguments);
int cs_command_records_check(const char *name, GStrv arguments);
int cs_command_records_anchor(const char *name, GStrv arguments);
int cs_command_records_backup(const char *name, GStrv arguments);
int cs_command_records_skip(const char *name, GStrv arguments);
int cs_command_records_clock(const char *name, GStrv arguments);
int cs_command_serve(const char *name, GStrv arguments);
extern const CsCliCommand cs_records_commands[];
extern const CsCliCommand cs_plant_commands[];
extern const CsCliCommand cs_certificate_commands[];
extern const CsCliCommand cs_orders_commands[];
extern const CsCliCommand cs_reference_commands[];
extern const CsCliCommand cs_study_commands[];
extern const CsCliCommand cs_account_commands[];
