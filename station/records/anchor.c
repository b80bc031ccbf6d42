#include "station/records/anchor.h"

#include "base/error.h"
#include "base/text.h"
#include "certificates/signature.h"
#include "station/records/ledger.h"
#include "station/records/log.h"

#define ANCHOR_FORMAT 1
#define REASON_LIMIT 400

static const CsField anchor_fields[] = {
    {CS_FIELD(TEXT, CsAnchor, head), .required = TRUE},
    {CS_FIELD(TEXT, CsAnchor, next)},
    {0},
};
static const CsShape anchor_shape = {sizeof(CsAnchor), anchor_fields};

void cs_anchor_free(CsAnchor *anchor)
{
    cs_shape_free(&anchor_shape, anchor);
}

gboolean cs_anchor_fits(const CsAnchor *anchor, const char *head)
{
    return g_str_equal(anchor->head, head) || g_strcmp0(anchor->next, head) == 0;
}

static CsSigningKey *open_key(const char *data_dir, GError **error)
{
    g_autofree char *dir = g_build_filename(data_dir, "keys", NULL);
    return cs_signing_key_open(dir, error);
}

char *cs_anchor_public_key(const char *data_dir, GError **error)
{
    g_autofree char *secret = g_build_filename(data_dir, "keys", "station.key", NULL);
    if (g_file_test(secret, G_FILE_TEST_EXISTS)) {
        g_autoptr(CsSigningKey) key = open_key(data_dir, error);
        return key ? g_strdup(cs_signing_key_public(key)) : NULL;
    }
    g_autofree char *path = g_build_filename(data_dir, "keys", "station.pub", NULL);
    g_autofree char *text = cs_text_read_file(path, error);
    if (!text)
        return NULL;
    const char *last_line = strrchr(g_strchomp(text), '\n');
    return g_strdup(last_line ? last_line + 1 : text);
}

/* One line of JSON and then its signature, in one file so that both change at once. */
CsAnchor *cs_anchor_read(const char *data_dir, const char *public_key, GError **error)
{
    g_autofree char *path = g_build_filename(data_dir, CS_ANCHOR_FILE, NULL);
    g_autofree char *text = cs_text_read_file(path, error);
    if (!text)
        return NULL;
    gsize length = strcspn(text, "\n");
    g_autoptr(GBytes) line = g_bytes_new(text, length + 1);
    if (!text[length] ||
        cs_signature_check(public_key, line, text + length + 1) != CS_SIGNATURE_GOOD) {
        cs_fail(error, CS_ERROR_STORAGE, _("%s was changed, or is not signed with the key %s."),
                path, public_key);
        return NULL;
    }
    text[length] = '\0';
    return cs_shape_from_text(&anchor_shape, text, ANCHOR_FORMAT, path, error);
}

static gboolean write_anchor(const char *data_dir, const CsAnchor *anchor, GError **error)
{
    g_autoptr(CsSigningKey) key = open_key(data_dir, error);
    if (!key)
        return FALSE;
    g_autofree char *json = cs_shape_to_text(&anchor_shape, anchor, ANCHOR_FORMAT);
    g_autofree char *line = g_strconcat(json, "\n", NULL);
    g_autoptr(GBytes) bytes = g_bytes_new_static(line, strlen(line));
    g_autofree char *signature = cs_signature_make(key, bytes, CS_ANCHOR_FILE);
    g_autofree char *text = g_strconcat(line, signature, NULL);
    g_autofree char *path = g_build_filename(data_dir, CS_ANCHOR_FILE, NULL);
    g_autoptr(GError) failure = NULL;
    return g_file_set_contents_full(path, text, -1,
                                    G_FILE_SET_CONTENTS_CONSISTENT | G_FILE_SET_CONTENTS_DURABLE,
                                    0666, &failure) ||
           cs_fail(error, CS_ERROR_STORAGE, "%s.", failure->message);
}

typedef struct {
    CsDatabase *database;
    char *data_dir;
    char *before; /* the head when the transaction began */
    char *after;  /* the head that the anchor has as its next */
} Keeper;

static gboolean on_begun(gpointer user_data, GError **error)
{
    Keeper *keeper = user_data;
    g_clear_pointer(&keeper->after, g_free);
    g_free(keeper->before);
    keeper->before = cs_ledger_head(keeper->database, error);
    return keeper->before != NULL;
}

