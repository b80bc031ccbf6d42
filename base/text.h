/* Text that people wrote or that a device sent. */
#pragma once

#include <glib.h>

#define CS_TEXT_FILE_LIMIT ((gsize)1024 * 1024)

/* Reads a file of up to CS_TEXT_FILE_LIMIT bytes as UTF-8. Takes UTF-8, UTF-16 and UTF-32, with
 * or without a byte-order mark. A code page cannot be told from another, so it is refused. */
char *cs_text_read_file(const char *path, GError **error);

/* A whole file of up to `limit` bytes, a whole number of MiB. */
GBytes *cs_text_read_bytes(const char *path, gsize limit, GError **error);

/* As cs_text_read_file(), for bytes in memory; `origin` names them in errors. */
char *cs_text_decode(const char *bytes, gsize size, const char *origin, GError **error);

/* Refuses text that is blank, not UTF-8, longer than `limit` characters, or holds a control
 * character. `what` names it in the error. */
gboolean cs_text_check_line(const char *text, glong limit, const char *what, GError **error);

/* `text` as YYYY-MM-DD, or NULL. It may also be 2027/6/30, 2027.06.30., 30.6.2027 or 30 Jun 2027,
 * but not 30/6/2027: with slashes, some write the day first and others the month. */
char *cs_text_parse_date(const char *text);

gboolean cs_text_check_date(const char *text, const char *what, GError **error);

/* A copy that is safe as a part of a file's name. */
char *cs_text_file_name(const char *text);

/* A copy that is valid UTF-8 and has '?' for each control character. */
char *cs_text_printable(const char *text);

/* The candidate that `word` is most likely a misspelling of, or NULL. */
const char *cs_text_nearest(const char *word, const char *const *candidates);
