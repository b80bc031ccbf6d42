#include "station/profile/own-step.h"

#include "base/error.h"

static const char *const place_names[] = {"before-read", "before-adjust", "after-pass", NULL};
static const char *const job_names[] = {"calibrate", "module", "verify", "rework", NULL};

static const CsField limit_fields[] = {
    {CS_FIELD(TEXT, CsStepLimit, name), .required = TRUE, .max = 100},
    {CS_FIELD(TEXT, CsStepLimit, unit), .max = 20},
    {CS_FIELD(NUMBER, CsStepLimit, min), .fallback = NAN},
    {CS_FIELD(NUMBER, CsStepLimit, max), .fallback = NAN},
    {0},
};
static const CsShape limit_shape = {sizeof(CsStepLimit), limit_fields};

static const CsField fields[] = {
    {CS_FIELD(TEXT, CsOwnStep, name), .required = TRUE, .max = 100},
    {CS_FIELD(CHOICE, CsOwnStep, at), .choices = place_names, .required = TRUE},
    {CS_FIELD(TEXTS, CsOwnStep, jobs), .max = 20},
    {CS_FIELD(TEXT, CsOwnStep, ask), .max = 400},
    {CS_FIELD(TEXTS, CsOwnStep, program), .max = 4000},
    {CS_FIELD(TEXTS, CsOwnStep, digests)},
    {CS_FIELD(LIST, CsOwnStep, limits), .shape = &limit_shape, .max = 20},
    {CS_FIELD(NUMBER, CsOwnStep, timeout_s), .min = 0.1, .max = 3600, .fallback = 60},
    {CS_FIELD(BOOLEAN, CsOwnStep, borrows_line)},
    {CS_FIELD(BOOLEAN, CsOwnStep, for_safety)},
    {0},
};
const CsShape cs_own_step_shape = {sizeof(CsOwnStep), fields};

static json_object *anchored(json_object *argument, const char *dir)
{
    const char *text = json_object_get_string(argument);
    if (!text || !(g_str_has_prefix(text, "./") || g_str_has_prefix(text, "../")))
        return json_object_get(argument);
    g_autofree char *base = g_canonicalize_filename(dir, NULL);
    g_autofree char *path = g_canonicalize_filename(text, base);
    return cs_json_text(path);
}

void cs_own_steps_anchor(json_object *profile, const char *dir)
{
    json_object *steps = json_object_object_get(profile, "steps");
    for (gsize i = 0;
         json_object_is_type(steps, json_type_array) && i < json_object_array_length(steps); i++) {
        json_object *step = json_object_array_get_idx(steps, i);
        json_object *program = json_object_object_get(step, "program");
        if (json_object_is_type(program, json_type_string))
            json_object_object_add(step, "program", anchored(program, dir));
        for (gsize j = 0;
             json_object_is_type(json_object_object_get(step, "program"), json_type_array) &&
             j < json_object_array_length(program);
             j++)
            json_object_array_put_idx(program, j,
                                      anchored(json_object_array_get_idx(program, j), dir));
    }
}

/* A script and a firmware image are as much the program as its interpreter is. */
static GPtrArray *digest_files(const CsOwnStep *step)
{
    GPtrArray *digests = g_ptr_array_new_with_free_func(g_free);
    for (guint i = 0; i < step->program->len; i++) {
        const char *argument = step->program->pdata[i];
        g_autofree char *path = i == 0 ? g_find_program_in_path(argument) : g_strdup(argument);
        g_autoptr(GMappedFile) file =
            path && g_path_is_absolute(path) && g_file_test(path, G_FILE_TEST_IS_REGULAR)
                ? g_mapped_file_new(path, FALSE, NULL)
                : NULL;
        g_autoptr(GBytes) bytes = file ? g_mapped_file_get_bytes(file) : NULL;
        g_autofree char *digest =
            bytes ? g_compute_checksum_for_bytes(G_CHECKSUM_SHA256, bytes) : NULL;
        if (digest)
            g_ptr_array_add(digests, g_strjoin(" ", digest, path, NULL));
    }
    return digests;
}

static const char *find_fault(const CsOwnStep *step)
{
    if (!step->ask == (step->program->len == 0))
        return _("it needs either \"ask\" or \"program\"");
    if (step->ask && (step->limits->len > 1 || step->borrows_line))
        return _("a question has at most one limit, and borrows no line");
    if (step->borrows_line && step->at == CS_PLACE_AFTER_PASS)
        return _("a program cannot borrow the line after a pass, which would no longer rest on "
                 "fresh readings. Put it at \"before-adjust\"");
    if (step->for_safety && step->at == CS_PLACE_AFTER_PASS)
        return _("a step that is for safety has to come before the source is on. Put it at "
                 "\"before-adjust\"");
    for (guint i = 0; i < step->jobs->len; i++) {
        if (!g_strv_contains(job_names, step->jobs->pdata[i]))
            return _("\"jobs\" takes calibrate, verify, rework and module");
    }
    for (guint i = 0; i < step->limits->len; i++) {
        const CsStepLimit *limit = step->limits->pdata[i];
        if ((isnan(limit->min) && isnan(limit->max)) || limit->min > limit->max)
            return _(
                "a limit needs \"min\" or \"max\", and the first must not be above the second");
    }
    return NULL;
}

gboolean cs_own_steps_prepare(GPtrArray *steps, const char *path, GError **error)
{
    for (guint i = 0; i < steps->len; i++) {
        CsOwnStep *step = steps->pdata[i];
        const char *fault = find_fault(step);
        if (fault)
            return cs_fail(error, CS_ERROR_INPUT, "%s: \"steps[%u]\": %s.", path, i + 1, fault);
        g_ptr_array_unref(step->digests);
        step->digests = digest_files(step);
    }
    return TRUE;
}

gboolean cs_own_step_check_files(const CsOwnStep *step, GError **error)
{
    g_autofree char *program =
        step->program->len ? g_find_program_in_path(step->program->pdata[0]) : NULL;
    g_autoptr(GPtrArray) now = digest_files(step);
    g_autofree char *present = cs_json_array_of(now);
    g_autofree char *loaded = cs_json_array_of(step->digests);
    if (step->program->len && !program)
        return cs_fail(error, CS_ERROR_STEP,
                       _("Step \"%s\": %s is missing, or cannot be run. Check its path, and its "
                         "right to execute."),
                       step->name, (const char *)step->program->pdata[0]);
    return g_str_equal(present, loaded) ||
           cs_fail(error, CS_ERROR_STEP,
                   _("Step \"%s\": its files have changed since the job began. Start again."),
                   step->name);
}

gboolean cs_own_step_is_for(const CsOwnStep *step, const char *job)
{
    return step->jobs->len ? g_ptr_array_find_with_equal_func(step->jobs, job, g_str_equal, NULL)
                           : g_str_equal(job, job_names[0]) || g_str_equal(job, job_names[1]);
}
