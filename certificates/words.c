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
