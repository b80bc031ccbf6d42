#include "station/gui/model/errands.h"

#include "station/device/model.h"
#include "station/gui/model/task.h"
#include "station/records/log.h"
#include "station/service/service.h"

/* With many slots, the rest is in the records. */
#define NOTES_SHOWN 3

typedef struct {
    gboolean give_up;
    guint runs;
    guint note_count;
    GString *notes;
} Recovery;

static gboolean recover(CsTask *task, GError **error)
{
    Recovery *recovery = task->data;
    const CsJobRequest request = {.station = task->setup->station, .bench = task->setup->bench};
    g_autoptr(CsJobResult) result =
        cs_job_recover(&request, recovery->give_up, &task->listener, task->stop);
    recovery->runs = result->slots->len;
    return !result->error || cs_fail_with(error, &result->error);
}

static void note_recovery(CsTask *task, const CsEvent *event)
{
    Recovery *recovery = task->data;
    if (event->kind == CS_EVENT_NOTE && recovery->note_count++ < NOTES_SHOWN)
        g_string_append_printf(recovery->notes, "%s\n", event->text);
}

static void recovered(CsTask *task)
{
    Recovery *recovery = task->data;
    if (recovery->runs > 0)
        g_signal_emit_by_name(task->desk, "records-changed");
    /* Its notes ask for units to be put back, and the danger has its own view. */
    if (task->desk->source == CS_SOURCE_DANGER)
        return;
    if (recovery->runs > 0 && (recovery->note_count == 0 || recovery->note_count > NOTES_SHOWN))
        g_string_append_printf(recovery->notes, _("Interrupted runs recorded as aborted: %u."),
                               recovery->runs);
    if (cs_desk_report(task->desk, task->error) && recovery->notes->len > 0)
        cs_desk_tell(task->desk, CS_NOTICE_WARNING, "%s", g_strchomp(recovery->notes->str));
}

static void recovery_free(gpointer data)
{
    g_string_free(((Recovery *)data)->notes, TRUE);
    g_free(data);
}

void cs_errand_recover(CsDesk *desk, gboolean give_up)
{
    static const CsTaskKind kind = {recover, recovered, note_recovery, recovery_free, TRUE};
    if (!cs_desk_is_idle(desk) || !desk->setup->bench)
        return;
    const Recovery recovery = {give_up, .notes = g_string_new(NULL)};
    cs_task_start(desk, &kind, NULL, g_memdup2(&recovery, sizeof recovery));
}

static gboolean try_standby(CsTask *task, GError **error)
{
    return cs_service_standby(task->setup->station, task->setup->bench, &task->listener, error);
}

/* The error would mislead: most often it is the last job's guardian, still trying, that holds the
 * source. */
static void tried_standby(CsTask *task)
{
    if (task->desk->source == CS_SOURCE_DANGER)
        cs_desk_tell(task->desk, CS_NOTICE_WARNING, _("Standby is still not confirmed."));
}

void cs_errand_standby(CsDesk *desk)
{
    static const CsTaskKind kind = {try_standby, tried_standby, .takes_bench = TRUE};
    cs_desk_hush(desk);
    if (!desk->holder)
        cs_task_start(desk, &kind, NULL, NULL);
}

static gboolean log_event(CsTask *task, GError **error)
{
    char **words = task->data;
    return cs_log_event(task->setup->station->database, task->operator_name, words[0], words[1],
                        error);
}

void cs_errand_log(CsDesk *desk, const char *what, const char *detail)
{
    static const CsTaskKind kind = {log_event, .free_data = (GDestroyNotify)g_strfreev};
    cs_task_start(desk, &kind, NULL, g_strdupv((char **)(const char *[]){what, detail, NULL}));
}

typedef struct {
    char *profile;
    CsStock stock;
} Loading;

/* The bench knows boards, and an owner's profile may have any name. */
static char *model_of(const CsProfile *profile)
{
    const char *input = cs_model_input_name(profile->input->code);
    const GPtrArray *ranges = profile->input->ranges;
    int amperes = ranges->len ? (int)((const CsProfileRange *)ranges->pdata[0])->nominal : 0;
    if (profile->module)
        return g_strdup_printf("module-%da", amperes);
    const char *output = profile->output->quantity == CS_QUANTITY_CURRENT ? "ma" : "10v";
    return input ? g_strjoin("-", input, output, NULL) : g_strdup_printf("%da-%s", amperes, output);
}

static gboolean load_units(CsTask *task, GError **error)
{
    const Loading *loading = task->data;
    const CsBench *bench = task->setup->bench;
    g_autoptr(CsProfile) profile =
        cs_profile_load(loading->profile, task->setup->station->data_dir, error);
    if (!profile)
        return FALSE;
    if (profile->module && loading->stock == CS_STOCK_RETURNED)
        return cs_fail(error, CS_ERROR_INPUT, _("Only units come back. Choose a unit's profile."));
    g_autofree char *model = model_of(profile);
    gboolean faulty = loading->stock == CS_STOCK_FAULTY;
    g_autoptr(GError) failure = NULL;
    if (cs_simulation_load(bench, 0, model, faulty ? CS_STOCK_FRESH : loading->stock, task->stop,
                           &failure) &&
        (!faulty || cs_simulation_load(bench, bench->slots->len, model, CS_STOCK_FAULTY, task->stop,
                                       &failure)))
        return TRUE;
    if (profile->module && cs_error_is(failure, CS_ERROR_INPUT))
        return cs_fail(error, CS_ERROR_INPUT,
                       _("A module is plugged into a calibrated host. Load and calibrate units of "
                         "profile host-ma first."));
    return cs_fail_with(error, &failure);
}

static void loaded(CsTask *task)
{
    const Loading *loading = task->data;
    if (!cs_desk_report(task->desk, task->error))
        return;
    if (loading->stock == CS_STOCK_FAULTY)
        cs_desk_tell(task->desk, CS_NOTICE_INFO, _("Loaded %s, with a faulty one in slot %u."),
                     loading->profile, cs_setup_slot_count(task->setup));
    else
        cs_desk_tell(task->desk, CS_NOTICE_INFO,
                     loading->stock == CS_STOCK_FRESH
                         ? _("Loaded fresh %s into every slot.")
                         : _("Loaded returned %s into every slot. Go on to the Rework page."),
                     loading->profile);
}

static void loading_free(gpointer data)
{
    g_free(((Loading *)data)->profile);
    g_free(data);
}

void cs_errand_load_units(CsDesk *desk, const char *profile, CsStock stock)
{
    static const CsTaskKind kind = {load_units, loaded, NULL, loading_free, TRUE};
    if (!cs_desk_is_idle(desk))
        return;
    if (!profile) {
        cs_desk_tell(desk, CS_NOTICE_ERROR, _("Choose a profile first."));
        return;
    }
    const Loading loading = {g_strdup(profile), stock};
    cs_desk_hush(desk);
    cs_task_start(desk, &kind, NULL, g_memdup2(&loading, sizeof loading));
}
