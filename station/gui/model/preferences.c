#include "station/gui/model/preferences.h"

#include "base/error.h"

#include <locale.h>

#define FORMAT 1

static const char *const theme_names[] = {"light", "dark", NULL};
static const char *const language_names[] = {"system", "en", "hu", NULL};

static const CsField fields[] = {
    {CS_FIELD(TEXT, CsPreferences, bench)},
    {CS_FIELD(CHOICE, CsPreferences, theme), .choices = theme_names},
    {CS_FIELD(CHOICE, CsPreferences, language), .choices = language_names},
    {0},
};
static const CsShape shape = {sizeof(CsPreferences), fields};

static char *path_in(const char *data_dir)
{
    return g_build_filename(data_dir, "window.json", NULL);
}

CsPreferences *cs_preferences_load(const char *data_dir, GError **error)
{
    g_autofree char *path = path_in(data_dir);
    CsPreferences *loaded =
        g_file_test(path, G_FILE_TEST_EXISTS) ? cs_shape_load(&shape, path, FORMAT, error) : NULL;
    return loaded ? loaded : cs_shape_new(&shape);
}

gboolean cs_preferences_save(const CsPreferences *preferences, const char *data_dir, GError **error)
{
    g_autofree char *path = path_in(data_dir);
    g_autofree char *text = cs_shape_to_text(&shape, preferences, FORMAT);
    return g_file_set_contents(path, text, -1, error);
}

void cs_preferences_free(CsPreferences *preferences)
{
    cs_shape_free(&shape, preferences);
}

CsSpeech cs_speech_in_use(void)
{
    /* A catalog translates the empty text into its own header. */
    const char *empty = "";
    return strstr(dgettext(NULL, empty), "Language: hu") ? CS_SPEECH_HUNGARIAN : CS_SPEECH_ENGLISH;
}

gboolean cs_speech_apply(CsSpeech language, GError **error)
{
    /* gettext ignores LANGUAGE in the C locale, and newer C libraries do in C.UTF-8 too. Any other
     * locale will do, since the catalog is chosen by LANGUAGE alone. */
    static const char *const locales[] = {"", "hu_HU.UTF-8", "en_US.UTF-8", "en_GB.UTF-8",
                                          "C.UTF-8"};
    if (language == CS_SPEECH_SYSTEM)
        return TRUE;
    g_setenv("LANGUAGE", language_names[language], TRUE);
    for (gsize i = 0; i < G_N_ELEMENTS(locales); i++) {
        if (setlocale(LC_MESSAGES, locales[i]) && cs_speech_in_use() == language)
            return TRUE;
    }
    /* Not translated: it is shown when translation does not work. */
    return cs_fail(
        error, CS_ERROR_INPUT,
        "Hungarian needs a locale on this computer. A magyar nyelvhez területi beállítás "
        "kell: sudo dpkg-reconfigure locales, hu_HU.UTF-8.");
}
