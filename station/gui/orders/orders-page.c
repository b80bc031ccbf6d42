#include "station/gui/orders/orders-page.h"

#include "station/folder/plant-access.h"
#include "station/gui/model/task.h"
#include "station/gui/orders/import-view.h"
#include "station/gui/widgets/support.h"
#include "station/gui/widgets/table.h"
#include "station/orders/book.h"

#define ORDERS_SHOWN 200

struct _CsOrdersPage {
    GtkBox parent;
    CsDesk *desk;
    GtkWidget *order_search, *open_orders, *orders_note, *work_on_order, *import_view;
    CsTask *latest;
    json_object *shown; /* each row's order with its progress */
};

G_DEFINE_TYPE(CsOrdersPage, cs_orders_page, GTK_TYPE_BOX)

typedef struct {
    CsDatabase *database;
    char *search;
    char *warning;
    json_object *lines;
} Listing;

static void listing_free(gpointer data)
{
    Listing *listing = data;
    g_free(listing->search);
    g_free(listing->warning);
    json_object_put(listing->lines);
    g_free(listing);
}

static const char *text_of(json_object *line, const char *key)
{
    return json_object_get_string(json_object_object_get(line, key));
}

static gboolean add_if_open(const CsOrder *order, gpointer user_data, GError **error)
{
    Listing *listing = user_data;
    g_autofree char *words = g_strjoin(" ", order->number, order->customer, NULL);
    if (json_object_array_length(listing->lines) >= ORDERS_SHOWN ||
        (listing->search && !g_str_match_string(listing->search, words, TRUE)))
        return TRUE;
    g_autoptr(json_object) line = cs_orders_progress(listing->database, order, error);
    if (line && json_object_get_int(json_object_object_get(line, "done")) < order->quantity)
        json_object_array_add(listing->lines, json_object_get(line));
    return line != NULL;
}

static gboolean list_orders(CsTask *task, GError **error)
{
    Listing *listing = task->data;
    /* The plant is not asked at every key of a search. */
    if (!listing->search)
        listing->warning = cs_station_refresh_orders(task->setup->station, TRUE);
    listing->database = task->setup->reader;
    return cs_orders_each(listing->database, add_if_open, listing, error);
}

static void update(CsOrdersPage *self)
{
    gtk_widget_set_sensitive(self->work_on_order, cs_desk_is_ready(self->desk) && self->shown &&
                                                      json_object_array_length(self->shown) > 0);
}

static void show(CsTask *task)
{
    CsOrdersPage *self = task->owner;
    Listing *listing = task->data;
    if (task != self->latest || !cs_desk_report(task->desk, task->error))
        return;
    json_object_put(self->shown);
    self->shown = g_steal_pointer(&listing->lines);
    gsize count = json_object_array_length(self->shown);
    cs_table_clear(self->open_orders);
    for (gsize i = 0; i < count; i++) {
        json_object *line = json_object_array_get_idx(self->shown, i);
        g_autofree char *key = g_strdup_printf("%zu", i);
        g_autofree char *order =
            g_strjoin("\n", text_of(line, "number"), text_of(line, "customer"), NULL);
        g_autofree char *progress = cs_orders_describe_progress(line);
        cs_table_add(self->open_orders, key, FALSE,
                     (const char *[]){order, text_of(line, "profile"), progress});
    }
    if (count > 0)
        cs_table_select(self->open_orders, 0);
    cs_label_show(self->orders_note, listing->warning        ? listing->warning
                                     : count == 0            ? _("No order is open.")
                                     : count == ORDERS_SHOWN ? _("There are more. Search for them.")
                                                             : NULL);
    update(self);
}

static void refresh(CsOrdersPage *self)
{
    static const CsTaskKind kind = {list_orders, show, .free_data = listing_free};
    if (!gtk_widget_get_mapped(GTK_WIDGET(self)))
        return;
    Listing listing = {.search = cs_entry_dup(self->order_search),
                       .lines = json_object_new_array()};
    self->latest = cs_task_start(self->desk, &kind, self, g_memdup2(&listing, sizeof listing));
}

static void on_work_on_order(CsOrdersPage *self)
{
    g_autofree char *key = cs_table_selected_key(self->open_orders);
    if (!key)
        return;
    json_object *line = json_object_array_get_idx(self->shown, g_ascii_strtoull(key, NULL, 10));
    g_signal_emit_by_name(self, "chosen", text_of(line, "number"), text_of(line, "profile"));
}

GtkWidget *cs_orders_page_new(CsDesk *desk)
{
    CsOrdersPage *self = g_object_new(CS_TYPE_ORDERS_PAGE, NULL);
    self->desk = desk;
    cs_import_view_attach(CS_IMPORT_VIEW(self->import_view), desk);
    cs_desk_watch(desk, "changed", G_CALLBACK(update), self);
    cs_desk_watch(desk, "records-changed", G_CALLBACK(refresh), self);
    return GTK_WIDGET(self);
}

static void cs_orders_page_finalize(GObject *object)
{
    json_object_put(CS_ORDERS_PAGE(object)->shown);
    G_OBJECT_CLASS(cs_orders_page_parent_class)->finalize(object);
}

static void cs_orders_page_class_init(CsOrdersPageClass *klass)
{
    G_OBJECT_CLASS(klass)->finalize = cs_orders_page_finalize;
    g_signal_new("chosen", G_TYPE_FROM_CLASS(klass), G_SIGNAL_RUN_LAST, 0, NULL, NULL, NULL,
                 G_TYPE_NONE, 2, G_TYPE_STRING, G_TYPE_STRING);
    g_type_ensure(CS_TYPE_IMPORT_VIEW);
    CS_TEMPLATE("orders/orders-page.ui");
    CS_CHILD(CsOrdersPage, order_search);
    CS_CHILD(CsOrdersPage, open_orders);
    CS_CHILD(CsOrdersPage, orders_note);
    CS_CHILD(CsOrdersPage, work_on_order);
    CS_CHILD(CsOrdersPage, import_view);
    CS_HANDLER(refresh);
    CS_HANDLER(on_work_on_order);
}

static void cs_orders_page_init(CsOrdersPage *self)
{
    gtk_widget_init_template(GTK_WIDGET(self));
    cs_table_set_up(self->open_orders,
                    (const char *[]){_("Order"), _("Profile"), _("Progress"), NULL});
    cs_table_wrap_column(self->open_orders, 0, 11);
    cs_table_wrap_column(self->open_orders, 1, 7);
    cs_table_wrap_column(self->open_orders, 2, 11);
}
