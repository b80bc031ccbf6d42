/* Each row of the table that decides what an item is. */
#include "station/identity/identity.h"

/* A unit's registers in brief. Without a multiplier its table is blank, and without a type its
 * nameplate is erased. */
typedef struct {
    guint32 type;
    double multiplier;
    double ratio;
    double module_value; /* of a 50 A module */
} Board;

typedef struct {
    CsJobKind job;
    CsVerdict verdict;
    Board came;
    Board left;
    const char *order;
} Attempt;

#define MA 0x0B16
#define HOST 0x0B1B
#define BLANK                                                                                      \
    {                                                                                              \
        0                                                                                          \
    }

static const Attempt certified[] = {
    {CS_JOB_CALIBRATE, CS_VERDICT_PASS, BLANK, {MA, 1.01, 200}, "A"}, {0}};
static const Attempt stock[] = {{CS_JOB_CALIBRATE, CS_VERDICT_PASS, BLANK, {MA, 1.01}}, {0}};
static const Attempt failed[] = {{CS_JOB_CALIBRATE, CS_VERDICT_FAIL, BLANK, {MA}}, {0}};
static const Attempt replaced[] = {{CS_JOB_CALIBRATE, CS_VERDICT_FAIL, BLANK, {MA, 1.01}},
                                   {CS_JOB_REWORK, CS_VERDICT_PASS, BLANK, {MA, 1.02}},
                                   {0}};
/* The aborted run ended with another, blank module plugged in. */
static const Attempt rerun[] = {{CS_JOB_MODULE, CS_VERDICT_PASS, {HOST, 1}, {HOST, 1, 1, 1.01}},
                                {CS_JOB_MODULE, CS_VERDICT_ABORTED, {HOST, 1, 1, 1.01}, {HOST, 1}},
                                {0}};

typedef struct {
    const char *rule;
    CsAction action;
    CsJobKind job;
    const char *profile;
    Board board;
    const Attempt *history; /* of the number "S"; it ends with an attempt that left no type */
    const char *given;
    const char *order; /* with a ratio of 50 */
    gboolean attended;
    gboolean has_meter;
} Case;

#define REFUSE CS_ACTION_REFUSE
#define ASK CS_ACTION_ASK
#define TAKE CS_ACTION_TAKE

