/* A GTK module that tells a test what the window shows, so that the program needs no test code of
 * its own. It only looks and scrolls: keys and clicks come through the X server.
 *
 * It serves the inherited socket CALSTATION_PROBE_FD. An empty line asks for every widget on
 * screen, as one line of JSON; a line with a widget's address first scrolls that into view. */
#include <glib-unix.h>
#include <gtk/gtk.h>
#include <json-c/json.h>
#include <unistd.h>

G_MODULE_EXPORT void gtk_module_init(int *argc, char ***argv);

typedef struct {
    json_object *list;
    const char *reveal;
    int parent; /* its index in the list */
} Walk;

static void put_text(json_object *object, const char *key, const char *text)
{
    json_object_object_add(object, key, json_object_new_string(text ? text : ""));
}

static void put_flag(json_object *object, const char *key, gboolean flag)
{
    json_object_object_add(object, key, json_object_new_boolean(flag));
}

static json_object *rectangle_json(GdkRectangle area)
{
    json_object *list = json_object_new_array();
    const int numbers[] = {area.x, area.y, area.width, area.height};
    for (gsize i = 0; i < G_N_ELEMENTS(numbers); i++)
        json_object_array_add(list, json_object_new_int(numbers[i]));
    return list;
}

static GdkRectangle on_screen(GtkWidget *widget)
{
    GdkRectangle area;
    gtk_widget_get_allocation(widget, &area);
    if (gtk_widget_get_has_window(widget))
        area.x = area.y = 0;
    gdk_window_get_root_coords(gtk_widget_get_window(widget), area.x, area.y, &area.x, &area.y);
    return area;
}

static char *text_of(GtkWidget *widget)
{
    if (GTK_IS_LABEL(widget))
        return g_strdup(gtk_label_get_text(GTK_LABEL(widget)));
    if (GTK_IS_ENTRY(widget))
        return g_strdup(gtk_entry_get_text(GTK_ENTRY(widget)));
    if (GTK_IS_COMBO_BOX_TEXT(widget))
        return gtk_combo_box_text_get_active_text(GTK_COMBO_BOX_TEXT(widget));
    char *text = NULL;
    GtkTreeIter row;
    if (GTK_IS_TEXT_VIEW(widget))
        g_object_get(gtk_text_view_get_buffer(GTK_TEXT_VIEW(widget)), "text", &text, NULL);
    if (GTK_IS_CELL_VIEW(widget)) {
        g_autoptr(GtkTreePath) path = gtk_cell_view_get_displayed_row(GTK_CELL_VIEW(widget));
        GtkTreeModel *model = gtk_cell_view_get_model(GTK_CELL_VIEW(widget));
        if (path && gtk_tree_model_get_iter(model, &row, path) &&
            gtk_tree_model_get_column_type(model, 0) == G_TYPE_STRING)
            gtk_tree_model_get(model, &row, 0, &text, -1);
    }
    return text;
}

static gboolean is_clipped(GtkWidget *widget)
{
    int width = 0;
    int height = 0;
    if (GTK_IS_LABEL(widget)) {
        PangoLayout *layout = gtk_label_get_layout(GTK_LABEL(widget));
        pango_layout_get_pixel_size(layout, &width, &height);
        return pango_layout_is_ellipsized(layout) ||
               width > gtk_widget_get_allocated_width(widget) + 1 ||
               height > gtk_widget_get_allocated_height(widget) + 1;
    }
    if (GTK_IS_ENTRY(widget) && gtk_entry_get_text_length(GTK_ENTRY(widget)) == 0) {
        GdkRectangle area;
        gtk_entry_get_text_area(GTK_ENTRY(widget), &area);
        g_autoptr(PangoLayout) layout = gtk_widget_create_pango_layout(
            widget, gtk_entry_get_placeholder_text(GTK_ENTRY(widget)));
        pango_layout_get_pixel_size(layout, &width, NULL);
        return width > area.width;
    }
    if (!GTK_IS_TREE_VIEW(widget))
        return FALSE;
    for (guint i = 0; i < gtk_tree_view_get_n_columns(GTK_TREE_VIEW(widget)); i++)
        width +=
            gtk_tree_view_column_get_width(gtk_tree_view_get_column(GTK_TREE_VIEW(widget), (int)i));
    return width > gtk_widget_get_allocated_width(widget);
}

