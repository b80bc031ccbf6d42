/* What the window's pages rest on, where that can be shown without a window. */
#include "base/error.h"
#include "fixtures/bench/ports.h"
#include "station/gui/model/scan.h"
#include "station/records/search.h"
#include "station/service/service.h"

#define ROWS "1000"

static CsDatabase *open_filled_database(void)
{
    CsDatabase *database = cs_database_open(":memory:", NULL);
    g_autoptr(GError) error = NULL;
    /* Ten records a day from 1 January 2026, at both ends of the day. */
    cs_database_run(
        database,
        "WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n WHERE i < " ROWS ") "
        "INSERT INTO records (entry, id, serial, job, profile, operator, verdict, simulated, "
        "finished) SELECT i, 'id' || i, printf('26-%06d', i), 'calibrate', "
        "iif(i % 2, '230v-ma', '400v-10v'), 'Operator ' || (i % 4), iif(i % 50, 'pass', 'fail'), "
        "0, "
        "date('2026-01-01', ((i - 1) / 10) || ' days') || "
        "iif(i % 2, 'T00:00:00+01:00', 'T23:59:59+01:00') FROM n",
        CS_NO_VALUES, &error);
    g_assert_no_error(error);
    return database;
}

static guint count_found(CsDatabase *database, CsFilter filter)
{
    guint count = 0;
    for (gint64 before = CS_SEARCH_NEWEST;;) {
        g_autoptr(GPtrArray) rows = cs_search_records(database, &filter, before, 7, NULL);
        if (rows->len == 0)
            return count;
        for (guint i = 0; i < rows->len; i++, count++) {
            const CsRecordRow *row = rows->pdata[i];
            g_assert_cmpint(row->entry, <, before);
            before = row->entry;
        }
    }
}

static void test_search_filters(void)
{
    g_autoptr(CsDatabase) database = open_filled_database();
    g_assert_cmpuint(count_found(database, (CsFilter){0}), ==, 1000);
    g_assert_cmpuint(count_found(database, (CsFilter){.serial = "26-000123"}), ==, 1);
    g_assert_cmpuint(count_found(database, (CsFilter){.serial = "26-00012"}), ==, 10);
    g_assert_cmpuint(count_found(database, (CsFilter){.serial = "26-%"}), ==, 0);
    g_assert_cmpuint(count_found(database, (CsFilter){.from = "2026-01-02", .to = "2026-01-03"}),
                     ==, 20);
    g_assert_cmpuint(count_found(database, (CsFilter){.profile = "230v-ma"}), ==, 500);
    g_assert_cmpuint(count_found(database, (CsFilter){.operator_name = "ATOR 3"}), ==, 250);
    g_assert_cmpuint(count_found(database, (CsFilter){.operator_name = "o'"}), ==, 0);
    g_assert_cmpuint(count_found(database, (CsFilter){.verdict = "fail", .to = "2026-01-10"}), ==,
                     2);
}

static void test_search_refuses_nonsense(void)
{
    g_assert_false(cs_filter_check(&(CsFilter){.from = "2026-02-30"}, NULL));
    g_assert_false(cs_filter_check(&(CsFilter){.to = "20260101"}, NULL));
    g_assert_false(cs_filter_check(&(CsFilter){.verdict = "good"}, NULL));
}

static void test_ports_go_by_usb_serial(void)
{
    const char *const links[] = {"/dev/ttyS0", "usb://A1", "/dev/ttyUSB1", "/dev/ttyUSB2"};
    g_autoptr(GPtrArray) ports = cs_ports_new();
    cs_ports_add(ports, "/dev/ttyS0", NULL, NULL);
    cs_ports_add(ports, "/dev/ttyUSB0", "A1", "RS-485");
    cs_ports_add(ports, "/dev/ttyUSB1", "B2", "Dual RS-485");
    cs_ports_add(ports, "/dev/ttyUSB2", "B2", "Dual RS-485");
    for (gsize i = 0; i < G_N_ELEMENTS(links); i++)
        g_assert_cmpstr(((CsPortChoice *)ports->pdata[i])->link, ==, links[i]);
}

