#include "station/service/session.h"

#include "station/engine/find.h"
#include "station/engine/save.h"
#include "station/engine/shared-line.h"
#include "station/engine/stimulus.h"
#include "station/records/store.h"
#include "station/service/inspect.h"

#define READING_PERIOD CS_MS(200)
/* The other registers, and the source, are checked at every so many readings. */
#define READINGS_IN_A_ROUND 5
#define LIVE_REGISTERS CS_SET_SPAN(CS_REG_NOMINAL, CS_REG_DIGITAL_OUTPUT)

typedef struct {
    enum {
        WISH_LEVEL,
        WISH_STANDBY,
        WISH_WRITE
    } kind;
    double percent;
    double hertz;
    CsRegister reg;
    CsState value;
} Wish;

struct CsServiceQueue {
    GAsyncQueue *wishes;
    gint standby_asked; /* since the last level was */
};

CsServiceQueue *cs_service_queue_new(void)
{
    CsServiceQueue *queue = g_new0(CsServiceQueue, 1);
    queue->wishes = g_async_queue_new_full(g_free);
    return queue;
}

void cs_service_queue_free(CsServiceQueue *queue)
{
    g_async_queue_unref(queue->wishes);
    g_free(queue);
}

static void push(CsServiceQueue *queue, Wish wish)
{
    g_async_queue_push(queue->wishes, g_memdup2(&wish, sizeof wish));
}

static void forget_wishes(CsServiceQueue *queue)
{
    for (Wish *wish = NULL; (wish = g_async_queue_try_pop(queue->wishes));)
        g_free(wish);
}

void cs_service_ask_level(CsServiceQueue *queue, double percent, double hertz)
{
    g_atomic_int_set(&queue->standby_asked, FALSE);
    push(queue, (Wish){WISH_LEVEL, percent, hertz});
}

void cs_service_ask_standby(CsServiceQueue *queue)
{
    g_atomic_int_set(&queue->standby_asked, TRUE);
    forget_wishes(queue);
    push(queue, (Wish){WISH_STANDBY});
}

void cs_service_ask_write(CsServiceQueue *queue, CsRegister reg, const CsState *value)
{
    push(queue, (Wish){WISH_WRITE, .reg = reg, .value = *value});
}

gboolean cs_session_refuse(CsSession *session, const GError *reason)
{
    cs_job_emit(session->job, (CsEvent){CS_EVENT_WARNING, .text = reason->message});
    return TRUE;
}

static gboolean grant(CsSession *session, const Wish *wish, GError **error)
{
    if (wish->kind == WISH_LEVEL)
        return cs_session_set_level(session, wish->percent, wish->hertz, error);
    return cs_stimulus_standby(session->job, error) &&
           (wish->kind == WISH_STANDBY ||
            cs_session_write(session, wish->reg, &wish->value, error));
}

static gboolean take_reading(CsSession *session, gboolean whole, GError **error)
{
    CsSlot *slot = session->slot;
    CsJob *job = session->job;
    if ((whole &&
         !(cs_unit_check(&slot->unit, error) && cs_session_watch_source(session, error))) ||
        !cs_device_read(&slot->unit.device, LIVE_REGISTERS, &slot->unit.ram, job->halt, error))
        return FALSE;
    cs_job_emit(job, (CsEvent){CS_EVENT_UNIT, slot->number, .state = &slot->unit.ram});
    if (job->stimulus.live && slot->unit.ram.raw[CS_REG_STATUS] & CS_STATUS_OVERLOAD)
        return cs_fail(error, CS_ERROR_OVERLOAD,
                       _("The unit flags an overload of its input, so the session has ended."));
    return TRUE;
}

gboolean cs_session_power_up(CsSession *session, GError **error)
{
    CsSlot *slot = session->slot;
    if (!cs_slot_is_sequenced(slot))
        return TRUE;
    if (!cs_rig_set_power(slot->job->rig, CS_SLOT(slot->number - 1), TRUE, error))
        return FALSE;
    CsState seen = slot->unit.ram;
    cs_device_await_start(&slot->unit.device, slot->job->halt);
    if (!cs_device_read_all(&slot->unit.device, &seen, slot->job->halt, error))
        return FALSE;
    if (cs_state_compare(&seen, &slot->unit.ram, CS_SET(CS_REG_SERIAL)))
        return cs_device_fail_swapped(&seen, error);
    slot->unit.ram = seen;
    return TRUE;
}

