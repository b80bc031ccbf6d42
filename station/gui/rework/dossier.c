#include "station/gui/rework/dossier.h"

#include "station/device/describe.h"
#include "station/gui/model/words.h"
#include "station/gui/widgets/support.h"
#include "station/gui/widgets/table.h"
#include "station/records/history.h"

struct _CsDossier {
    GtkBox parent;
    GtkWidget *unit_title, *unit_facts, *drift, *history, *differences, *settings;
};

G_DEFINE_TYPE(CsDossier, cs_dossier, GTK_TYPE_BOX)

static double farther(double a, double b)
{
    return isnan(a) || fabs(b) > fabs(a) ? b : a;
}

static gboolean is_input(const CsPoint *point, CsPhase phase)
{
    return point->phase == phase && point->quantity != CS_POINT_OUTPUT;
}

static double largest_error(const CsRecord *record, CsPhase phase)
{
    double largest = NAN;
    for (guint i = 0; i < record->points->len; i++) {
        const CsPoint *point = record->points->pdata[i];
        if (is_input(point, phase))
            largest = farther(largest, point->error_percent);
    }
    return largest;
}

/* From what `certified` (may be NULL) states to what `record` found, at the same points. */
static double largest_drift(const CsRecord *certified, const CsRecord *record)
{
    double largest = NAN;
    /* Without its constants, a unit's error says nothing of drift. */
    if (!certified || cs_state_from_json(record->arrival).raw[CS_REG_ERRORS] &
                          (CS_FAULT_PARAMETERS | CS_FAULT_CONSTANT))
        return NAN;
    for (guint i = 0; i < record->points->len; i++) {
        const CsPoint *now = record->points->pdata[i];
        for (guint j = 0; is_input(now, CS_PHASE_AS_FOUND) && j < certified->points->len; j++) {
            const CsPoint *then = certified->points->pdata[j];
            if (is_input(then, cs_record_deciding_phase(certified)) &&
                then->nominal == now->nominal && then->level_percent == now->level_percent &&
                then->frequency == now->frequency)
                largest = farther(largest, now->error_percent - then->error_percent);
        }
    }
    return largest;
}

static const CsRecord *certified_before(const GPtrArray *history, guint index)
{
    while (index-- > 0) {
        if (cs_verdict_is_good(((const CsRecord *)history->pdata[index])->verdict))
            return history->pdata[index];
    }
    return NULL;
}

static void add_history_row(CsDossier *self, const CsRecord *record, double drift)
{
    g_autofree char *day = g_strndup(cs_or_dash(record->finished), strlen("2026-12-20"));
    g_autofree char *verdict = cs_verdict_text(record->verdict);
    g_autofree char *when = g_strjoin("\n", day, cs_job_word(record->job), NULL);
    g_autofree char *found = cs_percent_text(largest_error(record, CS_PHASE_AS_FOUND));
    g_autofree char *left = cs_percent_text(largest_error(record, CS_PHASE_AS_LEFT));
    g_autofree char *drifted = cs_percent_text(drift);
    cs_table_add(self->history, NULL, FALSE, (const char *[]){when, verdict, found, left, drifted});
}

static void show_history(CsDossier *self, const GPtrArray *history)
{
    gboolean told = FALSE;
    cs_label_show(self->drift, history->len ? _("No drift is known yet. The rework measures it.")
                                            : _("It has no history in these records."));
    for (guint i = history->len; i-- > 0;) {
        const CsRecord *record = history->pdata[i];
        const CsRecord *certified = certified_before(history, i);
        double drift = largest_drift(certified, record);
        add_history_row(self, record, drift);
        if (told || !certified || isnan(drift))
            continue;
        g_autofree char *amount = cs_percent_text(drift);
        cs_label_printf(self->drift, _("Drift from %.10s to %.10s: up to %s of nominal."),
                        certified->finished, record->finished, amount);
        told = TRUE;
    }
}

