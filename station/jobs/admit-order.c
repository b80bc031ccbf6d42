#include "station/jobs/admit-order.h"

#include "station/orders/book.h"

static gboolean holds(GPtrArray *serials, const char *serial)
{
    return serial && g_ptr_array_find_with_equal_func(serials, serial, g_str_equal, NULL);
}

/* Not a remark, which the customer would read on the certificate. */
static void warn(CsJob *job, guint slot, char *text)
{
    cs_job_emit(job, (CsEvent){CS_EVENT_WARNING, slot, text});
    g_free(text);
}

static gboolean check_serials_left(CsJob *job, GError **error)
{
    const CsOrder *order = job->request->order;
    g_autoptr(GPtrArray) unused =
        cs_orders_unused_serials(job->station->database, order, job->slots->len, error);
    if (!unused)
        return FALSE;
    guint blank = 0;
    guint left = unused->len;
    for (guint i = 0; i < job->slots->len; i++) {
        const CsSlot *slot = cs_job_slot(job, i);
        const char *serial = slot->record->serial;
        if (slot->failure)
            continue;
        blank += !serial;
        left -= holds(unused, serial);
        if (serial && !holds(order->serials, serial))
            warn(job, slot->number,
                 g_strdup_printf(_("%s is not one of the serial numbers of order %s."), serial,
                                 order->number));
    }
    return blank <= left ||
           cs_fail(error, CS_ERROR_INPUT,
                   _("Order %s has too few serial numbers: %u left, %u needed. Take blank items "
                     "out, or add serial numbers to the order."),
                   order->number, left, blank);
}

static gboolean check_quantity(CsJob *job, GError **error)
{
    const CsOrder *order = job->request->order;
    g_autoptr(GPtrArray) done =
        cs_orders_done(job->station->database, order->number, job->profile->name, error);
    if (!done)
        return FALSE;
    guint coming = 0;
    for (guint i = 0; i < job->slots->len; i++) {
        const CsSlot *slot = cs_job_slot(job, i);
        coming += !slot->failure && !holds(done, slot->record->serial);
    }
    if (coming > 0 && done->len + coming > (guint)order->quantity)
        warn(job, 0,
             g_strdup_printf(_("This goes beyond the quantity of order %s: %d ordered, %u done, %u "
                               "more in this batch."),
                             order->number, order->quantity, done->len, coming));
    return TRUE;
}

gboolean cs_job_admit_to_order(CsJob *job, GError **error)
{
    const CsOrder *order = job->request->order;
    return !order || ((order->serials->len == 0 || check_serials_left(job, error)) &&
                      (order->quantity == 0 || check_quantity(job, error)));
}
