/* The table of rules is at the end. The first row that applies to the job and the item decides. */
#include "station/identity/identity.h"

#include "base/error.h"
#include "station/device/constants.h"
#include "station/device/describe.h"
#include "station/device/model.h"
#include "station/identity/lineage.h"
#include "station/records/history.h"

typedef struct {
    const CsItemFacts *facts;
    CsSerialText serial; /* on the nameplate; empty if that is blank */
    CsState restored;
    guint32 type;        /* the hardware type of `restored` */
    guint32 needed_type; /* the profile's */
} Item;

static gboolean is_blank(const Item *item)
{
    return !item->serial.text[0];
}

static const CsRecord *record_at(const Item *item, guint index)
{
    return item->facts->history->pdata[index];
}

/* Each rule returns NULL if it does not apply, and otherwise its text. */
#define WHEN(condition, ...) ((condition) ? g_strdup_printf(__VA_ARGS__) : NULL)

static char *blank_without_number(const Item *item)
{
    return WHEN(is_blank(item) && !item->facts->given,
                _("The unit's nameplate is blank or corrupt. To restore it from the records, give "
                  "the number on its case (--serial)."));
}

static char *number_not_on_record(const Item *item)
{
    return WHEN(is_blank(item) && !cs_state_serial(&item->restored).text[0],
                _("The records hold no nameplate of a unit %s. Check the number, or calibrate the "
                  "board as a new unit."),
                item->facts->given);
}

static char *blank_without_profile(const Item *item)
{
    return WHEN(!item->facts->profile, _("The unit is blank, so its nameplate cannot choose the "
                                         "profile. Give one (--profile)."));
}

static char *not_calibrated(const Item *item)
{
    return WHEN(item->type == 0 || !cs_state_serial(&item->restored).text[0],
                _("The unit is blank. Calibrate it first."));
}

static gboolean changes_type(const Item *item)
{
    return item->type != 0 && item->type != item->needed_type;
}

static gboolean changes_output_only(const Item *item)
{
    return changes_type(item) && ((item->type ^ item->needed_type) & ~0xF0U) == 0;
}

static gboolean came_blank(const Item *item)
{
    for (guint i = 0; i < item->facts->history->len; i++) {
        CsState came = cs_state_from_json(record_at(item, i)->arrival);
        if (record_at(item, i)->job == CS_JOB_CALIBRATE && cs_state_hardware_type(&came) == 0)
            return TRUE;
    }
    return FALSE;
}

static gboolean never_left(const Item *item)
{
    return came_blank(item) && !cs_history_last_certified(item->facts->history);
}

static gboolean may_correct_type(const Item *item)
{
    if (item->facts->job == CS_JOB_REWORK)
        return item->facts->profile_was_given && !is_blank(item) && changes_output_only(item);
    return item->facts->job == CS_JOB_CALIBRATE && never_left(item);
}

static char *wrong_output(const Item *item)
{
    g_autofree char *model = cs_model_describe(item->facts->map, item->type);
    return WHEN(changes_output_only(item) && !may_correct_type(item),
                _("The unit is the wrong model: its nameplate says %s, and the profile is %s. Take "
                  "it out, or choose its profile. If the nameplate is wrong, rework the unit with "
                  "the right profile (--profile)."),
                model, item->facts->profile->name);
}

static char *unproven_output(const Item *item)
{
    g_autofree char *model = cs_model_describe(item->facts->map, item->type);
    return WHEN(changes_type(item) && (item->type ^ item->needed_type) & 0xF0 &&
                    !item->facts->attended && !item->facts->shows_output_kind,
                _("The nameplate says %s, and profile %s has the other kind of output. This bench "
                  "cannot measure which is right, so a person has to confirm it. Choose the unit's "
                  "profile, or run the job in a terminal without --yes."),
                model, item->facts->profile->name);
}

static char *wrong_model(const Item *item)
{
    g_autofree char *model = cs_model_describe(item->facts->map, item->type);
    return WHEN(changes_type(item) && !may_correct_type(item),
                _("The unit is the wrong model: its nameplate says %s, and the profile is %s. Take "
                  "it out, or choose its profile."),
                model, item->facts->profile->name);
}