static gboolean splits_a_word(GtkWidget *widget)
{
    if (!GTK_IS_LABEL(widget) || gtk_label_get_line_wrap_mode(GTK_LABEL(widget)) == PANGO_WRAP_CHAR)
        return FALSE;
    PangoLayout *layout = gtk_label_get_layout(GTK_LABEL(widget));
    for (int i = 1; i < pango_layout_get_line_count(layout); i++) {
        const char *start =
            pango_layout_get_text(layout) + pango_layout_get_line_readonly(layout, i)->start_index;
        if (g_unichar_isalpha(g_utf8_get_char(start)) &&
            g_unichar_isalpha(g_utf8_get_char(g_utf8_prev_char(start))))
            return TRUE;
    }
    return FALSE;
}

static json_object *row_json(GtkTreeView *view, GtkTreeModel *model, GtkTreeIter *row)
{
    json_object *json = json_object_new_object();
    json_object *cells = json_object_new_array();
    for (guint i = 0; i < gtk_tree_view_get_n_columns(view); i++) {
        GtkTreeViewColumn *column = gtk_tree_view_get_column(view, (int)i);
        g_autoptr(GList) renderers = gtk_cell_layout_get_cells(GTK_CELL_LAYOUT(column));
        g_autofree char *text = NULL;
        gtk_tree_view_column_cell_set_cell_data(column, model, row, FALSE, FALSE);
        g_object_get(renderers->data, "text", &text, NULL);
        json_object_array_add(cells, json_object_new_string(text ? text : ""));
    }
    GdkRectangle area;
    g_autoptr(GtkTreePath) path = gtk_tree_model_get_path(model, row);
    gtk_tree_view_get_cell_area(view, path, gtk_tree_view_get_column(view, 0), &area);
    gdk_window_get_root_coords(gtk_tree_view_get_bin_window(view), area.x, area.y, &area.x,
                               &area.y);
    json_object_object_add(json, "cells", cells);
    json_object_object_add(json, "area", rectangle_json(area));
    return json;
}

static json_object *rows_json(GtkTreeView *view)
{
    json_object *rows = json_object_new_array();
    GtkTreeModel *model = gtk_tree_view_get_model(view);
    GtkTreeIter row;
    for (gboolean more = gtk_tree_model_get_iter_first(model, &row); more;
         more = gtk_tree_model_iter_next(model, &row))
        json_object_array_add(rows, row_json(view, model, &row));
    return rows;
}

static json_object *classes_json(GtkWidget *widget)
{
    json_object *list = json_object_new_array();
    g_autoptr(GList) names = gtk_style_context_list_classes(gtk_widget_get_style_context(widget));
    for (const GList *name = names; name; name = name->next)
        json_object_array_add(list, json_object_new_string(name->data));
    return list;
}

static const char *id_of(GtkWidget *widget)
{
    const char *name = gtk_widget_get_name(widget);
    return g_str_equal(name, G_OBJECT_TYPE_NAME(widget))
               ? gtk_buildable_get_name(GTK_BUILDABLE(widget))
               : name;
}

/* The parts of a combo box or a table are named through their whole. */
static gboolean is_control(GtkWidget *widget)
{
    GtkWidget *parent = gtk_widget_get_parent(widget);
    if (parent && (gtk_widget_get_ancestor(parent, GTK_TYPE_COMBO_BOX) || GTK_IS_TREE_VIEW(parent)))
        return GTK_IS_ENTRY(widget);
    return GTK_IS_BUTTON(widget) || GTK_IS_ENTRY(widget) || GTK_IS_COMBO_BOX(widget) ||
           GTK_IS_TREE_VIEW(widget) || GTK_IS_TEXT_VIEW(widget) || GTK_IS_DRAWING_AREA(widget) ||
           GTK_IS_PROGRESS_BAR(widget) || GTK_IS_LIST_BOX_ROW(widget) || GTK_IS_SWITCH(widget);
}

static void reveal(GtkWidget *widget)
{
    GtkWidget *viewport = gtk_widget_get_ancestor(widget, GTK_TYPE_VIEWPORT);
    int x = 0;
    int y = 0;
    if (viewport && gtk_widget_translate_coordinates(widget, gtk_bin_get_child(GTK_BIN(viewport)),
                                                     0, 0, &x, &y))
        gtk_adjustment_clamp_page(gtk_scrollable_get_vadjustment(GTK_SCROLLABLE(viewport)), y,
                                  y + gtk_widget_get_allocated_height(widget));
}