static const Case cases[] = {
    {"lost_name", REFUSE, CS_JOB_CALIBRATE, "230v-ma", {0, 1.01}, certified},
    {"lost_name", REFUSE, CS_JOB_REWORK, "230v-ma", {0, 1.01}, certified, "T"},
    {"blank_without_number", REFUSE, CS_JOB_REWORK, "230v-ma", BLANK},
    {"number_not_on_record", REFUSE, CS_JOB_REWORK, "230v-ma", BLANK, NULL, "T"},
    {"blank_without_profile", REFUSE, CS_JOB_CALIBRATE, NULL, BLANK},
    {"not_calibrated", REFUSE, CS_JOB_VERIFY, "230v-ma", BLANK},
    {"calibrated_elsewhere", REFUSE, CS_JOB_CALIBRATE, "230v-ma", {0, 1.03}},
    {"calibrated_elsewhere", REFUSE, CS_JOB_CALIBRATE, "50a-ma", {0, 1}},
    {"wrong_output", REFUSE, CS_JOB_CALIBRATE, "230v-10v", {MA, 1.01}, stock},
    {"wrong_output", REFUSE, CS_JOB_VERIFY, "230v-10v", {MA, 1.01}, stock},
    {"wrong_model", REFUSE, CS_JOB_REWORK, "400v-ma", {MA, 1.01}, stock},
    {"wrong_model", REFUSE, CS_JOB_CALIBRATE, "400v-ma", {MA, 1.01}},
    {"unproven_output", REFUSE, CS_JOB_CALIBRATE, "230v-10v", {MA}, failed},
    {"unproven_output", REFUSE, CS_JOB_REWORK, "230v-10v", {MA, 1.01}, stock},
    {"reference_module", REFUSE, CS_JOB_MODULE, "module-50a", {HOST, 1, 1, 0.99}},
    {"wrong_sensor", REFUSE, CS_JOB_MODULE, "module-100a", {HOST, 1, 1, 1.01}},
    {"another_number", REFUSE, CS_JOB_VERIFY, "230v-ma", {MA, 1.01}, stock, "T"},
    {"number_used", REFUSE, CS_JOB_CALIBRATE, "230v-ma", BLANK, failed, "S"},
    {"number_used", REFUSE, CS_JOB_MODULE, "module-50a", {HOST, 1}, stock, "S"},
    {"number_of_another_item", REFUSE, CS_JOB_VERIFY, "400v-ma", {0x0B17, 1.01}, stock},
    {"number_of_another_item", REFUSE, CS_JOB_VERIFY, "230v-ma", {MA, 1.01}, rerun},
    {"old_board", REFUSE, CS_JOB_CALIBRATE, "230v-ma", {MA, 1.01}, replaced},
    {"old_board", REFUSE, CS_JOB_REWORK, "230v-ma", {0, 1.01}, replaced, "S"},
    {"maybe_old_board", REFUSE, CS_JOB_REWORK, "230v-ma", {MA}, replaced},
    {"another_module", REFUSE, CS_JOB_MODULE, "module-50a", {HOST, 1}, rerun, "S"},
    {"another_module", REFUSE, CS_JOB_MODULE, "module-50a", {HOST, 1, 1, 1.02}, rerun, "S"},
    {"lost_table", REFUSE, CS_JOB_CALIBRATE, "230v-ma", {MA}, certified},
    {"owners_settings",
     REFUSE,
     CS_JOB_CALIBRATE,
     "230v-ma",
     {MA, 1.01, 200},
     certified,
     .order = "B"},
    {"owners_settings", REFUSE, CS_JOB_CALIBRATE, "230v-ma", {MA, 1.01, 7}, stock, .order = "B"},
    {"restored_identity", ASK, CS_JOB_REWORK, "230v-ma", BLANK, certified, "S"},
    {"restored_identity", ASK, CS_JOB_REWORK, "230v-ma", {0, 1.01}, certified, "S"},
    {"corrected_type", ASK, CS_JOB_CALIBRATE, "400v-ma", {MA}, failed},
    {"corrected_type", ASK, CS_JOB_CALIBRATE, "230v-10v", {MA}, failed, .has_meter = TRUE},
    {"corrected_type", ASK, CS_JOB_REWORK, "230v-10v", {MA, 1.01}, stock, .attended = TRUE},
    {"confirmed_board", ASK, CS_JOB_REWORK, "230v-ma", {MA}, replaced, .attended = TRUE},
    {"unknown_table", TAKE, CS_JOB_CALIBRATE, "230v-ma", {MA}},
    {"renumbered_module", TAKE, CS_JOB_MODULE, "module-50a", {HOST, 1, 1, 1.01}},
    {"no_objection", TAKE, CS_JOB_CALIBRATE, "230v-ma", BLANK},
    {"no_objection", TAKE, CS_JOB_CALIBRATE, "230v-ma", {0, 1}},
    {"no_objection", TAKE, CS_JOB_CALIBRATE, "230v-ma", {0, 1.03}, NULL, "T"},
    {"no_objection", TAKE, CS_JOB_CALIBRATE, "230v-ma", {MA}, failed},
    {"no_objection", TAKE, CS_JOB_CALIBRATE, "230v-ma", {MA, 1.01}, stock, .order = "B"},
    {"no_objection", TAKE, CS_JOB_VERIFY, "230v-ma", {MA, 1.02}, replaced},
    {"no_objection", TAKE, CS_JOB_REWORK, "230v-ma", {MA}, certified},
    {"no_objection", TAKE, CS_JOB_MODULE, "module-50a", {HOST, 1, 1, 1.01}, rerun, "S"},
};

static CsState state_of(Board board)
{
    CsState state = {0};
    state.raw[CS_REG_HARDWARE_TYPE] = board.type ? board.type : 0xFFFF;
    state.raw[CS_REG_ERRORS] =
        (board.type ? 0 : CS_FAULT_NAMEPLATE) | (board.multiplier > 0 ? 0 : CS_FAULT_PARAMETERS);
    state.raw[CS_REG_MODULE_TYPE] = board.module_value > 0 ? 2 : 0;
    cs_state_set_serial(&state, board.type ? "S" : "\xFF\xFF\xFF");
    cs_state_set_float(&state, CS_REG_MULTIPLIER, board.multiplier > 0 ? board.multiplier : 1);
    cs_state_set_float(&state, CS_REG_RATIO, board.ratio > 0 ? board.ratio : 1);
    cs_state_set_float(&state, CS_REG_MODULE_VALUE,
                       board.module_value > 0 ? board.module_value : 1);
    return state;
}

