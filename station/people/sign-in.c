#include "station/people/sign-in.h"

#include "base/error.h"
#include "base/text.h"
#include "station/people/accounts.h"
#include "station/records/facts.h"
#include "station/records/log.h"

#include <sodium.h>

#define TRIES 5
#define LOCK_SECONDS (15 * 60)
#define SHORTEST_PIN 4
#define LONGEST_PIN 64

char *cs_secret_make(char **digest)
{
    guint8 bytes[20];
    char text[2 * sizeof bytes + 1];
    randombytes_buf(bytes, sizeof bytes);
    sodium_bin2hex(text, sizeof text, bytes, sizeof bytes);
    *digest = g_compute_checksum_for_string(G_CHECKSUM_SHA256, text, -1);
    return g_strdup(text);
}

gboolean cs_secret_fits(const char *secret, const char *digest)
{
    g_autofree char *bare = g_strstrip(g_strdup(secret));
    g_autofree char *own = g_compute_checksum_for_string(G_CHECKSUM_SHA256, bare, -1);
    return g_strcmp0(own, digest) == 0;
}

/* Its value is the number of tries since the last right PIN, and the time of the latest. */
static char *tries_fact(const CsAct *account)
{
    return g_strconcat("tries of ", account->name, NULL);
}

gboolean cs_sign_in_set_pin(CsDatabase *database, CsAct *account, const char *pin, GError **error)
{
    char hash[crypto_pwhash_STRBYTES];
    g_autofree char *fact = tries_fact(account);
    if (!cs_text_check_line(pin, LONGEST_PIN, _("The PIN"), error))
        return FALSE;
    if (g_utf8_strlen(pin, -1) < SHORTEST_PIN)
        return cs_fail(error, CS_ERROR_INPUT, _("A PIN needs at least %d characters."),
                       SHORTEST_PIN);
    if (sodium_init() < 0 ||
        crypto_pwhash_str_alg(hash, pin, strlen(pin), crypto_pwhash_OPSLIMIT_INTERACTIVE,
                              crypto_pwhash_MEMLIMIT_INTERACTIVE,
                              crypto_pwhash_ALG_ARGON2ID13) != 0)
        return cs_fail(error, CS_ERROR_STORAGE, _("There is too little memory to hash the PIN."));
    g_free(account->secret);
    account->secret = g_strdup(hash);
    return cs_fact_set(database, fact, NULL, error);
}

/* A try counts before it is judged, so that killing the program saves none. */
static gboolean count_try(CsDatabase *database, const CsAct *account, GError **error)
{
    g_autofree char *fact = tries_fact(account);
    g_autofree char *known = NULL;
    if (!cs_fact_get(database, fact, &known, error))
        return FALSE;
    char *rest = NULL;
    gint64 now = g_get_real_time() / G_USEC_PER_SEC;
    int tries = known ? (int)g_ascii_strtoll(known, &rest, 10) : 0;
    gint64 wait = known ? g_ascii_strtoll(rest, NULL, 10) + (gint64)LOCK_SECONDS - now : 0;
    if (tries >= TRIES && wait > 0)
        return cs_fail(error, CS_ERROR_INPUT,
                       _("%s is locked after %d wrong PINs. Wait %d min, or have an administrator "
                         "set a new PIN."),
                       account->name, TRIES, (int)(wait + 59) / 60);
    g_autofree char *value = g_strdup_printf("%d %" G_GINT64_FORMAT, tries + 1, now);
    return cs_fact_set(database, fact, value, error);
}

