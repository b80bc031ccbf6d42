#include "station/records/history.h"

const CsRecord *cs_history_last_certified(const GPtrArray *history)
{
    for (guint i = history->len; i-- > 0;) {
        const CsRecord *record = history->pdata[i];
        if (cs_verdict_is_good(record->verdict))
            return record;
    }
    return NULL;
}

gboolean cs_history_backup(const GPtrArray *history, guint32 faults, CsState *backup)
{
    for (guint i = history->len; i-- > 0;) {
        const CsRecord *record = history->pdata[i];
        json_object *copies[] = {record->departure, record->arrival};
        for (gsize j = 0; record->item != CS_ITEM_MODULE && j < G_N_ELEMENTS(copies); j++) {
            *backup = cs_state_from_json(copies[j]);
            if (cs_state_serial(backup).text[0] && !(backup->raw[CS_REG_ERRORS] & faults))
                return TRUE;
        }
    }
    return FALSE;
}
