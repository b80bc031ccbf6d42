#include "station/gui/bench/form.h"

#include "station/gui/widgets/support.h"

#define COLUMNS 3

/* In a list, these follow the row's number and its values. */
enum {
    TEST_COLUMN = COLUMNS + 1,
    MORE_COLUMN,
    REMOVE_COLUMN
};

/* An object or a list within an object. */
typedef struct {
    const CsFormContext *context;
    const CsField *field;
    json_object *parent;
    json_object *value; /* kept while it is switched off, so that a slip loses nothing */
    char *path;
    GtkWidget *body;
} Group;

static GtkWidget *group_new(const CsFormContext *context, const CsField *field, json_object *parent,
                            const char *path);

static void collect_fields(const CsShape *shape, GPtrArray *fields)
{
    for (const CsField *field = shape->fields; field->kind != CS_FIELD_END; field++) {
        if (field->kind == CS_FIELD_EMBEDDED)
            collect_fields(field->shape, fields);
        else
            g_ptr_array_add(fields, (gpointer)field);
    }
}

static GPtrArray *fields_of(const CsShape *shape)
{
    GPtrArray *fields = g_ptr_array_new();
    collect_fields(shape, fields);
    return fields;
}

static char *path_of(const char *parent, const CsField *field)
{
    return parent ? g_strjoin(".", parent, field->key, NULL) : g_strdup(field->key);
}

static GtkWidget *column_new(int spacing)
{
    return g_object_new(GTK_TYPE_BOX, "visible", TRUE, "orientation", GTK_ORIENTATION_VERTICAL,
                        "spacing", spacing, NULL);
}

static GtkWidget *caption_new(const CsField *field)
{
    g_autofree char *text =
        g_strconcat(cs_form_caption(field->key), field->required ? "\u00a0*" : "", NULL);
    GtkWidget *label = cs_label_new(text, "caption");
    g_object_set(label, "max-width-chars", 1, "valign", GTK_ALIGN_END, NULL);
    return label;
}

static GtkWidget *button_new(const char *label, const char *path, const char *action)
{
    g_autofree char *name = g_strjoin(".", path, action, NULL);
    GtkWidget *button = g_object_new(GTK_TYPE_BUTTON, "visible", TRUE, "label", label, "name", name,
                                     "valign", GTK_ALIGN_END, NULL);
    g_object_set_data_full(G_OBJECT(button), "path", g_strdup(path), g_free);
    return button;
}

static void on_test(GObject *button, const CsFormContext *context)
{
    context->test(context->owner, g_object_get_data(button, "path"));
}

static GtkWidget *test_button_new(const CsFormContext *context, const char *path)
{
    GtkWidget *button = button_new(_("Test"), path, "test");
    g_signal_connect(button, "clicked", G_CALLBACK(on_test), (gpointer)context);
    return button;
}

static int width_of(const CsField *field)
{
    return g_str_equal(field->key, "link") ||
                   (field->kind == CS_FIELD_TEXT &&
                    (g_str_equal(field->key, "name") || g_str_equal(field->key, "address")))
               ? 2
               : 1;
}

static GtkWidget *cell_new(const CsFormContext *context, const CsField *field, GtkWidget *input,
                           const char *object_path)
{
    GtkWidget *cell = column_new(3);
    GtkWidget *row = g_object_new(GTK_TYPE_BOX, "visible", TRUE, "spacing", 6, NULL);
    gtk_box_pack_start(GTK_BOX(row), input, TRUE, TRUE, 0);
    if (object_path && g_str_equal(field->key, "link"))
        gtk_container_add(GTK_CONTAINER(row), test_button_new(context, object_path));
    gtk_container_add(GTK_CONTAINER(cell), caption_new(field));
    gtk_container_add(GTK_CONTAINER(cell), row);
    gtk_widget_set_valign(cell, GTK_ALIGN_END);
    return cell;
}