static char *wrong_sensor(const Item *item)
{
    guint32 has = item->facts->state->raw[CS_REG_MODULE_TYPE];
    guint32 needs = cs_profile_module_type(item->facts->profile);
    return WHEN(needs && cs_module_amperes(has) && has != needs,
                _("The sensor is the wrong model: it is set up for %d A, and the profile is %s. "
                  "Take it out, or choose its profile."),
                cs_module_amperes(has), item->facts->profile->name);
}

static char *another_number(const Item *item)
{
    const char *given = item->facts->given;
    return WHEN(
        !is_blank(item) && given && !g_str_equal(given, item->serial.text),
        _("The unit has the serial number %s already, and keeps it for ever. It cannot become %s."),
        item->serial.text, given);
}

static char *number_of_another_item(const Item *item)
{
    const CsRecord *certified = cs_history_last_certified(item->facts->history);
    /* Rework can put right an output kind that an interrupted correction has left. */
    guint32 telling = item->facts->job == CS_JOB_REWORK ? ~0xF0U : ~0U;
    for (guint i = 0; item->type != 0 && i < item->facts->history->len; i++) {
        const CsRecord *record = record_at(item, i);
        guint32 type = cs_state_from_json(record->departure).raw[CS_REG_HARDWARE_TYPE];
        if (record->item == CS_ITEM_MODULE ||
            (record == certified && (type ^ item->type) & telling))
            return g_strdup_printf(_("In the records, serial number %s belongs to another item "
                                     "(%s). Set this unit aside."),
                                   record->serial, record->profile);
    }
    return NULL;
}

static char *old_board(const Item *item)
{
    const CsRecord *replaced = NULL;
    return WHEN(cs_lineage_board_age(item->facts->history, item->facts->state, item->facts->map,
                                     &replaced) == CS_BOARD_OLD,
                _("This is the old board of %s: its identity went to another board on %.10s. Set "
                  "it aside."),
                replaced->serial, replaced->finished);
}

static const CsRecord *doubtful_replacement(const Item *item)
{
    const CsRecord *replaced = NULL;
    return !is_blank(item) && cs_lineage_board_age(item->facts->history, item->facts->state,
                                                   item->facts->map, &replaced) == CS_BOARD_EITHER
               ? replaced
               : NULL;
}

static char *maybe_old_board(const Item *item)
{
    const CsRecord *replaced = doubtful_replacement(item);
    return WHEN(replaced && !(item->facts->attended && item->facts->job == CS_JOB_REWORK &&
                              !changes_type(item)),
                _("This may be the old board of %s, whose identity went to another board on %.10s: "
                  "it has no constants to tell by. Set it aside. If it is the new one, rework it "
                  "in a terminal without --yes."),
                replaced->serial, replaced->finished);
}

static char *confirmed_board(const Item *item)
{
    const CsRecord *replaced = doubtful_replacement(item);
    return WHEN(replaced,
                _("unit %s got a new board on %.10s. Is this the new board, and not the old one?"),
                replaced->serial, replaced->finished);
}

/* A unit of the records that left with these very constants, under `serial` unless that is NULL. */
static const CsRecord *find_lookalike(const Item *item, const char *serial)
{
    const GPtrArray *lookalikes = item->facts->lookalikes;
    for (guint i = 0; lookalikes && i < lookalikes->len; i++) {
        const CsRecord *record = lookalikes->pdata[i];
        if (record->serial && record->item != CS_ITEM_MODULE &&
            (!serial || g_str_equal(serial, record->serial)) &&
            cs_lineage_matches(record, item->facts->state, CS_SET_CONSTANTS, item->facts->map))
            return record;
    }
    return NULL;
}

static char *lost_name(const Item *item)
{
    const CsRecord *record = find_lookalike(item, NULL);
    const char *given = item->facts->job == CS_JOB_REWORK ? item->facts->given : NULL;
    return WHEN(record && !(given && find_lookalike(item, given)),
                _("The nameplate is blank or corrupt, but the constants are those of unit %s. "
                  "Restore it with \"calstation rework --serial %s\"."),
                record->serial, record->serial);
}

