/* Regular expressions that are compiled once, for code that runs for each row or serial number.
 * Each is kept for good, so `pattern` has to be a literal. Any thread may call these. */
#pragma once

#include <glib.h>

gboolean cs_pattern_matches(const char *pattern, GRegexCompileFlags flags, const char *text);

/* As g_regex_split(). */
GStrv cs_pattern_split(const char *pattern, GRegexCompileFlags flags, const char *text);

/* `text` without the pattern's matches. */
char *cs_pattern_remove(const char *pattern, GRegexCompileFlags flags, const char *text);