/* Plain values first, in a grid; then the groups. */
static void fill_object(GtkWidget *body, const CsFormContext *context, const GPtrArray *fields,
                        json_object *json, const char *object_path)
{
    GtkWidget *grid = g_object_new(GTK_TYPE_GRID, "column-homogeneous", TRUE, "column-spacing", 10,
                                   "row-spacing", 8, NULL);
    gtk_container_add(GTK_CONTAINER(body), grid);
    int place = 0;
    for (guint i = 0; i < fields->len; i++) {
        const CsField *field = fields->pdata[i];
        g_autofree char *path = path_of(object_path, field);
        GtkWidget *input = cs_form_input_new(context, field, json, path);
        if (field->kind == CS_FIELD_OBJECT || field->kind == CS_FIELD_LIST)
            gtk_container_add(GTK_CONTAINER(body), group_new(context, field, json, path));
        if (!input)
            continue;
        if (place % COLUMNS + width_of(field) > COLUMNS)
            place += COLUMNS - place % COLUMNS;
        gtk_grid_attach(GTK_GRID(grid), cell_new(context, field, input, object_path),
                        place % COLUMNS, place / COLUMNS, width_of(field), 1);
        place += width_of(field);
    }
    gtk_widget_set_visible(grid, place > 0);
}

static void refill(Group *group);

static void publish(Group *group, gboolean present)
{
    if (present)
        json_object_object_add(group->parent, group->field->key, json_object_get(group->value));
    else
        json_object_object_del(group->parent, group->field->key);
    refill(group);
    group->context->changed(group->context->owner);
}

static void on_add(GtkWidget *button, Group *group)
{
    json_object_array_add(group->value, json_object_new_object());
    publish(group, TRUE);
}

static void on_remove(GObject *button, Group *group)
{
    json_object_array_del_idx(group->value, GPOINTER_TO_UINT(g_object_get_data(button, "index")),
                              1);
    publish(group, json_object_array_length(group->value) > 0 || group->field->required);
}

/* A row has room for three values. The others of a Modbus device unfold beneath it. */
static gboolean stands_in_row(const GPtrArray *fields, const CsField *field)
{
    return fields->len <= COLUMNS ||
           g_strv_contains((const char *[]){"link", "address", "baud", NULL}, field->key);
}

static void add_the_rest(GtkGrid *grid, Group *group, const GPtrArray *rest, json_object *item,
                         const char *path, int line)
{
    GtkWidget *body = column_new(10);
    g_autofree char *name = g_strconcat(path, ".more", NULL);
    GtkWidget *more =
        g_object_new(GTK_TYPE_TOGGLE_BUTTON, "visible", TRUE, "label", "⋯", "name", name, NULL);
    cs_widget_describe(more, _("More settings"));
    cs_widget_set_class(body, "group", TRUE);
    fill_object(body, group->context, rest, item, path);
    g_object_bind_property(more, "active", body, "visible", G_BINDING_SYNC_CREATE);
    gtk_grid_attach(grid, more, MORE_COLUMN, line, 1, 1);
    gtk_grid_attach(grid, body, 1, line + 1, REMOVE_COLUMN, 1);
}

static void add_values(GtkGrid *grid, Group *group, const GPtrArray *fields, json_object *item,
                       const char *item_path, int line)
{
    g_autoptr(GPtrArray) rest = g_ptr_array_new();
    for (int i = 0, column = 1; i < (int)fields->len; i++) {
        const CsField *field = fields->pdata[i];
        g_autofree char *path = path_of(item_path, field);
        GtkWidget *input = stands_in_row(fields, field)
                               ? cs_form_input_new(group->context, field, item, path)
                               : NULL;
        if (!input) {
            g_ptr_array_add(rest, (gpointer)field);
            continue;
        }
        gtk_widget_set_hexpand(input, width_of(field) > 1 || fields->len <= COLUMNS);
        if (line == 1)
            gtk_grid_attach(grid, caption_new(field), column, 0, 1, 1);
        gtk_grid_attach(grid, input, column++, line, 1, 1);
        if (g_str_equal(field->key, "link"))
            gtk_grid_attach(grid, test_button_new(group->context, item_path), TEST_COLUMN, line, 1,
                            1);
    }
    if (rest->len > 0)
        add_the_rest(grid, group, rest, item, item_path, line);
}

static void add_row(GtkGrid *grid, Group *group, const GPtrArray *fields, int row)
{
    json_object *item = json_object_array_get_idx(group->value, row - 1);
    g_autofree char *path = g_strdup_printf("%s[%d]", group->path, row);
    g_autofree char *number = g_strdup_printf("%d", row);
    g_autofree char *name = g_strdup_printf(_("Remove row %d"), row);
    int line = 2 * row - 1;
    GtkWidget *label = g_object_new(GTK_TYPE_LABEL, "visible", TRUE, "label", number, NULL);
    gtk_grid_attach(grid, label, 0, line, 1, 1);
    if (json_object_is_type(item, json_type_object))
        add_values(grid, group, fields, item, path, line);
    GtkWidget *remove = button_new("✕", path, "remove");
    cs_widget_describe(remove, name);
    g_object_set_data(G_OBJECT(remove), "index", GINT_TO_POINTER(row - 1));
    g_signal_connect(remove, "clicked", G_CALLBACK(on_remove), group);
    gtk_grid_attach(grid, remove, REMOVE_COLUMN, line, 1, 1);
}