static char *calibrated_elsewhere(const Item *item)
{
    const CsItemFacts *facts = item->facts;
    /* A unit with its own sensor does not load that constant without its nameplate. */
    gboolean hides_constant = facts->profile->input->code == CS_INPUT_PAIR &&
                              !facts->address_is_preset &&
                              !cs_state_has_fault(facts->state, CS_FAULT_PARAMETERS);
    return WHEN(is_blank(item) && !facts->given &&
                    (hides_constant || cs_constants_are_adjusted(facts->map, facts->state)),
                _("The nameplate is blank or corrupt, but the unit has been calibrated before. "
                  "Give the number on its case (--serial): to rework if these records know it, "
                  "and otherwise to calibrate."));
}

static gboolean lacks_table(const Item *item)
{
    return !is_blank(item) && cs_state_has_fault(item->facts->state, CS_FAULT_PARAMETERS) &&
           !never_left(item);
}

static char *lost_table(const Item *item)
{
    return WHEN(lacks_table(item) &&
                    cs_history_backup(item->facts->history, CS_FAULT_PARAMETERS, &(CsState){0}),
                _("The parameter table of %s is corrupt, and calibrating it would lose its owner's "
                  "settings. Use the rework job, which restores them from the records."),
                item->serial.text);
}

static char *unknown_table(const Item *item)
{
    return WHEN(lacks_table(item), _("The parameter table is blank or corrupt, and the records "
                                     "have no copy. The unit leaves with the default settings."));
}

/* Somebody relies on its settings: it has left for another order, or with other settings. */
static gboolean has_another_owner(const Item *item)
{
    const CsItemFacts *facts = item->facts;
    for (guint i = 0; i < facts->history->len; i++) {
        const CsRecord *record = record_at(item, i);
        CsState left = cs_state_from_json(record->departure);
        if (cs_verdict_is_good(record->verdict) &&
            ((record->order && !g_str_equal(record->order, facts->order->number)) ||
             cs_state_compare(&left, facts->state, CS_SET_SETTINGS)))
            return TRUE;
    }
    return !came_blank(item) && cs_state_ratio(facts->state) != 1;
}

static char *owners_settings(const Item *item)
{
    const CsOrder *order = item->facts->order;
    if (is_blank(item) || !order || !order->settings)
        return NULL;
    CsState ordered = *item->facts->state;
    cs_order_apply(order->settings, item->facts->map, &ordered);
    return WHEN(cs_state_compare(&ordered, item->facts->state, CS_SET_SETTINGS) &&
                    has_another_owner(item),
                _("Unit %s is set up for another order or by its owner, and order %s would "
                  "overwrite that. Take it out, or give the order to the rework job."),
                item->serial.text, order->number);
}

static char *number_used(const Item *item)
{
    CsSerialState state = item->facts->given_state;
    /* A module's label is all that it has, so giving its number again means another attempt. */
    return WHEN(item->facts->job == CS_JOB_MODULE ? state == CS_SERIAL_ON_UNIT
                                                  : is_blank(item) && state > CS_SERIAL_RESERVED,
                _("The serial number %s has been used already, and names that item for ever. Give "
                  "another, or let the station choose."),
                item->facts->given);
}

static char *reference_module(const Item *item)
{
    const CsRecord *of_host = item->facts->host_record;
    CsState with_reference = cs_state_from_json(of_host->departure);
    return WHEN(!cs_state_compare(&with_reference, item->facts->state, CS_SET_MODULE),
                _("The reference module is still plugged into host %s, and must not be written to. "
                  "Plug in the module to be provisioned."),
                of_host->serial);
}