static void test_ports_of_one_adapter_get_lasting_names(void)
{
    static const char *const ports_and_names[][4] = {
        {"ttyUSB0", "DUAL", "by-path/0:1:1.0", "by-id/DUAL-if00"},
        {"ttyUSB1", "DUAL", "by-path/0:1:1.1", "by-id/DUAL-if01"},
        {"ttyUSB2", "0001", "by-path/0:2:1.0", NULL},
        {"ttyUSB3", "0001", "by-path/0:3:1.0", "by-id/0001-if00"},
    };
    const char *const expected[] = {"by-id/DUAL-if00", "by-id/DUAL-if01", "by-path/0:2:1.0",
                                    "by-path/0:3:1.0"};
    g_autofree char *folder = g_dir_make_tmp(NULL, NULL);
    g_autoptr(GPtrArray) ports = cs_ports_new();
    for (gsize i = 0; i < G_N_ELEMENTS(expected); i++) {
        g_autofree char *device = g_build_filename(folder, ports_and_names[i][0], NULL);
        for (gsize name = 2; name < 4 && ports_and_names[i][name]; name++) {
            g_autofree char *alias = g_build_filename(folder, ports_and_names[i][name], NULL);
            g_autofree char *parent = g_path_get_dirname(alias);
            g_assert_no_errno(g_mkdir_with_parents(parent, 0700));
            g_assert_no_errno(symlink(device, alias));
        }
        g_assert_true(g_file_set_contents(device, "", 0, NULL));
        cs_ports_add(ports, device, ports_and_names[i][1], NULL);
    }
    cs_ports_prefer_aliases(ports, folder);
    for (gsize i = 0; i < G_N_ELEMENTS(expected); i++)
        g_assert_true(g_str_has_suffix(((CsPortChoice *)ports->pdata[i])->link, expected[i]));
    g_autofree char *quoted = g_shell_quote(folder);
    g_autofree char *removal = g_strconcat("rm -r ", quoted, NULL);
    g_assert_true(g_spawn_command_line_sync(removal, NULL, NULL, NULL, NULL));
}

static void test_scanner_layouts(void)
{
    const char *const wrong[][2] = {
        {"26üööö123", "“ü” for “-”"}, {"1ö", "“ö” for “0”"},    {"&é\"", "“&” for “1”"},
        {"\"'(", "“\"” for “3”"},     {"SN+ěš", "“ě” for “2”"}, {"26ß000123", "“ß” for “-”"},
        {"26/```123", "“`” for “0”"},
    };
    for (gsize i = 0; i < G_N_ELEMENTS(wrong); i++) {
        g_autoptr(GError) error = NULL;
        g_assert_false(cs_scan_check_serial(wrong[i][0], &error));
        g_assert_nonnull(strstr(error->message, "keyboard layout"));
        g_assert_nonnull(strstr(error->message, wrong[i][1]));
    }
    const char *const right[] = {"26-000123", "(21)0042", "A&B-7", "AB_CD-EF"};
    for (gsize i = 0; i < G_N_ELEMENTS(right); i++)
        g_assert_true(cs_scan_check_serial(right[i], NULL));
}

static void test_service_spares_identity_and_constants(void)
{
    for (CsRegister reg = 0; reg < CS_REG_COUNT; reg++) {
        if (CS_SET(reg) & (CS_SET_CONSTANTS | CS_SET_MODULE))
            g_assert_cmpint(cs_service_write_kind(reg), !=, CS_WRITE_SAVED);
    }
    const CsRegister never[] = {CS_REG_SERIAL, CS_REG_HARDWARE_TYPE, CS_REG_COMMAND, CS_REG_LINE};
    for (gsize i = 0; i < G_N_ELEMENTS(never); i++)
        g_assert_cmpint(cs_service_write_kind(never[i]), ==, CS_WRITE_NEVER);
}

int main(int argc, char **argv)
{
    g_test_init(&argc, &argv, NULL);
    g_test_add_func("/search/filters", test_search_filters);
    g_test_add_func("/search/refuses-nonsense", test_search_refuses_nonsense);
    g_test_add_func("/ports/go-by-usb-serial", test_ports_go_by_usb_serial);
    g_test_add_func("/ports/lasting-names", test_ports_of_one_adapter_get_lasting_names);
    g_test_add_func("/scan/layouts", test_scanner_layouts);
    g_test_add_func("/service/spares-identity-and-constants",
                    test_service_spares_identity_and_constants);
    return g_test_run();
}
