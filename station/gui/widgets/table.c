#include "station/gui/widgets/table.h"

#include "station/gui/widgets/support.h"

#define MAX_CELLS 8

enum {
    COLUMN_KEY,
    COLUMN_WEIGHT,
    COLUMN_FIRST_CELL,
};

static GtkListStore *store_of(GtkWidget *view)
{
    return GTK_LIST_STORE(gtk_tree_view_get_model(GTK_TREE_VIEW(view)));
}

void cs_table_set_up(GtkWidget *view, const char *const *titles)
{
    gtk_style_context_add_class(gtk_widget_get_style_context(view), "table");
    GType types[COLUMN_FIRST_CELL + MAX_CELLS];
    for (gsize i = 0; i < G_N_ELEMENTS(types); i++)
        types[i] = i == COLUMN_WEIGHT ? G_TYPE_INT : G_TYPE_STRING;
    g_autoptr(GtkListStore) store = gtk_list_store_newv(G_N_ELEMENTS(types), types);
    gtk_tree_view_set_model(GTK_TREE_VIEW(view), GTK_TREE_MODEL(store));
    gtk_tree_view_set_enable_search(GTK_TREE_VIEW(view), FALSE);
    for (int i = 0; titles[i]; i++) {
        g_assert(i < MAX_CELLS);
        GtkCellRenderer *cell = gtk_cell_renderer_text_new();
        gtk_cell_renderer_set_padding(cell, 5, 6);
        GtkTreeViewColumn *column = gtk_tree_view_column_new_with_attributes(
            titles[i], cell, "text", COLUMN_FIRST_CELL + i, "weight", COLUMN_WEIGHT, NULL);
        gtk_tree_view_column_set_expand(column, TRUE);
        gtk_tree_view_append_column(GTK_TREE_VIEW(view), column);
    }
}

static void fit_wrap_width(GtkWidget *view, GObject *cell)
{
    int ems = GPOINTER_TO_INT(g_object_get_data(cell, "ems"));
    g_object_set(cell, "wrap-width", (int)(ems * cs_widget_em(view)), NULL);
}

void cs_table_wrap_column(GtkWidget *view, int column, int ems)
{
    g_autoptr(GList) cells = gtk_cell_layout_get_cells(
        GTK_CELL_LAYOUT(gtk_tree_view_get_column(GTK_TREE_VIEW(view), column)));
    g_object_set(cells->data, "wrap-mode", PANGO_WRAP_WORD_CHAR, "attributes", cs_no_hyphens(),
                 NULL);
    g_object_set_data(cells->data, "ems", GINT_TO_POINTER(ems));
    g_signal_connect_object(view, "style-updated", G_CALLBACK(fit_wrap_width), cells->data, 0);
    fit_wrap_width(view, cells->data);
}

void cs_table_clear(GtkWidget *view)
{
    /* Or the selection would move on to each row as the one before it goes. */
    gtk_tree_selection_unselect_all(gtk_tree_view_get_selection(GTK_TREE_VIEW(view)));
    g_autoptr(GtkListStore) store = g_object_ref(store_of(view));
    gtk_tree_view_set_model(GTK_TREE_VIEW(view), NULL);
    gtk_list_store_clear(store);
    gtk_tree_view_set_model(GTK_TREE_VIEW(view), GTK_TREE_MODEL(store));
    gtk_tree_view_columns_autosize(GTK_TREE_VIEW(view));
}

static void set_cell(GtkListStore *store, GtkTreeIter *row, int column, const char *text)
{
    g_autofree char *valid = g_utf8_make_valid(text ? text : "", -1);
    g_autofree char *shown = NULL;
    gtk_tree_model_get(GTK_TREE_MODEL(store), row, COLUMN_FIRST_CELL + column, &shown, -1);
    if (g_strcmp0(shown, valid) != 0)
        gtk_list_store_set(store, row, COLUMN_FIRST_CELL + column, valid, -1);
}

void cs_table_add(GtkWidget *view, const char *key, gboolean marked, const char *const *cells)
{
    GtkTreeIter row;
    gtk_list_store_insert_with_values(store_of(view), &row, -1, COLUMN_KEY, key, COLUMN_WEIGHT,
                                      marked ? PANGO_WEIGHT_BOLD : PANGO_WEIGHT_NORMAL, -1);
    for (guint i = 0; i < gtk_tree_view_get_n_columns(GTK_TREE_VIEW(view)); i++)
        set_cell(store_of(view), &row, (int)i, cells[i]);
}

void cs_table_set_cell(GtkWidget *view, int row, int column, const char *text)
{
    GtkTreeIter at;
    if (gtk_tree_model_iter_nth_child(GTK_TREE_MODEL(store_of(view)), &at, NULL, row))
        set_cell(store_of(view), &at, column, text);
}

char *cs_table_selected_key(GtkWidget *view)
{
    GtkTreeSelection *selection = gtk_tree_view_get_selection(GTK_TREE_VIEW(view));
    GtkTreeModel *model = NULL;
    GtkTreeIter row;
    char *key = NULL;
    if (selection && gtk_tree_selection_get_selected(selection, &model, &row))
        gtk_tree_model_get(model, &row, COLUMN_KEY, &key, -1);
    return key;
}

void cs_table_select(GtkWidget *view, int row)
{
    g_autoptr(GtkTreePath) path = gtk_tree_path_new_from_indices(row, -1);
    gtk_tree_selection_select_path(gtk_tree_view_get_selection(GTK_TREE_VIEW(view)), path);
}
