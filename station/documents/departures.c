#include "station/documents/departures.h"

#include "base/number.h"

typedef struct {
    const CsProfile *own;
    const CsProfile *shipped;
    CsLanguage language;
    GPtrArray *sentences;
} Comparison;

G_GNUC_PRINTF(2, 3)
static void say(const Comparison *both, const char *english, ...)
{
    va_list values;
    va_start(values, english);
    g_ptr_array_add(both->sentences, cs_words_say(both->language, english, values));
    va_end(values);
}

static void compare_limits(const Comparison *both)
{
    double own = both->own->tolerance_percent;
    double maker = both->shipped->tolerance_percent;
    if (isnan(own) && !isnan(maker))
        say(both, N_("This procedure sets no limit. The maker's is ±%s %% of nominal."),
            cs_number(maker).text);
    else if (own > maker)
        say(both,
            N_("This procedure's limit is ±%s %% of nominal. The maker's is ±%s %% of nominal."),
            cs_number(own).text, cs_number(maker).text);
    const CsProfileOutput *output = both->own->output;
    if (!output)
        return;
    maker = both->shipped->output->tolerance;
    if (isnan(maker) || output->tolerance <= maker)
        return;
    const char *unit = cs_profile_output_unit(output);
    if (isnan(output->tolerance))
        say(both, N_("This procedure sets no limit for the output. The maker's is ±%s %s."),
            cs_number(maker).text, unit);
    else
        say(both, N_("This procedure's limit for the output is ±%s %s. The maker's is ±%s %s."),
            cs_number(output->tolerance).text, unit, cs_number(maker).text, unit);
}

static gboolean same_point(gconstpointer first, gconstpointer second)
{
    const CsProfilePoint *a = first;
    const CsProfilePoint *b = second;
    return a->level_percent == b->level_percent && a->frequency == b->frequency;
}

static gboolean same_level(gconstpointer a, gconstpointer b)
{
    return ((const CsOutputLevel *)a)->level == ((const CsOutputLevel *)b)->level;
}

static void compare_points(const Comparison *both)
{
    const GPtrArray *standard = both->shipped->points;
    g_autoptr(GString) missing = g_string_new(NULL);
    guint all = standard->len;
    guint kept = 0;
    for (guint i = 0; i < standard->len; i++) {
        const CsProfilePoint *point = standard->pdata[i];
        if (g_ptr_array_find_with_equal_func(both->own->points, point, same_point, NULL))
            kept++;
        else
            g_string_append_printf(missing, "%s%s %% (%s Hz)", missing->len ? "; " : "",
                                   cs_number(point->level_percent).text,
                                   cs_number(point->frequency).text);
    }
    const CsProfileOutput *output = both->shipped->output;
    for (guint i = 0; output && i < output->points->len; i++, all++) {
        if (g_ptr_array_find_with_equal_func(both->own->output->points, output->points->pdata[i],
                                             same_level, NULL))
            kept++;
        else
            g_string_append_printf(missing, "%s%s %s", missing->len ? "; " : "",
                                   cs_number(cs_profile_output_level(output, i)).text,
                                   cs_profile_output_unit(output));
    }
    if (kept < all)
        say(both, N_("This procedure has %s of the %s standard points. It leaves out: %s."),
            cs_number(kept).text, cs_number(all).text, missing->str);
}

static void compare_rules(const Comparison *both)
{
    static const char *const names[] = {[CS_RULE_GUARD_BAND] = N_("guard band"),
                                        [CS_RULE_SIMPLE] = N_("simple acceptance"),
                                        [CS_RULE_METHOD_6] = N_("method 6")};
    static const int laxness[] = {
        [CS_RULE_GUARD_BAND] = 0, [CS_RULE_METHOD_6] = 1, [CS_RULE_SIMPLE] = 2};
    const CsProfile *own = both->own;
    const CsProfile *shipped = both->shipped;
    if (laxness[own->decision_rule] > laxness[shipped->decision_rule])
        say(both, N_("This procedure's decision rule is %s. The standard one is %s."),
            cs_words(both->language, names[own->decision_rule]),
            cs_words(both->language, names[shipped->decision_rule]));
    if (own->minimum_tur < shipped->minimum_tur)
        say(both,
            N_("This procedure accepts a test uncertainty ratio (TUR) of %s. The standard one "
               "needs %s."),
            cs_number(own->minimum_tur).text, cs_number(shipped->minimum_tur).text);
}

gboolean cs_departures_list(const CsProfile *profile, CsLanguage language, GPtrArray *sentences,
                            GError **error)
{
    g_autoptr(CsProfile) shipped = NULL;
    if (!cs_profile_find_shipped(profile, &shipped, error))
        return FALSE;
    const Comparison both = {profile, shipped, language, sentences};
    if (shipped) {
        compare_limits(&both);
        compare_points(&both);
        compare_rules(&both);
    }
    return TRUE;
}
