#include "station/identity/lineage.h"

#include "station/device/constants.h"

gboolean cs_lineage_matches(const CsRecord *record, const CsState *state, CsRegisterSet constants,
                            const CsRegisterMap *map)
{
    CsState came = cs_state_from_json(record->arrival);
    CsState left = cs_state_from_json(record->departure);
    CsState adjusted = came;
    for (guint i = 0; i < record->constants->len; i++) {
        const CsConstantChange *change = record->constants->pdata[i];
        if (constants & CS_SET(cs_constant_by_name(change->name)))
            cs_constant_set(map, &adjusted, cs_constant_by_name(change->name), change->after);
    }
    if (record->departure &&
        (record->verdict != CS_VERDICT_ABORTED || !cs_state_compare(&left, &adjusted, constants)))
        return !cs_state_compare(&left, state, constants);
    /* It may or may not have been saved, and what was read last may have been another module. */
    return !(cs_state_compare(&came, state, constants) &
             cs_state_compare(&adjusted, state, constants));
}

/* An aborted run on a blank board may have left it blank. */
static gboolean left_a_name(const CsRecord *record)
{
    CsState left = cs_state_from_json(record->departure);
    return !record->departure || cs_state_serial(&left).text[0];
}

static const CsRecord *last_named(const GPtrArray *history, guint count)
{
    while (count > 0 && !left_a_name(history->pdata[count - 1]))
        count--;
    return count > 0 ? history->pdata[count - 1] : NULL;
}

gboolean cs_lineage_is_new_board(const CsRecord *record, const GPtrArray *history, guint count,
                                 const CsRegisterMap *map)
{
    CsState came = cs_state_from_json(record->arrival);
    const CsRecord *before = last_named(history, count);
    return record->job == CS_JOB_REWORK && before && !cs_state_serial(&came).text[0] &&
           left_a_name(record) &&
           !(cs_constants_are_adjusted(map, &came) &&
             cs_lineage_matches(before, &came, CS_SET_CONSTANTS, map));
}

CsBoardAge cs_lineage_board_age(const GPtrArray *history, const CsState *state,
                                const CsRegisterMap *map, const CsRecord **replaced)
{
    CsRegisterSet constants = cs_constants_of_board(state);
    guint change = history->len;
    while (change > 0 &&
           !cs_lineage_is_new_board(history->pdata[change - 1], history, change - 1, map))
        change--;
    if (change == 0 || cs_lineage_matches(last_named(history, history->len), state, constants, map))
        return CS_BOARD_PRESENT;
    *replaced = history->pdata[change - 1];
    if (!cs_constants_are_adjusted(map, state))
        return CS_BOARD_EITHER;
    for (guint i = 0; i + 1 < change; i++) {
        if (cs_lineage_matches(history->pdata[i], state, constants, map))
            return CS_BOARD_OLD;
    }
    return CS_BOARD_PRESENT;
}
