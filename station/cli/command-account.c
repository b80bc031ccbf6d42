/* account. A token manages no accounts, so these always ask for a PIN. */
#include "station/cli/cli.h"

#include "station/people/sign-in.h"

#include <unistd.h>

static gboolean parse_roles(const char *text, guint *roles, GError **error)
{
    g_auto(GStrv) words = g_strsplit(text ? text : "", ",", -1);
    for (guint i = 0; words[i]; i++) {
        guint role = 0;
        while (cs_person_role_names[role] &&
               !g_str_equal(cs_person_role_names[role], g_strstrip(words[i])))
            role++;
        if (role == CS_PERSON_ROLE_COUNT)
            return cs_fail(
                error, CS_ERROR_INPUT,
                _("--roles takes operator, engineer, signatory and administrator, with commas."));
        *roles |= 1U << role;
    }
    return TRUE;
}

static char *ask_new_pin(GError **error)
{
    g_autofree char *pin = cs_cli_ask_secret(_("New PIN:"), error);
    if (!pin || !isatty(STDIN_FILENO))
        return g_steal_pointer(&pin);
    g_autofree char *again = cs_cli_ask_secret(_("Once more:"), error);
    if (again && g_str_equal(pin, again))
        return g_steal_pointer(&pin);
    if (again)
        cs_fail(error, CS_ERROR_INPUT, _("The two PINs differ. Nothing was changed."));
    return NULL;
}

static void print_recovery_code(const char *code)
{
    cs_cli_tell("%s\n", _("This code resets an administrator's PIN, once. Keep it on paper, away "
                          "from the station:"));
    cs_cli_print("%s\n", code);
}

static int set(const char *name, GStrv arguments)
{
    g_autofree char *who = NULL;
    g_autofree char *roles = NULL;
    g_autofree char *badge = NULL;
    gboolean new_pin = FALSE;
    const GOptionEntry entries[] = {
        {"roles", 0, 0, G_OPTION_ARG_FILENAME, &roles,
         _("Any of operator, engineer, signatory and administrator"), "LIST"},
        {"badge", 0, 0, G_OPTION_ARG_FILENAME, &badge, _("What a scan of the badge types"), "TEXT"},
        {"new-pin", 0, 0, G_OPTION_ARG_NONE, &new_pin, _("Ask for a new PIN, and lift a lock")},
        CS_OPERATOR_OPTION(who),
        {0},
    };
    g_autoptr(GError) error = NULL;
    g_autoptr(CsCli) cli =
        cs_cli_start(&(CsCliSyntax){name, CS_CLI_SHARED, entries, "NAME", 1, 1}, arguments, &error);
    if (!cli)
        return cs_cli_fail(error);
    CsDatabase *database = cli->station->database;
    g_autoptr(CsAct) known = NULL;
    CsAccountChange change = {cli->operands[0], .badge = badge};
    if (!parse_roles(roles, &change.roles, &error) ||
        (cs_accounts_in_force(database) && !cs_cli_sign_in_with_pin(cli, &who, &error)) ||
        !cs_accounts_find(database, change.name, &known, &error))
        return cs_cli_fail(error);
    g_autofree char *pin = new_pin || (!known && roles) ? ask_new_pin(&error) : NULL;
    g_autofree char *code = NULL;
    change.pin = pin;
    if (error || !cs_accounts_set(database, &change, who, &code, &error))
        return cs_cli_fail(error);
    if (code)
        print_recovery_code(code);
    return 0;
}

/* Starts a command that takes `operand`, or with NULL none, and signs its user in. */
static CsCli *start_signed_in(const char *name, GStrv arguments, const char *operand, char **who,
                              GError **error)
{
    const GOptionEntry entries[] = {CS_OPERATOR_OPTION(*who), {0}};
    g_autoptr(CsCli) cli = cs_cli_start(
        &(CsCliSyntax){name, CS_CLI_SHARED, entries, operand, operand != NULL, operand != NULL},
        arguments, error);
    return cli && cs_cli_sign_in_with_pin(cli, who, error) ? g_steal_pointer(&cli) : NULL;
}

static int switch_off(const char *name, GStrv arguments, const char *operand)
{
    g_autofree char *who = NULL;
    g_autoptr(GError) error = NULL;
    g_autoptr(CsCli) cli = start_signed_in(name, arguments, operand, &who, &error);
    return cli && cs_accounts_disable(cli->station->database, operand ? cli->operands[0] : NULL,
                                      who, &error)
               ? 0
               : cs_cli_fail(error);
}

