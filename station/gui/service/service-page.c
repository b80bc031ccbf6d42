#include "station/gui/service/service-page.h"

#include "base/number.h"
#include "station/gui/model/task.h"
#include "station/gui/model/words.h"
#include "station/gui/service/reading-log.h"
#include "station/gui/service/register-view.h"
#include "station/gui/service/trace-view.h"
#include "station/gui/widgets/support.h"
#include "station/gui/widgets/trend-chart.h"

struct _CsServicePage {
    GtkBox parent;
    CsDesk *desk;
    GtkWidget *service_slot, *connect, *rms, *fundamental, *thd, *log, *source_controls, *level;
    GtkWidget *frequency, *service_note, *trend, *register_view;
    CsServiceQueue *queue; /* while a session runs */
    gboolean has_unit;
    CsReadingLog *reading_log;
};

G_DEFINE_TYPE(CsServicePage, cs_service_page, GTK_TYPE_BOX)

static void update(CsServicePage *self)
{
    gboolean ready = cs_desk_is_ready(self->desk);
    gboolean serving = self->has_unit && !cs_desk_is_stopping(self->desk);
    gtk_button_set_label(GTK_BUTTON(self->connect), self->queue ? _("Disconnect") : _("Connect"));
    gtk_button_set_label(GTK_BUTTON(self->log),
                         self->reading_log ? _("End the log") : _("Log to CSV…"));
    gtk_widget_set_sensitive(self->connect, ready || self->queue);
    gtk_widget_set_sensitive(self->service_slot, ready);
    gtk_widget_set_sensitive(self->log, serving);
    gtk_widget_set_sensitive(self->source_controls, serving);
    cs_register_view_set_queue(CS_REGISTER_VIEW(self->register_view), serving ? self->queue : NULL);
}

static gboolean close_log(CsTask *task, GError **error)
{
    cs_reading_log_free(task->data);
    return TRUE;
}

static void end_log(CsServicePage *self)
{
    static const CsTaskKind kind = {close_log};
    if (self->reading_log)
        cs_task_start(self->desk, &kind, NULL, g_steal_pointer(&self->reading_log));
    update(self);
}

static void begin_log(gpointer data, const char *path)
{
    CsServicePage *self = data;
    if (self->queue && !self->reading_log)
        self->reading_log = cs_reading_log_new(path);
    update(self);
}

static void on_log(CsServicePage *self)
{
    if (self->reading_log)
        end_log(self);
    else
        cs_choose_file(self, _("Log the readings to a file"), GTK_FILE_CHOOSER_ACTION_SAVE,
                       "readings.csv", begin_log);
}

static const char *unit_of(const CsState *state)
{
    int input = cs_state_input_code(state);
    return input == 0 ? "" : input >= CS_INPUT_DUAL_CURRENT ? "A" : "V";
}

static void show_reading(CsServicePage *self, const CsState *state)
{
    const CsTrendSample sample = {(double)g_get_monotonic_time() / G_USEC_PER_SEC,
                                  {cs_state_float(state, CS_REG_RMS),
                                   cs_state_float(state, CS_REG_FUNDAMENTAL),
                                   cs_state_float(state, CS_REG_THD)}};
    /* A fixed number of decimals, so that the figure stands still. */
    double nominal = fmin(fmax(cs_state_float(state, CS_REG_NOMINAL), 1), 1e5);
    int decimals = 5 - (int)log10(nominal);
    cs_label_printf(self->rms, "%s %s", cs_number_fixed(sample.values[0], decimals).text,
                    unit_of(state));
    cs_label_printf(self->fundamental, "%s %s", cs_number_fixed(sample.values[1], decimals).text,
                    unit_of(state));
    cs_label_printf(self->thd, "%s %%", cs_number_fixed(sample.values[2], 3).text);
    cs_trend_chart_add(CS_TREND_CHART(self->trend), sample);
    cs_register_view_show(CS_REGISTER_VIEW(self->register_view), state);
    g_autoptr(GError) error = NULL;
    if (self->reading_log && !cs_reading_log_add(self->reading_log, state,
                                                 self->desk->setup->bench->simulated, &error)) {
        cs_desk_report(self->desk, error);
        end_log(self);
    }
}

/* A figure that no longer moves could be taken for a dead input. */
static void blank_figures(CsServicePage *self)
{
    cs_label_set(self->rms, cs_or_dash(NULL));
    cs_label_set(self->fundamental, cs_or_dash(NULL));
    cs_label_set(self->thd, cs_or_dash(NULL));
}

