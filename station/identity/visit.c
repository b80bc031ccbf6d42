#include "station/identity/visit.h"

#include "station/device/constants.h"
#include "station/identity/lineage.h"
#include "station/records/history.h"

#define OUTPUT_CONSTANTS CS_SET_SPAN(CS_REG_OUTPUT_A, CS_REG_OUTPUT_B)

CsConstantChange *cs_visit_find_change(const CsRecord *record, CsRegister constant)
{
    for (guint i = 0; i < record->constants->len; i++) {
        CsConstantChange *change = record->constants->pdata[i];
        if (cs_constant_by_name(change->name) == constant)
            return change;
    }
    return NULL;
}

/* The constants that act on a point. */
static CsRegisterSet constants_of(const CsRecord *record, const CsPoint *point)
{
    if (point->quantity == CS_POINT_OUTPUT)
        return OUTPUT_CONSTANTS;
    if (record->item == CS_ITEM_MODULE || record->item == CS_ITEM_PAIR)
        return CS_SET(CS_REG_MODULE_VALUE);
    gboolean five_amperes =
        record->item == CS_ITEM_UNIT && point->quantity == CS_POINT_CURRENT && point->nominal > 1;
    return CS_SET(five_amperes ? CS_REG_MULTIPLIER_5A : CS_REG_MULTIPLIER);
}

gboolean cs_visit_has_shown(const CsRecord *record, gboolean output)
{
    for (guint i = 0; i < record->points->len; i++) {
        const CsPoint *point = record->points->pdata[i];
        CsRegister constant = __builtin_ctzll(constants_of(record, point));
        if ((point->quantity == CS_POINT_OUTPUT) == output &&
            (point->phase == CS_PHASE_AS_LEFT || cs_visit_find_change(record, constant)))
            return TRUE;
    }
    return FALSE;
}

int cs_visit_as_found_attempt(const CsRecord *record, CsPointQuantity quantity, double nominal)
{
    for (guint i = 0; i < record->points->len; i++) {
        const CsPoint *point = record->points->pdata[i];
        if (point->from_attempt && point->quantity == quantity && point->nominal == nominal)
            return point->from_attempt;
    }
    return 0;
}

static const char *return_number(const CsRecord *record)
{
    return record->rework ? record->rework->return_number : NULL;
}

/* The index in `history` of the visit's first attempt; its length if that is the record's. */
static guint find_start(const CsRecord *record, const GPtrArray *history, const CsRegisterMap *map)
{
    guint start = history->len;
    for (const CsRecord *later = record;
         start > 0 && !cs_lineage_is_new_board(later, history, start, map); start--) {
        later = history->pdata[start - 1];
        if (cs_verdict_is_good(later->verdict) ||
            (return_number(later) && return_number(record) &&
             !g_str_equal(return_number(later), return_number(record))))
            break;
    }
    return start;
}

static gboolean is_new(const CsRecord *record, const GPtrArray *history, const CsRegisterMap *map)
{
    const CsRecord *first = history->len ? history->pdata[0] : record;
    CsState came = cs_state_from_json(first->arrival);
    if (cs_history_last_certified(history))
        return FALSE;
    if (record->item == CS_ITEM_MODULE)
        return came.raw[CS_REG_MODULE_TYPE] == 0;
    return first->job == CS_JOB_CALIBRATE && !cs_constants_are_adjusted(map, &came) &&
           (!cs_state_serial(&came).text[0] || cs_state_has_fault(&came, CS_FAULT_PARAMETERS));
}

/* Whether `earlier` changed one of the `constants`, and the item has not got its old value back. */
static gboolean has_changed(const CsRecord *earlier, CsRegisterSet constants, const CsState *now,
                            const CsRegisterMap *map)
{
    for (guint i = 0; i < earlier->constants->len; i++) {
        const CsConstantChange *change = earlier->constants->pdata[i];
        CsRegister reg = cs_constant_by_name(change->name);
        CsState before = {0};
        if (!(constants & CS_SET(reg)))
            continue;
        cs_constant_set(map, &before, reg, change->before);
        if (cs_state_compare(&before, now, CS_SET(reg)))
            return TRUE;
    }
    return FALSE;
}

