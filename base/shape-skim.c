/* json-c builds every value of a text, which is most of the time of a report over a year's records.
 * This steps over the ones that are not wanted. */
#include "base/shape.h"

#define MEMBER(Type) G_STRUCT_MEMBER(Type, object, field->offset)

/* Each function takes the start of a value and returns its end, or NULL if it is malformed. */

static const char *skip_text(const char *at)
{
    for (at++; *at != '"'; at += *at == '\\' && at[1] ? 2 : 1) {
        if (!*at)
            return NULL;
    }
    return at + 1;
}

static const char *skip_value(const char *at)
{
    if (*at == '"')
        return skip_text(at);
    if (*at != '{' && *at != '[')
        return at + strcspn(at, ",]}");
    for (gsize depth = 0; at && *(at += strcspn(at, "\"{}[]"));) {
        if (*at == '"') {
            at = skip_text(at);
            continue;
        }
        depth += *at == '{' || *at == '[' ? 1 : -1;
        at++;
        if (depth == 0)
            return at;
    }
    return NULL;
}

static gboolean equals(const char *word, const char *start, gsize length)
{
    return word[0] == start[0] && strncmp(word, start, length) == 0 && !word[length];
}

static json_object *parse(const char *at, const char *end)
{
    g_autofree char *text = g_strndup(at, end - at);
    return json_tokener_parse(text);
}

static gboolean read_plain(const CsField *field, gpointer object, const char *at, const char *end)
{
    gboolean quoted = *at == '"';
    gsize length = quoted ? (gsize)(end - at) - 2 : 0;
    if (field->kind == CS_FIELD_JSON && !MEMBER(json_object *)) {
        MEMBER(json_object *) = parse(at, end);
    } else if (field->kind == CS_FIELD_NUMBER && !quoted) {
        MEMBER(double) = g_ascii_strtod(at, NULL);
    } else if (field->kind == CS_FIELD_INTEGER && !quoted) {
        MEMBER(int) = (int)g_ascii_strtoll(at, NULL, 10);
    } else if (field->kind == CS_FIELD_BOOLEAN && !quoted) {
        MEMBER(gboolean) = *at == 't';
    } else if (field->kind == CS_FIELD_CHOICE && quoted) {
        for (MEMBER(int) = 0; field->choices[MEMBER(int)]; MEMBER(int)++) {
            if (equals(field->choices[MEMBER(int)], at + 1, length))
                return TRUE;
        }
        return FALSE;
    } else if (field->kind == CS_FIELD_TEXT && quoted && !MEMBER(char *)) {
        g_autoptr(json_object) escaped = memchr(at, '\\', length + 1) ? parse(at, end) : NULL;
        MEMBER(char *) =
            escaped ? g_strdup(json_object_get_string(escaped)) : g_strndup(at + 1, length);
    } else {
        return FALSE;
    }
    return TRUE;
}

static const char *read_object(const CsShape *shape, gpointer object, const char *at,
                               const char *const *keys);

static const char *read_member(const CsField *field, gpointer object, const char *at,
                               const char *const *keys)
{
    if (*at == 'n')
        return skip_value(at);
    if (field->kind != CS_FIELD_LIST) {
        const char *end = skip_value(at);
        return end && read_plain(field, object, at, end) ? end : NULL;
    }
    if (*at != '[' || at[1] == ']')
        return *at == '[' ? at + 2 : NULL;
    do
        at = read_object(field->shape, cs_shape_append(field->shape, MEMBER(GPtrArray *)), at + 1,
                         keys);
    while (at && *at == ',');
    return at && *at == ']' ? at + 1 : NULL;
}

/* Moves `*object` to the struct that holds the field. */
static const CsField *find_field(const CsShape *shape, gpointer *object, const char *key,
                                 gsize length)
{
    for (const CsField *field = shape->fields; field->kind; field++) {
        gpointer inner = G_STRUCT_MEMBER_P(*object, field->offset);
        const CsField *found =
            field->kind == CS_FIELD_EMBEDDED ? find_field(field->shape, &inner, key, length) : NULL;
        *object = found ? inner : *object;
        if (found || (field->kind != CS_FIELD_EMBEDDED && equals(field->key, key, length)))
            return found ? found : field;
    }
    return NULL;
}

static const char *read_object(const CsShape *shape, gpointer object, const char *at,
                               const char *const *keys)
{
    if (*at != '{')
        return NULL;
    do {
        const char *colon = at[1] == '"' ? skip_text(at + 1) : NULL;
        if (!colon || *colon != ':')
            return NULL;
        const char *key = at + 2;
        gsize length = colon - key - 1;
        const char *const *wanted = keys;
        while (*wanted && !equals(*wanted, key, length))
            wanted++;
        gpointer holder = object;
        const CsField *field = *wanted ? find_field(shape, &holder, key, length) : NULL;
        at = field ? read_member(field, holder, colon + 1, keys) : skip_value(colon + 1);
    } while (at && *at == ',');
    return at && *at == '}' ? at + 1 : NULL;
}

gpointer cs_shape_skim(const CsShape *shape, const char *text, const char *const *keys)
{
    gpointer object = cs_shape_new(shape);
    const char *end = read_object(shape, object, text, keys);
    if (end && !*end)
        return object;
    cs_shape_free(shape, object);
    return NULL;
}
