/* Writes the JSON Schema of each kind of file, from the shape by which the station reads it. */
#include "fixtures/bench/bench.h"
#include "station/folder/station.h"
#include "station/orders/mapping.h"
#include "station/profile/order.h"

#include <stdio.h>

typedef struct {
    const char *name;
    const CsShape *shape;
    int format;
    gboolean merges; /* it may leave keys to the files that it extends, or that extend it */
} Kind;

static const Kind kinds[] = {
    {"bench", &cs_bench_shape, CS_BENCH_FORMAT},
    {"instrument", &cs_definition_shape, CS_DEFINITION_FORMAT},
    {"order", &cs_order_shape, CS_ORDER_FORMAT},
    {"order-mapping", &cs_mapping_shape, CS_MAPPING_FORMAT},
    {"profile", &cs_profile_shape, CS_PROFILE_FORMAT, TRUE},
    {"settings", &cs_settings_shape, CS_SETTINGS_FORMAT},
};

static void describe_object(json_object *schema, const CsShape *shape, gboolean merges);

static void put(json_object *schema, const char *key, json_object *value)
{
    json_object_object_add(schema, key, value);
}

static json_object *new_schema(const char *types, gboolean nullable)
{
    json_object *schema = json_object_new_object();
    g_auto(GStrv) names = g_strsplit(types, " ", -1);
    g_autoptr(json_object) list = json_object_new_array();
    for (guint i = 0; names[i]; i++)
        json_object_array_add(list, cs_json_text(names[i]));
    if (nullable)
        json_object_array_add(list, cs_json_text("null"));
    put(schema, "type", names[1] || nullable ? json_object_get(list) : cs_json_text(types));
    return schema;
}

static void describe_text(json_object *schema, const CsField *field)
{
    if (field->max == 0)
        return;
    put(schema, "minLength", json_object_new_int(1));
    put(schema, "maxLength", cs_json_number(field->max));
}

static void describe_number(json_object *schema, const CsField *field)
{
    gboolean bounded = field->min != 0 || field->max != 0;
    if (field->kind == CS_FIELD_INTEGER)
        put(schema, "pattern", cs_json_text("^0[xX][0-9a-fA-F]+$"));
    if (bounded) {
        put(schema, "minimum", cs_json_number(field->min));
        put(schema, "maximum", cs_json_number(field->max));
    }
    if (!field->required && field->fallback > 0)
        put(schema, "default", cs_json_number(field->fallback));
}

static void describe_choice(json_object *schema, const CsField *field, gboolean nullable)
{
    json_object *choices = json_object_new_array();
    for (const char *const *choice = field->choices; *choice; choice++)
        json_object_array_add(choices, cs_json_text(*choice));
    if (nullable)
        json_object_array_add(choices, NULL);
    put(schema, "enum", choices);
}

static void describe_list(json_object *schema, const CsField *field)
{
    json_object *item = new_schema(field->shape ? "object" : "string", FALSE);
    if (field->shape && field->max > 0) {
        put(schema, "minItems", cs_json_number(field->min));
        put(schema, "maxItems", cs_json_number(field->max));
    }
    /* A list replaces the one that it extends, so its items are always whole. */
    if (field->shape)
        describe_object(item, field->shape, FALSE);
    else
        describe_text(item, field);
    put(schema, "items", item);
}

static json_object *describe_field(const CsField *field, gboolean merges)
{
    static const char *const types[] = {
        [CS_FIELD_TEXT] = "string",        [CS_FIELD_DATE] = "string",
        [CS_FIELD_NUMBER] = "number",      [CS_FIELD_INTEGER] = "integer string",
        [CS_FIELD_BOOLEAN] = "boolean",    [CS_FIELD_CHOICE] = "string",
        [CS_FIELD_OBJECT] = "object",      [CS_FIELD_LIST] = "array",
        [CS_FIELD_TEXTS] = "array string",
    };
    if (field->kind == CS_FIELD_JSON)
        return json_object_new_object();
    json_object *schema = new_schema(types[field->kind], !field->required);
    if (field->kind == CS_FIELD_TEXT || field->kind == CS_FIELD_TEXTS)
        describe_text(schema, field);
    if (field->kind == CS_FIELD_DATE)
        put(schema, "pattern", cs_json_text("^[0-9]{4}-[0-9]{2}-[0-9]{2}$"));
    if (field->kind == CS_FIELD_NUMBER || field->kind == CS_FIELD_INTEGER)
        describe_number(schema, field);
    if (field->kind == CS_FIELD_CHOICE)
        describe_choice(schema, field, !field->required);
    if (field->kind == CS_FIELD_OBJECT)
        describe_object(schema, field->shape, merges);
    if (field->kind == CS_FIELD_LIST || field->kind == CS_FIELD_TEXTS)
        describe_list(schema, field);
    return schema;
}

