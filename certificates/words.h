/* The words of documents. A document's language is part of its record, so it cannot follow the
 * process's locale as gettext does; the same catalog is read directly instead. */
#pragma once

#include <glib.h>

typedef enum {
    CS_LANGUAGE_ENGLISH,
    CS_LANGUAGE_HUNGARIAN,
} CsLanguage;

extern const char *const cs_language_codes[];

/* `english` itself if the catalog lacks it. xgettext collects the literals given to this. */
const char *cs_words(CsLanguage language, const char *english) G_GNUC_FORMAT(2);
