#include "station/profile/profile.h"

#include "base/error.h"
#include "base/number.h"
#include "base/paths.h"
#include "base/text.h"
#include "station/device/describe.h"

#define MAX_DEPTH 8
#define HARDWARE_FAMILY 0x0B00U

static const CsField range_fields[] = {
    {CS_FIELD(NUMBER, CsProfileRange, nominal), .required = TRUE, .min = 1, .max = 1000},
    {CS_FIELD(NUMBER, CsProfileRange, burden), .max = 1000},
    {0},
};
static const CsShape range_shape = {sizeof(CsProfileRange), range_fields};

static const CsField input_fields[] = {
    {CS_FIELD(INTEGER, CsProfileInput, code), .required = TRUE, .min = 1, .max = 15},
    {CS_FIELD(TEXT, CsProfileInput, description), .required = TRUE, .max = 200},
    {CS_FIELD(LIST, CsProfileInput, ranges), .shape = &range_shape, .max = 2},
    {0},
};
static const CsShape input_shape = {sizeof(CsProfileInput), input_fields};

static const CsField level_fields[] = {
    {CS_FIELD(NUMBER, CsOutputLevel, level), .required = TRUE, .max = 24},
    {0},
};
static const CsShape level_shape = {sizeof(CsOutputLevel), level_fields};

static const CsField output_fields[] = {
    {CS_FIELD(CHOICE, CsProfileOutput, quantity), .choices = cs_quantity_names, .required = TRUE},
    {CS_FIELD(TEXT, CsProfileOutput, description), .required = TRUE, .max = 200},
    {CS_FIELD(NUMBER, CsProfileOutput, nominal), .required = TRUE, .min = 1, .max = 24},
    {CS_FIELD(NUMBER, CsProfileOutput, tolerance), .min = 1e-4, .max = 2, .fallback = NAN},
    {CS_FIELD(NUMBER, CsProfileOutput, adjust_threshold), .max = 2, .fallback = NAN},
    {CS_FIELD(LIST, CsProfileOutput, points), .shape = &level_shape, .required = TRUE, .min = 2,
     .max = CS_MAX_OUTPUT_LEVELS},
    {0},
};
static const CsShape output_shape = {sizeof(CsProfileOutput), output_fields};

static const CsField point_fields[] = {
    {CS_FIELD(NUMBER, CsProfilePoint, level_percent), .required = TRUE, .min = 0.5,
     .max = CS_MAX_LEVEL_PERCENT},
    {CS_FIELD(NUMBER, CsProfilePoint, frequency), .min = 47.5, .max = 52.5, .fallback = 50},
    {0},
};
static const CsShape point_shape = {sizeof(CsProfilePoint), point_fields};

static const CsField window_fields[] = {
    {CS_FIELD(NUMBER, CsWindow, min), .required = TRUE, .min = -30, .max = 100},
    {CS_FIELD(NUMBER, CsWindow, max), .required = TRUE, .min = -30, .max = 100},
    {0},
};
static const CsShape window_shape = {sizeof(CsWindow), window_fields};