static void add_fields(json_object *properties, json_object *required, const CsShape *shape,
                       gboolean merges)
{
    for (const CsField *field = shape->fields; field->kind; field++) {
        if (field->kind == CS_FIELD_EMBEDDED) {
            add_fields(properties, required, field->shape, merges);
            continue;
        }
        put(properties, field->key, describe_field(field, merges));
        if (field->required && !merges)
            json_object_array_add(required, cs_json_text(field->key));
    }
}

static void describe_object(json_object *schema, const CsShape *shape, gboolean merges)
{
    json_object *properties = json_object_new_object();
    json_object *required = json_object_new_array();
    json_object *remarks = json_object_new_object();
    add_fields(properties, required, shape, merges);
    put(remarks, "^(comment$|_|\\$)", json_object_new_boolean(TRUE));
    put(schema, "required", required);
    put(schema, "properties", properties);
    put(schema, "patternProperties", remarks);
    put(schema, "additionalProperties", json_object_new_boolean(FALSE));
}

static json_object *describe_kind(const Kind *kind)
{
    json_object *schema = json_object_new_object();
    json_object *format = json_object_new_object();
    g_autofree char *title = g_strdup_printf("calstation %s file", kind->name);
    put(schema, "$schema", cs_json_text("http://json-schema.org/draft-07/schema#"));
    put(schema, "$comment", cs_json_text("Generated by schemas/writer.c. Do not edit."));
    put(schema, "title", cs_json_text(title));
    put(schema, "type", cs_json_text("object"));
    describe_object(schema, kind->shape, kind->merges);
    put(format, "const", json_object_new_int(kind->format));
    put(json_object_object_get(schema, "properties"), "format", format);
    json_object_array_add(json_object_object_get(schema, "required"), cs_json_text("format"));
    return schema;
}

static gboolean is_object(json_object *value)
{
    return json_object_is_type(value, json_type_object);
}

/* An object without objects in it takes one line, so that a changed key is a changed line. */
static void print_value(GString *text, json_object *value, int indent)
{
    gboolean nested = FALSE;
    if (is_object(value)) {
        json_object_object_foreach(value, key, member)
        {
            nested |= key && is_object(member);
        }
    }
    if (!nested) {
        g_string_append(text, json_object_to_json_string_ext(
                                  value, JSON_C_TO_STRING_SPACED | JSON_C_TO_STRING_NOSLASHESCAPE));
        return;
    }
    const char *separator = "{";
    json_object_object_foreach(value, key, member)
    {
        g_string_append_printf(text, "%s\n%*s\"%s\": ", separator, indent + 2, "", key);
        print_value(text, member, indent + 2);
        separator = ",";
    }
    g_string_append_printf(text, "\n%*s}", indent, "");
}

int main(int argc, char **argv)
{
    if (argc != 2) {
        fputs("Usage: schema-writer FOLDER\n", stderr);
        return 2;
    }
    for (const Kind *kind = kinds; kind < kinds + G_N_ELEMENTS(kinds); kind++) {
        g_autoptr(json_object) schema = describe_kind(kind);
        g_autoptr(GString) text = g_string_new(NULL);
        g_autofree char *path = g_strdup_printf("%s/%s.schema.json", argv[1], kind->name);
        g_autoptr(GError) error = NULL;
        print_value(text, schema, 0);
        if (!g_file_set_contents(path, g_string_append_c(text, '\n')->str, -1, &error)) {
            fprintf(stderr, "%s\n", error->message);
            return 1;
        }
    }
    return 0;
}
