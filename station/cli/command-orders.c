#include "station/cli/cli.h"

#include "station/folder/plant-access.h"
#include "station/orders/book.h"
#include "station/orders/import.h"

static const char *const fate_names[] = {N_("added"), N_("unchanged"), N_("changed"),
                                         N_("removed")};

static void print_change(const CsOrderChange *change, gboolean as_json)
{
    const CsOrder *order = change->order;
    if (as_json) {
        g_autoptr(json_object) json = cs_shape_write(&cs_order_shape, order);
        json_object_object_add(json, "result", cs_json_text(fate_names[change->fate]));
        cs_cli_print_json(json);
    } else if (change->fate != CS_ORDER_UNCHANGED) {
        cs_cli_print("%s: %s, %d × %s%s%s\n", _(fate_names[change->fate]), order->number,
                     order->quantity, order->profile, order->customer ? ", " : "",
                     order->customer ? order->customer : "");
    }
    if (change->started)
        cs_cli_tell(_("Warning: order %s had been started. Its finished units stay as they are.\n"),
                    order->number);
}

/* Each of `given` is FROM=TO. */
static gboolean add_pairs(GPtrArray *pairs, GStrv given, const GPtrArray *columns, GError **error)
{
    for (guint i = 0; given && given[i]; i++) {
        const char *mark = g_utf8_validate(given[i], -1, NULL) ? strrchr(given[i], '=') : NULL;
        if (!mark || mark == given[i] ||
            (columns && mark[1] && !g_str_equal(mark + 1, CS_MAPPING_NOTHING) &&
             !cs_columns_find(columns, mark + 1)))
            return cs_fail(
                error, CS_ERROR_INPUT,
                columns ? _("Write --column \"HEADING=NAME\", with a name such as order, customer, "
                            "profile, quantity, serials or ratio, or with - for none.")
                        : _("Write --article \"NUMBER=PROFILE\", or with - for an article that is "
                            "not calibrated."));
        g_autofree char *from = g_strndup(given[i], mark - given[i]);
        cs_mapping_set(pairs, from, mark + 1);
    }
    return TRUE;
}

static int import(const char *name, GStrv arguments)
{
    g_autofree char *encoding = NULL;
    g_autofree char *sheet = NULL;
    g_auto(GStrv) headings = NULL;
    g_auto(GStrv) articles = NULL;
    gboolean replace = FALSE;
    const GOptionEntry entries[] = {
        {"sheet", 0, 0, G_OPTION_ARG_FILENAME, &sheet, _("The sheet of a workbook"), "NAME"},
        {"column", 0, 0, G_OPTION_ARG_FILENAME_ARRAY, &headings,
         _("What a heading means; it is kept"), "HEADING=NAME"},
        {"article", 0, 0, G_OPTION_ARG_FILENAME_ARRAY, &articles,
         _("The profile of an article; it is kept"), "NUMBER=PROFILE"},
        {"encoding", 0, 0, G_OPTION_ARG_FILENAME, &encoding,
         _("The code page of a file that is not Unicode, such as windows-1250"), "NAME"},
        {"replace", 0, 0, G_OPTION_ARG_NONE, &replace,
         _("Also change orders that have been started")},
        {0},
    };
    g_autoptr(GError) error = NULL;
    g_autoptr(CsCli) cli = cs_cli_start(
        &(CsCliSyntax){name, CS_CLI_DATA | CS_CLI_JSON, entries, "FILE", 1, 1}, arguments, &error);
    g_autoptr(CsMapping) mapping = cli ? cs_mapping_load(cli->station->data_dir, &error) : NULL;
    g_autoptr(GPtrArray) columns = cs_columns_known();
    if (!mapping || !add_pairs(mapping->columns, headings, columns, &error) ||
        !add_pairs(mapping->articles, articles, NULL, &error))
        return cs_cli_fail(error);
    const CsListOptions options = {encoding, sheet, mapping, cli->station->data_dir};
    g_autoptr(CsOrderList) list = cs_order_list_load(cli->operands[0], &options, &error);
    g_autoptr(GPtrArray) changes =
        list ? cs_station_import_orders(cli->station, list, headings || articles ? mapping : NULL,
                                        replace, &error)
             : NULL;
    if (!changes)
        return cs_cli_fail(error);
    guint counts[G_N_ELEMENTS(fate_names)] = {0};
    for (guint i = 0; i < changes->len; i++) {
        const CsOrderChange *change = changes->pdata[i];
        print_change(change, cli->json);
        counts[change->fate]++;
    }
    for (guint i = 0; i < list->notes->len; i++)
        cs_cli_tell("%s\n", (const char *)list->notes->pdata[i]);
    if (!cli->json)
        cs_cli_print(_("Order lines: %u added, %u changed, %u removed, %u unchanged.\n"),
                     counts[CS_ORDER_ADDED], counts[CS_ORDER_CHANGED], counts[CS_ORDER_REMOVED],
                     counts[CS_ORDER_UNCHANGED]);
    return 0;
}

typedef struct {
    const CsCli *cli;
    guint count;
} Listing;

static gboolean print_order(const CsOrder *order, gpointer user_data, GError **error)
{
    Listing *listing = user_data;
    g_autoptr(json_object) json = cs_orders_progress(listing->cli->station->database, order, error);
    if (!json)
        return FALSE;
    g_autofree char *progress = cs_orders_describe_progress(json);
    listing->count++;
    if (listing->cli->json)
        cs_cli_print_json(json);
    else
        cs_cli_print("%-16s %-12s %s%s%s\n", order->number, order->profile, progress,
                     order->customer ? "; " : "", order->customer ? order->customer : "");
    return TRUE;
}

static int list(const char *name, GStrv arguments)
{
    g_autoptr(GError) error = NULL;
    g_autoptr(CsCli) cli =
        cs_cli_start(&(CsCliSyntax){name, CS_CLI_READ | CS_CLI_JSON}, arguments, &error);
    Listing listing = {cli};
    if (!cli)
        return cs_cli_fail(error);
    g_autoptr(CsView) view = cs_view_new(cli->station, NULL);
    cs_view_add_orders(view);
    if (view->warning)
        cs_cli_tell("%s%s\n", _("Warning: "), view->warning);
    if (!cs_orders_each(cli->station->database, print_order, &listing, &error))
        return cs_cli_fail(error);
    if (listing.count == 0)
        cs_cli_tell("%s\n", _("There are no orders. \"calstation orders import\" reads a list."));
    return 0;
}

const CsCliCommand cs_orders_commands[] = {
    {"import", N_("Read an order list: CSV, .xlsx or .ods"), import},
    {"list", N_("Show the imported orders, and how far each has come"), list},
    {0},
};
