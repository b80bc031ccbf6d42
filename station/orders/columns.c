#include "station/orders/columns.h"

#include "base/error.h"
#include "base/text.h"
#include "station/orders/cell.h"
#include "station/profile/order.h"

#define MOST_HEADINGS 256

/* Of two headings for one column, the one with the higher rank is read. */
enum {
    UNKNOWN,
    VAGUE,
    USUAL,
    EXACT,
    MAPPED
};

/* Other headings for a column, as fold() leaves them. */
static const struct {
    const char *column;
    int rank;
    const char *headings;
} aliases[] = {
    {"order", USUAL,
     " number ordernumber orderno ordernr orderid auftrag auftragsnummer rendeles rendelesszam "
     "orderreference salesorder salesorderno salesdocument salesdoc sddocument verkaufsbeleg "
     "kundenauftrag "},
    {"order", VAGUE, " po ponumber id "},
    {"customer", EXACT, " customername kundenname vevonev vevoneve soldtopartyname soldtoname "},
    {"customer", USUAL, " client kunde vevo soldtoparty soldto auftraggeber "},
    {"customer_address", USUAL, " shippingaddress deliveryaddress billingaddress lieferadresse "},
    {"profile", USUAL, " model profil modell "},
    {"profile", VAGUE,
     " product itemcode material materialnumber materialnummer article articlenumber artikel "
     "artikelnummer cikkszam sku internalreference partnumber "},
    {"quantity", USUAL,
     " qty menge anzahl mennyiseg darab orderquantity orderedquantity orderqty orderedqty "
     "auftragsmenge "},
    {"serials", USUAL,
     " serial serialnumber serialnumbers serialno serialnos serialnr sn seriennummer seriennummern "
     "seriennr "
     "serialnummer gyariszam gyariszamok sorozatszam lotserialnumber lotserialnumbers lotserial "},
    {"address", USUAL, " modbusaddress slaveaddress modbusid slaveid "},
    {"baud", USUAL, " baudrate "},
    {"ratio", USUAL, " transformerratio ctratio vtratio ptratio attetel "},
    {"output_span", USUAL,
     " output outputrange outputsignal analogoutput analogueoutput ausgang kimenet "},
    {"threshold_percent", USUAL, " threshold "},
    {"hysteresis_percent", USUAL, " hysteresis "},
};

/* A column that nobody knows is passed over, but not one whose folded heading matches this. */
#define MAY_MATTER                                                                                 \
    "seri(al|en|e$)|^snr|^lot|gyari|sorozat|(?<!e|u|t|g|b|a|pi|po)ratio|(ct|vt|pt|put|rent|age)"   \
    "ratio|attetel|wandler|ubersetz|baud|parit|modbus|"                                            \
    "slave|span|output|input|range|thresh|hyster|saturat|limitswitch|ausgang|kimenet"

/* Common headings that are one slip away from a column's name. */
static const char *const harmless[] = {"part", "party",   "rate",  "date",  "base",
                                       "band", "quality", "owner", "other", NULL};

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

static int rank_of(const char *folded, const char *name)
{
    g_autofree char *own = fold(name);
    g_autofree char *word = g_strconcat(" ", folded, " ", NULL);
    for (gsize i = 0; i < G_N_ELEMENTS(aliases); i++) {
        if (g_str_equal(aliases[i].column, name) && strstr(aliases[i].headings, word))
            return aliases[i].rank;
    }
    return g_str_equal(folded, own) ? USUAL : UNKNOWN;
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
                                 field,
                                 parent,
                                 shape != &cs_order_shape,
                                 UNKNOWN,
                                 -1};
        g_ptr_array_add(columns, g_memdup2(&column, sizeof column));
    }
}

GPtrArray *cs_columns_known(void)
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