static void take_references(CsRecord *record, const CsRecord *earlier)
{
    for (guint i = 0; i < earlier->references->len; i++) {
        const CsReference *reference = earlier->references->pdata[i];
        gboolean listed = FALSE;
        for (guint j = 0; j < record->references->len; j++) {
            const CsTraceability *trace =
                &((const CsReference *)record->references->pdata[j])->trace;
            listed |= g_str_equal(trace->asset, reference->trace.asset) &&
                      g_str_equal(trace->certificate, reference->trace.certificate);
        }
        if (!listed)
            g_ptr_array_add(record->references, cs_shape_copy(&cs_reference_shape, reference));
    }
}

/* Takes the as-found points that the record does not have from a still earlier attempt. */
static void take_as_found(CsRecord *record, const CsRecord *earlier, const CsRegisterMap *map)
{
    CsState now = cs_state_from_json(record->arrival);
    /* A unit that fails its rework is repaired before the next attempt. */
    gboolean repaired = earlier->job == CS_JOB_REWORK && earlier->verdict == CS_VERDICT_FAIL &&
                        record->job == CS_JOB_REWORK;
    CsRegisterSet settled = 0;
    for (guint i = 0; i < record->points->len; i++)
        settled |= constants_of(record, record->points->pdata[i]);
    guint count = record->points->len;
    for (guint i = 0; i < earlier->points->len; i++) {
        const CsPoint *point = earlier->points->pdata[i];
        CsRegisterSet constants = constants_of(earlier, point);
        if (point->phase == cs_record_deciding_phase(earlier) || constants & settled ||
            !(repaired || has_changed(earlier, constants, &now, map)))
            continue;
        CsPoint *copy = cs_shape_copy(&cs_point_shape, point);
        copy->from_attempt = point->from_attempt ? point->from_attempt : earlier->attempt;
        g_ptr_array_add(record->points, copy);
    }
    if (record->points->len > count)
        take_references(record, earlier);
    for (guint i = 0; i < earlier->constants->len; i++) {
        const CsConstantChange *change = earlier->constants->pdata[i];
        CsRegister reg = cs_constant_by_name(change->name);
        if (cs_visit_find_change(record, reg) || !has_changed(earlier, CS_SET(reg), &now, map))
            continue;
        CsConstantChange *copy = cs_shape_copy(&cs_constant_change_shape, change);
        copy->after = cs_constant_get(map, &now, reg);
        g_ptr_array_add(record->constants, copy);
    }
}

static void inherit_note(char **note, const char *earlier)
{
    if (!*note)
        *note = g_strdup(earlier);
}

void cs_visit_resume(CsRecord *record, const GPtrArray *history, const CsRegisterMap *map)
{
    guint start = find_start(record, history, map);
    record->visit = g_new0(CsVisit, 1);
    record->visit->is_new = is_new(record, history, map);
    for (guint i = start; i < history->len; i++) {
        const CsRecord *earlier = history->pdata[i];
        CsState came = cs_state_from_json(earlier->arrival);
        if (i == start)
            record->visit->arrival = cs_state_to_json(&came);
        /* Under another hardware type its readings meant something else. */
        if (g_strcmp0(earlier->input, record->input) == 0 &&
            g_strcmp0(earlier->output, record->output) == 0)
            take_as_found(record, earlier, map);
    }
    for (guint i = history->len; record->rework && i-- > start;) {
        const CsReworkNotes *notes = ((const CsRecord *)history->pdata[i])->rework;
        if (!notes)
            continue;
        inherit_note(&record->rework->return_number, notes->return_number);
        inherit_note(&record->rework->fault, notes->fault);
        inherit_note(&record->rework->repair, notes->repair);
    }
}
