#include "station/gui/model/task.h"

#include "station/gui/model/words.h"

G_DEFINE_TYPE(CsDesk, cs_desk, G_TYPE_OBJECT)

static void cs_desk_finalize(GObject *object)
{
    CsDesk *desk = CS_DESK(object);
    cs_setup_unref(desk->setup);
    cs_preferences_free(desk->preferences);
    cs_shape_free(&cs_rework_notes_shape, desk->rework_notes);
    g_ptr_array_unref(desk->tasks);
    g_free(desk->operator_name);
    g_free(desk->profile);
    g_free(desk->source_text);
    G_OBJECT_CLASS(cs_desk_parent_class)->finalize(object);
}

static void add_signal(const char *name, guint pointers)
{
    g_signal_new(name, CS_TYPE_DESK, G_SIGNAL_RUN_LAST, 0, NULL, NULL, NULL, G_TYPE_NONE, pointers,
                 G_TYPE_POINTER);
}

static void cs_desk_class_init(CsDeskClass *klass)
{
    G_OBJECT_CLASS(klass)->finalize = cs_desk_finalize;
    add_signal("changed", 0);
    add_signal("setup-changed", 0);
    add_signal("shift-changed", 0);
    add_signal("records-changed", 0);
    add_signal("job-event", 1);
    add_signal("notice", 1);
}

static void cs_desk_init(CsDesk *desk)
{
    desk->tasks = g_ptr_array_new();
    desk->rework_notes = cs_shape_new(&cs_rework_notes_shape);
}

CsDesk *cs_desk_new(CsSetup *setup, CsPreferences *preferences)
{
    CsDesk *desk = g_object_new(CS_TYPE_DESK, NULL);
    desk->setup = setup;
    desk->preferences = preferences;
    return desk;
}

void cs_desk_watch(CsDesk *desk, const char *signal, GCallback handler, gpointer object)
{
    g_signal_connect_object(desk, signal, handler, object, G_CONNECT_SWAPPED);
}

void cs_desk_changed(CsDesk *desk)
{
    g_signal_emit_by_name(desk, "changed");
}

void cs_desk_tell(CsDesk *desk, CsNoticeKind kind, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    g_autofree char *text = g_strdup_vprintf(format, arguments);
    va_end(arguments);
    g_autofree char *plain = cs_without_flags(text);
    const CsNotice notice = {kind, plain};
    g_signal_emit_by_name(desk, "notice", &notice);
}

void cs_desk_hush(CsDesk *desk)
{
    g_signal_emit_by_name(desk, "notice", NULL);
}

gboolean cs_desk_report(CsDesk *desk, const GError *error)
{
    if (error && !cs_error_is(error, CS_ERROR_STOPPED) && !cs_error_is(error, CS_ERROR_STANDBY))
        cs_desk_tell(desk,
                     cs_error_is(error, CS_ERROR_INTERRUPTED) ? CS_NOTICE_UNRECOVERED
                                                              : CS_NOTICE_ERROR,
                     "%s", error->message);
    return !error;
}

void cs_desk_save_preferences(CsDesk *desk)
{
    g_autoptr(GError) error = NULL;
    cs_preferences_save(desk->preferences, desk->setup->station->data_dir, &error);
    cs_desk_report(desk, error);
}

void cs_desk_set_setup(CsDesk *desk, CsSetup *setup)
{
    CsSetup *old = desk->setup;
    desk->setup = setup;
    if (setup->bench && g_strcmp0(desk->preferences->bench, setup->bench_path) != 0) {
        g_free(desk->preferences->bench);
        desk->preferences->bench = g_strdup(setup->bench_path);
        cs_desk_save_preferences(desk);
    }
    cs_desk_report(desk, setup->bench_error);
    g_signal_emit_by_name(desk, "setup-changed");
    cs_desk_set_source(desk, CS_SOURCE_UNUSED, NULL);
    cs_setup_unref(old);
}

void cs_desk_set_operator(CsDesk *desk, const char *name)
{
    gboolean another = g_strcmp0(desk->operator_name, name) != 0;
    g_free(desk->operator_name);
    desk->operator_name = g_strdup(name);
    desk->locked = FALSE;
    desk->last_input = g_get_monotonic_time();
    if (another)
        g_signal_emit_by_name(desk, "shift-changed");
    cs_desk_changed(desk);
}

void cs_desk_lock(CsDesk *desk)
{
    desk->locked = TRUE;
    cs_desk_changed(desk);
}

void cs_desk_set_source(CsDesk *desk, CsSourceState state, const char *text)
{
    desk->source = state;
    g_free(desk->source_text);
    desk->source_text = g_strdup(text);
    if (state == CS_SOURCE_DANGER)
        desk->closing = FALSE;
    cs_desk_changed(desk);
}

gboolean cs_desk_is_idle(const CsDesk *desk)
{
    return !desk->holder && !desk->closing && desk->source != CS_SOURCE_DANGER;
}

gboolean cs_desk_is_ready(const CsDesk *desk)
{
    return cs_desk_is_idle(desk) && desk->setup->bench && desk->operator_name;
}

void cs_desk_answer(CsDesk *desk, const char *answer)
{
    if (!desk->asking)
        return;
    g_async_queue_push(desk->asking->answers, g_strdup(answer));
    desk->asking = NULL;
    cs_desk_changed(desk);
}

void cs_desk_stop(CsDesk *desk)
{
    if (!desk->holder)
        return;
    g_cancellable_cancel(desk->holder->stop);
    cs_desk_changed(desk);
}

gboolean cs_desk_is_stopping(const CsDesk *desk)
{
    return desk->holder && g_cancellable_is_cancelled(desk->holder->stop);
}

void cs_desk_close(CsDesk *desk)
{
    if (desk->source == CS_SOURCE_DANGER) {
        cs_desk_tell(desk, CS_NOTICE_WARNING,
                     _("The window stays open until the source is known to be off."));
        return;
    }
    desk->closing = TRUE;
    for (guint i = 0; i < desk->tasks->len; i++)
        g_cancellable_cancel(((CsTask *)desk->tasks->pdata[i])->stop);
    cs_desk_changed(desk);
}

gboolean cs_desk_is_closed(const CsDesk *desk)
{
    return desk->closing && desk->tasks->len == 0;
}
