/* The table of rules is at the end. The first row that applies to the job and the item decides. */
#include "station/identity/identity.h"

#include "base/error.h"
#include "station/device/describe.h"
#include "station/device/model.h"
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
                  "the number on its case with --serial."));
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
                                         "profile. Give one with --profile."));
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

/* This station wrote the type, and nothing has been certified under it. */
static gboolean type_is_unproven(const Item *item)
{
    gboolean came_blank = FALSE;
    for (guint i = 0; i < item->facts->history->len; i++) {
        const CsRecord *record = record_at(item, i);
        came_blank |= record->job == CS_JOB_CALIBRATE &&
                      cs_state_from_json(record->arrival).raw[CS_REG_HARDWARE_TYPE] == 0;
    }
    return came_blank && !cs_history_last_certified(item->facts->history);
}

static char *wrong_model(const Item *item)
{
    g_autofree char *model = cs_model_describe(item->facts->map, item->type);
    return WHEN(changes_type(item) &&
                    !(item->facts->job == CS_JOB_CALIBRATE && type_is_unproven(item)),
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
    for (guint i = 0; item->type != 0 && i < item->facts->history->len; i++) {
        const CsRecord *record = record_at(item, i);
        if (record->item == CS_ITEM_MODULE ||
            (cs_verdict_is_good(record->verdict) &&
             cs_state_from_json(record->departure).raw[CS_REG_HARDWARE_TYPE] != item->type))
            return g_strdup_printf(_("In the records, serial number %s belongs to another item "
                                     "(%s). Set this unit aside."),
                                   record->serial, record->profile);
    }
    return NULL;
}

static char *old_board(const Item *item)
{
    const CsState *state = item->facts->state;
    gboolean held_these_constants = FALSE;
    for (guint i = 0;
         !cs_state_has_fault(state, CS_FAULT_PARAMETERS) && i < item->facts->history->len; i++) {
        const CsRecord *record = record_at(item, i);
        CsState came = cs_state_from_json(record->arrival);
        CsState left = cs_state_from_json(record->departure);
        gboolean these = !cs_state_compare(&left, state, CS_SET_CONSTANTS | CS_SET_MODULE);
        gboolean new_board = record->job == CS_JOB_REWORK && !cs_state_serial(&came).text[0] &&
                             cs_state_serial(&left).text[0];
        if (held_these_constants && new_board && !these)
            return g_strdup_printf(_("This is the old board of %s: its identity went to another "
                                     "board on %.10s. Set it aside."),
                                   record->serial, record->finished);
        held_these_constants |= these && cs_verdict_is_good(record->verdict);
    }
    return NULL;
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
    guint count = item->facts->history->len;
    const CsRecord *last = count ? record_at(item, count - 1) : NULL;
    if (!last || last->verdict == CS_VERDICT_ABORTED)
        return NULL;
    CsState left = cs_state_from_json(last->departure);
    return WHEN(cs_state_compare(&left, item->facts->state, CS_SET_MODULE),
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
    return WHEN(changes_type(item),
                _("the unit was named as %s and has never passed. Correct its nameplate to %s?"),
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
    {RULE(blank_without_number), REWORK, CS_ACTION_REFUSE},
    {RULE(number_not_on_record), REWORK, CS_ACTION_REFUSE},
    {RULE(blank_without_profile), UNITS, CS_ACTION_REFUSE},
    {RULE(not_calibrated), VERIFY | REWORK, CS_ACTION_REFUSE},
    {RULE(wrong_model), UNITS, CS_ACTION_REFUSE},
    {RULE(reference_module), MODULE, CS_ACTION_REFUSE},
    {RULE(wrong_sensor), UNITS | MODULE, CS_ACTION_REFUSE},
    {RULE(another_number), UNITS, CS_ACTION_REFUSE},
    {RULE(number_used), CALIBRATE | MODULE, CS_ACTION_REFUSE},
    {RULE(number_of_another_item), UNITS, CS_ACTION_REFUSE},
    {RULE(old_board), UNITS, CS_ACTION_REFUSE},
    {RULE(another_module), MODULE, CS_ACTION_REFUSE},
    {RULE(restored_identity), REWORK, CS_ACTION_ASK},
    {RULE(corrected_type), CALIBRATE, CS_ACTION_ASK},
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

/* The constants stay behind: they belong to a board that may be gone, and are measured anew. */
CsState cs_identity_restore(const CsItemFacts *facts)
{
    CsState state = *facts->state;
    gboolean blank = !cs_state_serial(&state).text[0];
    if (facts->job != CS_JOB_REWORK)
        return state;
    if (blank)
        restore(facts, CS_FAULT_NAMEPLATE, CS_SET_NAMEPLATE, &state);
    if (cs_state_input_code(&state) == CS_INPUT_PAIR &&
        (blank || cs_state_has_fault(&state, CS_FAULT_MODULE_EEPROM)))
        restore(facts, CS_FAULT_MODULE_EEPROM, CS_SET(CS_REG_MODULE_TYPE), &state);
    if (cs_state_has_fault(&state, CS_FAULT_PARAMETERS))
        restore(facts, CS_FAULT_PARAMETERS, CS_SET_SETTINGS, &state);
    return state;
}

static void describe_wanted(const Item *item, CsDecision *decision)
{
    const CsItemFacts *facts = item->facts;
    decision->wanted = item->restored;
    if (facts->job == CS_JOB_MODULE)
        return;
    if (is_blank(item))
        decision->origin = facts->job == CS_JOB_REWORK ? CS_ORIGIN_RESTORED : CS_ORIGIN_NEW;
    if (facts->job == CS_JOB_REWORK && cs_state_has_fault(facts->state, CS_FAULT_PARAMETERS))
        decision->settings = restore(facts, CS_FAULT_PARAMETERS, 0, &(CsState){0})
                                 ? CS_SETTINGS_RESTORED
                                 : CS_SETTINGS_LOST;
    if (item->type != item->needed_type && facts->profile->hardware_version >= 0)
        decision->wanted.raw[CS_REG_HARDWARE_VERSION] = facts->profile->hardware_version;
    decision->wanted.raw[CS_REG_HARDWARE_TYPE] = item->needed_type;
}

CsDecision cs_identity_decide(const CsItemFacts *facts)
{
    Item item = {facts, cs_state_serial(facts->state), cs_identity_restore(facts)};
    item.type = item.restored.raw[CS_REG_HARDWARE_TYPE];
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