static gboolean serve(CsTask *task, GError **error)
{
    CsServiceRequest *request = task->data;
    request->station = task->setup->station;
    request->bench = task->setup->bench;
    request->operator_name = task->operator_name;
    return cs_service_run(request, &task->listener, task->stop, error);
}

static void on_session_event(CsTask *task, const CsEvent *event)
{
    CsServicePage *self = task->owner;
    if (event->kind == CS_EVENT_WARNING)
        cs_desk_tell(self->desk, CS_NOTICE_WARNING, "%s", event->text);
    if (event->kind == CS_EVENT_NOTE || event->kind == CS_EVENT_WARNING ||
        event->kind == CS_EVENT_SOURCE || (event->kind == CS_EVENT_UNIT && !self->has_unit))
        cs_label_set(self->service_note, event->kind == CS_EVENT_NOTE ? event->text : NULL);
    if (event->kind != CS_EVENT_UNIT)
        return;
    show_reading(self, event->state);
    if (!self->has_unit) {
        self->has_unit = TRUE;
        update(self);
    }
}

static void on_session_done(CsTask *task)
{
    CsServicePage *self = task->owner;
    self->queue = NULL;
    self->has_unit = FALSE;
    end_log(self);
    blank_figures(self);
    cs_label_set(self->service_note, NULL);
    cs_desk_report(self->desk, task->error);
}

static void request_free(gpointer request)
{
    cs_service_queue_free(((CsServiceRequest *)request)->queue);
    g_free(request);
}

static void on_connect(CsServicePage *self)
{
    static const CsTaskKind kind = {serve, on_session_done, on_session_event, request_free, TRUE};
    if (self->queue) {
        cs_desk_stop(self->desk);
        return;
    }
    self->queue = cs_service_queue_new();
    const CsServiceRequest request = {.slot = cs_combo_slot(self->service_slot),
                                      .queue = self->queue};
    cs_desk_hush(self->desk);
    cs_trend_chart_clear(CS_TREND_CHART(self->trend));
    cs_register_view_show(CS_REGISTER_VIEW(self->register_view), NULL);
    cs_task_start(self->desk, &kind, self, g_memdup2(&request, sizeof request));
}

/* NAN for what is no number, which the session refuses with its limits. */
static double number_in(GtkWidget *entry)
{
    g_autofree char *text = cs_entry_dup(entry);
    double number = 0;
    return text && cs_number_parse(g_strdelimit(text, ",", '.'), &number, NULL) ? number : NAN;
}

static void on_apply(CsServicePage *self)
{
    cs_desk_hush(self->desk);
    cs_service_ask_level(self->queue, number_in(self->level), number_in(self->frequency));
}

static void on_standby(CsServicePage *self)
{
    cs_service_ask_standby(self->queue);
}

static void on_setup_changed(CsServicePage *self)
{
    cs_combo_list_slots(self->service_slot, self->desk->setup);
    gtk_widget_set_visible(self->service_slot, cs_setup_slot_count(self->desk->setup) > 1);
}

GtkWidget *cs_service_page_new(CsDesk *desk)
{
    CsServicePage *self = g_object_new(CS_TYPE_SERVICE_PAGE, NULL);
    self->desk = desk;
    cs_register_view_attach(CS_REGISTER_VIEW(self->register_view), desk);
    cs_desk_watch(desk, "changed", G_CALLBACK(update), self);
    cs_desk_watch(desk, "setup-changed", G_CALLBACK(on_setup_changed), self);
    return GTK_WIDGET(self);
}

static void cs_service_page_class_init(CsServicePageClass *klass)
{
    g_type_ensure(CS_TYPE_TREND_CHART);
    g_type_ensure(CS_TYPE_TRACE_VIEW);
    g_type_ensure(CS_TYPE_REGISTER_VIEW);
    CS_TEMPLATE("service/service-page.ui");
    CS_CHILD(CsServicePage, service_slot);
    CS_CHILD(CsServicePage, connect);
    CS_CHILD(CsServicePage, rms);
    CS_CHILD(CsServicePage, fundamental);
    CS_CHILD(CsServicePage, thd);
    CS_CHILD(CsServicePage, log);
    CS_CHILD(CsServicePage, source_controls);
    CS_CHILD(CsServicePage, level);
    CS_CHILD(CsServicePage, frequency);
    CS_CHILD(CsServicePage, service_note);
    CS_CHILD(CsServicePage, trend);
    CS_CHILD(CsServicePage, register_view);
    CS_HANDLER(on_connect);
    CS_HANDLER(on_log);
    CS_HANDLER(on_apply);
    CS_HANDLER(on_standby);
}

static void cs_service_page_init(CsServicePage *self)
{
    gtk_widget_init_template(GTK_WIDGET(self));
    blank_figures(self);
}
