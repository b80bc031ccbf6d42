#include "station/gui/service/register-view.h"

#include "station/device/describe.h"
#include "station/gui/widgets/support.h"
#include "station/gui/widgets/table.h"

#define VALUE_COLUMN 2

struct _CsRegisterView {
    GtkBox parent;
    CsDesk *desk;
    GtkWidget *registers, *write_text, *write_row, *write_value, *write_question, *write_cancel;
    CsServiceQueue *queue;
    CsState state;
    CsState value; /* that the question is about */
};

G_DEFINE_TYPE(CsRegisterView, cs_register_view, GTK_TYPE_BOX)

static CsRegister selected(const CsRegisterView *self)
{
    g_autofree char *key = cs_table_selected_key(self->registers);
    return key ? (CsRegister)g_ascii_strtoull(key, NULL, 10) : CS_REG_COUNT;
}

/* The question is a prompt like any other, so it waits for standby. */
static gboolean may_write(const CsRegisterView *self)
{
    return self->queue && self->desk->source <= CS_SOURCE_STANDBY &&
           selected(self) != CS_REG_COUNT &&
           cs_service_write_kind(selected(self)) != CS_WRITE_NEVER;
}

static const char *advice(const CsRegisterView *self)
{
    if (!self->queue || selected(self) == CS_REG_COUNT)
        return _("To write a register, connect and choose it.");
    if (cs_service_write_kind(selected(self)) == CS_WRITE_NEVER)
        return _("This register cannot be written here.");
    if (!may_write(self))
        return _("Put the source in standby before you write.");
    return cs_service_write_kind(selected(self)) == CS_WRITE_TRIAL
               ? _("A new value lasts until you disconnect. Only a job saves a constant.")
               : _("A new value is saved in the unit, which restarts.");
}

static void withdraw_question(CsRegisterView *self)
{
    if (gtk_widget_in_destruction(GTK_WIDGET(self)))
        return;
    gtk_widget_hide(self->write_question);
    gtk_widget_show(self->write_row);
    gtk_widget_set_sensitive(self->write_row, may_write(self));
    cs_widget_set_tone(self->write_text, "caption");
    cs_label_set(self->write_text, advice(self));
}

static void update(CsRegisterView *self)
{
    if (!gtk_widget_get_visible(self->write_question) || !may_write(self))
        withdraw_question(self);
}

static void on_write(CsRegisterView *self)
{
    const CsRegisterMap *map = self->desk->setup->station->map;
    CsRegister reg = selected(self);
    g_autoptr(GError) error = NULL;
    cs_desk_hush(self->desk);
    if (!cs_service_parse_value(reg, gtk_entry_get_text(GTK_ENTRY(self->write_value)), map,
                                &self->value, &error)) {
        cs_desk_report(self->desk, error);
        return;
    }
    g_autofree char *from = cs_describe_register(map, &self->state, reg);
    g_autofree char *to = cs_describe_register(map, &self->value, reg);
    cs_widget_set_tone(self->write_text, "due");
    cs_label_printf(self->write_text,
                    _("Unit %s: change “%s” from %s to %s? %s It is recorded under your name."),
                    cs_state_serial(&self->state).text, _(cs_register_info(reg)->label), from, to,
                    advice(self));
    gtk_widget_hide(self->write_row);
    gtk_widget_show(self->write_question);
    gtk_widget_grab_focus(self->write_cancel);
}

static void on_confirm(CsRegisterView *self)
{
    cs_service_ask_write(self->queue, selected(self), &self->value);
    gtk_entry_set_text(GTK_ENTRY(self->write_value), "");
    withdraw_question(self);
}

void cs_register_view_show(CsRegisterView *self, const CsState *state)
{
    int row = 0;
    self->state = state ? *state : (CsState){0};
    for (CsRegister reg = 0; reg < CS_REG_COUNT; reg++) {
        g_autofree char *value =
            state ? cs_describe_register(self->desk->setup->station->map, state, reg) : NULL;
        if (CS_SET_ALL & CS_SET(reg))
            cs_table_set_cell(self->registers, row++, VALUE_COLUMN, value);
    }
}

void cs_register_view_set_queue(CsRegisterView *self, CsServiceQueue *queue)
{
    self->queue = queue;
    update(self);
}

static void list_registers(CsRegisterView *self)
{
    cs_table_clear(self->registers);
    for (CsRegister reg = 0; reg < CS_REG_COUNT; reg++) {
        g_autofree char *key = g_strdup_printf("%d", reg);
        g_autofree char *address =
            self->desk->setup->station->map->address[reg] == CS_UNKNOWN
                ? g_strdup("–")
                : g_strdup_printf("0x%04X", self->desk->setup->station->map->address[reg]);
        if (CS_SET_ALL & CS_SET(reg))
            cs_table_add(self->registers, key, FALSE,
                         (const char *[]){address, _(cs_register_info(reg)->label), ""});
    }
}

void cs_register_view_attach(CsRegisterView *self, CsDesk *desk)
{
    self->desk = desk;
    cs_desk_watch(desk, "changed", G_CALLBACK(update), self);
    cs_desk_watch(desk, "setup-changed", G_CALLBACK(list_registers), self);
}

static void cs_register_view_class_init(CsRegisterViewClass *klass)
{
    CS_TEMPLATE("service/register-view.ui");
    CS_CHILD(CsRegisterView, registers);
    CS_CHILD(CsRegisterView, write_text);
    CS_CHILD(CsRegisterView, write_row);
    CS_CHILD(CsRegisterView, write_value);
    CS_CHILD(CsRegisterView, write_question);
    CS_CHILD(CsRegisterView, write_cancel);
    CS_HANDLER(on_write);
    CS_HANDLER(withdraw_question);
    CS_HANDLER(on_confirm);
}

static void cs_register_view_init(CsRegisterView *self)
{
    gtk_widget_init_template(GTK_WIDGET(self));
    cs_table_set_up(self->registers,
                    (const char *[]){_("Address"), _("Register"), _("Value"), NULL});
    cs_table_wrap_column(self->registers, 1, 12);
    cs_table_wrap_column(self->registers, VALUE_COLUMN, 11);
    g_signal_connect_swapped(gtk_tree_view_get_selection(GTK_TREE_VIEW(self->registers)), "changed",
                             G_CALLBACK(withdraw_question), self);
}