static const CsField profile_fields[] = {
    {CS_FIELD(TEXTS, CsProfile, extends), .max = 1000},
    {CS_FIELD(BOOLEAN, CsProfile, module)},
    {CS_FIELD(OBJECT, CsProfile, input), .shape = &input_shape, .required = TRUE},
    {CS_FIELD(OBJECT, CsProfile, output), .shape = &output_shape},
    {CS_FIELD(INTEGER, CsProfile, hardware_version), .min = -1, .max = 0x9999, .fallback = -1},
    {CS_FIELD(LIST, CsProfile, points), .shape = &point_shape, .required = TRUE, .min = 1,
     .max = 60},
    {CS_FIELD(INTEGER, CsProfile, readings), .required = TRUE, .min = 5, .max = 200},
    {CS_FIELD(INTEGER, CsProfile, max_readings), .required = TRUE, .min = 5, .max = 200},
    {CS_FIELD(NUMBER, CsProfile, tolerance_percent), .min = 0.001, .max = 10, .fallback = NAN},
    {CS_FIELD(CHOICE, CsProfile, decision_rule), .choices = cs_rule_names},
    {CS_FIELD(NUMBER, CsProfile, minimum_tur), .required = TRUE, .min = 1, .max = 100},
    {CS_FIELD(NUMBER, CsProfile, adjustment_range_percent), .required = TRUE, .min = 0.1,
     .max = 10},
    {CS_FIELD(NUMBER, CsProfile, adjust_threshold_percent), .max = 10, .fallback = NAN},
    {CS_FIELD(INTEGER, CsProfile, host_valid_days), .min = 1, .max = 3650, .fallback = 365},
    {CS_FIELD(OBJECT, CsProfile, temperature_c), .shape = &window_shape},
    {CS_FIELD(OBJECT, CsProfile, humidity_percent), .shape = &window_shape},
    {CS_FIELD(NUMBER, CsProfile, warm_up_s), .max = 7200},
    {CS_FIELD(LIST, CsProfile, steps), .shape = &cs_own_step_shape, .max = 20, .sparse = TRUE},
    {0},
};
const CsShape cs_profile_shape = {sizeof(CsProfile), profile_fields};

static gboolean merge_text(json_object *merged, const char *text, const char *path,
                           const char *data_dir, int depth, GError **error);

static gboolean merge_parent(json_object *merged, const char *name, const char *child,
                             const char *data_dir, int depth, GError **error)
{
    g_autofree char *dir = g_path_get_dirname(child);
    g_autofree char *path = cs_paths_find(CS_CATALOG_PROFILES, name, dir, data_dir, error);
    /* The owner's copy of a profile may extend the shipped one of the same name. */
    if (g_strcmp0(path, child) == 0) {
        g_free(path);
        path = cs_paths_find(CS_CATALOG_PROFILES, name, dir, NULL, error);
    }
    g_autofree char *text = path ? cs_text_read_file(path, error) : NULL;
    if (!text)
        g_prefix_error(error, "%s: \"extends\": ", child);
    return text && merge_text(merged, text, path, data_dir, depth + 1, error);
}

static gboolean merge_text(json_object *merged, const char *text, const char *path,
                           const char *data_dir, int depth, GError **error)
{
    if (depth > MAX_DEPTH)
        return cs_fail(error, CS_ERROR_INPUT,
                       _("%s: \"extends\" goes round in a circle. Remove one of the links."), path);
    g_autoptr(json_object) own = cs_json_parse_versioned(text, CS_PROFILE_FORMAT, path, error);
    CsProfile *part = own ? cs_shape_read_part(&cs_profile_shape, own, path, error) : NULL;
    gboolean merged_all = part != NULL;
    if (part && part->extends->len > MAX_DEPTH)
        merged_all = cs_fail(error, CS_ERROR_INPUT, _("%s: \"extends\" names more than %d files."),
                             path, MAX_DEPTH);
    for (guint i = 0; merged_all && i < part->extends->len; i++)
        merged_all = merge_parent(merged, part->extends->pdata[i], path, data_dir, depth, error);
    cs_profile_free(part);
    if (merged_all) {
        json_object_object_del(own, "extends");
        g_autofree char *dir = g_path_get_dirname(path);
        cs_own_steps_anchor(own, dir);
        cs_json_merge(merged, own);
    }
    return merged_all;
}

