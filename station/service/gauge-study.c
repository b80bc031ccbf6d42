/* In each round every unit moves one slot down, and the next one goes into the last slot. */
#include "station/service/gauge-study.h"

#include "base/clock.h"
#include "base/error.h"
#include "station/engine/stimulus.h"

#define PROMPT_TIMEOUT CS_SECONDS(60 * 60)

typedef struct {
    const CsJobRequest *request;
    const CsListener *listener;
    GCancellable *stop;
    CsStudy *study;
    GArray *slots;    /* guint, from 1 */
    GPtrArray *parts; /* their serial numbers, NULL until they are seen */
    guint round;
} Guide;

static char **part_in(const Guide *guide, guint index)
{
    return (char **)&guide->parts->pdata[(guide->round + index) % guide->parts->len];
}

static gboolean ask_to_load(const Guide *guide, guint rounds, GError **error)
{
    g_autoptr(GString) text = g_string_new(NULL);
    g_string_printf(text, _("Round %u of %u. Load the fixture so:"), guide->round + 1, rounds);
    for (guint i = 0; i < guide->slots->len; i++)
        g_string_append_printf(text, _(" slot %u: %s;"), g_array_index(guide->slots, guint, i),
                               *part_in(guide, i) ? *part_in(guide, i)
                                                  : _("a unit that is new to the study"));
    text->str[text->len - 1] = '.';
    g_string_append_printf(text, " %s", cs_supply_warning());
    g_autofree char *answer =
        guide->listener->ask(&(CsPrompt){CS_PROMPT_CONFIRM, text->str, .timeout = PROMPT_TIMEOUT},
                             guide->stop, guide->listener->user_data);
    return answer ||
           cs_fail(error, CS_ERROR_STOPPED,
                   _("The study was stopped. Its rounds are in the records, but give no result."));
}

static const CsRecord *record_in(const Guide *guide, const CsJobResult *result, guint index)
{
    for (guint i = 0; i < result->slots->len; i++) {
        const CsSlotResult *slot = result->slots->pdata[i];
        if (slot->slot == g_array_index(guide->slots, guint, index))
            return slot->record;
    }
    return NULL;
}

static gboolean is_same_text(gconstpointer a, gconstpointer b)
{
    return g_strcmp0(a, b) == 0;
}

static gboolean check_round(const Guide *guide, const CsJobResult *result, GError **error)
{
    if (result->error)
        return cs_fail(error, result->error->code, "%s", result->error->message);
    for (guint i = 0; i < guide->slots->len; i++) {
        guint number = g_array_index(guide->slots, guint, i);
        const CsRecord *record = record_in(guide, result, i);
        const char *expected = *part_in(guide, i);
        if (!record || !cs_verdict_is_good(record->verdict))
            return cs_fail(error, CS_ERROR_INPUT, _("Slot %u was not measured. %s"), number,
                           record ? record->reason : "");
        gboolean seen =
            g_ptr_array_find_with_equal_func(guide->parts, record->serial, is_same_text, NULL);
        if (expected ? !g_str_equal(expected, record->serial) : seen)
            return cs_fail(error, CS_ERROR_INPUT,
                           _("Slot %u holds %s, which belongs elsewhere in this round."), number,
                           record->serial);
        if (guide->study->profile && !g_str_equal(guide->study->profile, record->profile))
            return cs_fail(error, CS_ERROR_INPUT,
                           _("Slot %u holds another model than the study began with."), number);
    }
    return TRUE;
}

static void keep_round(Guide *guide, const CsJobResult *result)
{
    for (guint i = 0; i < guide->slots->len; i++) {
        const CsRecord *record = record_in(guide, result, i);
        g_autofree char *slot = g_strdup_printf("%d", record->slot);
        if (!*part_in(guide, i))
            *part_in(guide, i) = g_strdup(record->serial);
        if (!guide->study->profile)
            guide->study->profile = g_strdup(record->profile);
        cs_study_add_reading(guide->study, slot, record->serial,
                             ((const CsPoint *)record->points->pdata[0])->error_percent)
            ->record = g_strdup(record->id);
    }
}

/* A round that goes wrong is asked for again, so that one slip does not cost the study. */
static gboolean run_round(Guide *guide, guint rounds, GError **error)
{
    while (ask_to_load(guide, rounds, error)) {
        g_autoptr(CsJobResult) result = cs_job_run(guide->request, guide->listener, guide->stop);
        g_autoptr(GError) slip = NULL;
        if (check_round(guide, result, &slip)) {
            keep_round(guide, result);
            return TRUE;
        }
        if (cs_error_is(slip, CS_ERROR_STOPPED) || cs_error_is(slip, CS_ERROR_STANDBY) ||
            cs_error_is(slip, CS_ERROR_OUT_OF_CONTROL))
            return cs_fail_with(error, &slip);
        guide->listener->event(&(CsEvent){CS_EVENT_WARNING, 0, slip->message},
                               guide->listener->user_data);
    }
    return FALSE;
}

static gboolean conclude(CsStudy *study, const CsJobRequest *request, GError **error)
{
    g_autoptr(CsProfile) profile = cs_profile_load(
        request->profile ? request->profile : study->profile, request->station->data_dir, error);
    if (!profile)
        return FALSE;
    study->bench = g_strdup(request->bench->name);
    study->simulated = request->bench->simulated;
    study->at = cs_record_now();
    study->by = g_strdup(request->operator_name);
    study->tolerance = profile->tolerance_percent;
    return cs_study_analyse(study, error) &&
           cs_study_store(request->station->database, study, error);
}

CsStudy *cs_study_guide(const CsJobRequest *request, guint parts, guint trials,
                        const CsListener *listener, GCancellable *stop, GError **error)
{
    g_autoptr(CsStudy) study = cs_shape_new(&cs_study_shape);
    g_autoptr(GArray) slots = g_array_new(FALSE, FALSE, sizeof(guint));
    g_autoptr(GPtrArray) serials = g_ptr_array_new_with_free_func(g_free);
    for (guint number = 1; number <= request->bench->slots->len; number++) {
        if (!((request->empty_slots | cs_bench_check_slots(request->bench)) & CS_SLOT(number - 1)))
            g_array_append_val(slots, number);
    }
    parts = parts ? parts : slots->len;
    gboolean ok = TRUE;
    if (slots->len < 2 || parts < slots->len || parts > CS_STUDY_MOST_PARTS || trials < 2 ||
        trials > CS_STUDY_MOST_TRIALS)
        ok = cs_fail(error, CS_ERROR_INPUT,
                     _("A study needs at least two slots, from as many parts as slots up to %d, "
                       "and from 2 to %d trials."),
                     CS_STUDY_MOST_PARTS, CS_STUDY_MOST_TRIALS);
    else if (!listener->attended)
        ok = cs_fail(error, CS_ERROR_INPUT,
                     _("A study needs a person who moves the units. Run it in a terminal."));
    g_ptr_array_set_size(serials, ok ? (int)parts : 0);
    Guide guide = {request, listener, stop, study, slots, serials};
    for (; ok && guide.round < parts * trials; guide.round++)
        ok = run_round(&guide, parts * trials, error);
    return ok && conclude(study, request, error) ? g_steal_pointer(&study) : NULL;
}