static CsRecord *record_of(const Attempt *attempt)
{
    CsState came = state_of(attempt->came);
    CsState left = state_of(attempt->left);
    CsRecord *record = cs_record_new();
    record->job = attempt->job;
    record->item = attempt->job == CS_JOB_MODULE ? CS_ITEM_MODULE : CS_ITEM_UNIT;
    record->verdict = attempt->verdict;
    record->serial = g_strdup("S");
    record->profile = g_strdup("profile");
    record->finished = cs_record_now();
    record->order = g_strdup(attempt->order);
    record->arrival = cs_state_to_json(&came);
    record->departure = cs_state_to_json(&left);
    return record;
}

static CsDecision decide(const Case *row)
{
    g_autofree CsRegisterMap *map = cs_register_map_load(NULL, NULL);
    g_autoptr(CsProfile) profile = row->profile ? cs_profile_load(row->profile, NULL, NULL) : NULL;
    g_autoptr(GPtrArray) records = g_ptr_array_new_with_free_func((GDestroyNotify)cs_record_free);
    g_autoptr(GPtrArray) none = g_ptr_array_new();
    for (const Attempt *attempt = row->history; attempt && attempt->left.type; attempt++)
        g_ptr_array_add(records, record_of(attempt));
    g_autoptr(CsRecord) of_host = record_of(&(Attempt){.left = {HOST, 1, 1, 0.99}});
    g_autoptr(CsOrder) order = cs_shape_new(&cs_order_shape);
    order->number = g_strdup(row->order);
    order->settings = cs_shape_new(&cs_order_settings_shape);
    order->settings->ratio = 50;
    CsState state = state_of(row->board);
    gboolean is_given = g_strcmp0(row->given, "S") == 0;
    CsSerialState used = row->history == rerun ? CS_SERIAL_ON_MODULE : CS_SERIAL_ON_UNIT;
    return cs_identity_decide(&(CsItemFacts){
        .job = row->job,
        .map = map,
        .state = &state,
        .given = row->given,
        .given_state = is_given ? used : CS_SERIAL_UNKNOWN,
        .history = row->board.type || is_given ? records : none,
        .lookalikes = !row->board.type && row->board.multiplier > 1 ? records : NULL,
        .profile = profile,
        .profile_was_given = TRUE,
        .order = row->order ? order : NULL,
        .attended = row->attended,
        .shows_output_kind = row->has_meter,
        .host_record = of_host,
    });
}

static void test_case(gconstpointer data)
{
    const Case *row = data;
    g_auto(CsDecision) decision = decide(row);
    g_assert_cmpstr(decision.rule, ==, row->rule);
    g_assert_cmpint(decision.action, ==, row->action);
    g_assert_true(decision.action == TAKE || decision.text);
}

static void test_every_row_has_a_case(void)
{
    for (guint i = 0; cs_identity_rule(i); i++) {
        gboolean found = FALSE;
        for (gsize j = 0; j < G_N_ELEMENTS(cases); j++)
            found |= g_str_equal(cases[j].rule, cs_identity_rule(i));
        if (!found)
            g_test_fail_printf("%s has no case", cs_identity_rule(i));
    }
}

static void test_what_a_new_board_is_to_become(void)
{
    g_auto(CsDecision) decision =
        decide(&(Case){.job = CS_JOB_REWORK, "230v-ma", BLANK, certified, "S"});
    g_assert_cmpint(decision.origin, ==, CS_ORIGIN_RESTORED);
    g_assert_cmpint(decision.settings, ==, CS_SETTINGS_RESTORED);
    g_assert_cmpstr(cs_state_serial(&decision.wanted).text, ==, "S");
    g_assert_cmphex(decision.wanted.raw[CS_REG_HARDWARE_TYPE], ==, MA);
    g_assert_cmpfloat(cs_state_ratio(&decision.wanted), ==, 200);
    g_assert_cmpfloat(cs_state_float(&decision.wanted, CS_REG_MULTIPLIER), ==, 1);
}

int main(int argc, char **argv)
{
    g_test_init(&argc, &argv, NULL);
    for (gsize i = 0; i < G_N_ELEMENTS(cases); i++) {
        g_autofree char *name = g_strdup_printf("/identity/%zu-%s", i, cases[i].rule);
        g_test_add_data_func(name, &cases[i], test_case);
    }
    g_test_add_func("/identity/every-row", test_every_row_has_a_case);
    g_test_add_func("/identity/new-board", test_what_a_new_board_is_to_become);
    return g_test_run();
}
