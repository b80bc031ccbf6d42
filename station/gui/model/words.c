#include "station/gui/model/words.h"

#include "base/error.h"
#include "base/number.h"
#include "base/pattern.h"

const char *cs_verdict_symbol(CsVerdict verdict)
{
    static const char *const symbols[] = {"■", "✘", "●", "✔"};
    return symbols[verdict];
}

const char *cs_phase_word(CsPhase phase)
{
    return phase == CS_PHASE_AS_FOUND ? _("As found") : _("As left");
}

const char *cs_parity_word(CsParity parity)
{
    static const char *const words[] = {N_("none"), N_("even"), N_("odd")};
    return _(words[parity]);
}

char *cs_verdict_text(CsVerdict verdict)
{
    return g_strjoin(" ", cs_verdict_symbol(verdict), cs_verdict_word(verdict), NULL);
}

char *cs_time_text(const char *iso)
{
    return g_strdelimit(g_strndup(cs_or_dash(iso), strlen("2026-12-20T06:31")), "T", ' ');
}

char *cs_percent_text(double percent)
{
    return isnan(percent) ? g_strdup(cs_or_dash(NULL))
                          : g_strconcat(cs_number_signed(percent, 3).text, " %", NULL);
}

const char *cs_or_dash(const char *text)
{
    return text && *text ? text : "–";
}

char *cs_without_flags(const char *message)
{
    g_autofree char *valid = g_utf8_make_valid(message ? message : "", -1);
    return cs_pattern_remove(" \\(--[a-z-]+( \".*?\"| [^)\\n]*)?\\)|(?<=^  )--encoding ",
                             G_REGEX_MULTILINE, valid);
}
