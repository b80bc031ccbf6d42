#include "base/pattern.h"

static const GRegex *compiled(const char *pattern, GRegexCompileFlags flags)
{
    static GMutex lock;
    static GHashTable *kept;
    G_GNUC_UNUSED g_autoptr(GMutexLocker) locker = g_mutex_locker_new(&lock);
    g_autofree char *key = g_strdup_printf("%x %s", (guint)flags, pattern);
    if (!kept)
        kept = g_hash_table_new(g_str_hash, g_str_equal);
    GRegex *regex = g_hash_table_lookup(kept, key);
    if (!regex) {
        regex = g_regex_new(pattern, flags, 0, NULL);
        g_hash_table_insert(kept, g_steal_pointer(&key), regex);
    }
    return regex;
}

gboolean cs_pattern_matches(const char *pattern, GRegexCompileFlags flags, const char *text)
{
    return g_regex_match(compiled(pattern, flags), text, 0, NULL);
}

GStrv cs_pattern_split(const char *pattern, GRegexCompileFlags flags, const char *text)
{
    return g_regex_split(compiled(pattern, flags), text, 0);
}

char *cs_pattern_remove(const char *pattern, GRegexCompileFlags flags, const char *text)
{
    return g_regex_replace_literal(compiled(pattern, flags), text, -1, 0, "", 0, NULL);
}
