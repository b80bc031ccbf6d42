#include "base/text.h"

#include "base/error.h"

#include <errno.h>
#include <stdio.h>
#include <string.h>

typedef struct {
    const char *mark;
    gsize mark_size;
    const char *encoding;
} ByteOrderMark;

/* UTF-32LE comes first because its mark begins with that of UTF-16LE. */
static const ByteOrderMark marks[] = {
    {"\xff\xfe\0\0", 4, "UTF-32LE"}, {"\0\0\xfe\xff", 4, "UTF-32BE"}, {"\xff\xfe", 2, "UTF-16LE"},
    {"\xfe\xff", 2, "UTF-16BE"},     {"\xef\xbb\xbf", 3, "UTF-8"},
};

static const char *detect_encoding(const char *bytes, gsize size, gsize *mark_size)
{
    for (gsize i = 0; i < G_N_ELEMENTS(marks); i++) {
        *mark_size = marks[i].mark_size;
        if (size >= *mark_size && memcmp(bytes, marks[i].mark, *mark_size) == 0)
            return marks[i].encoding;
    }
    *mark_size = 0;
    if (size >= 4 && bytes[0] && !bytes[1])
        return bytes[2] || bytes[3] ? "UTF-16LE" : "UTF-32LE";
    if (size >= 4 && !bytes[0])
        return bytes[1] ? "UTF-16BE" : "UTF-32BE";
    return "UTF-8";
}

char *cs_text_decode(const char *bytes, gsize size, const char *origin, GError **error)
{
    gsize skip = 0;
    gsize length = size;
    const char *encoding = detect_encoding(bytes, size, &skip);
    g_autofree char *converted = NULL;
    const char *text = bytes + skip;
    if (g_str_equal(encoding, "UTF-8")) {
        length -= skip;
    } else {
        text = converted = g_convert(text, size - skip, "UTF-8", encoding, NULL, &length, NULL);
        if (!text) {
            cs_fail(error, CS_ERROR_INPUT, _("%s: not valid %s text. Save the file as UTF-8."),
                    origin, encoding);
            return NULL;
        }
    }
    const char *bad = NULL;
    if (g_utf8_validate_len(text, length, &bad))
        return g_strndup(text, length);
    guint line = 1;
    for (const char *at = text; at < bad; at++)
        line += *at == '\n';
    cs_fail(error, CS_ERROR_INPUT,
            _("%s, line %u: byte 0x%02X is not UTF-8 text; the file may be in a Windows code page. "
              "Save it with the encoding UTF-8."),
            origin, line, (guchar)*bad);
    return NULL;
}

GBytes *cs_text_read_bytes(const char *path, gsize limit, GError **error)
{
    g_autofree char *name = g_filename_display_name(path);
    g_autofree char *bytes = g_malloc(limit + 1);
    FILE *file = fopen(path, "rbe");
    gsize size = file ? fread(bytes, 1, limit + 1, file) : 0;
    int failure = !file || ferror(file) ? errno : 0;
    if (file)
        fclose(file);
    if (failure)
        cs_fail(error, CS_ERROR_INPUT, _("%s: cannot be read: %s. Check the path."), name,
                g_strerror(failure));
    else if (size > limit)
        cs_fail(error, CS_ERROR_INPUT,
                _("%s: larger than the limit of %u MiB. Check that it is the right file."), name,
                (guint)(limit >> 20));
    else
        return g_bytes_new_take(g_steal_pointer(&bytes), size);
    return NULL;
}

char *cs_text_read_file(const char *path, GError **error)
{
    g_autofree char *name = g_filename_display_name(path);
    g_autoptr(GBytes) bytes = cs_text_read_bytes(path, CS_TEXT_FILE_LIMIT, error);
    return bytes
               ? cs_text_decode(g_bytes_get_data(bytes, NULL), g_bytes_get_size(bytes), name, error)
               : NULL;
}

/* As YYYY-MM-DD. */
static gboolean is_date(const char *text)
{
    /* No regular expression: every record that is read has dates. */
    for (const char *at = "0000-00-00", *given = text; *at || *given; at++, given++) {
        if (*at == '0' ? !g_ascii_isdigit(*given) : *at != *given)
            return FALSE;
    }
    return g_date_valid_dmy(g_ascii_strtoull(text + 8, NULL, 10),
                            g_ascii_strtoull(text + 5, NULL, 10), g_ascii_strtoull(text, NULL, 10));
}

