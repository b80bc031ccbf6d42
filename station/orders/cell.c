#include "station/orders/cell.h"

#include "base/error.h"
#include "base/number.h"
#include "base/pattern.h"
#include "station/profile/order.h"

#define GROUPED "[1-9][0-9]{0,2}"
#define RANGE_MARK " ?(?:\\.{2,}|…|–|—) ?| - | to "

static gboolean matches(const char *pattern, const char *text)
{
    return cs_pattern_matches(pattern, G_REGEX_CASELESS | G_REGEX_DOLLAR_ENDONLY, text);
}

static char *without(const char *text, const char *characters)
{
    GString *rest = g_string_new(NULL);
    for (; *text; text = g_utf8_next_char(text)) {
        if (!g_utf8_strchr(characters, -1, g_utf8_get_char(text)))
            g_string_append_unichar(rest, g_utf8_get_char(text));
    }
    return g_string_free(rest, FALSE);
}

static const char *group_marks(const char *text)
{
    if (matches("^[-+]?" GROUPED "([ '’][0-9]{3})+([.,][0-9]*)?$", text))
        return " '’";
    if (matches("^[-+]?" GROUPED "(\\.[0-9]{3})+(,[0-9]*)?$", text))
        return ".";
    return matches("^[-+]?" GROUPED "(,[0-9]{3})+(\\.[0-9]*)?$", text) ? "," : "";
}

static gboolean has_two_readings(const char *text)
{
    return strpbrk(text, ".,") && matches("^[-+]?" GROUPED "[.,][0-9]{3}$", text);
}

char cs_cell_decimal_mark(const char *text)
{
    if (!strpbrk(text, ".,") || has_two_readings(text))
        return '\0';
    g_autofree char *ungrouped = without(text, group_marks(text));
    return matches("^[0-9]+[.,][0-9]+$", ungrouped) ? *strpbrk(ungrouped, ".,") : '\0';
}

gboolean cs_cell_number(const char *text, gboolean whole, char decimal_mark, double *value,
                        GError **error)
{
    gboolean doubtful = has_two_readings(text);
    gboolean has_decimals = doubtful && decimal_mark && strchr(text, decimal_mark);
    g_autofree char *plain =
        g_strdelimit(without(text, has_decimals ? "" : group_marks(text)), ",", '.');
    if (doubtful && !decimal_mark && (!whole || g_str_has_suffix(text, "000"))) {
        g_autofree char *small = g_str_has_suffix(text, "000") ? g_strndup(text, strlen(text) - 4)
                                                               : g_strconcat(text, "0", NULL);
        return cs_fail(error, CS_ERROR_INPUT,
                       _("\"%s\" has either decimals or grouped thousands. Write %s or %s."), text,
                       small, plain);
    }
    return cs_number_parse(plain, value, NULL) ||
           cs_fail(error, CS_ERROR_INPUT, _("\"%s\" is not a number. Write one, without a unit."),
                   text);
}

gboolean cs_cell_check_intact(const char *text, GError **error)
{
    if (matches("^[0-9]([.,][0-9]+)?E\\+[0-9]+$", text))
        return cs_fail(error, CS_ERROR_INPUT,
                       _("the spreadsheet has turned a long number into %s, and digits are lost. "
                         "Format the column as Text, and enter it again."),
                       text);
    if (g_str_equal(text, "#DATE!"))
        return cs_fail(error, CS_ERROR_INPUT,
                       _("the spreadsheet has taken this for a date. Format the column as Text, "
                         "and enter it again."));
    if (g_str_equal(text, "#FORMULA!"))
        return cs_fail(
            error, CS_ERROR_INPUT,
            _("this formula has no stored value. Open the file in a spreadsheet, and save it."));
    if (matches("^#(#+|N/A|[A-Z/0ÉÍ]+[!?])$", text))
        return cs_fail(error, CS_ERROR_INPUT,
                       _("%s is the spreadsheet's sign of an error. Enter the value."), text);
    return TRUE;
}

/* "A-0012/B" as "A-", "0012" and "/B", at the indexes 1 to 3. NULL if it has no digit. */
static GStrv split_counter(const char *serial)
{
    g_auto(GStrv) parts = cs_pattern_split("^(.*?)([0-9]{1,18})([^0-9]*)$", 0, serial);
    return g_strv_length(parts) >= 4 ? g_steal_pointer(&parts) : NULL;
}

