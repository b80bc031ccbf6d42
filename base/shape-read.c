#include "base/shape.h"

#include "base/error.h"
#include "base/number.h"
#include "base/text.h"

#include <string.h>

#define MEMBER(Type) G_STRUCT_MEMBER(Type, object, field->offset)

typedef struct {
    const char *origin;
    gboolean partial;
    GString *path;
    GError **error;
} Reader;

static gboolean read_object(Reader *reader, const CsShape *shape, json_object *json,
                            gpointer object);

static gboolean expected(Reader *reader, json_object *found, const char *what)
{
    g_autofree char *shown = cs_text_printable(cs_json_line(found));
    if (g_utf8_strlen(shown, -1) > 60)
        *g_utf8_offset_to_pointer(shown, 60) = '\0';
    return cs_fail(reader->error, CS_ERROR_INPUT, _("%s: \"%s\" is %s, but must be %s."),
                   reader->origin, reader->path->str, shown, what);
}

static gsize enter_key(Reader *reader, const char *key)
{
    gsize parent = reader->path->len;
    g_string_append_printf(reader->path, "%s%s", parent ? "." : "", key);
    return parent;
}

static gboolean read_text(Reader *reader, const CsField *field, json_object *json, char **text)
{
    /* People leave the quotes off an asset or certificate number. */
    if (!json_object_is_type(json, json_type_string) && !json_object_is_type(json, json_type_int))
        return expected(reader, json, _("text in quotes"));
    const char *value = json_object_get_string(json);
    if (json_object_is_type(json, json_type_string) &&
        (int)strlen(value) != json_object_get_string_len(json))
        return expected(reader, json, _("text without a NUL character"));
    *text = g_strdup(value);
    if (field->max == 0)
        return TRUE;
    g_autofree char *what = g_strdup_printf("%s: \"%s\"", reader->origin, reader->path->str);
    return cs_text_check_line(g_strstrip(*text), (glong)field->max, what, reader->error);
}

static gboolean read_date(Reader *reader, json_object *json, char **date)
{
    g_autofree char *given = g_strstrip(g_strdup(json_object_get_string(json)));
    if (!(*date = cs_text_parse_date(given)))
        return expected(reader, json, _("a date as year-month-day, such as \"2027-06-30\""));
    return TRUE;
}

static gboolean parse_number(json_object *json, double *value)
{
    if (json_object_is_type(json, json_type_int) || json_object_is_type(json, json_type_double)) {
        *value = json_object_get_double(json);
        return isfinite(*value);
    }
    if (!json_object_is_type(json, json_type_string))
        return FALSE;
    const char *text = json_object_get_string(json);
    guint64 hexadecimal = 0;
    if (g_ascii_strncasecmp(text, "0x", 2) != 0)
        return cs_number_parse(text, value, NULL);
    gboolean valid = g_ascii_string_to_unsigned(text + 2, 16, 0, G_MAXINT, &hexadecimal, NULL);
    *value = (double)hexadecimal;
    return valid;
}

static gboolean read_number(Reader *reader, const CsField *field, json_object *json, double *value)
{
    gboolean whole = field->kind == CS_FIELD_INTEGER;
    if (!parse_number(json, value))
        return expected(reader, json, _("a number, with a decimal point and no unit"));
    if (whole && (*value != floor(*value) || fabs(*value) > G_MAXINT))
        return expected(reader, json, _("a whole number"));
    if ((field->min != 0 || field->max != 0) && (*value < field->min || *value > field->max)) {
        g_autofree char *range = g_strdup_printf(_("from %s to %s"), cs_number(field->min).text,
                                                 cs_number(field->max).text);
        return expected(reader, json, range);
    }
    return TRUE;
}

static gboolean read_choice(Reader *reader, const CsField *field, json_object *json, int *choice)
{
    g_autofree char *given = g_strstrip(g_strdup(json_object_get_string(json)));
    for (*choice = 0; field->choices[*choice]; (*choice)++) {
        if (g_ascii_strcasecmp(field->choices[*choice], given) == 0)
            return TRUE;
    }
    g_autofree char *all = g_strjoinv(", ", (char **)field->choices);
    g_autofree char *what = g_strdup_printf(_("one of: %s"), all);
    return expected(reader, json, what);
}

static gboolean read_item(Reader *reader, const CsField *field, json_object *json, GPtrArray *list)
{
    if (field->shape)
        return read_object(reader, field->shape, json, cs_shape_append(field->shape, list));
    g_ptr_array_add(list, NULL);
    return read_text(reader, field, json, (char **)&list->pdata[list->len - 1]);
}

static gboolean read_list(Reader *reader, const CsField *field, json_object *json, GPtrArray *list)
{
    if (!field->shape && json_object_is_type(json, json_type_string))
        return read_item(reader, field, json, list);
    if (!json_object_is_type(json, json_type_array))
        return expected(reader, json, _("a list, in [ and ]"));
    gsize count = json_object_array_length(json);
    if (field->shape && field->max > 0 && (count < field->min || count > field->max))
        return cs_fail(reader->error, CS_ERROR_INPUT,
                       _("%s: \"%s\" has %u entries, but must have from %d to %d."), reader->origin,
                       reader->path->str, (guint)count, (int)field->min, (int)field->max);
    for (gsize i = 0, parent = reader->path->len; i < count; i++) {
        g_string_append_printf(reader->path, "[%u]", (guint)i + 1);
        if (!read_item(reader, field, json_object_array_get_idx(json, i), list))
            return FALSE;
        g_string_truncate(reader->path, parent);
    }
    return TRUE;
}

