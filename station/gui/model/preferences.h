/* What the window remembers between runs, in window.json of the data folder. */
#pragma once

#include "base/shape.h"

typedef enum {
    CS_THEME_LIGHT,
    CS_THEME_DARK,
} CsTheme;

typedef enum {
    CS_SPEECH_SYSTEM,
    CS_SPEECH_ENGLISH,
    CS_SPEECH_HUNGARIAN,
} CsSpeech;

typedef struct {
    char *bench;
    CsTheme theme;
    CsSpeech language;
} CsPreferences;

/* Never NULL: a file that cannot be read sets `error` and gives the defaults. */
CsPreferences *cs_preferences_load(const char *data_dir, GError **error);
gboolean cs_preferences_save(const CsPreferences *preferences, const char *data_dir,
                             GError **error);
void cs_preferences_free(CsPreferences *preferences);

/* Makes gettext speak `language`. Call it before any thread is started. */
gboolean cs_speech_apply(CsSpeech language, GError **error);

/* The language that gettext does speak. */
CsSpeech cs_speech_in_use(void);