static CsColumn *find_ranked(const GPtrArray *columns, const char *text, int *rank)
{
    g_autofree char *folded = fold(text);
    for (guint i = 0; *folded && i < columns->len; i++) {
        if ((*rank = rank_of(folded, ((CsColumn *)columns->pdata[i])->name)))
            return columns->pdata[i];
    }
    return NULL;
}

/* Odoo nests as "Order Lines/Product", and ERPNext as "Item Code (Items)". */
static CsColumn *find_headed(const GPtrArray *columns, const CsMapping *mapping,
                             const char *heading, int *rank)
{
    const char *mapped = cs_mapping_find(mapping->columns, heading);
    *rank = MAPPED;
    if (mapped || *heading == '_')
        return mapped ? cs_columns_find(columns, mapped) : NULL;
    g_autofree char *bare = g_strndup(heading, strcspn(heading, "("));
    CsColumn *column = find_ranked(columns, heading, rank);
    for (const char *rest = bare; !column && rest;
         rest = strchr(rest, '/') ? strchr(rest, '/') + 1 : NULL) {
        column = find_ranked(columns, rest, rank);
        /* "Customer/ID" is not the order's. */
        column = column && rest != bare && g_str_equal(column->name, "order") && *rank == VAGUE
                     ? NULL
                     : column;
    }
    /* "Ratio (kV)" would need more than its name to be read. */
    return column && column->is_setting && strchr(heading, '(') && !strstr(heading, "(%)") &&
                   !strstr(heading, "tem")
               ? NULL
               : column;
}

CsColumn *cs_columns_headed(const GPtrArray *columns, const CsMapping *mapping, const char *heading)
{
    return find_headed(columns, mapping, heading, &(int){0});
}

gboolean cs_columns_is_header(const CsCsvRow *row, gconstpointer mapping)
{
    g_autoptr(GPtrArray) columns = cs_columns_known();
    gboolean has_order = FALSE;
    gboolean has_other = FALSE;
    for (guint i = 0; row->cells->len > 1 && i < MIN(row->cells->len, MOST_HEADINGS); i++) {
        const CsColumn *column = cs_columns_headed(columns, mapping, cs_csv_cell(row, i));
        if (column)
            *(column == cs_columns_find(columns, "order") ? &has_order : &has_other) = TRUE;
    }
    return has_order && has_other;
}

/* A misspelt setting that was passed over would leave the units with the wrong one. */
static const char *misspelt_column(const GPtrArray *columns, const char *heading)
{
    g_autofree char *folded = fold(heading);
    if (g_strv_contains(harmless, folded))
        return NULL;
    g_autoptr(GPtrArray) missing = g_ptr_array_new_null_terminated(columns->len, NULL, TRUE);
    for (guint i = 0; i < columns->len; i++) {
        const CsColumn *column = columns->pdata[i];
        if (column->index < 0)
            g_ptr_array_add(missing, column->name);
    }
    for (guint i = 0; i < columns->len; i++) {
        const CsColumn *column = columns->pdata[i];
        if (column->parent && rank_of(folded, column->parent->key))
            return column->name;
    }
    return cs_text_nearest(heading, (const char *const *)missing->pdata);
}