static char *another_module(const Item *item)
{
    const GPtrArray *history = item->facts->history;
    const CsState *state = item->facts->state;
    /* A module that has been certified is not blank, so a blank one cannot be it. */
    return WHEN(history->len > 0 &&
                    ((cs_history_last_certified(history) && !state->raw[CS_REG_MODULE_TYPE]) ||
                     !cs_lineage_matches(history->pdata[history->len - 1], state,
                                         CS_SET(CS_REG_MODULE_VALUE), item->facts->map)),
                _("The number %s has been used already, for a module that holds another "
                  "calibration value than this one. Give another, or let the station choose."),
                item->facts->given);
}

static char *renumbered_module(const Item *item)
{
    return WHEN(item->facts->state->raw[CS_REG_MODULE_TYPE] && !item->facts->given,
                _("The module has been provisioned before, and now gets a new number. Remove its "
                  "old label."));
}

static char *restored_identity(const Item *item)
{
    return WHEN(
        is_blank(item),
        _("give this board the identity of unit %s? Its old board must never be used again."),
        item->facts->given);
}

static char *corrected_type(const Item *item)
{
    g_autofree char *model = cs_model_describe(item->facts->map, item->type);
    return WHEN(
        changes_type(item),
        _("the nameplate says %s. Is the unit really %s, and is its nameplate to be corrected?"),
        model, item->facts->profile->name);
}

enum {
    CALIBRATE = 1 << CS_JOB_CALIBRATE,
    VERIFY = 1 << CS_JOB_VERIFY,
    REWORK = 1 << CS_JOB_REWORK,
    MODULE = 1 << CS_JOB_MODULE,
    UNITS = CALIBRATE | VERIFY | REWORK,
};

#define RULE(name) #name, name

static const struct {
    const char *name;
    char *(*applies)(const Item *item); /* NULL: always */
    guint jobs;
    CsAction action;
} rules[] = {
    {RULE(lost_name), CALIBRATE | REWORK, CS_ACTION_REFUSE},
    {RULE(blank_without_number), REWORK, CS_ACTION_REFUSE},
    {RULE(number_not_on_record), REWORK, CS_ACTION_REFUSE},
    {RULE(blank_without_profile), UNITS, CS_ACTION_REFUSE},
    {RULE(not_calibrated), VERIFY | REWORK, CS_ACTION_REFUSE},
    {RULE(calibrated_elsewhere), CALIBRATE, CS_ACTION_REFUSE},
    {RULE(wrong_output), UNITS, CS_ACTION_REFUSE},
    {RULE(wrong_model), UNITS, CS_ACTION_REFUSE},
    {RULE(unproven_output), CALIBRATE | REWORK, CS_ACTION_REFUSE},
    {RULE(reference_module), MODULE, CS_ACTION_REFUSE},
    {RULE(wrong_sensor), UNITS | MODULE, CS_ACTION_REFUSE},
    {RULE(another_number), UNITS, CS_ACTION_REFUSE},
    {RULE(number_used), CALIBRATE | MODULE, CS_ACTION_REFUSE},
    {RULE(number_of_another_item), UNITS, CS_ACTION_REFUSE},
    {RULE(old_board), UNITS, CS_ACTION_REFUSE},
    {RULE(maybe_old_board), UNITS, CS_ACTION_REFUSE},
    {RULE(another_module), MODULE, CS_ACTION_REFUSE},
    {RULE(lost_table), CALIBRATE, CS_ACTION_REFUSE},
    {RULE(owners_settings), CALIBRATE, CS_ACTION_REFUSE},
    {RULE(restored_identity), REWORK, CS_ACTION_ASK},
    {RULE(corrected_type), CALIBRATE | REWORK, CS_ACTION_ASK},
    {RULE(confirmed_board), REWORK, CS_ACTION_ASK},
    {RULE(unknown_table), CALIBRATE, CS_ACTION_TAKE},
    {RULE(renumbered_module), MODULE, CS_ACTION_TAKE},
    {"no_objection", NULL, UNITS | MODULE, CS_ACTION_TAKE},
};

const char *cs_identity_rule(guint row)
{
    return row < G_N_ELEMENTS(rules) ? rules[row].name : NULL;
}

