#include "station/orders/row.h"

#include "base/error.h"
#include "base/paths.h"
#include "base/text.h"
#include "station/orders/cell.h"

static char *place_of(const CsRowReader *reader, const CsCsvRow *row, int column)
{
    if (column < 0)
        return g_strdup_printf(_("%s, line %u"), reader->origin, row->line);
    g_autofree char *letters = cs_csv_column_letters(column);
    const char *heading = cs_csv_cell(reader->header, column);
    return *heading
               ? g_strdup_printf(_("%s, line %u, column %s (%s)"), reader->origin, row->line,
                                 letters, heading)
               : g_strdup_printf(_("%s, line %u, column %s"), reader->origin, row->line, letters);
}

static void add_problem(CsRowReader *reader, const char *place, const char *text)
{
    g_autofree char *line = place ? g_strconcat(place, ": ", text, NULL) : g_strdup(text);
    g_autofree char *shown = cs_text_printable(line);
    g_string_append_printf(reader->problems, "\n%s", shown);
}

void cs_row_complain(CsRowReader *reader, const CsCsvRow *row, const char *column,
                     const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    g_autofree char *text = g_strdup_vprintf(format, arguments);
    va_end(arguments);
    g_autofree char *place =
        place_of(reader, row, column ? cs_columns_find(reader->columns, column)->index : -1);
    add_problem(reader, place, text);
}

static const char *cell_of(const CsRowReader *reader, const CsCsvRow *row, const char *column)
{
    int index = cs_columns_find(reader->columns, column)->index;
    return index < 0 ? "" : cs_csv_cell(row, index);
}

static json_object *read_number(const CsColumn *column, const char *text, GError **error)
{
    g_autofree char *digits = g_strdup(text);
    gboolean in_percent = g_str_has_suffix(column->name, "_percent") ||
                          g_str_has_prefix(column->name, "custom_input");
    if (in_percent && digits[1] && g_str_has_suffix(digits, "%"))
        digits[strlen(digits) - 1] = '\0';
    double value = 0;
    if (*text == '#' && !cs_cell_check_intact(text, error))
        return NULL;
    if (cs_cell_number(g_strchomp(digits), column->field->kind == CS_FIELD_INTEGER,
                       column->decimal_mark, &value, error))
        return cs_json_number(value);
    if (g_str_equal(column->name, "address")) {
        g_clear_error(error);
        cs_fail(error, CS_ERROR_INPUT,
                _("\"%s\" is not a Modbus address. Name a column of postal addresses "
                  "\"customer_address\"."),
                text);
    }
    return NULL;
}

static json_object *read_value(const CsColumn *column, const char *text, GError **error)
{
    CsFieldKind kind = column->field->kind;
    if (kind == CS_FIELD_NUMBER || kind == CS_FIELD_INTEGER)
        return read_number(column, text, error);
    g_autoptr(GString) words = g_string_new(text + (text[0] == '\'' && g_ascii_isdigit(text[1])));
    g_string_replace(words, ",\n", "\n", 0);
    g_string_replace(words, "\n", g_str_equal(column->name, "customer_address") ? ", " : " ", 0);
    if (kind == CS_FIELD_CHOICE) {
        g_string_replace(words, " ", "", 0);
        for (const char *const *dash = (const char *const[]){"–", "…", "...", "..", NULL}; *dash;
             dash++)
            g_string_replace(words, *dash, "-", 0);
    }
    return cs_cell_check_intact(words->str, error) ? cs_json_text(words->str) : NULL;
}

static json_object *wrap(const char *key, json_object *value)
{
    json_object *object = json_object_new_object();
    json_object_object_add(object, key, value);
    return object;
}

/* Each cell goes through the order's shape alone, so that every bad one is named. */
static void read_cell(CsRowReader *reader, const CsCsvRow *row, const CsColumn *column,
                      json_object *order)
{
    g_autoptr(GError) error = NULL;
    g_autofree char *place = place_of(reader, row, column->index);
    json_object *value = read_value(column, cs_csv_cell(row, column->index), &error);
    if (!value) {
        add_problem(reader, place, error->message);
        return;
    }
    g_autoptr(json_object) part = wrap(column->field->key, value);
    if (column->parent)
        part = wrap(column->parent->key, part);
    const CsShape *shape = column->is_setting ? &cs_order_settings_shape : &cs_order_shape;
    cs_shape_free(shape, cs_shape_read_part(shape, part, place, &error));
    if (column->is_setting)
        part = wrap("settings", part);
    if (error)
        add_problem(reader, NULL, error->message);
    else
        cs_json_merge(order, part);
}

/* Odoo writes a product as "[4711] Its name". */
static char *name_in(const CsRowReader *reader, const char *cell)
{
    const GPtrArray *articles = reader->options->mapping->articles;
    g_autofree char *code = *cell == '[' && strchr(cell, ']')
                                ? g_strndup(cell + 1, strcspn(cell, "]") - 1)
                                : g_strdup(cell);
    const char *mapped = cs_mapping_find(articles, cell) ? cs_mapping_find(articles, cell)
                                                         : cs_mapping_find(articles, code);
    return mapped ? g_strdup(mapped) : g_steal_pointer(&code);
}

