#include "station/orders/columns.h"

#include "base/error.h"
#include "base/text.h"
#include "station/orders/cell.h"
#include "station/profile/order.h"

/* Other headings for a column, as fold() leaves them. */
static const char *const aliases[][2] = {
    {"order", " number ordernumber orderno ordernr orderid po ponumber auftrag auftragsnummer "
              "rendeles rendelesszam "},
    {"customer", " customername client kunde vevo "},
    {"profile", " model profil "},
    {"quantity", " qty menge anzahl mennyiseg darab "},
    {"serials", " serial serialnumber serialnumbers serialno sn seriennummer seriennummern "
                "gyariszam gyariszamok "},
    {"address", " modbusaddress slaveaddress "},
    {"baud", " baudrate "},
    {"ratio", " transformerratio "},
    {"threshold_percent", " threshold "},
    {"hysteresis_percent", " hysteresis "},
};

/* Lower-case letters and digits alone, without accents. */
static char *fold(const char *heading)
{
    g_autofree char *decomposed = g_utf8_normalize(heading, -1, G_NORMALIZE_NFKD);
    GString *folded = g_string_new(NULL);
    for (const char *at = decomposed; *at; at = g_utf8_next_char(at)) {
        if (g_unichar_isalnum(g_utf8_get_char(at)))
            g_string_append_unichar(folded, g_unichar_tolower(g_utf8_get_char(at)));
    }
    return g_string_free(folded, FALSE);
}

static gboolean is_heading_of(const char *heading, const char *name)
{
    g_autofree char *folded = fold(heading);
    g_autofree char *own = fold(name);
    g_autofree char *word = g_strconcat(" ", folded, " ", NULL);
    for (gsize i = 0; i < G_N_ELEMENTS(aliases); i++) {
        if (g_str_equal(aliases[i][0], name) && strstr(aliases[i][1], word))
            return TRUE;
    }
    return g_str_equal(folded, own);
}

static void column_free(gpointer data)
{
    g_free(((CsColumn *)data)->name);
    g_free(data);
}

static void add_columns(GPtrArray *columns, const CsShape *shape, const CsField *parent)
{
    for (const CsField *field = shape->fields; field->kind; field++) {
        if (field->kind == CS_FIELD_OBJECT) {
            add_columns(columns, field->shape, shape == &cs_order_shape ? NULL : field);
            continue;
        }
        const char *key = g_str_equal(field->key, "number") ? "order" : field->key;
        const CsColumn column = {parent ? g_strjoin("_", parent->key, key, NULL) : g_strdup(key),
                                 field, parent, shape != &cs_order_shape, -1};
        g_ptr_array_add(columns, g_memdup2(&column, sizeof column));
    }
}

static GPtrArray *known_columns(void)
{
    GPtrArray *columns = g_ptr_array_new_with_free_func(column_free);
    add_columns(columns, &cs_order_shape, NULL);
    return columns;
}

CsColumn *cs_columns_find(const GPtrArray *columns, const char *name)
{
    for (guint i = 0; i < columns->len; i++) {
        if (g_str_equal(((CsColumn *)columns->pdata[i])->name, name))
            return columns->pdata[i];
    }
    return NULL;
}

static CsColumn *column_headed(const GPtrArray *columns, const char *heading)
{
    for (guint i = 0; *heading && *heading != '_' && i < columns->len; i++) {
        if (is_heading_of(heading, ((CsColumn *)columns->pdata[i])->name))
            return columns->pdata[i];
    }
    return NULL;
}

gboolean cs_columns_is_header(const CsCsvRow *row)
{
    g_autoptr(GPtrArray) columns = known_columns();
    gboolean has_order = FALSE;
    gboolean has_other = FALSE;
    for (guint i = 0; row->cells->len > 1 && i < row->cells->len; i++) {
        const CsColumn *column = column_headed(columns, cs_csv_cell(row, i));
        if (column)
            *(column == cs_columns_find(columns, "order") ? &has_order : &has_other) = TRUE;
    }
    return has_order && has_other;
}