static int disable(const char *name, GStrv arguments)
{
    return switch_off(name, arguments, "NAME");
}

static int off(const char *name, GStrv arguments)
{
    return switch_off(name, arguments, NULL);
}

static int make_token(const char *name, GStrv arguments)
{
    g_autofree char *who = NULL;
    g_autoptr(GError) error = NULL;
    g_autoptr(CsCli) cli = start_signed_in(name, arguments, "TOKEN-NAME", &who, &error);
    g_autofree char *token =
        cli ? cs_tokens_make(cli->station->database, cli->operands[0], who, &error) : NULL;
    if (!token)
        return cs_cli_fail(error);
    cs_cli_print("%s\n", token);
    return 0;
}

static int revoke_token(const char *name, GStrv arguments)
{
    g_autofree char *who = NULL;
    g_autoptr(GError) error = NULL;
    g_autoptr(CsCli) cli = start_signed_in(name, arguments, "TOKEN-NAME", &who, &error);
    return cli && cs_tokens_revoke(cli->station->database, cli->operands[0], who, &error)
               ? 0
               : cs_cli_fail(error);
}

static int recover(const char *name, GStrv arguments)
{
    g_autoptr(GError) error = NULL;
    g_autoptr(CsCli) cli =
        cs_cli_start(&(CsCliSyntax){name, CS_CLI_SHARED, NULL, "NAME", 1, 1}, arguments, &error);
    g_autofree char *code = cli ? cs_cli_ask_secret(_("Recovery code:"), &error) : NULL;
    g_autofree char *pin = code ? ask_new_pin(&error) : NULL;
    g_autofree char *next =
        pin ? cs_accounts_recover(cli->station->database, cli->operands[0], code, pin, &error)
            : NULL;
    if (!next)
        return cs_cli_fail(error);
    print_recovery_code(next);
    return 0;
}

static void print_subject(const CsAct *act, gboolean as_json)
{
    gboolean is_token = g_str_equal(act->kind, CS_TOKEN);
    g_autoptr(json_object) json = json_object_new_object();
    g_autoptr(GString) line = g_string_new(NULL);
    json_object *roles = json_object_new_array();
    g_string_printf(line, "%-8s %s  %s", act->kind, act->name, is_token ? act->who : "");
    for (guint i = 0; i < act->roles->len; i++) {
        json_object_array_add(roles, cs_json_text(act->roles->pdata[i]));
        g_string_append_printf(line, "%s%s", i ? "," : "", (const char *)act->roles->pdata[i]);
    }
    json_object_object_add(json, "kind", cs_json_text(act->kind));
    json_object_object_add(json, "name", cs_json_text(act->name));
    json_object_object_add(json, "roles", roles);
    json_object_object_add(json, "owner", cs_json_text(is_token ? act->who : NULL));
    cs_cli_print("%s\n", as_json ? cs_json_line(json) : line->str);
}

static int list(const char *name, GStrv arguments)
{
    const char *const kinds[] = {CS_ACCOUNT, CS_TOKEN};
    g_autoptr(GError) error = NULL;
    g_autoptr(CsCli) cli =
        cs_cli_start(&(CsCliSyntax){name, CS_CLI_READ | CS_CLI_JSON}, arguments, &error);
    for (gsize k = 0; !error && k < G_N_ELEMENTS(kinds); k++) {
        g_autoptr(GPtrArray) acts =
            cs_acts_latest(cli->station->database, kinds[k], NULL, CS_ACTS_ANYWHERE, &error);
        for (guint i = 0; acts && i < acts->len; i++) {
            if (((const CsAct *)acts->pdata[i])->in_force)
                print_subject(acts->pdata[i], cli->json);
        }
    }
    return error ? cs_cli_fail(error) : 0;
}

const CsCliCommand cs_account_commands[] = {
    {"set", N_("Make or change an account; the first one switches accounts on"), set},
    {"list", N_("List the accounts and tokens"), list},
    {"disable", N_("End an account and its tokens"), disable},
    {"token", N_("Make a token with which a script acts as you"), make_token},
    {"revoke", N_("End a token"), revoke_token},
    {"recover", N_("Reset an administrator's PIN with the recovery code"), recover},
    {"off", N_("Switch accounts off"), off},
    {0},
};