static gboolean add_serial(GPtrArray *serials, const char *serial, GError **error)
{
    if (serials->len >= CS_ORDER_MAX_SERIALS)
        return cs_fail(error, CS_ERROR_INPUT,
                       _("there are more than %d serial numbers. Check the range, or split the "
                         "order."),
                       CS_ORDER_MAX_SERIALS);
    g_ptr_array_add(serials, g_strdup(serial));
    return cs_serial_check_new(serial, error);
}

static gboolean add_range(GPtrArray *serials, const char *first, const char *last, GError **error)
{
    g_auto(GStrv) from = split_counter(first);
    g_auto(GStrv) to = split_counter(last);
    gboolean alike =
        from && to && (!*to[1] || g_str_equal(from[1], to[1])) && g_str_equal(from[3], to[3]);
    guint64 start = alike ? g_ascii_strtoull(from[2], NULL, 10) : 0;
    guint64 end = alike ? g_ascii_strtoull(to[2], NULL, 10) : 0;
    if (!alike || end < start || (to[2][0] == '0' && strlen(to[2]) > strlen(from[2])))
        return cs_fail(error, CS_ERROR_INPUT,
                       _("\"%s\" to \"%s\" is not a range. Its ends must differ in their last "
                         "number only, and rise, as in A001..A010."),
                       first, last);
    for (guint64 counter = start; counter <= end; counter++) {
        g_autofree char *serial = g_strdup_printf("%s%0*" G_GUINT64_FORMAT "%s", from[1],
                                                  (int)strlen(from[2]), counter, from[3]);
        if (!add_serial(serials, serial, error))
            return FALSE;
    }
    return TRUE;
}

/* The ends of "A001-A010" or "1001-1010", or NULL. Serial numbers have hyphens of their own. */
static GStrv split_at_hyphen(const char *item)
{
    for (const char *at = strchr(item, '-'); at; at = strchr(at + 1, '-')) {
        g_autofree char *first = g_strndup(item, at - item);
        g_auto(GStrv) from = split_counter(first);
        g_auto(GStrv) to = split_counter(at + 1);
        if (from && to && g_str_equal(from[1], to[1]) && g_str_equal(from[3], to[3]) &&
            (*from[1] || to[2][0] != '0' || strlen(from[2]) == strlen(to[2])) &&
            g_ascii_strtoull(from[2], NULL, 10) < g_ascii_strtoull(to[2], NULL, 10))
            return g_strdupv((char *[]){first, (char *)at + 1, NULL});
    }
    return NULL;
}

/* The ends of "A100-120", "A1001-05" or "100+5", or NULL. `*falls` is set for "A010-A001". */
static GStrv split_shorthand(const char *item, int quantity, gboolean *falls)
{
    g_auto(GStrv) parts =
        cs_pattern_split("^(.*?)([0-9]{1,18})([-+])(\\1?)([0-9]{1,18})$", 0, item);
    if (g_strv_length(parts) < 6)
        return NULL;
    gsize width = strlen(parts[2]);
    gsize given = strlen(parts[5]);
    guint64 start = g_ascii_strtoull(parts[2], NULL, 10);
    g_autofree char *completed =
        g_strdup_printf("%.*s%s", (int)(width - MIN(width, given)), parts[2], parts[5]);
    guint64 end = g_ascii_strtoull(completed, NULL, 10);
    /* The quantity says whether the first one is counted. */
    if (*parts[3] == '+')
        end = start + g_ascii_strtoull(parts[5], NULL, 10) -
              (g_ascii_strtoull(parts[5], NULL, 10) == (guint64)quantity);
    *falls = *parts[3] == '-' && end < start && given == width &&
             (*parts[4] || (!*parts[1] && (parts[5][0] == '0') == (parts[2][0] == '0')));
    if (end <= start || (*parts[3] == '-' && given > width))
        return NULL;
    g_autofree char *first = g_strconcat(parts[1], parts[2], NULL);
    g_autofree char *last = g_strdup_printf("%s%0*" G_GUINT64_FORMAT, parts[1], (int)width, end);
    return g_strdupv((char *[]){first, last, NULL});
}