static gboolean read_numbers(Reader *reader, const CsField *field, json_object *json,
                             GArray *numbers)
{
    if (!json_object_is_type(json, json_type_array))
        return expected(reader, json, _("a list, in [ and ]"));
    g_array_set_size(numbers, json_object_array_length(json));
    for (guint i = 0; i < numbers->len; i++) {
        if (!read_number(reader, field, json_object_array_get_idx(json, i),
                         &g_array_index(numbers, double, i)))
            return FALSE;
    }
    return TRUE;
}

static gboolean read_member(Reader *reader, const CsField *field, json_object *json,
                            gpointer object)
{
    double number = 0;
    switch (field->kind) {
    case CS_FIELD_TEXT:
        return read_text(reader, field, json, &MEMBER(char *));
    case CS_FIELD_DATE:
        return read_date(reader, json, &MEMBER(char *));
    case CS_FIELD_NUMBER:
        return read_number(reader, field, json, &MEMBER(double));
    case CS_FIELD_INTEGER:
        if (!read_number(reader, field, json, &number))
            return FALSE;
        MEMBER(int) = (int)number;
        return TRUE;
    case CS_FIELD_BOOLEAN:
        MEMBER(gboolean) = json_object_get_boolean(json);
        return json_object_is_type(json, json_type_boolean) ||
               expected(reader, json, _("true or false, without quotes"));
    case CS_FIELD_CHOICE:
        return read_choice(reader, field, json, &MEMBER(int));
    case CS_FIELD_OBJECT:
        MEMBER(gpointer) = cs_shape_new(field->shape);
        return read_object(reader, field->shape, json, MEMBER(gpointer));
    case CS_FIELD_LIST:
    case CS_FIELD_TEXTS:
        return read_list(reader, field, json, MEMBER(GPtrArray *));
    case CS_FIELD_NUMBERS:
        return read_numbers(reader, field, json, MEMBER(GArray *));
    default:
        MEMBER(json_object *) = json_object_get(json);
        return TRUE;
    }
}

static gboolean read_members(Reader *reader, const CsShape *shape, json_object *json,
                             gpointer object)
{
    for (const CsField *field = shape->fields; field->kind; field++) {
        if (field->kind == CS_FIELD_EMBEDDED) {
            if (!read_members(reader, field->shape, json, &MEMBER(char)))
                return FALSE;
            continue;
        }
        json_object *value = json_object_object_get(json, field->key);
        gsize parent = enter_key(reader, field->key);
        if (!value && field->required && !reader->partial)
            return cs_fail(reader->error, CS_ERROR_INPUT, _("%s: \"%s\" is missing. Add it."),
                           reader->origin, reader->path->str);
        if (value && !read_member(reader, field, value, object))
            return FALSE;
        g_string_truncate(reader->path, parent);
    }
    return TRUE;
}

static void collect_keys(const CsShape *shape, GStrvBuilder *keys)
{
    for (const CsField *field = shape->fields; field->kind; field++) {
        if (field->kind == CS_FIELD_EMBEDDED)
            collect_keys(field->shape, keys);
        else
            g_strv_builder_add(keys, field->key);
    }
}

static gboolean check_keys(Reader *reader, const CsShape *shape, json_object *json)
{
    g_autoptr(GStrvBuilder) builder = g_strv_builder_new();
    collect_keys(shape, builder);
    g_auto(GStrv) keys = g_strv_builder_end(builder);
    json_object_object_foreach(json, key, value)
    {
        (void)value;
        if (g_strv_contains((const char *const *)keys, key) || g_str_equal(key, "comment") ||
            key[0] == '_' || key[0] == '$')
            continue;
        g_autofree char *shown = cs_text_printable(key);
        const char *nearest = cs_text_nearest(key, (const char *const *)keys);
        enter_key(reader, shown);
        if (nearest)
            return cs_fail(reader->error, CS_ERROR_INPUT,
                           _("%s: \"%s\" is not a known key. Did you mean \"%s\"?"), reader->origin,
                           reader->path->str, nearest);
        g_autofree char *all = g_strjoinv(", ", keys);
        return cs_fail(reader->error, CS_ERROR_INPUT,
                       _("%s: \"%s\" is not a known key. The keys here are: %s."), reader->origin,
                       reader->path->str, all);
    }
    return TRUE;
}

static gboolean read_object(Reader *reader, const CsShape *shape, json_object *json,
                            gpointer object)
{
    if (!json_object_is_type(json, json_type_object))
        return expected(reader, json, _("an object, in { and }"));
    return check_keys(reader, shape, json) && read_members(reader, shape, json, object);
}

static gpointer read_document(const CsShape *shape, json_object *json, const char *origin,
                              gboolean partial, GError **error)
{
    g_autoptr(GString) path = g_string_new(NULL);
    Reader reader = {origin, partial, path, error};
    gpointer object = cs_shape_new(shape);
    if (read_object(&reader, shape, json, object))
        return object;
    cs_shape_free(shape, object);
    return NULL;
}

gpointer cs_shape_read(const CsShape *shape, json_object *json, const char *origin, GError **error)
{
    return read_document(shape, json, origin, FALSE, error);
}

gpointer cs_shape_read_part(const CsShape *shape, json_object *json, const char *origin,
                            GError **error)
{
    return read_document(shape, json, origin, TRUE, error);
}

gpointer cs_shape_load(const CsShape *shape, const char *path, int format, GError **error)
{
    g_autoptr(json_object) json = cs_json_load(path, format, error);
    g_autofree char *name = g_filename_display_name(path);
    return json ? cs_shape_read(shape, json, name, error) : NULL;
}

gpointer cs_shape_from_text(const CsShape *shape, const char *text, int format, const char *origin,
                            GError **error)
{
    g_autoptr(json_object) json = cs_json_parse_versioned(text, format, origin, error);
    return json ? cs_shape_read(shape, json, origin, error) : NULL;
}
