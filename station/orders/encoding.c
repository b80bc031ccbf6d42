#include "station/orders/encoding.h"

#include "base/error.h"
#include "base/text.h"

#define SAMPLE_CHARACTERS 60
/* Polish has "żółć"; a longer run of accented letters is another script, misread. */
#define MOST_ACCENTS_IN_A_ROW 4

typedef struct {
    const char *name;
    const char *locales; /* whose Windows saves in it; NULL if it is no Windows code page */
} CodePage;

/* English is spoken at desks everywhere, so it decides only together with a country. */
static const CodePage code_pages[] = {
    {"windows-1252", " ca da de en_GB en_IE es eu fi fo fr ga gl is it lb nb nl nn no pt sv "},
    {"windows-1250", " bs cs hr hu pl ro sk sl sq sr@latin "},
    {"windows-1257", " et lt lv "},
    {"windows-1254", " tr "},
    {"windows-1251", " be bg mk ru sr uk "},
    {"windows-1253", " el "},
    {"macintosh"},
    {"cp850"},
    {"cp852"},
};
#define PAGE_COUNT G_N_ELEMENTS(code_pages)

static char *convert(GBytes *content, const char *encoding)
{
    gsize size = 0;
    gsize length = 0;
    const char *bytes = g_bytes_get_data(content, &size);
    g_autofree char *text = g_convert(bytes, (gssize)size, "UTF-8", encoding, NULL, &length, NULL);
    return text && g_utf8_validate_len(text, length, NULL) ? g_steal_pointer(&text) : NULL;
}

static gboolean is_one_of(gunichar character, const char *set)
{
    return character && g_utf8_strchr(set, -1, character);
}

static gboolean is_letter(gunichar character)
{
    return g_unichar_isalpha(character) &&
           g_unichar_get_script(character) != G_UNICODE_SCRIPT_COMMON;
}

/* Whether no writer would put the character, which is not ASCII, between these two. */
static gboolean is_out_of_place(gunichar before, gunichar character, gunichar after)
{
    if (g_unichar_iscntrl(character) || is_one_of(character, "ƒ¨"))
        return TRUE;
    if (!is_letter(character))
        return (is_letter(after) && is_one_of(character, "£¥¤¢³¹¼½¾")) ||
               (is_letter(before) && is_one_of(character, "¡¿‚„†‡ˆ‰")) ||
               (is_letter(before) && is_letter(after) && is_one_of(character, "“”•™"));
    GUnicodeScript script = g_unichar_get_script(character);
    return (is_letter(before) && g_unichar_get_script(before) != script) ||
           (is_letter(after) && g_unichar_get_script(after) != script) ||
           (g_unichar_isupper(character) && is_letter(before) &&
            (g_unichar_islower(before) || g_unichar_islower(after)) &&
            script == G_UNICODE_SCRIPT_LATIN);
}

static gboolean is_plausible(const char *text)
{
    gunichar before = 0;
    guint accents = 0;
    for (const char *at = text; *at; at = g_utf8_next_char(at)) {
        gunichar character = g_utf8_get_char(at);
        gboolean plain = character < 0x80;
        GUnicodeScript script = g_unichar_get_script(character);
        gboolean accented =
            !plain && script != G_UNICODE_SCRIPT_CYRILLIC && script != G_UNICODE_SCRIPT_GREEK;
        accents = accented ? accents + 1 : 0;
        if (accents > MOST_ACCENTS_IN_A_ROW ||
            (!plain && is_out_of_place(before, character, g_utf8_get_char(g_utf8_next_char(at)))))
            return FALSE;
        before = character;
    }
    return TRUE;
}

/* Each code page's reading; NULL where it has none, or with `likely` none that is likely. */
static GPtrArray *read_each_way(GBytes *content, gboolean likely)
{
    gsize size = 0;
    const char *bytes = g_bytes_get_data(content, &size);
    gboolean from_a_mac = !memchr(bytes, '\n', size);
    GPtrArray *readings = g_ptr_array_new_with_free_func(g_free);
    for (const CodePage *page = code_pages; page < code_pages + PAGE_COUNT; page++) {
        char *text = convert(content, page->name);
        gboolean usual = page->locales || (from_a_mac && g_str_equal(page->name, "macintosh"));
        if (text && likely && !(usual && is_plausible(text)))
            g_clear_pointer(&text, g_free);
        g_ptr_array_add(readings, text);
    }
    return readings;
}

static int page_of_locale(void)
{
    for (const char *const *locale = g_get_language_names(); *locale; locale++) {
        g_autofree char *word = g_strconcat(" ", *locale, " ", NULL);
        for (int page = 0; code_pages[page].locales; page++) {
            if (strstr(code_pages[page].locales, word))
                return page;
        }
    }
    return -1;
}

static int first_reading(const GPtrArray *readings)
{
    for (guint page = 0; page < readings->len; page++) {
        if (readings->pdata[page])
            return (int)page;
    }
    return -1;
}

/* The first character in which the readings differ, or -1. Each character was one byte. */
static glong first_difference(const GPtrArray *readings)
{
    glong first = -1;
    for (int page = first_reading(readings); page >= 0 && page < (int)readings->len; page++) {
        const char *one = readings->pdata[first_reading(readings)];
        const char *other = readings->pdata[page];
        for (glong offset = 0; other && *other && (first < 0 || offset < first); offset++) {
            if (g_utf8_get_char(one) != g_utf8_get_char(other))
                first = offset;
            one = g_utf8_next_char(one);
            other = g_utf8_next_char(other);
        }
    }
    return first;
}

