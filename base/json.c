#include "base/json.h"

#include "base/error.h"
#include "base/number.h"
#include "base/text.h"

#include <math.h>
#include <string.h>

static void fail_at(const char *text, const char *at, const char *origin, const char *problem,
                    GError **error)
{
    guint line = 1;
    guint column = 1;
    for (; text < at; text++) {
        gboolean line_ends = *text == '\n' || (*text == '\r' && text[1] != '\n');
        line += line_ends;
        column = line_ends ? 1 : column + ((*text & 0xC0) != 0x80);
    }
    cs_fail(error, CS_ERROR_INPUT, _("%s, line %u, column %u: %s"), origin, line, column, problem);
}

static const char *syntax_advice(const char *text, const char *at)
{
    if (at - text >= 2 && g_ascii_isdigit(at[-2]) && at[-1] == ',' && g_ascii_isdigit(*at))
        return _("Write numbers with a decimal point, not a comma.");
    if (g_str_has_prefix(at, "“") || g_str_has_prefix(at, "”") || g_str_has_prefix(at, "„"))
        return _("Use straight quotes (\"), not typographic ones.");
    if (g_str_has_prefix(at, "\xc2\xa0"))
        return _("Replace the non-breaking space with a plain one.");
    if (*at == ';')
        return _("Separate values with commas, not semicolons.");
    return _("Look for a missing comma, quote or bracket just before this place.");
}

static const char *skip_string(const char *at)
{
    char quote = *at++;
    while (*at && *at != quote)
        at += at[0] == '\\' && at[1] ? 2 : 1;
    return *at ? at + 1 : at;
}

static const char *skip_comment(const char *at)
{
    const char *closer = at[1] == '*' ? "*/" : "\n";
    const char *end = at[1] ? strstr(at + 2, closer) : NULL;
    return end ? end + strlen(closer) : at + strlen(at);
}

/* json-c keeps the last of two equal keys, which would hide a mistake in a limit. */
static const char *find_repeated_key(const char *at)
{
    g_autoptr(GPtrArray) open = g_ptr_array_new_with_free_func((GDestroyNotify)g_hash_table_unref);
    while (*at) {
        const char *next = at + 1;
        if (*at == '{') {
            g_ptr_array_add(open, g_hash_table_new_full(g_str_hash, g_str_equal, g_free, NULL));
        } else if (*at == '}' && open->len > 0) {
            g_ptr_array_remove_index(open, open->len - 1);
        } else if (*at == '/') {
            next = skip_comment(at);
        } else if (*at == '"' || *at == '\'') {
            next = skip_string(at);
            if (next[strspn(next, " \t\r\n")] == ':' && open->len > 0 &&
                !g_hash_table_add(open->pdata[open->len - 1], g_strndup(at + 1, next - at - 2)))
                return at;
        }
        at = next;
    }
    return NULL;
}

json_object *cs_json_parse(const char *text, const char *origin, GError **error)
{
    json_tokener *tokener = json_tokener_new();
    gsize length = strlen(text);
    g_autoptr(json_object) root = json_tokener_parse_ex(tokener, text, (int)length + 1);
    enum json_tokener_error status = json_tokener_get_error(tokener);
    gsize parsed = json_tokener_get_parse_end(tokener);
    const char *end = text + MIN(parsed, length);
    json_tokener_free(tokener);

    const char *repeated = NULL;
    if (status != json_tokener_success) {
        g_autofree char *problem =
            g_strdup_printf(_("not valid JSON (%s). %s"), json_tokener_error_desc(status),
                            syntax_advice(text, end));
        fail_at(text, end, origin, problem, error);
    } else if (!json_object_is_type(root, json_type_object)) {
        fail_at(text, text, origin, _("expected one JSON object, in { and }."), error);
    } else if (end[strspn(end, " \t\r\n\x1a")]) {
        fail_at(text, end, origin, _("text follows the closing }. Remove it."), error);
    } else if ((repeated = find_repeated_key(text))) {
        fail_at(text, repeated, origin, _("this key is given twice. Keep one."), error);
    } else {
        return g_steal_pointer(&root);
    }
    return NULL;
}

json_object *cs_json_parse_versioned(const char *text, int format, const char *origin,
                                     GError **error)
{
    g_autoptr(json_object) root = cs_json_parse(text, origin, error);
    if (!root)
        return NULL;
    json_object *given = json_object_object_get(root, "format");
    double version = json_object_get_double(given);
    if (json_object_is_type(given, json_type_boolean) || version < 1 || version != floor(version)) {
        cs_fail(error, CS_ERROR_INPUT, _("%s: the format version is missing. Add \"format\": %d."),
                origin, format);
        return NULL;
    }
    if (version > format) {
        cs_fail(error, CS_ERROR_INPUT,
                _("%s: format %s is newer than the format %d that this calstation reads. Upgrade "
                  "calstation."),
                origin, cs_number(version).text, format);
        return NULL;
    }
    json_object_object_del(root, "format");
    return g_steal_pointer(&root);
}

json_object *cs_json_load(const char *path, int format, GError **error)
{
    g_autofree char *text = cs_text_read_file(path, error);
    g_autofree char *name = g_filename_display_name(path);
    return text ? cs_json_parse_versioned(text, format, name, error) : NULL;
}

void cs_json_merge(json_object *base, json_object *over)
{
    json_object_object_foreach(over, key, value)
    {
        json_object *under = json_object_object_get(base, key);
        if (json_object_is_type(under, json_type_object) &&
            json_object_is_type(value, json_type_object))
            cs_json_merge(under, value);
        else
            json_object_object_add(base, key, json_object_get(value));
    }
}

const char *cs_json_line(json_object *value)
{
    return json_object_to_json_string_ext(value,
                                          JSON_C_TO_STRING_PLAIN | JSON_C_TO_STRING_NOSLASHESCAPE);
}

json_object *cs_json_text(const char *text)
{
    g_autofree char *valid = text ? g_utf8_make_valid(text, -1) : NULL;
    return valid ? json_object_new_string(valid) : NULL;
}

json_object *cs_json_number(double value)
{
    return isfinite(value) ? json_object_new_double_s(value, cs_number_exact(value).text) : NULL;
}

char *cs_json_array_of(const GPtrArray *texts)
{
    g_autoptr(json_object) array = json_object_new_array();
    for (guint i = 0; i < texts->len; i++)
        json_object_array_add(array, cs_json_text(texts->pdata[i]));
    return g_strdup(cs_json_line(array));
}