typedef enum {
    DOUBT_REFUSED,
    DOUBT_IS_ONE_SERIAL,
    DOUBT_IS_RANGE,
    DOUBT_IS_SHORTHAND, /* and spaces part serial numbers */
} Doubt;

static gboolean add_item(GPtrArray *serials, const char *item, Doubt doubt, int quantity,
                         GError **error)
{
    item += item[0] == '\'' && item[1];
    g_auto(GStrv) ends = cs_pattern_split(RANGE_MARK, G_REGEX_CASELESS, item);
    if (g_strv_length(ends) == 2)
        return cs_cell_check_intact(ends[0], error) && add_range(serials, ends[0], ends[1], error);
    if (g_strv_length(ends) > 2)
        return cs_fail(error, CS_ERROR_INPUT,
                       _("\"%s\" has more than two ends. Put a comma between ranges."), item);
    gboolean is_short = strlen(item) <= 2 * CS_SERIAL_MAX_LENGTH + 1;
    gboolean falls = FALSE;
    g_auto(GStrv) halves = is_short ? split_at_hyphen(item) : NULL;
    g_auto(GStrv) shorthand = is_short && !halves ? split_shorthand(item, quantity, &falls) : NULL;
    gboolean digits_only = halves && !halves[0][strspn(halves[0], G_CSET_DIGITS)];
    if (halves && (digits_only ? doubt >= DOUBT_IS_RANGE : doubt != DOUBT_IS_ONE_SERIAL))
        return add_range(serials, halves[0], halves[1], error);
    if (shorthand && doubt == DOUBT_IS_SHORTHAND)
        return add_range(serials, shorthand[0], shorthand[1], error);
    if (doubt == DOUBT_REFUSED && (halves || shorthand || falls || strpbrk(item, " |")))
        return cs_fail(error, CS_ERROR_INPUT,
                       _("\"%s\" may be one serial number or several. Give the quantity too, or "
                         "write a list as 1, 2, 3 and a range as 1..3."),
                       item);
    return cs_cell_check_intact(item, error) && add_serial(serials, item, error);
}

static GPtrArray *expand(const char *text, Doubt doubt, int quantity, GError **error)
{
    g_autoptr(GPtrArray) serials = g_ptr_array_new_with_free_func(g_free);
    g_auto(GStrv) items = g_strsplit_set(text, doubt == DOUBT_IS_SHORTHAND ? ",;\n |" : ",;\n", -1);
    for (guint i = 0; items[i]; i++) {
        if (*g_strstrip(items[i]) && !add_item(serials, items[i], doubt, quantity, error))
            return NULL;
    }
    return g_steal_pointer(&serials);
}

GPtrArray *cs_cell_serials(const char *text, int quantity, GError **error)
{
    if (!cs_cell_check_intact(text, error))
        return NULL;
    gboolean list_of_quantity = quantity > 1 && strchr(text, ',');
    if (matches("^[0-9]+[.,]0{1,2}$", text) || (*group_marks(text) && !list_of_quantity)) {
        cs_fail(error, CS_ERROR_INPUT,
                _("\"%s\" looks like a formatted number. Format the column as Text, and write a "
                  "list as 101, 102."),
                text);
        return NULL;
    }
    for (Doubt doubt = DOUBT_IS_ONE_SERIAL; quantity && doubt <= DOUBT_IS_SHORTHAND; doubt++) {
        g_autoptr(GPtrArray) settled = expand(text, doubt, quantity, NULL);
        if (settled && settled->len == (guint)quantity)
            return g_steal_pointer(&settled);
    }
    g_autoptr(GPtrArray) serials =
        expand(text, quantity ? DOUBT_IS_RANGE : DOUBT_REFUSED, quantity, error);
    if (!serials || !quantity || serials->len == (guint)quantity)
        return g_steal_pointer(&serials);
    cs_fail(error, CS_ERROR_INPUT,
            _("the count of serial numbers is %u, but the quantity is %d. Correct one of them; a "
              "list is written as 1, 2, 3 and a range as 1..3."),
            serials->len, quantity);
    return NULL;
}
