#include "station/gui/model/scan.h"

#include "base/error.h"
#include "station/orders/book.h"

/* What the keys 1 to 9, 0 and - of a US keyboard give elsewhere; a space where it is the same. */
static const char meant_keys[] = "1234567890-";
static const char *const layouts[] = {
    "         öü",  /* Hungarian */
    "&é\"'( è çà ", /* French; its - and _, for 6 and 8, are common in serial numbers too */
    "&é\"'(§è!çà ", /* Belgian */
    " ěščřžýáíé ",  /* Czech */
    " ľščťžýáíé ",  /* Slovak */
    "          ß",  /* German */
    "         ` ",  /* US, from a scanner set to Hungarian */
};

static char meant_by(gunichar typed)
{
    for (gsize i = 0; typed != ' ' && i < G_N_ELEMENTS(layouts); i++) {
        const char *found = g_utf8_strchr(layouts[i], -1, typed);
        if (found)
            return meant_keys[g_utf8_pointer_to_offset(layouts[i], found)];
    }
    return '\0';
}

gboolean cs_scan_check_serial(const char *text, GError **error)
{
    /* Punctuation may be meant, but not where no digit has come through at all. */
    gboolean has_digit = strpbrk(text, G_CSET_DIGITS) != NULL;
    for (const char *at = text; *at; at = g_utf8_next_char(at)) {
        gunichar typed = g_utf8_get_char(at);
        char meant = meant_by(typed);
        if (!meant || (has_digit && typed < 0x80 && typed != '`'))
            continue;
        g_autofree char *shown = g_utf8_substring(at, 0, 1);
        return cs_fail(error, CS_ERROR_INPUT,
                       _("The scanner is set to another keyboard layout than this computer: in "
                         "“%s” it typed “%s” for “%c”. Scan the setup code for this computer's "
                         "layout from the scanner's manual, then scan again."),
                       text, shown, meant);
    }
    return cs_serial_check_new(text, error);
}

/* Sets `*order` to NULL, without an error, if there is none of that name. */
static gboolean find_order(const CsStation *station, const char *name, const char *profile,
                           CsOrder **order, GError **error)
{
    g_autofree char *path = g_strconcat(station->data_dir, "/orders/", name, ".json", NULL);
    if (!cs_orders_find(station->database, name, profile, order, error))
        return FALSE;
    return *order || strchr(name, '/') || !g_file_test(path, G_FILE_TEST_IS_REGULAR) ||
           (*order = cs_order_load(path, error));
}

gboolean cs_scan_read(const CsSetup *setup, const char *text, const char *profile, CsScan *scan,
                      GError **error)
{
    *scan = (CsScan){cs_setup_find_profile(setup, text)};
    if (!scan->profile && !find_order(setup->station, text, profile, &scan->order, error))
        return FALSE;
    if (scan->profile || scan->order)
        return TRUE;
    scan->serial = text;
    return cs_scan_check_serial(text, error);
}
