/* The words of documents. A document's language is part of its record, so it cannot follow the
 * process's locale as gettext does; the same catalog is read directly instead. */
#pragma once

#include <glib/gi18n.h>

typedef enum {
    CS_LANGUAGE_ENGLISH,
    CS_LANGUAGE_HUNGARIAN,
} CsLanguage;

extern const char *const cs_language_codes[];

/* `english` itself if the catalog lacks it. xgettext collects the literals given to this. */
const char *cs_words(CsLanguage language, const char *english) G_GNUC_FORMAT(2);

/* A copy of `text` whose numbers have the language's decimal mark. */
char *cs_words_numbers(CsLanguage language, const char *text);

/* cs_words() and then printf, with the language's decimal mark in the values. Every value is a
 * string. */
char *cs_words_say(CsLanguage language, const char *english, va_list values);