static void describe(GtkWidget *widget, json_object *json)
{
    g_autofree char *text = text_of(widget);
    put_text(json, "type", G_OBJECT_TYPE_NAME(widget));
    put_text(json, "id", id_of(widget));
    put_text(json, "text", text);
    put_flag(json, "control", is_control(widget));
    put_text(json, "name",
             is_control(widget) ? atk_object_get_name(gtk_widget_get_accessible(widget)) : NULL);
    put_flag(json, "enabled", gtk_widget_is_sensitive(widget));
    put_flag(json, "focused", gtk_widget_has_focus(widget));
    put_flag(json, "active",
             GTK_IS_TOGGLE_BUTTON(widget) &&
                 gtk_toggle_button_get_active(GTK_TOGGLE_BUTTON(widget)));
    put_flag(json, "clipped", is_clipped(widget));
    put_flag(json, "split", splits_a_word(widget));
    json_object_object_add(json, "classes", classes_json(widget));
    json_object_object_add(json, "area", rectangle_json(on_screen(widget)));
    if (GTK_IS_TREE_VIEW(widget) &&
        gtk_style_context_has_class(gtk_widget_get_style_context(widget), "table"))
        json_object_object_add(json, "rows", rows_json(GTK_TREE_VIEW(widget)));
}

static void visit(GtkWidget *widget, gpointer data)
{
    const Walk *walk = data;
    if (!gtk_widget_get_mapped(widget))
        return;
    g_autofree char *address = g_strdup_printf("%p", (void *)widget);
    if (g_str_equal(address, walk->reveal))
        reveal(widget);
    json_object *json = json_object_new_object();
    put_text(json, "address", address);
    json_object_object_add(json, "parent", json_object_new_int(walk->parent));
    describe(widget, json);
    Walk inner = {walk->list, walk->reveal, (int)json_object_array_length(walk->list)};
    json_object_array_add(walk->list, json);
    if (GTK_IS_CONTAINER(widget))
        gtk_container_forall(GTK_CONTAINER(widget), visit, &inner);
}

static int channel;

static gboolean answer(gpointer request)
{
    Walk walk = {json_object_new_array(), request, -1};
    g_autoptr(GList) windows = gtk_window_list_toplevels();
    for (const GList *window = windows; window; window = window->next)
        visit(window->data, &walk);
    g_autofree char *line = g_strconcat(json_object_to_json_string_ext(walk.list, 0), "\n", NULL);
    json_object_put(walk.list);
    gssize sent = 0;
    for (const char *rest = line; *rest && sent >= 0; rest += MAX(sent, 0))
        sent = write(channel, rest, strlen(rest));
    return G_SOURCE_REMOVE;
}

/* After a frame, every widget has the size that goes with its present text. */
static void on_painted(GdkFrameClock *clock, gpointer request)
{
    g_signal_handlers_disconnect_by_func(clock, on_painted, request);
    answer(request);
    g_free(request);
}

static GdkFrameClock *main_clock(void)
{
    g_autoptr(GList) windows = gtk_window_list_toplevels();
    for (const GList *window = windows; window; window = window->next) {
        if (g_str_equal(G_OBJECT_TYPE_NAME(window->data), "CsMainWindow"))
            return gtk_widget_get_frame_clock(window->data);
    }
    return NULL;
}

static gboolean on_request(int fd, GIOCondition condition, gpointer unused)
{
    char request[64] = {0};
    if (read(fd, request, sizeof request - 1) <= 0)
        return G_SOURCE_REMOVE;
    GdkFrameClock *clock = main_clock();
    if (!clock)
        return !answer(g_strchomp(request));
    g_signal_connect(clock, "after-paint", G_CALLBACK(on_painted), g_strdup(g_strchomp(request)));
    gdk_frame_clock_request_phase(clock, GDK_FRAME_CLOCK_PHASE_AFTER_PAINT);
    return G_SOURCE_CONTINUE;
}

void gtk_module_init(int *argc, char ***argv)
{
    channel = (int)g_ascii_strtoll(g_getenv("CALSTATION_PROBE_FD"), NULL, 10);
    /* Behind input, so that an answer takes in the keys and clicks that came before. */
    g_unix_fd_add_full(G_PRIORITY_HIGH_IDLE, channel, G_IO_IN, on_request, NULL, NULL);
}