static void show_settings(CsDossier *self, const CsRegisterMap *map, const CsState *state,
                          const GPtrArray *history)
{
    const CsRegisterSet shown = CS_SET_PARAMETERS | CS_SET_MODULE;
    CsState backup = {0};
    gboolean known = cs_history_backup(history, CS_FAULT_PARAMETERS, &backup);
    CsRegisterSet different = known ? cs_state_compare(state, &backup, shown) : 0;
    if (different)
        cs_label_printf(self->differences, _("Changed since the backup: %d, listed first."),
                        __builtin_popcountll(different));
    else
        cs_label_show(self->differences, known ? _("Nothing has changed since the backup.")
                                               : _("There is no backup yet."));
    const CsRegisterSet groups[] = {different, shown & ~different & ~CS_SET_MODULE,
                                    shown & ~different & CS_SET_MODULE};
    for (guint i = 0; i < G_N_ELEMENTS(groups) * CS_REG_COUNT; i++) {
        CsRegister reg = i % CS_REG_COUNT;
        if (!(groups[i / CS_REG_COUNT] & CS_SET(reg)))
            continue;
        g_autofree char *now = cs_describe_register(map, state, reg);
        g_autofree char *then = known ? cs_describe_register(map, &backup, reg) : NULL;
        cs_table_add(self->settings, NULL, i < CS_REG_COUNT,
                     (const char *[]){_(cs_register_info(reg)->label), now, cs_or_dash(then)});
    }
}

static char *describe_model(const CsSetup *setup, const CsState *state)
{
    for (guint i = 0; i < setup->profiles->len; i++) {
        const CsProfile *profile = ((const CsProfileChoice *)setup->profiles->pdata[i])->profile;
        if (!profile || profile->module)
            continue;
        guint32 sensor = cs_profile_module_type(profile);
        if (cs_profile_hardware_type(profile, setup->station->map) ==
                cs_state_hardware_type(state) &&
            (!sensor || sensor == state->raw[CS_REG_MODULE_TYPE]))
            return cs_profile_describe(profile);
    }
    return cs_describe_register(setup->station->map, state, CS_REG_HARDWARE_TYPE);
}

static void show_identity(CsDossier *self, const CsSetup *setup, const CsState *state)
{
    CsSerialText serial = cs_state_serial(state);
    g_autofree char *model = describe_model(setup, state);
    g_autofree char *errors = cs_describe_faults(state->raw[CS_REG_ERRORS]);
    cs_label_set(self->unit_title, serial.text[0] ? serial.text : _("Blank or corrupt nameplate"));
    cs_facts_add(self->unit_facts, _("Errors"), errors);
    cs_widget_set_class(gtk_grid_get_child_at(GTK_GRID(self->unit_facts), 1, 0), "due",
                        state->raw[CS_REG_ERRORS] != 0);
    cs_facts_add(self->unit_facts, _("Model"), model);
}

void cs_dossier_show(CsDossier *self, const CsSetup *setup, const CsState *state,
                     const GPtrArray *history)
{
    cs_container_clear(self->unit_facts);
    cs_table_clear(self->history);
    cs_table_clear(self->settings);
    cs_label_set(self->unit_title, _("No unit has been read yet"));
    cs_label_show(self->drift, NULL);
    cs_label_show(self->differences, NULL);
    if (!state)
        return;
    show_identity(self, setup, state);
    show_history(self, history);
    show_settings(self, setup->station->map, state, history);
}

static void cs_dossier_class_init(CsDossierClass *klass)
{
    CS_TEMPLATE("rework/dossier.ui");
    CS_CHILD(CsDossier, unit_title);
    CS_CHILD(CsDossier, unit_facts);
    CS_CHILD(CsDossier, drift);
    CS_CHILD(CsDossier, history);
    CS_CHILD(CsDossier, differences);
    CS_CHILD(CsDossier, settings);
}

static void cs_dossier_init(CsDossier *self)
{
    gtk_widget_init_template(GTK_WIDGET(self));
    cs_table_set_up(self->history, (const char *[]){_("Job"), _("Verdict"), C_("error", "As found"),
                                                    C_("error", "As left"), _("Drift"), NULL});
    cs_table_set_up(self->settings, (const char *[]){_("Setting"), _("Now"), _("Backup"), NULL});
    for (int column = 0; column < 3; column++)
        cs_table_wrap_column(self->settings, column, column ? 8 : 11);
}