static gboolean pass_over_others(const GPtrArray *columns, const CsMapping *mapping,
                                 const CsCsvRow *header, const char *origin, GPtrArray *notes,
                                 GError **error)
{
    for (guint i = 0; i < header->cells->len; i++) {
        g_autofree char *heading = cs_text_printable(cs_csv_cell(header, i));
        g_autofree char *letters = cs_csv_column_letters(i);
        g_autofree char *folded = fold(heading);
        const CsColumn *column = cs_columns_headed(columns, mapping, cs_csv_cell(header, i));
        if (!*heading || *heading == '_' || (column && column->index == (int)i) ||
            (!column && cs_mapping_find(mapping->columns, cs_csv_cell(header, i))))
            continue;
        const char *meant = column ? NULL : misspelt_column(columns, heading);
        if (!meant && (column ? column->is_setting || column->field->kind == CS_FIELD_TEXTS
                              : g_regex_match_simple(MAY_MATTER, folded, 0, 0)))
            return cs_fail(error, CS_ERROR_INPUT,
                           _("%s, line %u, column %s: \"%s\" may hold serial numbers or a setting, "
                             "and would not be read. Say what it is, or pass it over (--column "
                             "\"%s=NAME\" or \"%s=-\")."),
                           origin, header->line, letters, heading, heading, heading);
        if (meant)
            return cs_fail(error, CS_ERROR_INPUT,
                           _("%s, line %u, column %s: \"%s\" is not a known column. Did you mean "
                             "\"%s\"? If not, begin its heading with _ to have it passed over."),
                           origin, header->line, letters, heading, meant);
        g_ptr_array_add(
            notes, g_strdup_printf(column ? _("Column %s, \"%s\", was not read, since another says "
                                              "the same more exactly.")
                                          : _("Column %s, \"%s\", is not known and was not read."),
                                   letters, heading));
    }
    return TRUE;
}

static gboolean place_columns(GPtrArray *columns, const CsMapping *mapping, const CsCsvRow *header,
                              const char *origin, GError **error)
{
    for (int wanted = MAPPED; wanted > UNKNOWN; wanted--) {
        for (guint i = 0; i < header->cells->len; i++) {
            int rank = UNKNOWN;
            CsColumn *column = find_headed(columns, mapping, cs_csv_cell(header, i), &rank);
            g_autofree char *letters = cs_csv_column_letters(i);
            if (!column || rank != wanted || rank < column->rank)
                continue;
            if (rank == column->rank)
                return cs_fail(
                    error, CS_ERROR_INPUT,
                    _("%s, line %u, column %s: this is a second column for \"%s\". Keep one."),
                    origin, header->line, letters, column->name);
            column->index = (int)i;
            column->rank = rank;
        }
    }
    return TRUE;
}

static gboolean check_needed(const GPtrArray *columns, const CsCsvRow *header, const char *origin,
                             GError **error)
{
    if (cs_columns_find(columns, "profile")->index < 0)
        return cs_fail(error, CS_ERROR_INPUT,
                       _("%s, line %u: there is no column \"profile\". Add it, or say which it is "
                         "(--column \"HEADING=profile\")."),
                       origin, header->line);
    return cs_columns_find(columns, "quantity")->index >= 0 ||
           cs_columns_find(columns, "serials")->index >= 0 ||
           cs_fail(error, CS_ERROR_INPUT,
                   _("%s, line %u: there is no column \"quantity\" or \"serials\". Add one."),
                   origin, header->line);
}

static char decimal_mark_of(const CsColumn *column, const GPtrArray *rows)
{
    char found = '\0';
    for (guint i = 1;
         column->index >= 0 &&
         (column->field->kind == CS_FIELD_NUMBER || column->field->kind == CS_FIELD_INTEGER) &&
         i < rows->len;
         i++) {
        char mark = cs_cell_decimal_mark(cs_csv_cell(rows->pdata[i], column->index));
        if (mark && found && mark != found)
            return '\0';
        found = mark ? mark : found;
    }
    return found;
}

GPtrArray *cs_columns_read(const GPtrArray *rows, const CsMapping *mapping, const char *origin,
                           GPtrArray *notes, GError **error)
{
    g_autoptr(GPtrArray) columns = cs_columns_known();
    const CsCsvRow *header = rows->pdata[0];
    if (!place_columns(columns, mapping, header, origin, error) ||
        !pass_over_others(columns, mapping, header, origin, notes, error) ||
        !check_needed(columns, header, origin, error))
        return NULL;
    for (guint i = 0; i < columns->len; i++)
        ((CsColumn *)columns->pdata[i])->decimal_mark = decimal_mark_of(columns->pdata[i], rows);
    return g_steal_pointer(&columns);
}