static gboolean check_input(const CsProfile *profile, const char *path, GError **error)
{
    const CsProfileInput *input = profile->input;
    guint ranges = input->code == CS_INPUT_DUAL_CURRENT ? 2 : 1;
    if (input->code == CS_INPUT_HOST && !profile->module)
        ranges = 0;
    if (input->ranges->len != ranges)
        return cs_fail(error, CS_ERROR_INPUT,
                       _("%s: input code 0x%X needs %u entries in \"input.ranges\"."), path,
                       input->code, ranges);
    if (profile->module ? input->code != CS_INPUT_HOST || profile->output : !profile->output)
        return cs_fail(error, CS_ERROR_INPUT,
                       _("%s: a unit needs an \"output\"; a module has none, and has input code "
                         "0xB."),
                       path);
    if (ranges == 1 && cs_profile_has_sensor(profile) && !cs_profile_module_type(profile))
        return cs_fail(error, CS_ERROR_INPUT,
                       _("%s: \"input.ranges\": a sensor is for 50, 100, 500 or 1000 A."), path);
    return TRUE;
}

static gboolean check_points(const CsProfile *profile, const char *path, GError **error)
{
    gboolean has_nominal = FALSE;
    for (guint i = 0; i < profile->points->len; i++) {
        const CsProfilePoint *point = profile->points->pdata[i];
        has_nominal |= point->level_percent == 100 && point->frequency == 50;
        for (guint j = 0; j < i; j++) {
            const CsProfilePoint *other = profile->points->pdata[j];
            if (point->level_percent == other->level_percent &&
                point->frequency == other->frequency)
                return cs_fail(error, CS_ERROR_INPUT,
                               _("%s: \"points[%u]\" repeats \"points[%u]\". Remove one."), path,
                               i + 1, j + 1);
        }
    }
    return has_nominal ||
           cs_fail(error, CS_ERROR_INPUT,
                   _("%s: \"points\" must hold 100 %% at 50 Hz, where the unit is adjusted."),
                   path);
}

static gboolean check_output(const CsProfileOutput *output, const char *path, GError **error)
{
    double highest = output->quantity == CS_QUANTITY_CURRENT ? 24 : 12;
    double before = -1;
    for (guint i = 0; i < output->points->len; i++) {
        double level = ((const CsOutputLevel *)output->points->pdata[i])->level;
        if (level <= before || level > highest)
            return cs_fail(error, CS_ERROR_INPUT,
                           _("%s: \"output.points[%u]\" must be above the one before it, and at "
                             "most %s %s."),
                           path, i + 1, cs_number(highest).text, cs_profile_output_unit(output));
        before = level;
    }
    return TRUE;
}

CsProfile *cs_profile_parse(const char *text, const char *path, const char *data_dir,
                            GError **error)
{
    g_autoptr(json_object) merged = json_object_new_object();
    if (!merge_text(merged, text, path, data_dir, 0, error))
        return NULL;
    g_autoptr(CsProfile) profile = cs_shape_read(&cs_profile_shape, merged, path, error);
    if (!profile || !check_input(profile, path, error) || !check_points(profile, path, error) ||
        !cs_own_steps_prepare(profile->steps, path, error) ||
        (profile->output && !check_output(profile->output, path, error)))
        return NULL;
    profile->max_readings = MAX(profile->max_readings, profile->readings);
    g_autofree char *file = g_filename_display_basename(path);
    char *ending = strrchr(file, '.');
    if (ending && ending != file)
        *ending = '\0';
    profile->name = cs_text_printable(file);
    return g_steal_pointer(&profile);
}

CsProfile *cs_profile_load(const char *name, const char *data_dir, GError **error)
{
    g_autofree char *path = cs_paths_find(CS_CATALOG_PROFILES, name, NULL, data_dir, error);
    g_autofree char *text = path ? cs_text_read_file(path, error) : NULL;
    return text ? cs_profile_parse(text, path, data_dir, error) : NULL;
}

static gboolean fits(const CsProfile *profile, const CsState *state, const CsRegisterMap *map)
{
    guint32 module_type = cs_profile_module_type(profile);
    return !profile->module &&
           cs_profile_hardware_type(profile, map) == cs_state_hardware_type(state) &&
           (!module_type || module_type == state->raw[CS_REG_MODULE_TYPE]);
}