/* A misspelt setting that was passed over would leave the units with the wrong one. */
static const char *misspelt_column(const GPtrArray *columns, const char *heading)
{
    g_autoptr(GPtrArray) missing = g_ptr_array_new_null_terminated(columns->len, NULL, TRUE);
    for (guint i = 0; i < columns->len; i++) {
        const CsColumn *column = columns->pdata[i];
        if (column->index < 0)
            g_ptr_array_add(missing, column->name);
    }
    for (guint i = 0; i < columns->len; i++) {
        const CsColumn *column = columns->pdata[i];
        if (column->parent && is_heading_of(heading, column->parent->key))
            return column->name;
    }
    return cs_text_nearest(heading, (const char *const *)missing->pdata);
}

static gboolean pass_over_others(const GPtrArray *columns, const CsCsvRow *header,
                                 const char *origin, GPtrArray *notes, GError **error)
{
    for (guint i = 0; i < header->cells->len; i++) {
        g_autofree char *heading = cs_text_printable(cs_csv_cell(header, i));
        g_autofree char *letters = cs_csv_column_letters(i);
        if (!*heading || *heading == '_' || column_headed(columns, cs_csv_cell(header, i)))
            continue;
        const char *meant = misspelt_column(columns, heading);
        if (meant)
            return cs_fail(error, CS_ERROR_INPUT,
                           _("%s, line %u, column %s: \"%s\" is not a known column. Did you mean "
                             "\"%s\"? If not, begin its heading with _ to have it passed over."),
                           origin, header->line, letters, heading, meant);
        g_ptr_array_add(notes,
                        g_strdup_printf(_("Column %s, \"%s\", is not known and was not read."),
                                        letters, heading));
    }
    return TRUE;
}

static gboolean place_columns(GPtrArray *columns, const CsCsvRow *header, const char *origin,
                              GError **error)
{
    for (guint i = 0; i < header->cells->len; i++) {
        CsColumn *column = column_headed(columns, cs_csv_cell(header, i));
        g_autofree char *letters = cs_csv_column_letters(i);
        if (column && column->index >= 0)
            return cs_fail(
                error, CS_ERROR_INPUT,
                _("%s, line %u, column %s: this is a second column for \"%s\". Keep one."), origin,
                header->line, letters, column->name);
        if (column)
            column->index = (int)i;
    }
    return TRUE;
}

static gboolean check_needed(const GPtrArray *columns, const CsCsvRow *header, const char *origin,
                             GError **error)
{
    if (cs_columns_find(columns, "profile")->index < 0)
        return cs_fail(error, CS_ERROR_INPUT,
                       _("%s, line %u: there is no column \"profile\". Add it."), origin,
                       header->line);
    return cs_columns_find(columns, "quantity")->index >= 0 ||
           cs_columns_find(columns, "serials")->index >= 0 ||
           cs_fail(error, CS_ERROR_INPUT,
                   _("%s, line %u: there is no column \"quantity\" or \"serials\". Add one."),
                   origin, header->line);
}

static char decimal_mark_of(const CsColumn *column, const GPtrArray *rows)
{
    char found = '\0';
    for (guint i = 1; column->index >= 0 && column->field->kind == CS_FIELD_NUMBER && i < rows->len;
         i++) {
        char mark = cs_cell_decimal_mark(cs_csv_cell(rows->pdata[i], column->index));
        if (mark && found && mark != found)
            return '\0';
        found = mark ? mark : found;
    }
    return found;
}

GPtrArray *cs_columns_read(const GPtrArray *rows, const char *origin, GPtrArray *notes,
                           GError **error)
{
    g_autoptr(GPtrArray) columns = known_columns();
    const CsCsvRow *header = rows->pdata[0];
    if (!place_columns(columns, header, origin, error) ||
        !pass_over_others(columns, header, origin, notes, error) ||
        !check_needed(columns, header, origin, error))
        return NULL;
    for (guint i = 0; i < columns->len; i++)
        ((CsColumn *)columns->pdata[i])->decimal_mark = decimal_mark_of(columns->pdata[i], rows);
    return g_steal_pointer(&columns);
}
