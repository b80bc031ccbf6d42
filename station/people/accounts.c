#include "station/people/accounts.h"

#include "base/error.h"
#include "base/text.h"
#include "station/people/sign-in.h"
#include "station/records/log.h"

#define RECOVERY "recovery"
#define NAME_LIMIT 200

const char *const cs_person_role_names[] = {N_("operator"), N_("engineer"), N_("signatory"),
                                            N_("administrator"), NULL};

const char *cs_person_role_word(CsPersonRole role)
{
    return _(cs_person_role_names[role]);
}

gboolean cs_account_has_role(const CsAct *account, CsPersonRole role)
{
    return account->in_force && g_ptr_array_find_with_equal_func(
                                    account->roles, cs_person_role_names[role], g_str_equal, NULL);
}

static GPtrArray *list(CsDatabase *database, GError **error)
{
    GPtrArray *accounts = cs_acts_latest(database, CS_ACCOUNT, NULL, CS_ACTS_ANYWHERE, error);
    for (guint i = accounts ? accounts->len : 0; i-- > 0;) {
        if (!((const CsAct *)accounts->pdata[i])->in_force)
            g_ptr_array_remove_index(accounts, i);
    }
    return accounts;
}

gboolean cs_accounts_in_force(CsDatabase *database)
{
    g_autoptr(GPtrArray) accounts = list(database, NULL);
    return !accounts || accounts->len > 0;
}

static char *fold(const char *text)
{
    g_autofree char *valid = g_utf8_make_valid(text ? text : "", -1);
    g_autofree char *composed = g_utf8_normalize(g_strstrip(valid), -1, G_NORMALIZE_NFKC);
    return g_utf8_casefold(composed, -1);
}

gboolean cs_accounts_find(CsDatabase *database, const char *name_or_badge, CsAct **account,
                          GError **error)
{
    g_autoptr(GPtrArray) accounts = list(database, error);
    g_autofree char *wanted = fold(name_or_badge);
    *account = NULL;
    for (guint i = 0; accounts && i < accounts->len && !*account; i++) {
        const CsAct *each = accounts->pdata[i];
        g_autofree char *name = fold(each->name);
        g_autofree char *badge = each->badge ? fold(each->badge) : NULL;
        if (g_str_equal(name, wanted) || g_strcmp0(badge, wanted) == 0)
            *account = cs_act_copy(each);
    }
    return accounts != NULL;
}

gboolean cs_accounts_require(CsDatabase *database, const char *name, CsPersonRole role,
                             GError **error)
{
    g_autoptr(CsAct) account = NULL;
    if (!cs_accounts_in_force(database))
        return TRUE;
    if (!cs_acts_find(database, CS_ACCOUNT, name, CS_ACTS_ANYWHERE, &account, error))
        return FALSE;
    return (account && cs_account_has_role(account, role)) ||
           cs_fail(error, CS_ERROR_INPUT,
                   _("This needs the role \"%s\", which %s does not have. Have somebody with it "
                     "sign in."),
                   cs_person_role_word(role), name ? name : "?");
}

static gboolean keeps_an_administrator(CsDatabase *database, GError **error)
{
    g_autoptr(GPtrArray) accounts = list(database, error);
    for (guint i = 0; accounts && i < accounts->len; i++) {
        if (cs_account_has_role(accounts->pdata[i], CS_ADMINISTRATOR))
            return TRUE;
    }
    return accounts &&
           cs_fail(error, CS_ERROR_INPUT,
                   _("That would leave no administrator. Give somebody that role first."));
}

static char *renew_recovery_code(CsDatabase *database, const char *who, GError **error)
{
    g_autoptr(CsAct) act = cs_act_new(RECOVERY, RECOVERY);
    g_autofree char *code = cs_secret_make(&act->digest);
    return cs_acts_add(database, act, who, "recovery-code-made",
                       "took the code that resets an administrator's PIN", error)
               ? g_steal_pointer(&code)
               : NULL;
}

static gboolean take_badge(CsDatabase *database, CsAct *account, const char *badge, GError **error)
{
    g_autoptr(CsAct) holder = NULL;
    if (!cs_text_check_line(badge, NAME_LIMIT, _("The badge"), error) ||
        !cs_accounts_find(database, badge, &holder, error))
        return FALSE;
    if (holder && !g_str_equal(holder->name, account->name))
        return cs_fail(error, CS_ERROR_INPUT, _("That badge already stands for %s. Use another."),
                       holder->name);
    g_free(account->badge);
    account->badge = g_strdup(badge);
    return TRUE;
}