static gboolean vouches_for(const char *data_dir, const CsSigningKey *key, const char *head)
{
    g_autoptr(CsAnchor) anchor = cs_anchor_read(data_dir, cs_signing_key_public(key), NULL);
    return anchor ? cs_anchor_fits(anchor, head) : g_str_equal(head, CS_LEDGER_EMPTY);
}

/* Both heads are signed before the commit, so that a crash on either side of it raises no alarm. */
static gboolean on_committing(gpointer user_data, GError **error)
{
    Keeper *keeper = user_data;
    g_autofree char *head = cs_ledger_head(keeper->database, error);
    if (!head || g_str_equal(head, keeper->before))
        return head != NULL;
    g_autoptr(CsSigningKey) key = open_key(keeper->data_dir, error);
    if (!key || !vouches_for(keeper->data_dir, key, keeper->before))
        return key != NULL;
    keeper->after = g_steal_pointer(&head);
    return write_anchor(keeper->data_dir, &(CsAnchor){keeper->before, keeper->after}, error);
}

/* If this fails, the anchor still fits, and the next transaction drops the older head. */
static void on_committed(gpointer user_data)
{
    Keeper *keeper = user_data;
    g_autofree char *head = g_steal_pointer(&keeper->after);
    if (!head || !cs_database_begin(keeper->database, NULL))
        return;
    /* Another process may have appended since, and moved the anchor itself. */
    if (g_str_equal(keeper->before, head))
        write_anchor(keeper->data_dir, &(CsAnchor){head}, NULL);
    cs_database_end(keeper->database, FALSE, NULL);
}

static void keeper_free(gpointer user_data)
{
    Keeper *keeper = user_data;
    g_free(keeper->data_dir);
    g_free(keeper->before);
    g_free(keeper->after);
    g_free(keeper);
}

void cs_anchor_attach(CsDatabase *database, const char *data_dir)
{
    static const CsTransactionWatch watch = {on_begun, on_committing, on_committed, keeper_free};
    const Keeper keeper = {database, g_strdup(data_dir)};
    cs_database_watch(database, &watch, g_memdup2(&keeper, sizeof keeper));
}

static gboolean compare_with_anchor(CsDatabase *database, const char *data_dir, GError **error)
{
    g_autofree char *path = g_build_filename(data_dir, CS_ANCHOR_FILE, NULL);
    g_autofree char *head = cs_ledger_head(database, error);
    if (!head || (g_str_equal(head, CS_LEDGER_EMPTY) && !g_file_test(path, G_FILE_TEST_EXISTS)))
        return head != NULL;
    const char *way_out =
        _("If the records are right as they stand, run \"calstation records anchor --operator "
          "NAME --reason TEXT\".");
    g_autofree char *key = cs_anchor_public_key(data_dir, error);
    g_autoptr(GError) failure = NULL;
    g_autoptr(CsAnchor) anchor = key ? cs_anchor_read(data_dir, key, &failure) : NULL;
    if (!anchor)
        return key && cs_fail(error, CS_ERROR_STORAGE, "%s %s", failure->message, way_out);
    if (cs_anchor_fits(anchor, head))
        return TRUE;
    int here = (int)g_ascii_strtoll(head, NULL, 10);
    int vouched = (int)g_ascii_strtoll(anchor->head, NULL, 10);
    return cs_fail(error, CS_ERROR_STORAGE,
                   here < vouched
                       ? _("%s has %d entries, but its anchor vouches for %d: it was deleted, "
                           "emptied, or replaced by an older copy. Restore the latest backup. %s")
                       : _("%s has %d entries, and is not the ledger of %d that its anchor vouches "
                           "for. Run \"calstation records check\", and restore a backup. %s"),
                   cs_database_path(database), here, vouched, way_out);
}

gboolean cs_anchor_check(CsDatabase *database, const char *data_dir, GError **error)
{
    /* Another process may move both between the two looks. Under the lock it cannot. */
    return compare_with_anchor(database, data_dir, NULL) ||
           (cs_database_begin(database, error) &&
            cs_database_end(database, compare_with_anchor(database, data_dir, error), error));
}

gboolean cs_anchor_renew(CsDatabase *database, const char *data_dir, const char *who,
                         const char *reason, GError **error)
{
    if (!cs_text_check_line(reason ? reason : "", REASON_LIMIT, "--reason", error) ||
        !cs_database_begin(database, error))
        return FALSE;
    g_autofree char *head = cs_log_event(database, who, CS_ANCHOR_RENEWED, reason, error)
                                ? cs_ledger_head(database, error)
                                : NULL;
    return cs_database_end(database, head && write_anchor(data_dir, &(CsAnchor){head}, error),
                           error);
}
