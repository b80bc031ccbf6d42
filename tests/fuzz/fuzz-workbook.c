/* A checksum would stop every change inside an archive, so the input stands for its parts, between
 * form feeds. */
#include "station/orders/workbook.h"
#include "tests/fuzz/fuzz.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    static const char *const names[] = {"content.xml",          "xl/_rels/workbook.xml.rels",
                                        "xl/workbook.xml",      "xl/styles.xml",
                                        "xl/sharedstrings.xml", "xl/s"};
    g_autofree char *text = g_strndup((const char *)data, size);
    g_auto(GStrv) texts = g_strsplit(text, "\f", G_N_ELEMENTS(names));
    g_autoptr(GHashTable) parts =
        g_hash_table_new_full(g_str_hash, g_str_equal, NULL, (GDestroyNotify)g_bytes_unref);
    for (guint i = 0; texts[i]; i++)
        g_hash_table_insert(parts, (gpointer)names[i], g_bytes_new(texts[i], strlen(texts[i])));
    for (int format = 0; format < 2; format++) {
        g_autoptr(GPtrArray) sheets = cs_workbook_new_sheets();
        g_autoptr(GError) error = NULL;
        gboolean ok =
            (format ? cs_xlsx_read : cs_ods_read)(&(CsWorkbook){"fuzz", parts, sheets}, &error);
        g_assert(ok == !error);
    }
    return 0;
}