static int month_number(const char *month)
{
    static const char *const names[] = {"january",   "february", "march",    "april",
                                        "may",       "june",     "july",     "august",
                                        "september", "october",  "november", "december"};
    for (int i = 0; i < (int)G_N_ELEMENTS(names); i++) {
        if (g_ascii_strncasecmp(names[i], month, strlen(month)) == 0)
            return i + 1;
    }
    return (int)g_ascii_strtoll(month, NULL, 10);
}

char *cs_text_parse_date(const char *text)
{
    static const char *const patterns[] = {
        "^(?<y>[0-9]{4})(?:[-/]|\\. ?)(?<m>[0-9]{1,2})(?:[-/]|\\. ?)(?<d>[0-9]{1,2})\\.?\\z",
        "^(?<d>[0-9]{1,2})\\. ?(?<m>[0-9]{1,2})\\. ?(?<y>[0-9]{4})\\z",
        "^(?<d>[0-9]{1,2})[- ](?<m>[A-Za-z]{3,9})[- ](?<y>[0-9]{4})\\z",
    };
    if (is_date(text))
        return g_strdup(text);
    for (gsize i = 0; g_str_is_ascii(text) && i < G_N_ELEMENTS(patterns); i++) {
        g_autoptr(GRegex) regex = g_regex_new(patterns[i], 0, 0, NULL);
        g_autoptr(GMatchInfo) match = NULL;
        if (!g_regex_match(regex, text, 0, &match))
            continue;
        g_autofree char *year = g_match_info_fetch_named(match, "y");
        g_autofree char *month = g_match_info_fetch_named(match, "m");
        g_autofree char *day = g_match_info_fetch_named(match, "d");
        g_autofree char *date =
            g_strdup_printf("%s-%02d-%s%s", year, month_number(month), day[1] ? "" : "0", day);
        return is_date(date) ? g_steal_pointer(&date) : NULL;
    }
    return NULL;
}

gboolean cs_text_check_date(const char *text, const char *what, GError **error)
{
    return is_date(text) ||
           cs_fail(error, CS_ERROR_INPUT,
                   _("%s must be a date as year-month-day, such as 2027-06-30."), what);
}

char *cs_text_file_name(const char *text)
{
    return g_strcanon(g_strdup(text), G_CSET_A_2_Z G_CSET_a_2_z G_CSET_DIGITS "-", '_');
}

gboolean cs_text_check_line(const char *text, glong limit, const char *what, GError **error)
{
    if (!g_utf8_validate(text, -1, NULL))
        return cs_fail(error, CS_ERROR_INPUT, _("%s is not UTF-8 text."), what);
    if (!text[strspn(text, " ")])
        return cs_fail(error, CS_ERROR_INPUT, _("%s is empty."), what);
    if (g_utf8_strlen(text, -1) > limit)
        return cs_fail(error, CS_ERROR_INPUT, _("%s is longer than %ld characters. Shorten it."),
                       what, limit);
    for (const char *at = text; *at; at = g_utf8_next_char(at)) {
        if (g_unichar_iscntrl(g_utf8_get_char(at)))
            return cs_fail(error, CS_ERROR_INPUT,
                           _("%s holds a line break or another control character. Remove it."),
                           what);
    }
    return TRUE;
}

char *cs_text_printable(const char *text)
{
    char *copy = g_utf8_make_valid(text, -1);
    for (char *at = copy; *at; at++) {
        if (g_ascii_iscntrl(*at))
            *at = '?';
    }
    return copy;
}

static gsize edit_distance(const char *a, const char *b)
{
    gsize length = strlen(b);
    g_autofree gsize *row = g_new0(gsize, length + 1);
    for (gsize j = 0; j <= length; j++)
        row[j] = j;
    for (; *a; a++) {
        gsize diagonal = row[0]++;
        for (gsize j = 1; j <= length; j++) {
            gsize replaced = diagonal + (g_ascii_tolower(*a) != g_ascii_tolower(b[j - 1]));
            diagonal = row[j];
            row[j] = MIN(replaced, MIN(row[j], row[j - 1]) + 1);
        }
    }
    return row[length];
}

const char *cs_text_nearest(const char *word, const char *const *candidates)
{
    const char *nearest = NULL;
    gsize least = MAX(3, strlen(word) / 3 + 1);
    for (; *candidates; candidates++) {
        gsize distance = edit_distance(word, *candidates);
        if (distance < least) {
            least = distance;
            nearest = *candidates;
        }
    }
    return nearest;
}