static glong first_accent(const char *text)
{
    glong offset = 0;
    while (text[offset] && (guchar)text[offset] < 0x80)
        offset++;
    return offset;
}

/* The cell around a character. */
static char *sample(const char *text, glong offset)
{
    const char *separators = ",;\t\r\n\"";
    const char *start = g_utf8_offset_to_pointer(text, offset);
    for (int i = 0; i < SAMPLE_CHARACTERS / 2 && start > text && !strchr(separators, start[-1]);
         i++)
        start = g_utf8_prev_char(start);
    g_autofree char *cell = g_strndup(start, strcspn(start, separators));
    g_autofree char *cut =
        g_utf8_substring(cell, 0, MIN(g_utf8_strlen(cell, -1), SAMPLE_CHARACTERS));
    return cs_text_printable(cut);
}

static guint line_of(const char *text, glong offset)
{
    guint line = 1;
    for (const char *end = g_utf8_offset_to_pointer(text, offset); text < end; text++)
        line += *text == '\n' || (*text == '\r' && text[1] != '\n');
    return line;
}

static void ask_for_encoding(const GPtrArray *readings, const char *origin, GError **error)
{
    const char *first = readings->pdata[first_reading(readings)];
    glong offset = MAX(first_difference(readings), first_accent(first));
    g_autoptr(GString) choices = g_string_new(NULL);
    for (guint page = 0; page < readings->len; page++) {
        g_autofree char *text =
            readings->pdata[page] ? sample(readings->pdata[page], offset) : NULL;
        if (text)
            g_string_append_printf(choices, "\n  --encoding %-13s %s", code_pages[page].name, text);
    }
    cs_fail(error, CS_ERROR_INPUT,
            _("%s, line %u: the file is in a code page, and does not say which. Save it as \"CSV "
              "UTF-8\", or choose the encoding that reads it rightly:%s"),
            origin, line_of(first, offset), choices->str);
}

static char *work_out(GBytes *content, const char *origin, GPtrArray *notes, GError **error)
{
    g_autoptr(GPtrArray) likely = read_each_way(content, TRUE);
    int page = first_reading(likely);
    int own = page_of_locale();
    glong difference = first_difference(likely);
    if (page < 0) {
        g_autoptr(GPtrArray) possible = read_each_way(content, FALSE);
        ask_for_encoding(possible, origin, error);
        return NULL;
    }
    if (own >= 0 && likely->pdata[own]) {
        page = own;
    } else if (difference >= 0) {
        ask_for_encoding(likely, origin, error);
        return NULL;
    }
    const char *text = likely->pdata[page];
    g_autofree char *shown = sample(text, MAX(difference, first_accent(text)));
    g_ptr_array_add(
        notes,
        g_strdup_printf(difference < 0
                            ? _("%s was read as %s, which gives \"%s\".")
                            : _("%s was read as %s, the code page of your locale, which "
                                "gives \"%s\". If that is wrong, choose another (--encoding)."),
                        origin, code_pages[page].name, shown));
    return g_strdup(text);
}

static gboolean is_workbook(const char *bytes, gsize size)
{
    return size >= 4 &&
           (memcmp(bytes, "PK\3\4", 4) == 0 || memcmp(bytes, "\xd0\xcf\x11\xe0", 4) == 0);
}

/* A code page's letters seldom happen to be valid UTF-8. */
static gboolean is_mostly_utf8(const char *bytes, gsize size)
{
    gssize balance = 0;
    for (const char *at = bytes; at < bytes + size;) {
        gboolean valid = (gint32)g_utf8_get_char_validated(at, bytes + size - at) >= 0;
        balance += valid ? (guchar)*at >= 0x80 : -1;
        at = valid ? g_utf8_next_char(at) : at + 1;
    }
    return balance > 0;
}

char *cs_encoding_decode(GBytes *content, const char *encoding, const char *origin,
                         GPtrArray *notes, GPtrArray *choices, GError **error)
{
    gsize size = 0;
    const char *bytes = g_bytes_get_data(content, &size);
    if (is_workbook(bytes, size)) {
        cs_fail(error, CS_ERROR_INPUT,
                _("%s is an old or encrypted workbook. Save it as .xlsx without a password, or as "
                  "\"CSV UTF-8\"."),
                origin);
        return NULL;
    }
    g_autoptr(GError) failure = NULL;
    char *text = cs_text_decode(size ? bytes : "", size, origin, &failure);
    if (text)
        return text;
    if (memchr(bytes, '\0', size) || (size >= 3 && memcmp(bytes, "\xef\xbb\xbf", 3) == 0)) {
        cs_fail(error, CS_ERROR_INPUT,
                _("%s is not text, or is damaged. Save the sheet again as \"CSV UTF-8\"."), origin);
        return NULL;
    }
    if (!encoding && is_mostly_utf8(bytes, size)) {
        cs_fail_with(error, &failure);
        return NULL;
    }
    for (guint page = 0; choices && page < PAGE_COUNT; page++)
        g_ptr_array_add(choices, g_strdup(code_pages[page].name));
    if (!encoding)
        return work_out(content, origin, notes, error);
    g_autofree char *shown = cs_text_printable(encoding);
    if (!(text = convert(content, encoding)))
        cs_fail(error, CS_ERROR_INPUT,
                _("%s cannot be read as \"%s\". Choose another encoding (--encoding windows-1250, "
                  "or none to see the choices)."),
                origin, shown);
    return text;
}