static gboolean apply(CsDatabase *database, const CsAccountChange *change, const char *who,
                      GError **error)
{
    g_autoptr(CsAct) account = NULL;
    if (!cs_text_check_line(change->name ? change->name : "", NAME_LIMIT, _("The name"), error) ||
        !cs_accounts_find(database, change->name, &account, error))
        return FALSE;
    if (!account && !(change->roles && change->pin))
        return cs_fail(error, CS_ERROR_INPUT,
                       _("%s has no account yet. A new one needs roles and a PIN."), change->name);
    const char *what = account ? "account-changed" : "account-made";
    if (!account)
        account = cs_act_new(CS_ACCOUNT, change->name);
    if ((change->badge && !take_badge(database, account, change->badge, error)) ||
        (change->pin && !cs_sign_in_set_pin(database, account, change->pin, error)))
        return FALSE;
    if (change->roles)
        g_ptr_array_set_size(account->roles, 0);
    for (CsPersonRole role = 0; role < CS_PERSON_ROLE_COUNT; role++) {
        if (change->roles >> role & 1)
            g_ptr_array_add(account->roles, g_strdup(cs_person_role_names[role]));
    }
    g_autoptr(GString) meaning = g_string_new(NULL);
    g_string_printf(meaning, "%s may act as", account->name);
    for (guint i = 0; i < account->roles->len; i++)
        g_string_append_printf(meaning, "%s %s", i ? "," : "",
                               (const char *)account->roles->pdata[i]);
    g_string_append_printf(meaning, "%s%s", change->pin ? "; new PIN" : "",
                           change->badge ? "; new badge" : "");
    return cs_acts_add(database, account, who, what, meaning->str, error) &&
           keeps_an_administrator(database, error);
}

gboolean cs_accounts_set(CsDatabase *database, const CsAccountChange *change, const char *who,
                         char **recovery_code, GError **error)
{
    if (!cs_database_begin(database, error))
        return FALSE;
    gboolean first = !cs_accounts_in_force(database);
    gboolean own_pin = !change->roles && !change->badge && g_strcmp0(change->name, who) == 0;
    gboolean ok = (own_pin || cs_accounts_require(database, who, CS_ADMINISTRATOR, error)) &&
                  apply(database, change, first ? change->name : who, error) &&
                  (!first || (*recovery_code = renew_recovery_code(database, change->name, error)));
    return cs_database_end(database, ok, error);
}

static gboolean disable(CsDatabase *database, const char *name, const char *who, GError **error)
{
    g_autoptr(GPtrArray) accounts = list(database, error);
    guint count = 0;
    for (guint i = 0; accounts && i < accounts->len; i++) {
        CsAct *account = accounts->pdata[i];
        g_autofree char *meaning = g_strdup_printf("%s may no longer sign in", account->name);
        if (name && !g_str_equal(name, account->name))
            continue;
        count++;
        account->in_force = FALSE;
        if (!cs_acts_add(database, account, who, "account-disabled", meaning, error) ||
            !cs_tokens_revoke_all(database, account->name, who, error))
            return FALSE;
    }
    if (count == 0)
        return accounts &&
               cs_fail(error, CS_ERROR_INPUT,
                       _("There is no such account. \"calstation account list\" has them all."));
    return name ? keeps_an_administrator(database, error)
                : cs_log_event(database, who, "accounts-off",
                               "anyone may now do anything, and documents are not authorised",
                               error);
}

gboolean cs_accounts_disable(CsDatabase *database, const char *name, const char *who,
                             GError **error)
{
    return cs_accounts_require(database, who, CS_ADMINISTRATOR, error) &&
           cs_database_begin(database, error) &&
           cs_database_end(database, disable(database, name, who, error), error);
}

char *cs_accounts_recover(CsDatabase *database, const char *name, const char *code, const char *pin,
                          GError **error)
{
    g_autoptr(CsAct) recovery = NULL;
    if (!cs_accounts_require(database, name, CS_ADMINISTRATOR, error) ||
        !cs_acts_find(database, RECOVERY, RECOVERY, CS_ACTS_ANYWHERE, &recovery, error))
        return NULL;
    if (!recovery || !cs_secret_fits(code, recovery->digest)) {
        cs_log_event(database, name, "recovery-refused", "gave a wrong recovery code", NULL);
        cs_fail(error, CS_ERROR_INPUT, _("That is not the recovery code. Each one works once."));
        return NULL;
    }
    if (!cs_database_begin(database, error))
        return NULL;
    g_autofree char *next =
        cs_log_event(database, name, "recovered", "reset their PIN with the recovery code",
                     error) &&
                apply(database, &(CsAccountChange){name, .pin = pin}, name, error)
            ? renew_recovery_code(database, name, error)
            : NULL;
    return cs_database_end(database, next != NULL, error) ? g_steal_pointer(&next) : NULL;
}