static gboolean begin_session(CsSession *session, GError **error)
{
    CsJob *job = session->job;
    if (cs_bench_has_relays(job->bench) &&
        !(cs_session_open_source(session, error) && cs_rig_reset_relays(job->rig, error)))
        return FALSE;
    session->may_switch = TRUE;
    return cs_slot_search_and_identify(session->slot, error) && cs_session_power_up(session, error);
}

/* Returns only with an error, which a stop is too. */
static void serve(CsSession *session, CsServiceQueue *queue, GError **error)
{
    if (!begin_session(session, error))
        return;
    for (guint count = 1;; count++) {
        gint64 next = cs_clock_now() + READING_PERIOD;
        g_autofree Wish *wish = g_async_queue_try_pop(queue->wishes);
        if ((wish && !grant(session, wish, error)) ||
            !take_reading(session, count % READINGS_IN_A_ROUND == 0, error) ||
            !cs_wait_until(next, session->job->halt, error))
            return;
    }
}

static gboolean end_session(CsSession *session, GError **error)
{
    CsJob *job = session->job;
    g_autoptr(GError) trouble = NULL;
    if (!cs_stimulus_standby(job, &trouble) && cs_error_is(trouble, CS_ERROR_STANDBY)) {
        cs_session_release(session, NULL);
        return cs_fail_with(error, &trouble);
    }
    gboolean released = cs_session_release(session, error);
    if (session->may_switch && !trouble)
        cs_rig_set_power(job->rig, G_MAXUINT32, FALSE, &trouble);
    if (!released)
        return FALSE;
    if (trouble)
        return cs_fail_with(error, &trouble);
    if (cs_error_is(job->failure, CS_ERROR_STOPPED))
        return TRUE;
    g_propagate_error(error, g_error_copy(job->failure));
    return FALSE;
}

gboolean cs_service_run(const CsServiceRequest *request, const CsListener *listener,
                        GCancellable *stop, GError **error)
{
    static const CsProcedure by_hand = {.search = CS_SEARCH_LIKELY};
    /* If the session is cut short, recovery finds an interrupted rework. */
    const CsJobRequest as_job = {CS_JOB_REWORK, request->station, request->bench,
                                 request->operator_name};
    g_autoptr(CsJob) job = cs_job_new(&by_hand, &as_job, listener, stop);
    CsSession session = {job, &job->slots[request->slot - 1], &request->queue->standby_asked};
    /* Looking into a faulty unit is what a session is for. */
    CS_FOR_SLOTS (slot, job)
        slot->excused_faults = G_MAXUINT32;
    g_autoptr(GError) ending = NULL;
    serve(&session, request->queue, &ending);
    cs_job_halt(job, ending);
    gboolean ok = end_session(&session, error);
    g_free(session.point);
    return ok;
}

gboolean cs_service_standby(const CsStation *station, const CsBench *bench,
                            const CsListener *listener, GError **error)
{
    const CsJobRequest request = {.station = station, .bench = bench};
    g_autoptr(CsJob) job = cs_job_new(NULL, &request, listener, NULL);
    return cs_stimulus_open(job, error);
}

gboolean cs_service_look_up(const CsStation *station, const CsBench *bench, guint slot,
                            CsSearch search, GCancellable *stop, CsState *state,
                            CsLineSettings *line, GError **error)
{
    g_autoptr(GArray) hints = cs_store_line_settings(station->database, error);
    g_autoptr(CsRig) rig = cs_rig_new(bench);
    CsDevice device = cs_device_for_slot(rig, slot - 1, station->map);
    search.hints = hints;
    if (!hints || !cs_inspect_prepare_relays(rig, stop, error))
        return FALSE;
    gboolean found = cs_inspect_begin(rig, slot - 1, &device, stop, error) &&
                     cs_device_find(&device, &search, stop, error) &&
                     cs_device_read_all(&device, state, stop, error);
    *line = cs_device_settings(&device);
    if (!found && error && cs_error_is(*error, CS_ERROR_SILENT)) {
        g_autoptr(GError) silence = g_steal_pointer(error);
        g_autofree char *tried = cs_search_describe(&device, &search);
        cs_fail(error, CS_ERROR_SILENT, "%s %s", silence->message, tried);
    }
    return cs_rig_end_solo(rig, slot - 1, found ? error : NULL) && found;
}
