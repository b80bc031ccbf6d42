#include "station/engine/request.h"

static void slot_result_free(gpointer data)
{
    CsSlotResult *result = data;
    cs_record_free(result->record);
    g_free(result->number);
    g_free(result->pdf);
    g_free(result->dcc);
    g_free(result);
}

CsJobResult *cs_job_result_new(void)
{
    CsJobResult *result = g_new0(CsJobResult, 1);
    result->slots = g_ptr_array_new_with_free_func(slot_result_free);
    return result;
}

CsSlotResult *cs_job_result_add(CsJobResult *result, guint slot, CsRecord *record)
{
    CsSlotResult *added = g_new0(CsSlotResult, 1);
    added->slot = slot;
    added->record = record;
    g_ptr_array_add(result->slots, added);
    return added;
}

void cs_job_result_free(CsJobResult *result)
{
    if (!result)
        return;
    g_clear_error(&result->error);
    g_ptr_array_unref(result->slots);
    g_free(result);
}