static const CsProfile *read_profile(CsRowReader *reader, const CsCsvRow *row, const char *name)
{
    const guint most_unknown = 50;
    const CsListOptions *options = reader->options;
    CsProfile *profile = g_hash_table_lookup(reader->profiles, name);
    if (profile || !*name)
        return profile;
    g_auto(GStrv) names = cs_paths_list(CS_CATALOG_PROFILES, options->data_dir);
    const char *nearest = cs_text_nearest(name, (const char *const *)names);
    GPtrArray *unknown = options->unknown_articles;
    g_autoptr(GError) error = NULL;
    if (!nearest)
        cs_row_complain(reader, row, "profile",
                        _("there is no profile \"%s\". Give a name such as 230v-ma, or say once "
                          "which it means (--article \"%s=PROFILE\")."),
                        name, name);
    else if (g_ascii_strcasecmp(nearest, name) != 0)
        cs_row_complain(reader, row, "profile",
                        _("there is no profile \"%s\". Did you mean \"%s\"?"), name, nearest);
    else if (!(profile = cs_profile_load(nearest, options->data_dir, &error)))
        cs_row_complain(reader, row, "profile", "%s", error->message);
    else
        g_hash_table_insert(reader->profiles, g_strdup(name), profile);
    if (!profile && unknown && unknown->len < most_unknown &&
        !g_ptr_array_find_with_equal_func(unknown, name, g_str_equal, NULL))
        g_ptr_array_add(unknown, g_strdup(name));
    return profile;
}

static GPtrArray *read_serials(CsRowReader *reader, const CsCsvRow *row, json_object *order)
{
    const char *text = cell_of(reader, row, "serials");
    gboolean has_quantity = *cell_of(reader, row, "quantity") != '\0';
    int quantity = json_object_get_int(json_object_object_get(order, "quantity"));
    g_autoptr(GError) error = NULL;
    if (has_quantity && cs_serial_is_placeholder(text) && cs_cell_check_intact(text, NULL)) {
        reader->placeholders++;
        return NULL;
    }
    GPtrArray *serials = *text ? cs_cell_serials(text, quantity, &error) : NULL;
    if (error)
        cs_row_complain(reader, row, "serials", "%s", error->message);
    else if (!has_quantity && (!serials || serials->len == 0))
        cs_row_complain(reader, row,
                        cs_columns_find(reader->columns, "quantity")->index < 0 ? "serials"
                                                                                : "quantity",
                        _("give a quantity or serial numbers."));
    return serials;
}

/* A cell under no heading means that the others may stand under the wrong ones. */
static gboolean check_width(CsRowReader *reader, const CsCsvRow *row)
{
    if (row->cells->len <= reader->header->cells->len)
        return TRUE;
    g_autofree char *place = place_of(reader, row, (int)row->cells->len - 1);
    add_problem(reader, place,
                _("this cell has no heading. Give it one, or put quotes around a cell that holds "
                  "the separator."));
    return FALSE;
}

static void read_cells(CsRowReader *reader, const CsCsvRow *row, json_object *order)
{
    for (guint i = 0; i < reader->columns->len; i++) {
        const CsColumn *column = reader->columns->pdata[i];
        if (column->index < 0 || column->field->kind == CS_FIELD_TEXTS)
            continue;
        if (*cs_csv_cell(row, column->index))
            read_cell(reader, row, column, order);
        else if (g_str_equal(column->name, "order") || g_str_equal(column->name, "profile"))
            cs_row_complain(
                reader, row, column->name,
                _("this cell is empty. Fill it in, or remove the row if it is no order."));
    }
}

/* The column of the first setting that a message quotes. */
static const char *column_named_in(const CsRowReader *reader, const char *message)
{
    const char *quoted = strchr(message, '"');
    for (guint i = 0; quoted && i < reader->columns->len; i++) {
        const CsColumn *column = reader->columns->pdata[i];
        const CsField *field = column->parent ? column->parent : column->field;
        if (column->is_setting && column->index >= 0 && g_str_has_prefix(quoted + 1, field->key))
            return column->name;
    }
    return NULL;
}

CsOrder *cs_row_read(CsRowReader *reader, const CsCsvRow *row)
{
    gsize problems = reader->problems->len;
    g_autofree char *name = name_in(reader, cell_of(reader, row, "profile"));
    if (!check_width(reader, row))
        return NULL;
    if (g_str_equal(name, CS_MAPPING_NOTHING) &&
        !g_str_equal(name, cell_of(reader, row, "profile"))) {
        reader->passed_over++;
        return NULL;
    }
    g_autoptr(json_object) json = json_object_new_object();
    read_cells(reader, row, json);
    const CsProfile *profile = read_profile(reader, row, name);
    g_autoptr(GPtrArray) serials = read_serials(reader, row, json);
    if (reader->problems->len > problems || !profile)
        return NULL;
    json_object_object_add(json, "profile", cs_json_text(profile->name));
    g_autoptr(GError) error = NULL;
    g_autofree char *place = place_of(reader, row, -1);
    g_autoptr(CsOrder) order = cs_shape_read(&cs_order_shape, json, place, &error);
    if (!order) {
        add_problem(reader, NULL, error->message);
        return NULL;
    }
    if (!cs_order_check(order, profile, &error)) {
        cs_row_complain(reader, row, column_named_in(reader, error->message), "%s", error->message);
        return NULL;
    }
    if (serials && serials->len > 0) {
        order->quantity = (int)serials->len;
        g_ptr_array_extend_and_steal(order->serials, g_steal_pointer(&serials));
    }
    return g_steal_pointer(&order);
}