static gboolean restore(const CsItemFacts *facts, guint32 fault, CsRegisterSet registers,
                        CsState *state)
{
    CsState backup = {0};
    gboolean found = cs_history_backup(facts->history, fault, &backup);
    cs_state_copy(state, &backup, found ? registers : 0);
    return found;
}

/* A nameless board that was never adjusted has a valid table only if a run on it was cut short. */
static gboolean lacks_owners_settings(const CsItemFacts *facts)
{
    return cs_state_has_fault(facts->state, CS_FAULT_PARAMETERS) ||
           (!cs_state_serial(facts->state).text[0] &&
            !cs_constants_are_adjusted(facts->map, facts->state) &&
            cs_history_backup(facts->history, CS_FAULT_PARAMETERS, &(CsState){0}));
}

/* The constants stay behind: they belong to a board that may be gone, and are measured anew. */
CsState cs_identity_restore(const CsItemFacts *facts)
{
    CsState state = *facts->state;
    gboolean blank = !cs_state_serial(&state).text[0];
    if (facts->job != CS_JOB_REWORK)
        return state;
    if (blank && restore(facts, CS_FAULT_NAMEPLATE, CS_SET_NAMEPLATE, &state))
        state.raw[CS_REG_ERRORS] &= ~CS_FAULT_NAMEPLATE;
    if (cs_state_input_code(&state) == CS_INPUT_PAIR &&
        (blank || cs_state_has_fault(&state, CS_FAULT_MODULE_EEPROM)))
        restore(facts, CS_FAULT_MODULE_EEPROM, CS_SET(CS_REG_MODULE_TYPE), &state);
    if (lacks_owners_settings(facts))
        restore(facts, CS_FAULT_PARAMETERS, CS_SET_SETTINGS, &state);
    return state;
}

static gboolean is_decimal(guint32 bcd)
{
    for (; bcd; bcd >>= 4) {
        if ((bcd & 0xF) > 9)
            return FALSE;
    }
    return TRUE;
}

static void describe_wanted(const Item *item, CsDecision *decision)
{
    const CsItemFacts *facts = item->facts;
    decision->wanted = item->restored;
    if (facts->job == CS_JOB_MODULE)
        return;
    if (is_blank(item))
        decision->origin = facts->job == CS_JOB_REWORK ? CS_ORIGIN_RESTORED : CS_ORIGIN_NEW;
    if (facts->job == CS_JOB_REWORK && lacks_owners_settings(facts))
        decision->settings = restore(facts, CS_FAULT_PARAMETERS, 0, &(CsState){0})
                                 ? CS_SETTINGS_RESTORED
                                 : CS_SETTINGS_LOST;
    /* Whatever a blank nameplate holds is no version. */
    if (decision->origin == CS_ORIGIN_NEW &&
        !is_decimal(decision->wanted.raw[CS_REG_HARDWARE_VERSION]))
        decision->wanted.raw[CS_REG_HARDWARE_VERSION] = 0;
    if (item->type != item->needed_type && facts->profile && facts->profile->hardware_version >= 0)
        decision->wanted.raw[CS_REG_HARDWARE_VERSION] = facts->profile->hardware_version;
    decision->wanted.raw[CS_REG_HARDWARE_TYPE] = item->needed_type;
}

CsDecision cs_identity_decide(const CsItemFacts *facts)
{
    Item item = {facts, cs_state_serial(facts->state), cs_identity_restore(facts)};
    item.type = cs_state_hardware_type(&item.restored);
    if (facts->profile && !facts->profile->module)
        item.needed_type = cs_profile_hardware_type(facts->profile, facts->map);
    CsDecision decision = {0};
    for (guint row = 0; !decision.rule; row++) {
        if (rules[row].jobs & 1U << facts->job &&
            (!rules[row].applies || (decision.text = rules[row].applies(&item))))
            decision = (CsDecision){rules[row].name, rules[row].action, decision.text};
    }
    if (decision.action != CS_ACTION_REFUSE)
        describe_wanted(&item, &decision);
    return decision;
}

void cs_decision_clear(CsDecision *decision)
{
    g_free(decision->text);
}
