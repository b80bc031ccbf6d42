#include "station/gui/shell/window.h"

#include "station/gui/bench/bench-page.h"
#include "station/gui/model/errands.h"
#include "station/gui/model/task.h"
#include "station/gui/orders/orders-page.h"
#include "station/gui/people/people-page.h"
#include "station/gui/quality/quality-page.h"
#include "station/gui/records/records-page.h"
#include "station/gui/rework/rework-page.h"
#include "station/gui/run/run-page.h"
#include "station/gui/service/service-page.h"
#include "station/gui/shell/banner.h"
#include "station/gui/shell/danger-view.h"
#include "station/gui/shell/notice-bar.h"
#include "station/gui/shell/prompt-view.h"
#include "station/gui/shell/welcome-view.h"
#include "station/gui/widgets/keys.h"
#include "station/gui/widgets/support.h"
#include "station/orders/book.h"

/* On a monitor of this size or more, everything is drawn larger. */
#define LARGE_WIDTH 1840
#define LARGE_HEIGHT 980

struct _CsMainWindow {
    GtkWindow parent;
    CsDesk *desk;
    GtkWidget *menu, *menu_button, *light, *dark, *english, *hungarian, *recover;
    GtkWidget *operator_button, *operator_label, *switcher;
    GtkWidget *banner, *views, *pages, *welcome, *people, *prompt, *danger, *notice;
};

G_DEFINE_TYPE(CsMainWindow, cs_main_window, GTK_TYPE_WINDOW)

/* A manual source's switch-off comes even before the danger, since it is the way out of it. */
static GtkWidget *view_needed(const CsMainWindow *self)
{
    if (self->desk->asking)
        return self->prompt;
    if (self->desk->source == CS_SOURCE_DANGER)
        return self->danger;
    /* A line that runs by itself stays on show, though its other pages are locked. */
    gboolean running = self->desk->holder && CS_IS_RUN_PAGE(self->desk->holder->owner) &&
                       CS_IS_RUN_PAGE(gtk_stack_get_visible_child(GTK_STACK(self->pages)));
    return self->desk->locked && !running ? self->welcome : self->pages;
}

static void update(CsMainWindow *self)
{
    const CsDesk *desk = self->desk;
    GtkWidget *view = view_needed(self);
    gtk_stack_set_visible_child(GTK_STACK(self->views), view);
    gtk_widget_set_visible(self->people, desk->has_accounts);
    gtk_widget_set_sensitive(self->switcher, view == self->pages && !desk->locked);
    gtk_widget_set_sensitive(self->menu_button, cs_desk_is_idle(desk));
    gtk_widget_set_sensitive(self->recover, cs_desk_is_idle(desk) && desk->setup->bench);
    gtk_widget_set_sensitive(self->operator_button, cs_desk_is_idle(desk));
    gtk_widget_set_visible(self->operator_button, desk->operator_name != NULL);
    cs_label_set(self->operator_label, desk->operator_name);
}

static void on_change_operator(CsMainWindow *self)
{
    cs_desk_lock(self->desk);
}

static void apply_theme(const CsMainWindow *self)
{
    /* The pages are laid out for the sizes of this theme, which is built into GTK. */
    g_object_set(gtk_settings_get_default(), "gtk-theme-name", "Adwaita",
                 "gtk-application-prefer-dark-theme",
                 self->desk->preferences->theme == CS_THEME_DARK, NULL);
}

static void on_theme(CsMainWindow *self, GtkWidget *button)
{
    CsTheme theme = button == self->dark ? CS_THEME_DARK : CS_THEME_LIGHT;
    if (!gtk_toggle_button_get_active(GTK_TOGGLE_BUTTON(button)) ||
        theme == self->desk->preferences->theme)
        return;
    self->desk->preferences->theme = theme;
    apply_theme(self);
    cs_desk_save_preferences(self->desk);
}

static CsSpeech chosen_language(const CsMainWindow *self)
{
    CsSpeech language = self->desk->preferences->language;
    return language == CS_SPEECH_SYSTEM ? cs_speech_in_use() : language;
}