char *cs_sign_in_with_pin(CsDatabase *database, const char *name_or_badge, const char *pin,
                          GError **error)
{
    g_autoptr(CsAct) account = NULL;
    if (!cs_accounts_find(database, name_or_badge, &account, error))
        return NULL;
    if (!account) {
        cs_fail(error, CS_ERROR_INPUT,
                _("No account has that name or badge. Ask an administrator."));
        return NULL;
    }
    if (!cs_database_begin(database, error) ||
        !cs_database_end(database, count_try(database, account, error), error))
        return NULL;
    if (sodium_init() < 0 || !account->secret ||
        crypto_pwhash_str_verify(account->secret, pin, strlen(pin)) != 0) {
        if (cs_log_event(database, account->name, "sign-in-refused", "a wrong PIN was given",
                         error))
            cs_fail(error, CS_ERROR_INPUT, _("That is not the PIN of %s."), account->name);
        return NULL;
    }
    g_autofree char *fact = tries_fact(account);
    return cs_fact_set(database, fact, NULL, error) &&
                   cs_log_event(database, account->name, "signed-in", "with their PIN", error)
               ? g_strdup(account->name)
               : NULL;
}

char *cs_sign_in_with_token(CsDatabase *database, const char *token, GError **error)
{
    g_autoptr(GPtrArray) tokens = cs_acts_latest(database, CS_TOKEN, NULL, CS_ACTS_ANYWHERE, error);
    for (guint i = 0; tokens && i < tokens->len; i++) {
        const CsAct *each = tokens->pdata[i];
        g_autofree char *how = g_strconcat("with the token ", each->name, NULL);
        if (each->in_force && cs_secret_fits(token, each->digest))
            return cs_log_event(database, each->who, "signed-in", how, error) ? g_strdup(each->who)
                                                                              : NULL;
    }
    if (tokens)
        cs_fail(error, CS_ERROR_INPUT,
                _("The token is not known, or was revoked. Make one with \"calstation account "
                  "token\"."));
    return NULL;
}

char *cs_tokens_make(CsDatabase *database, const char *name, const char *who, GError **error)
{
    g_autoptr(CsAct) old = NULL;
    if (!cs_text_check_line(name, 200, _("The name"), error) ||
        !cs_acts_find(database, CS_TOKEN, name, CS_ACTS_ANYWHERE, &old, error))
        return NULL;
    if (old) {
        cs_fail(error, CS_ERROR_INPUT,
                _("A token is already called %s. Revoke it, or choose another name."), name);
        return NULL;
    }
    g_autoptr(CsAct) act = cs_act_new(CS_TOKEN, name);
    g_autofree char *token = cs_secret_make(&act->digest);
    g_autofree char *meaning =
        g_strdup_printf("a script with the token %s may act as %s", name, who);
    return cs_acts_add(database, act, who, "token-made", meaning, error) ? g_steal_pointer(&token)
                                                                         : NULL;
}

static gboolean withdraw(CsDatabase *database, CsAct *token, const char *who, GError **error)
{
    g_autofree char *meaning = g_strdup_printf("the token %s no longer works", token->name);
    token->in_force = FALSE;
    return cs_acts_add(database, token, who, "token-revoked", meaning, error);
}

gboolean cs_tokens_revoke(CsDatabase *database, const char *name, const char *who, GError **error)
{
    g_autoptr(CsAct) token = NULL;
    if (!cs_acts_find(database, CS_TOKEN, name, CS_ACTS_ANYWHERE, &token, error))
        return FALSE;
    if (!token)
        return cs_fail(error, CS_ERROR_INPUT,
                       _("There is no such token. \"calstation account list\" has them all."));
    return (g_str_equal(token->who, who) ||
            cs_accounts_require(database, who, CS_ADMINISTRATOR, error)) &&
           withdraw(database, token, who, error);
}

gboolean cs_tokens_revoke_all(CsDatabase *database, const char *owner, const char *who,
                              GError **error)
{
    g_autoptr(GPtrArray) tokens = cs_acts_latest(database, CS_TOKEN, NULL, CS_ACTS_ANYWHERE, error);
    for (guint i = 0; tokens && i < tokens->len; i++) {
        CsAct *token = tokens->pdata[i];
        if (token->in_force && g_str_equal(token->who, owner) &&
            !withdraw(database, token, who, error))
            return FALSE;
    }
    return tokens != NULL;
}