static void fill_list(Group *group, const GPtrArray *fields)
{
    GtkWidget *grid =
        g_object_new(GTK_TYPE_GRID, "visible", TRUE, "column-spacing", 6, "row-spacing", 4, NULL);
    int count = (int)json_object_array_length(group->value);
    for (int row = 1; row <= count; row++)
        add_row(GTK_GRID(grid), group, fields, row);
    GtkWidget *add = button_new(_("Add"), group->path, "add");
    gtk_widget_set_halign(add, GTK_ALIGN_START);
    gtk_widget_set_sensitive(add, group->field->max == 0 || count < group->field->max);
    g_signal_connect(add, "clicked", G_CALLBACK(on_add), group);
    gtk_container_add(GTK_CONTAINER(group->body), grid);
    gtk_container_add(GTK_CONTAINER(group->body), add);
}

static gboolean is_present(const Group *group)
{
    return json_object_object_get(group->parent, group->field->key) == group->value;
}

static void refill(Group *group)
{
    g_autoptr(GPtrArray) fields = fields_of(group->field->shape);
    gboolean list = group->field->kind == CS_FIELD_LIST;
    cs_container_clear(group->body);
    gtk_widget_set_visible(group->body, list || is_present(group));
    if (list)
        fill_list(group, fields);
    else if (is_present(group))
        fill_object(group->body, group->context, fields, group->value, group->path);
}

static void on_fitted(GtkToggleButton *button, Group *group)
{
    publish(group, gtk_toggle_button_get_active(button));
}

static GtkWidget *title_new(Group *group)
{
    const char *caption = cs_form_caption(group->field->key);
    if (group->field->kind == CS_FIELD_LIST || (group->field->required && is_present(group)))
        return cs_label_new(caption, "heading");
    GtkWidget *check =
        g_object_new(GTK_TYPE_CHECK_BUTTON, "visible", TRUE, "label", caption, "name", group->path,
                     "active", is_present(group), "halign", GTK_ALIGN_START, NULL);
    cs_widget_set_class(gtk_bin_get_child(GTK_BIN(check)), "heading", TRUE);
    g_signal_connect(check, "toggled", G_CALLBACK(on_fitted), group);
    return check;
}

static void group_free(gpointer data)
{
    Group *group = data;
    json_object_put(group->parent);
    json_object_put(group->value);
    g_free(group->path);
    g_free(group);
}

static json_object *value_for(const CsField *field, json_object *parent)
{
    json_object *value = json_object_object_get(parent, field->key);
    gboolean list = field->kind == CS_FIELD_LIST;
    if (json_object_is_type(value, list ? json_type_array : json_type_object))
        return json_object_get(value);
    return list ? json_object_new_array() : json_object_new_object();
}

static GtkWidget *group_new(const CsFormContext *context, const CsField *field, json_object *parent,
                            const char *path)
{
    Group *group = g_new(Group, 1);
    *group =
        (Group){context,        field,         json_object_get(parent), value_for(field, parent),
                g_strdup(path), column_new(10)};
    GtkWidget *frame = column_new(6);
    g_object_set_data_full(G_OBJECT(frame), "group", group, group_free);
    cs_widget_set_class(frame, "group", strchr(path, '.') != NULL);
    gtk_container_add(GTK_CONTAINER(frame), title_new(group));
    gtk_container_add(GTK_CONTAINER(frame), group->body);
    refill(group);
    return frame;
}

GtkWidget *cs_form_new(const CsFormContext *context, const CsShape *shape, json_object *json,
                       gboolean (*shown)(const char *key, gconstpointer data), gconstpointer data)
{
    g_autoptr(GPtrArray) fields = fields_of(shape);
    for (guint i = fields->len; shown && i-- > 0;) {
        if (!shown(((const CsField *)fields->pdata[i])->key, data))
            g_ptr_array_remove_index(fields, i);
    }
    GtkWidget *form = column_new(14);
    fill_object(form, context, fields, json, NULL);
    return form;
}
