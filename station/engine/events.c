#include "station/engine/batch.h"

void cs_job_emit(CsJob *job, CsEvent event)
{
    /* Not `job->lock`: a listener that is slow must not hold up a stop. */
    static GMutex one_at_a_time;
    G_GNUC_UNUSED g_autoptr(GMutexLocker) locker = g_mutex_locker_new(&one_at_a_time);
    job->listener->event(&event, job->listener->user_data);
}

void cs_job_progress(CsJob *job, double part)
{
    cs_job_emit(job,
                (CsEvent){CS_EVENT_PROGRESS, .fraction = job->progress + part * job->step_share});
}

G_GNUC_PRINTF(4, 0)
static void tell(CsJob *job, CsEventKind kind, const CsSlot *slot, const char *format,
                 va_list arguments)
{
    g_autofree char *text = g_strdup_vprintf(format, arguments);
    cs_job_emit(job, (CsEvent){kind, slot ? slot->number : 0, text});
}

void cs_job_note(CsJob *job, const CsSlot *slot, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    tell(job, CS_EVENT_NOTE, slot, format, arguments);
    va_end(arguments);
}

void cs_job_alert(CsJob *job, const CsSlot *slot, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    tell(job, CS_EVENT_WARNING, slot, format, arguments);
    va_end(arguments);
}

CsLanguage cs_job_document_language(const CsJob *job)
{
    return job->issue ? job->issue->style.language : CS_LANGUAGE_ENGLISH;
}

G_GNUC_PRINTF(4, 0)
static void keep_and_tell(CsJob *job, CsSlot *slot, gboolean on_documents, const char *format,
                          va_list arguments)
{
    va_list values;
    va_copy(values, arguments);
    g_autofree char *remark = cs_words_say(cs_job_document_language(job), format, values);
    va_end(values);
    CS_FOR_SLOTS (each, job) {
        if (slot && slot != each)
            continue;
        g_ptr_array_add(each->record->remarks, g_strdup(remark));
        if (on_documents)
            g_ptr_array_add(each->record->document_remarks, g_strdup(remark));
    }
    tell(job, CS_EVENT_WARNING, slot, _(format), arguments);
}

void cs_job_warn(CsJob *job, CsSlot *slot, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    keep_and_tell(job, slot, FALSE, format, arguments);
    va_end(arguments);
}

void cs_job_remark(CsJob *job, CsSlot *slot, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    keep_and_tell(job, slot, TRUE, format, arguments);
    va_end(arguments);
}

gboolean cs_slot_condemn(const CsSlot *slot, GError **error, const char *advice,
                         const char *finding, ...)
{
    va_list arguments;
    va_start(arguments, finding);
    g_free(slot->record->finding);
    slot->record->finding = cs_words_say(cs_job_document_language(slot->job), finding, arguments);
    va_end(arguments);
    va_start(arguments, finding);
    g_autofree char *text = g_strdup_vprintf(_(finding), arguments);
    va_end(arguments);
    return cs_fail(error, CS_ERROR_HARDWARE, "%s %s", text, advice);
}
