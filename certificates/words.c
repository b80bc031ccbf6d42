#include "certificates/words.h"

#include <gio/gio.h>

const char *const cs_language_codes[] = {"en", "hu", NULL};

GResource *cs_words_get_resource(void);

/* A .mo file: a header of 32-bit words, and two tables of (length, offset) in the same order. */
enum {
    MO_COUNT = 2,
    MO_ORIGINALS = 3,
    MO_TRANSLATIONS = 4
};

static guint32 word_at(const char *catalog, gsize offset)
{
    guint32 word = 0;
    memcpy(&word, catalog + offset, sizeof word);
    return word;
}

static char *text_at(const char *catalog, gsize table, gsize index)
{
    return (char *)catalog + word_at(catalog, word_at(catalog, 4 * table) + 8 * index + 4);
}

static gpointer load_hungarian(gpointer unused)
{
    g_autoptr(GBytes) bytes =
        g_resource_lookup_data(cs_words_get_resource(), "/calstation/hu.mo", 0, NULL);
    const char *catalog = g_bytes_get_data(bytes, NULL);
    GHashTable *table = g_hash_table_new(g_str_hash, g_str_equal);
    /* Entry 0 is the catalog's own header. */
    for (gsize i = 1; i < word_at(catalog, 4UL * MO_COUNT); i++)
        g_hash_table_insert(table, text_at(catalog, MO_ORIGINALS, i),
                            text_at(catalog, MO_TRANSLATIONS, i));
    return table;
}

const char *cs_words(CsLanguage language, const char *english)
{
    static GOnce once = G_ONCE_INIT;
    if (language == CS_LANGUAGE_ENGLISH)
        return english;
    const char *translation = g_hash_table_lookup(g_once(&once, load_hungarian, NULL), english);
    return translation ? translation : english;
}

char *cs_words_numbers(CsLanguage language, const char *text)
{
    char *copy = g_strdup(text);
    for (char *at = copy; language == CS_LANGUAGE_HUNGARIAN && at && *at; at++) {
        if (g_ascii_isdigit(at[0]) && at[1] == '.' && g_ascii_isdigit(at[2]))
            at[1] = ',';
    }
    return copy;
}

char *cs_words_say(CsLanguage language, const char *english, va_list values)
{
    g_autoptr(GPtrArray) texts = g_ptr_array_new_with_free_func(g_free);
    for (const char *at = english; (at = strchr(at, '%')) && at[1]; at += 2) {
        if (at[1] == 's')
            g_ptr_array_add(texts, cs_words_numbers(language, va_arg(values, const char *)));
    }
    GString *said = g_string_new(NULL);
    guint next = 0;
    for (const char *at = cs_words(language, english); *at; at++) {
        if (*at != '%' || *++at == '%') {
            g_string_append_c(said, *at);
            continue;
        }
        /* A translation may take them in another order, as %2$s. */
        guint index = g_ascii_isdigit(*at) ? (guint)(*at - '1') : next++;
        at += g_ascii_isdigit(*at) ? 2 : 0;
        g_assert(*at == 's' && index < texts->len);
        g_string_append(said, texts->pdata[index] ? texts->pdata[index] : "–");
    }
    return g_string_free(said, FALSE);
}