/* main() starts the program again when it finds the language changed. */
static void on_language(CsMainWindow *self, GtkWidget *button)
{
    CsSpeech language = button == self->hungarian ? CS_SPEECH_HUNGARIAN : CS_SPEECH_ENGLISH;
    if (!gtk_toggle_button_get_active(GTK_TOGGLE_BUTTON(button)) ||
        language == chosen_language(self))
        return;
    self->desk->preferences->language = language;
    cs_desk_save_preferences(self->desk);
    cs_desk_close(self->desk);
}

static void on_recover(CsMainWindow *self)
{
    gtk_widget_hide(self->menu);
    cs_desk_tell(self->desk, CS_NOTICE_INFO, _("There is nothing to recover on this bench."));
    cs_errand_recover(self->desk, FALSE);
}

static void on_page_changed(CsMainWindow *self)
{
    if (!gtk_widget_in_destruction(GTK_WIDGET(self)))
        cs_notice_bar_drop_stale(CS_NOTICE_BAR(self->notice));
}

static gboolean on_delete(CsMainWindow *self)
{
    cs_desk_close(self->desk);
    return GDK_EVENT_STOP;
}

static void on_setup_changed(CsMainWindow *self)
{
    cs_errand_recover(self->desk, FALSE);
}

static CsRunPage *show_run_page(CsMainWindow *self)
{
    gtk_stack_set_visible_child_name(GTK_STACK(self->pages), "run");
    return CS_RUN_PAGE(gtk_stack_get_child_by_name(GTK_STACK(self->pages), "run"));
}

static void start_rework(CsMainWindow *self, guint slot, const char *serial)
{
    cs_run_page_start_rework(show_run_page(self), slot, serial);
}

void cs_main_window_choose_order(CsMainWindow *self, const char *number, const char *profile)
{
    g_autoptr(GError) error = NULL;
    CsOrder *order = NULL;
    if (cs_orders_find(self->desk->setup->reader, number, profile, &order, &error) && !order)
        cs_fail(&error, CS_ERROR_INPUT, _("There is no such order. Import it on the Orders page."));
    if (cs_desk_report(self->desk, error))
        cs_run_page_set_order(show_run_page(self), order);
}

static void add_pages(CsMainWindow *self)
{
    GtkStack *pages = GTK_STACK(self->pages);
    GtkWidget *rework = cs_rework_page_new(self->desk);
    g_signal_connect_swapped(rework, "start", G_CALLBACK(start_rework), self);
    GtkWidget *orders = cs_orders_page_new(self->desk);
    g_signal_connect_swapped(orders, "chosen", G_CALLBACK(cs_main_window_choose_order), self);
    gtk_stack_add_titled(pages, cs_run_page_new(self->desk), "run", C_("page", "Run"));
    gtk_stack_add_titled(pages, orders, "orders", C_("page", "Orders"));
    gtk_stack_add_titled(pages, rework, "rework", C_("page", "Rework"));
    gtk_stack_add_titled(pages, cs_records_page_new(self->desk), "records", C_("page", "Records"));
    gtk_stack_add_titled(pages, cs_quality_page_new(self->desk), "quality", C_("page", "Quality"));
    gtk_stack_add_titled(pages, cs_service_page_new(self->desk), "service", C_("page", "Service"));
    gtk_stack_add_titled(pages, cs_bench_page_new(self->desk), "bench", C_("page", "Bench"));
    self->people = cs_people_page_new(self->desk);
    gtk_stack_add_titled(pages, self->people, "people", C_("page", "People"));
    gtk_stack_set_visible_child_name(pages, self->desk->setup->bench ? "run" : "bench");
}

static GdkRectangle work_area(void)
{
    GdkDisplay *display = gdk_display_get_default();
    GdkMonitor *monitor = gdk_display_get_primary_monitor(display);
    GdkRectangle area = {0};
    if (monitor || (monitor = gdk_display_get_monitor(display, 0)))
        gdk_monitor_get_workarea(monitor, &area);
    return area;
}

/* A kiosk may have no window manager to maximise it, so it takes the size itself too. */
static void fill_screen(GtkWindow *window)
{
    GdkRectangle area = work_area();
    gtk_window_maximize(window);
    gtk_widget_show(GTK_WIDGET(window));
    int header = gtk_widget_get_allocated_height(gtk_window_get_titlebar(window));
    if (area.height > header)
        gtk_window_resize(window, area.width, area.height - header);
}

