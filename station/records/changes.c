#include "station/records/changes.h"

#include "station/records/facts.h"
#include "station/records/ledger.h"
#include "station/records/log.h"

#define FIRST_USED "-first-used"
#define CHANGED "-changed"
#define SNAPSHOT_MARK "; snapshot "

static void list_differences(json_object *before, json_object *after, const char *path,
                             GString *list)
{
    if (json_object_equal(before, after))
        return;
    if (!json_object_is_type(before, json_type_object) ||
        !json_object_is_type(after, json_type_object)) {
        g_string_append_printf(list, "%s%s", list->len ? ", " : ": ", path);
        return;
    }
    json_object_object_foreach(after, key, value)
    {
        g_autofree char *inner = g_strconcat(path, *path ? "." : "", key, NULL);
        list_differences(json_object_object_get(before, key), value, inner, list);
    }
}

static json_object *member_of(json_object *json, const char *key)
{
    return json_object_is_type(json, json_type_object) ? json_object_object_get(json, key) : NULL;
}

static gsize length_of(json_object *json)
{
    return json_object_is_type(json, json_type_array) ? json_object_array_length(json) : 0;
}

static void describe_values(json_object *before, json_object *after, const char *path,
                            GString *text);

/* Those members of `keys` that `done` does not have. */
static void describe_members(json_object *before, json_object *after, json_object *keys,
                             json_object *done, const char *path, GString *text)
{
    if (!json_object_is_type(keys, json_type_object))
        return;
    json_object_object_foreach(keys, key, value)
    {
        g_autofree char *inner = g_strconcat(path, *path ? "." : "", key, NULL);
        if (value && !member_of(done, key) && !g_str_equal(inner, "format"))
            describe_values(member_of(before, key), member_of(after, key), inner, text);
    }
}

static void describe_values(json_object *before, json_object *after, const char *path,
                            GString *text)
{
    json_object *either = after ? after : before;
    if (json_object_equal(before, after))
        return;
    if (json_object_is_type(either, json_type_object)) {
        describe_members(before, after, after, NULL, path, text);
        describe_members(before, after, before, after, path, text);
    } else if (json_object_is_type(either, json_type_array)) {
        for (gsize i = 0; i < MAX(length_of(before), length_of(after)); i++) {
            g_autofree char *inner = g_strdup_printf("%s[%zu]", path, i + 1);
            describe_values(i < length_of(before) ? json_object_array_get_idx(before, i) : NULL,
                            i < length_of(after) ? json_object_array_get_idx(after, i) : NULL,
                            inner, text);
        }
    } else {
        g_string_append_printf(text, "  %s: %s", path, before ? cs_json_line(before) : "–");
        g_string_append_printf(text, " → %s\n", after ? cs_json_line(after) : "–");
    }
}

char *cs_changes_describe(const char *before, const char *after)
{
    g_autoptr(json_object) old = before ? cs_json_parse(before, "", NULL) : NULL;
    g_autoptr(json_object) now = cs_json_parse(after, "", NULL);
    GString *text = g_string_new(NULL);
    describe_values(old, now, "", text);
    return g_string_free(text, FALSE);
}

static gboolean log_change(CsDatabase *database, const CsSetupPart *part, const char *who,
                           const char *old_digest, const char *digest, const char *text,
                           GError **error)
{
    g_autofree char *old_text = NULL;
    if (!cs_ledger_find_snapshot(database, old_digest, &old_text, error))
        return FALSE;
    g_autoptr(json_object) before = old_text ? cs_json_parse(old_text, "", NULL) : NULL;
    g_autoptr(json_object) after = cs_json_parse(text, "", NULL);
    g_autoptr(GString) keys = g_string_new(NULL);
    if (before)
        list_differences(before, after, "", keys);
    g_autofree char *what = g_strconcat(part->kind, old_digest ? CHANGED : FIRST_USED, NULL);
    g_autofree char *detail = g_strconcat(part->name, keys->str, SNAPSHOT_MARK, digest, NULL);
    return cs_log_event(database, who, what, detail, error);
}

char *cs_changes_keep(CsDatabase *database, const CsSetupPart *part, const char *who,
                      GError **error)
{
    const char *text = part->text;
    g_autofree char *digest = cs_ledger_keep_snapshot(database, text, error);
    g_autofree char *fact = g_strconcat("last ", part->kind, " ", part->name, NULL);
    g_autofree char *last = NULL;
    if (!digest || !cs_fact_get(database, fact, &last, error))
        return NULL;
    if (g_strcmp0(last, digest) != 0 &&
        (((last || !part->shipped) &&
          !log_change(database, part, who, last, digest, text, error)) ||
         !cs_fact_set(database, fact, digest, error)))
        return NULL;
    return g_steal_pointer(&digest);
}

const char *cs_changes_snapshot_of(const char *what, const char *detail)
{
    if (!what || !detail ||
        !(g_str_has_suffix(what, FIRST_USED) || g_str_has_suffix(what, CHANGED)))
        return NULL;
    const char *mark = g_strrstr(detail, SNAPSHOT_MARK);
    return mark ? mark + strlen(SNAPSHOT_MARK) : NULL;
}

typedef struct {
    const char *origin;
    CsLoggedFunc each;
    gpointer user_data;
} Walk;

static gboolean visit_event(const char *const *row, gpointer user_data, GError **error)
{
    const Walk *walk = user_data;
    g_autoptr(json_object) event =
        cs_json_parse_versioned(row[1], CS_LOG_FORMAT, walk->origin, error);
    if (event)
        walk->each(g_ascii_strtoll(row[0], NULL, 10), event, walk->user_data);
    return event != NULL;
}

gboolean cs_changes_each_event(CsDatabase *database, CsLoggedFunc each, gpointer user_data,
                               GError **error)
{
    return cs_database_each(
        database, "SELECT entry, body FROM ledger WHERE kind = 'event' ORDER BY entry",
        CS_NO_VALUES, visit_event, &(Walk){cs_database_path(database), each, user_data}, error);
}
