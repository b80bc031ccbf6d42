#include "station/cli/cli.h"

#include "station/quality/html.h"
#include "station/quality/tables.h"

static void print_cells(const CsReportTable *table, const char *const *cells, const int *widths,
                        gboolean marked)
{
    g_autoptr(GString) line = g_string_new(marked ? "!" : " ");
    for (guint i = 0; cells[i]; i++) {
        int padding = widths[i] - (int)g_utf8_strlen(cells[i], -1);
        int before = i < table->text_columns ? 0 : padding;
        g_string_append_printf(line, " %*s%s%*s ", before, "", cells[i], padding - before, "");
    }
    cs_cli_print("%s\n", g_strchomp(line->str));
}

static void widen(int *widths, const char *const *cells)
{
    for (guint i = 0; cells[i]; i++)
        widths[i] = MAX(widths[i], (int)g_utf8_strlen(cells[i], -1));
}

static void print_table(const CsReportTable *table)
{
    int widths[CS_TABLE_MAX_COLUMNS] = {0};
    widen(widths, table->headings);
    for (guint i = 0; i < table->rows->len; i++)
        widen(widths, (const char *const *)((const CsReportRow *)table->rows->pdata[i])->cells);
    cs_cli_print("\n%s\n%s\n", table->title, table->caption);
    print_cells(table, table->headings, widths, FALSE);
    for (guint i = 0; i < table->rows->len; i++) {
        const CsReportRow *row = table->rows->pdata[i];
        print_cells(table, (const char *const *)row->cells, widths, row->marked);
    }
}

static void print_text(const CsReport *report, gboolean with_tables)
{
    g_autofree char *scope = cs_report_scope(report);
    cs_cli_print("%s\n", scope);
    for (guint i = 0; i < report->notes->len; i++)
        cs_cli_print("%s\n", (const char *)report->notes->pdata[i]);
    for (guint i = 0; report->records > 0 && i < CS_HEADLINE_COUNT; i++) {
        CsHeadline line = cs_report_headline(report, i);
        cs_cli_print(*line.detail ? "%s: %s (%s)\n" : "%s: %s%s\n", line.title, line.value,
                     line.detail);
    }
    for (guint i = 0; i < report->warnings->len; i++)
        cs_cli_print("! %s\n", ((const CsReportWarning *)report->warnings->pdata[i])->text);
    for (CsTableKind kind = 0; with_tables && kind < CS_TABLE_COUNT; kind++) {
        g_autoptr(CsReportTable) table = cs_report_table(report, kind);
        if (table->rows->len > 0)
            print_table(table);
    }
}

int cs_command_report(const char *name, GStrv arguments)
{
    g_autofree char *html = NULL;
    g_autofree char *from = NULL;
    g_autofree char *to = NULL;
    g_autofree char *profile = NULL;
    g_autofree char *serial = NULL;
    g_autofree char *operator_name = NULL;
    g_autofree char *verdict = NULL;
    gboolean simulated = FALSE;
    const GOptionEntry entries[] = {
        {"html", 0, 0, G_OPTION_ARG_FILENAME, &html, _("Write one page with charts"), "FILE"},
        {"simulated", 0, 0, G_OPTION_ARG_NONE, &simulated,
         _("Report on the simulated runs, not on the real ones")},
        {"from", 0, 0, G_OPTION_ARG_FILENAME, &from, _("The first day"), "YYYY-MM-DD"},
        {"to", 0, 0, G_OPTION_ARG_FILENAME, &to, _("The last day"), "YYYY-MM-DD"},
        {"profile", 0, 0, G_OPTION_ARG_FILENAME, &profile, _("Only this profile"), "NAME"},
        {"serial", 0, 0, G_OPTION_ARG_FILENAME, &serial, _("Only serial numbers that begin so"),
         "TEXT"},
        {"operator", 0, 0, G_OPTION_ARG_FILENAME, &operator_name,
         _("Only operators whose name holds this"), "TEXT"},
        {"verdict", 0, 0, G_OPTION_ARG_FILENAME, &verdict, _("Only this verdict"),
         "pass|fail|measured|aborted"},
        {0},
    };
    g_autoptr(GError) error = NULL;
    g_autoptr(CsCli) cli =
        cs_cli_start(&(CsCliSyntax){name, CS_CLI_READ | CS_CLI_JSON, entries}, arguments, &error);
    const CsFilter filter = {serial, from, to, profile, operator_name, verdict};
    g_autoptr(CsView) view = cli ? cs_cli_view(cli, NULL) : NULL;
    g_autoptr(CsReport) report =
        cli ? cs_report_make(view->station.database, &filter, simulated, NULL, &error) : NULL;
    if (report && view->warning)
        g_ptr_array_add(report->notes, g_strdup(view->warning));
    if (!report || (html && !cs_report_write_html(report, html, &error)))
        return cs_cli_fail(error);
    g_autofree char *json =
        cli->json ? cs_shape_to_text(&cs_report_shape, report, CS_REPORT_FORMAT) : NULL;
    if (json)
        cs_cli_print("%s\n", json);
    else
        print_text(report, !html);
    if (report->records == 0 && report->other_records > 0)
        cs_cli_tell("%s\n", simulated ? _("Leave --simulated out to see the real runs.")
                                      : _("Give --simulated to see the simulated runs."));
    return 0;
}
