/* Keeping and finding baselines. The comparison is in limits.c. */
#include "station/assurance/baseline.h"

#include "base/error.h"
#include "station/records/ledger.h"

#define FORMAT 1
#define NUMBER(Type, member) CS_FIELD(NUMBER, Type, member), .fallback = NAN

const char *const cs_input_kind_names[] = {"voltage", "current", "sensor", NULL};

static const CsField point_fields[] = {
    {NUMBER(CsBaselinePoint, level)},        {NUMBER(CsBaselinePoint, frequency)},
    {NUMBER(CsBaselinePoint, error)},        {NUMBER(CsBaselinePoint, output)},
    {NUMBER(CsBaselinePoint, output_error)}, {0},
};
const CsShape cs_baseline_point_shape = {sizeof(CsBaselinePoint), point_fields};

static const CsField fields[] = {
    {CS_FIELD(TEXT, CsBaseline, bench), .required = TRUE},
    {CS_FIELD(BOOLEAN, CsBaseline, simulated)},
    {CS_FIELD(TEXT, CsBaseline, serial), .required = TRUE},
    {CS_FIELD(CHOICE, CsBaseline, input), .choices = cs_input_kind_names},
    {CS_FIELD(TEXT, CsBaseline, references), .required = TRUE},
    {CS_FIELD(TEXT, CsBaseline, output_references)},
    {CS_FIELD(CHOICE, CsBaseline, output_quantity), .choices = cs_quantity_names},
    {CS_FIELD(TEXT, CsBaseline, constants), .required = TRUE},
    {CS_FIELD(TEXT, CsBaseline, record)},
    {CS_FIELD(TEXT, CsBaseline, reason)},
    {NUMBER(CsBaseline, nominal)},
    {NUMBER(CsBaseline, temperature_c)},
    {NUMBER(CsBaseline, spread)},
    {CS_FIELD(LIST, CsBaseline, points), .shape = &cs_baseline_point_shape},
    {0},
};
const CsShape cs_baseline_shape = {sizeof(CsBaseline), fields};

static const CsEntryKind kind = {"baseline", &cs_baseline_shape, FORMAT,
                                 (GDestroyNotify)cs_baseline_free};

CsInputKind cs_input_kind_of(const CsProfile *profile)
{
    if (cs_profile_has_sensor(profile))
        return CS_KIND_SENSOR;
    return cs_profile_quantity(profile) == CS_QUANTITY_VOLTAGE ? CS_KIND_VOLTAGE : CS_KIND_CURRENT;
}

char *cs_baseline_references(const CsPlan *plan, gboolean of_output)
{
    g_autoptr(GPtrArray) references = cs_plan_list_references(plan);
    g_autoptr(GString) list = g_string_new(NULL);
    for (guint i = 0; i < references->len; i++) {
        const CsReference *reference = references->pdata[i];
        /* The reference module is in the batch's hosts, not in the check unit. */
        if (reference->role != CS_ROLE_REFERENCE_MODULE &&
            (reference->role >= CS_ROLE_OUTPUT_METER) == of_output)
            g_string_append_printf(list, "%s%s", list->len ? ", " : "", reference->trace.asset);
    }
    return list->len ? g_strdup(list->str) : NULL;
}

static char *describe_constants(const CsState *state)
{
    const CsRegisterSet telling =
        CS_SET_CONSTANTS | CS_SET_MODULE | CS_SET(CS_REG_RANGE) | CS_SET(CS_REG_HARDWARE_TYPE);
    GString *text = g_string_new(NULL);
    for (CsRegister reg = 0; reg < CS_REG_COUNT; reg++) {
        if (CS_SET(reg) & telling)
            g_string_append_printf(text, "%s%s=0x%X", text->len ? " " : "",
                                   cs_register_info(reg)->name, state->raw[reg]);
    }
    return g_string_free(text, FALSE);
}

CsBaseline *cs_baseline_new(const CsPlan *plan, const CsState *state)
{
    CsBaseline *baseline = cs_shape_new(&cs_baseline_shape);
    baseline->bench = g_strdup(plan->chain.bench->name);
    baseline->simulated = plan->chain.bench->simulated;
    baseline->serial = g_strdup(cs_state_serial(state).text);
    baseline->input = cs_input_kind_of(plan->profile);
    baseline->references = cs_baseline_references(plan, FALSE);
    baseline->output_references = cs_baseline_references(plan, TRUE);
    baseline->output_quantity = plan->output.meter ? plan->profile->output->quantity : 0;
    baseline->constants = describe_constants(state);
    baseline->nominal = cs_state_float(state, CS_REG_NOMINAL) / cs_state_ratio(state);
    return baseline;
}

void cs_baseline_free(CsBaseline *baseline)
{
    cs_shape_free(&cs_baseline_shape, baseline);
}

gboolean cs_baseline_add(CsDatabase *database, const CsBaseline *baseline, GError **error)
{
    return cs_ledger_add(database, &kind, baseline, error);
}

gboolean cs_baseline_find(CsDatabase *database, const CsBench *bench, const char *serial,
                          const char *references, CsBaseline **baseline, GError **error)
{
    g_autoptr(GPtrArray) found = cs_ledger_list(
        database, &kind,
        CS_LEDGER_OF_BENCH
        " AND body ->> 'serial' = ?3 ORDER BY body ->> 'references' = ?4 DESC, entry DESC LIMIT 1",
        CS_VALUES(bench->name, bench->simulated ? "1" : "0", serial, references), error);
    *baseline = found && found->len > 0 ? g_ptr_array_steal_index(found, 0) : NULL;
    return found != NULL;
}

gboolean cs_baseline_check_holds(const CsBaseline *baseline, const CsBaseline *present,
                                 GError **error)
{
    const char *then = baseline->references;
    const char *now = present->references;
    if (g_str_equal(then, now) && baseline->output_references && present->output_references &&
        baseline->output_quantity == present->output_quantity) {
        then = baseline->output_references;
        now = present->output_references;
    }
    if (!g_str_equal(then, now))
        return cs_fail(error, CS_ERROR_CHECK_UNIT,
                       _("A reference has changed: the baseline of check unit %s was taken with "
                         "%s, and the bench file now has %s. If that is right, take a new baseline "
                         "with \"calstation check --enrol\"."),
                       baseline->serial, then, now);
    return g_str_equal(baseline->constants, present->constants) ||
           cs_fail(error, CS_ERROR_CHECK_UNIT,
                   _("Check unit %s has another constant, range or module than at its enrolment. "
                     "Put that back, or run \"calstation check --enrol --reason TEXT\"."),
                   baseline->serial);
}
