/* Makes sure of the serial numbers that a batch's blank items get from their order or by hand, and
 * warns of a batch that goes beyond its order. The numbers are taken when the journal is written.
 */
#include "station/jobs/steps/steps.h"

#include "station/folder/plant-access.h"
#include "station/plant/holds.h"
#include "station/plant/orders.h"

static gboolean holds(GPtrArray *serials, const char *serial)
{
    return serial && g_ptr_array_find_with_equal_func(serials, serial, g_str_equal, NULL);
}

CsOrderUse cs_job_order_use(const CsJob *job)
{
    return (CsOrderUse){job->bench->simulated, job->station->settings->plant != NULL};
}

/* The plant, if it is needed and answers. */
typedef struct {
    CsJob *job;
    CsPlant *plant;
    GError *failure;
} Contact;

static CsPlant *reach(Contact *contact)
{
    const CsJob *job = contact->job;
    if (job->station->settings->plant && !contact->plant && !contact->failure)
        contact->plant = cs_station_connect_briefly(job->station, job->halt, &contact->failure);
    return contact->failure ? NULL : contact->plant;
}

static gboolean refuse_unheld(const Contact *contact, const char *what, GError **error)
{
    return cs_fail(
        error, cs_error_is(contact->failure, CS_ERROR_STOPPED) ? CS_ERROR_STOPPED : CS_ERROR_INPUT,
        _("The plant has to confirm that no other station gives out %s. %s"), what,
        contact->failure ? contact->failure->message : "");
}

/* A number that was typed or scanned for an item which does not have it yet. */
static gboolean check_given(Contact *contact, const CsSlot *slot, GError **error)
{
    const CsStation *station = slot->job->station;
    const char *serial = slot->record->serial;
    g_autofree char *key = cs_job_serial_key(slot->job, serial);
    g_autofree char *twin = NULL;
    CsSerialState state = CS_SERIAL_UNKNOWN;
    if (!cs_serial_state(station->database, key, &state, error))
        return FALSE;
    if (state > CS_SERIAL_RESERVED || g_str_equal(cs_state_serial(&slot->arrival).text, serial))
        return TRUE;
    if (!cs_serial_check_new(serial, error) ||
        !cs_serial_find_twin(station->database, serial, &twin, error))
        return FALSE;
    CS_FOR_ACTIVE_SLOTS (other, slot->job) {
        if (!twin && other != slot && other->record->serial &&
            g_ascii_strcasecmp(other->record->serial, serial) == 0)
            twin = g_strdup(other->record->serial);
    }
    if (twin)
        return cs_fail(error, CS_ERROR_INPUT,
                       _("the serial numbers %s and %s differ only in case. Give another."), serial,
                       twin);
    if (!station->settings->plant ||
        cs_holds_has(station->database, station->settings->serials, key))
        return TRUE;
    g_autoptr(GPtrArray) one = g_ptr_array_new();
    g_ptr_array_add(one, key);
    if (!reach(contact) ||
        !cs_holds_take(contact->plant, station->database, one, 1, &contact->failure))
        return refuse_unheld(contact, serial, error);
    return cs_holds_has(station->database, station->settings->serials, key) ||
           cs_fail(error, CS_ERROR_INPUT,
                   _("The serial number %s is used already, or is another station's to give. Give "
                     "another."),
                   serial);
}

/* The order's numbers that are free for the slots without one. */
static GPtrArray *list_free(const CsJob *job, CsOrderUse use, GError **error)
{
    GPtrArray *unused = cs_orders_unused_serials(job->station->database, job->request->order, use,
                                                 G_MAXUINT, error);
    CS_FOR_ACTIVE_SLOTS (slot, job) {
        guint index = 0;
        if (unused && slot->record->serial &&
            g_ptr_array_find_with_equal_func(unused, slot->record->serial, g_str_equal, &index))
            g_ptr_array_remove_index(unused, index);
    }
    return unused;
}

static gboolean hold_more(Contact *contact, guint blank, GError **error)
{
    const CsJob *job = contact->job;
    g_autoptr(GPtrArray) keys = list_free(job, (CsOrderUse){job->bench->simulated}, error);
    for (guint i = 0; keys && job->bench->simulated && i < keys->len; i++) {
        g_autofree char *serial = keys->pdata[i];
        keys->pdata[i] = g_strconcat(CS_SERIAL_SIMULATED, serial, NULL);
    }
    return keys && ((reach(contact) && cs_holds_take(contact->plant, job->station->database, keys,
                                                     blank, &contact->failure)) ||
                    refuse_unheld(contact, _("the order's next serial numbers"), error));
}

static gboolean check_serials_left(Contact *contact, GError **error)
{
    CsJob *job = contact->job;
    const CsOrder *order = job->request->order;
    CsOrderUse use = cs_job_order_use(job);
    guint blank = 0;
    CS_FOR_ACTIVE_SLOTS (slot, job) {
        const char *serial = slot->record->serial;
        blank += !serial;
        if (serial && !holds(order->serials, serial))
            cs_job_alert(job, slot, _("%s is not one of the serial numbers of order %s."), serial,
                         order->number);
    }
    g_autoptr(GPtrArray) left = list_free(job, use, error);
    if (left && left->len < blank && use.held_only) {
        g_ptr_array_unref(left);
        left = hold_more(contact, blank, error) ? list_free(job, use, error) : NULL;
    }
    return left &&
           (blank <= left->len ||
            cs_fail(error, CS_ERROR_INPUT,
                    _("Order %s has too few serial numbers: %u left, %u needed. Take blank items "
                      "out, or add serial numbers to the order."),
                    order->number, left->len, blank));
}

static gboolean check_quantity(CsJob *job, GError **error)
{
    const CsOrder *order = job->request->order;
    g_autoptr(GPtrArray) done = cs_orders_done(job->station->database, order->number,
                                               job->profile->name, job->bench->simulated, error);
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

static gboolean admit(Contact *contact, GError **error)
{
    CsJob *job = contact->job;
    const CsOrder *order = job->request->order;
    CS_FOR_ACTIVE_SLOTS (slot, job) {
        if (slot->record->serial && !check_given(contact, slot, error))
            return FALSE;
    }
    if (order && reach(contact))
        cs_plant_pull_progress(contact->plant, job->station->database, order->number,
                               &contact->failure);
    if (order && order->quantity > 0 && contact->failure)
        cs_job_alert(job, NULL,
                     _("What other stations have done of order %s could not be looked up. %s"),
                     order->number, contact->failure->message);
    return !order || ((order->serials->len == 0 || check_serials_left(contact, error)) &&
                      (order->quantity == 0 || check_quantity(job, error)));
}

gboolean cs_job_admit_to_order(CsJob *job, GError **error)
{
    Contact contact = {job};
    gboolean ok = admit(&contact, error);
    g_clear_pointer(&contact.plant, cs_plant_free);
    g_clear_error(&contact.failure);
    return ok;
}