GtkWidget *cs_main_window_new(CsDesk *desk)
{
    CsMainWindow *self = g_object_new(CS_TYPE_MAIN_WINDOW, NULL);
    GdkRectangle area = work_area();
    cs_widget_set_class(self, "large", area.width >= LARGE_WIDTH && area.height >= LARGE_HEIGHT);
    self->desk = desk;
    apply_theme(self);
    gtk_toggle_button_set_active(GTK_TOGGLE_BUTTON(self->dark),
                                 desk->preferences->theme == CS_THEME_DARK);
    gtk_toggle_button_set_active(GTK_TOGGLE_BUTTON(self->hungarian),
                                 chosen_language(self) == CS_SPEECH_HUNGARIAN);
    cs_desk_watch(desk, "changed", G_CALLBACK(update), self);
    cs_welcome_view_attach(CS_WELCOME_VIEW(self->welcome), desk);
    cs_banner_attach(CS_BANNER(self->banner), desk);
    cs_prompt_view_attach(CS_PROMPT_VIEW(self->prompt), desk);
    cs_danger_view_attach(CS_DANGER_VIEW(self->danger), desk);
    cs_notice_bar_attach(CS_NOTICE_BAR(self->notice), desk);
    add_pages(self);
    cs_desk_watch(desk, "setup-changed", G_CALLBACK(on_setup_changed), self);
    cs_keys_guard(desk);
    cs_desk_set_setup(desk, cs_setup_ref(desk->setup));
    fill_screen(GTK_WINDOW(self));
    return GTK_WIDGET(self);
}

static void load_style(void)
{
    g_autoptr(GtkCssProvider) style = gtk_css_provider_new();
    gtk_css_provider_load_from_resource(style, "/calstation/gui/style.css");
    gtk_style_context_add_provider_for_screen(gdk_screen_get_default(), GTK_STYLE_PROVIDER(style),
                                              GTK_STYLE_PROVIDER_PRIORITY_APPLICATION);
    gtk_icon_theme_add_resource_path(gtk_icon_theme_get_default(), "/calstation/icons");
    /* Nothing fades or slides: a state is shown the moment that it holds. */
    g_object_set(gtk_settings_get_default(), "gtk-enable-animations", FALSE, NULL);
}

static void cs_main_window_class_init(CsMainWindowClass *klass)
{
    load_style();
    g_type_ensure(CS_TYPE_WELCOME_VIEW);
    g_type_ensure(CS_TYPE_BANNER);
    g_type_ensure(CS_TYPE_PROMPT_VIEW);
    g_type_ensure(CS_TYPE_DANGER_VIEW);
    g_type_ensure(CS_TYPE_NOTICE_BAR);
    CS_TEMPLATE("shell/window.ui");
    CS_CHILD(CsMainWindow, menu);
    CS_CHILD(CsMainWindow, menu_button);
    CS_CHILD(CsMainWindow, light);
    CS_CHILD(CsMainWindow, dark);
    CS_CHILD(CsMainWindow, english);
    CS_CHILD(CsMainWindow, hungarian);
    CS_CHILD(CsMainWindow, recover);
    CS_CHILD(CsMainWindow, operator_button);
    CS_CHILD(CsMainWindow, operator_label);
    CS_CHILD(CsMainWindow, switcher);
    CS_CHILD(CsMainWindow, banner);
    CS_CHILD(CsMainWindow, views);
    CS_CHILD(CsMainWindow, pages);
    CS_CHILD(CsMainWindow, welcome);
    CS_CHILD(CsMainWindow, prompt);
    CS_CHILD(CsMainWindow, danger);
    CS_CHILD(CsMainWindow, notice);
    CS_HANDLER(on_theme);
    CS_HANDLER(on_language);
    CS_HANDLER(on_recover);
    CS_HANDLER(on_delete);

    CS_HANDLER(on_change_operator);
    CS_HANDLER(on_page_changed);
}

static void cs_main_window_init(CsMainWindow *self)
{
    gtk_widget_init_template(GTK_WIDGET(self));
}
