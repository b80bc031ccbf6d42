/* Making, freeing and writing shapes. Reading is in shape-read.c. */
#include "base/shape.h"

#define MEMBER(Type) G_STRUCT_MEMBER(Type, object, field->offset)

static void set_fallbacks(const CsShape *shape, gpointer object)
{
    for (const CsField *field = shape->fields; field->kind; field++) {
        if (field->kind == CS_FIELD_NUMBER)
            MEMBER(double) = field->fallback;
        else if (field->kind == CS_FIELD_INTEGER || field->kind == CS_FIELD_BOOLEAN ||
                 field->kind == CS_FIELD_CHOICE)
            MEMBER(int) = (int)field->fallback;
        else if (field->kind == CS_FIELD_EMBEDDED)
            set_fallbacks(field->shape, &MEMBER(char));
        else if (field->kind == CS_FIELD_LIST)
            MEMBER(GPtrArray *) = g_ptr_array_new();
        else if (field->kind == CS_FIELD_TEXTS)
            MEMBER(GPtrArray *) = g_ptr_array_new_with_free_func(g_free);
        else if (field->kind == CS_FIELD_NUMBERS)
            MEMBER(GArray *) = g_array_new(FALSE, FALSE, sizeof(double));
    }
}

gpointer cs_shape_new(const CsShape *shape)
{
    gpointer object = g_malloc0(shape->size);
    set_fallbacks(shape, object);
    return object;
}

gpointer cs_shape_append(const CsShape *item_shape, GPtrArray *list)
{
    gpointer item = cs_shape_new(item_shape);
    g_ptr_array_add(list, item);
    return item;
}

static void free_members(const CsShape *shape, gpointer object)
{
    for (const CsField *field = shape->fields; field->kind; field++) {
        if (field->kind == CS_FIELD_TEXT || field->kind == CS_FIELD_DATE) {
            g_free(MEMBER(char *));
        } else if (field->kind == CS_FIELD_OBJECT) {
            cs_shape_free(field->shape, MEMBER(gpointer));
        } else if (field->kind == CS_FIELD_EMBEDDED) {
            free_members(field->shape, &MEMBER(char));
        } else if (field->kind == CS_FIELD_NUMBERS) {
            g_array_unref(MEMBER(GArray *));
        } else if (field->kind == CS_FIELD_JSON) {
            json_object_put(MEMBER(json_object *));
        } else if (field->kind == CS_FIELD_LIST || field->kind == CS_FIELD_TEXTS) {
            GPtrArray *list = MEMBER(GPtrArray *);
            for (guint i = 0; field->shape && i < list->len; i++)
                cs_shape_free(field->shape, list->pdata[i]);
            g_ptr_array_unref(list);
        }
    }
}

void cs_shape_free(const CsShape *shape, gpointer object)
{
    if (object)
        free_members(shape, object);
    g_free(object);
}

static json_object *write_list(const CsField *field, const GPtrArray *list)
{
    json_object *array = json_object_new_array();
    for (guint i = 0; i < list->len; i++)
        json_object_array_add(array, field->shape ? cs_shape_write(field->shape, list->pdata[i])
                                                  : cs_json_text(list->pdata[i]));
    return array;
}

static json_object *write_numbers(const GArray *numbers)
{
    json_object *array = json_object_new_array();
    for (guint i = 0; i < numbers->len; i++)
        json_object_array_add(array, cs_json_number(g_array_index(numbers, double, i)));
    return array;
}

static json_object *write_member(const CsField *field, gconstpointer object)
{
    switch (field->kind) {
    case CS_FIELD_TEXT:
    case CS_FIELD_DATE:
        return cs_json_text(MEMBER(char *));
    case CS_FIELD_NUMBER:
        return cs_json_number(MEMBER(double));
    case CS_FIELD_INTEGER:
        /* A fallback below the limits stands for "not given". */
        return field->max != 0 && MEMBER(int) < field->min ? NULL
                                                           : json_object_new_int(MEMBER(int));
    case CS_FIELD_BOOLEAN:
        return json_object_new_boolean(MEMBER(gboolean));
    case CS_FIELD_CHOICE:
        return MEMBER(int) < 0 ? NULL : cs_json_text(field->choices[MEMBER(int)]);
    case CS_FIELD_OBJECT:
        return MEMBER(gpointer) ? cs_shape_write(field->shape, MEMBER(gpointer)) : NULL;
    case CS_FIELD_LIST:
    case CS_FIELD_TEXTS:
        return write_list(field, MEMBER(GPtrArray *));
    case CS_FIELD_NUMBERS:
        return write_numbers(MEMBER(GArray *));
    default:
        return json_object_get(MEMBER(json_object *));
    }
}

static gboolean is_nothing(json_object *value)
{
    if (json_object_is_type(value, json_type_array))
        return json_object_array_length(value) == 0;
    return !json_object_is_type(value, json_type_object) && !json_object_get_boolean(value);
}

static void write_members(const CsShape *shape, gconstpointer object, json_object *json)
{
    for (const CsField *field = shape->fields; field->kind; field++) {
        if (field->kind == CS_FIELD_EMBEDDED) {
            write_members(field->shape, &MEMBER(char), json);
            continue;
        }
        g_autoptr(json_object) value = write_member(field, object);
        if (!field->sparse || !is_nothing(value))
            json_object_object_add(json, field->key, g_steal_pointer(&value));
    }
}

json_object *cs_shape_write(const CsShape *shape, gconstpointer object)
{
    json_object *json = json_object_new_object();
    write_members(shape, object, json);
    return json;
}

gpointer cs_shape_copy(const CsShape *shape, gconstpointer object)
{
    g_autoptr(json_object) json = cs_shape_write(shape, object);
    g_autoptr(GError) error = NULL;
    gpointer copy = cs_shape_read(shape, json, "copy", &error);
    g_assert_no_error(error);
    return copy;
}

char *cs_shape_to_text(const CsShape *shape, gconstpointer object, int format)
{
    g_autoptr(json_object) json = json_object_new_object();
    json_object_object_add(json, "format", json_object_new_int(format));
    write_members(shape, object, json);
    return g_strdup(cs_json_line(json));
}