CsProfile *cs_profile_for_unit(const CsState *state, const CsRegisterMap *map, const char *data_dir,
                               GError **error)
{
    /* Only the shipped names: a variant for one customer is used when it is asked for. */
    g_auto(GStrv) names = cs_paths_list(CS_CATALOG_PROFILES, NULL);
    for (guint i = 0; names[i]; i++) {
        g_autoptr(CsProfile) shipped = cs_profile_load(names[i], NULL, error);
        if (!shipped)
            return NULL;
        if (fits(shipped, state, map))
            return cs_profile_load(names[i], data_dir, error);
    }
    cs_fail(error, CS_ERROR_INPUT,
            _("The nameplate (hardware type 0x%04X) does not tell which profile fits. Choose one "
              "(--profile)."),
            cs_state_hardware_type(state));
    return NULL;
}

static gboolean same_model(const CsProfile *a, const CsProfile *b)
{
    return a->module == b->module && a->input->code == b->input->code &&
           cs_profile_module_type(a) == cs_profile_module_type(b) && !a->output == !b->output &&
           (!a->output || a->output->quantity == b->output->quantity);
}

gboolean cs_profile_find_shipped(const CsProfile *profile, CsProfile **shipped, GError **error)
{
    g_auto(GStrv) names = cs_paths_list(CS_CATALOG_PROFILES, NULL);
    /* Its namesake is the likeliest, and is tried first. */
    gboolean has_namesake = g_strv_contains((const char *const *)names, profile->name);
    for (int i = has_namesake ? -1 : 0; i < 0 || names[i]; i++) {
        if (!(*shipped = cs_profile_load(i < 0 ? profile->name : names[i], NULL, error)))
            return FALSE;
        if (same_model(profile, *shipped))
            return TRUE;
        g_clear_pointer(shipped, cs_profile_free);
    }
    return TRUE;
}

void cs_profile_free(CsProfile *profile)
{
    if (profile)
        g_free(profile->name);
    cs_shape_free(&cs_profile_shape, profile);
}

int cs_profile_output_type(const CsProfileOutput *output, const CsRegisterMap *map)
{
    return output->quantity == CS_QUANTITY_CURRENT ? map->output_type_current
                                                   : map->output_type_voltage;
}

guint32 cs_profile_hardware_type(const CsProfile *profile, const CsRegisterMap *map)
{
    return HARDWARE_FAMILY | (guint32)cs_profile_output_type(profile->output, map) << 4 |
           (guint32)profile->input->code;
}

guint32 cs_profile_module_type(const CsProfile *profile)
{
    const GPtrArray *ranges = profile->input->ranges;
    if (!cs_profile_has_sensor(profile) || ranges->len == 0)
        return 0;
    return cs_module_type(((const CsProfileRange *)ranges->pdata[0])->nominal);
}

CsQuantity cs_profile_quantity(const CsProfile *profile)
{
    return profile->input->code >= CS_INPUT_DUAL_CURRENT ? CS_QUANTITY_CURRENT
                                                         : CS_QUANTITY_VOLTAGE;
}

gboolean cs_profile_has_sensor(const CsProfile *profile)
{
    return profile->input->code == CS_INPUT_HOST || profile->input->code == CS_INPUT_PAIR;
}

char *cs_profile_describe(const CsProfile *profile)
{
    return g_strjoin(", ", profile->input->description,
                     profile->output ? profile->output->description : NULL, NULL);
}

const char *cs_profile_output_unit(const CsProfileOutput *output)
{
    return output->quantity == CS_QUANTITY_CURRENT ? "mA" : "V";
}

double cs_profile_output_scale(const CsProfileOutput *output)
{
    const double usual_share = 0.005;
    return isnan(output->tolerance) ? output->nominal * usual_share : output->tolerance;
}
