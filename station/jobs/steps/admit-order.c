/* Refuses a batch with more blank items than its order has serial numbers left, and warns of one
 * that goes beyond the order. The numbers are taken when the journal is written. */
#include "station/jobs/steps/steps.h"

#include "station/orders/book.h"

static gboolean holds(GPtrArray *serials, const char *serial)
{
    return serial && g_ptr_array_find_with_equal_func(serials, serial, g_str_equal, NULL);
}

static gboolean check_serials_left(CsJob *job, GError **error)
{
    const CsOrder *order = job->request->order;
    g_autoptr(GPtrArray) unused =
        cs_orders_unused_serials(job->station->database, order, job->slot_count, error);
    if (!unused)
        return FALSE;
    guint blank = 0;
    guint left = unused->len;
    CS_FOR_ACTIVE_SLOTS (slot, job) {
        const char *serial = slot->record->serial;
        blank += !serial;
        left -= holds(unused, serial);
        if (serial && !holds(order->serials, serial))
            cs_job_alert(job, slot, _("%s is not one of the serial numbers of order %s."), serial,
                         order->number);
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
    CS_FOR_ACTIVE_SLOTS (slot, job)
        coming += !holds(done, slot->record->serial);
    if (coming > 0 && done->len + coming > (guint)order->quantity)
        cs_job_alert(job, NULL,
                     _("This goes beyond the quantity of order %s: %d ordered, %u done, %u "
                       "more in this batch."),
                     order->number, order->quantity, done->len, coming);
    return TRUE;
}

gboolean cs_job_admit_to_order(CsJob *job, GError **error)
{
    const CsOrder *order = job->request->order;
    return !order || ((order->serials->len == 0 || check_serials_left(job, error)) &&
                      (order->quantity == 0 || check_quantity(job, error)));
}
