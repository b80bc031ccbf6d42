#include "station/device/discovery.h"

#include "base/wait.h"

/* The unit's 5 ms, a USB adapter's 16 ms, and some margin. */
#define SWEEP_TIMEOUT CS_MS(25)
#define NEAR_TRIES 3

static const int likely_addresses[] = {16, 1, 2, 3, 10, 17, 100, 247, 248, 249};

typedef struct {
    const CsDevice *device;
    GArray *places; /* CsLineSettings */
    GHashTable *listed;
} Itinerary;

static void add_place(Itinerary *itinerary, CsLineSettings place)
{
    const CsDevice *device = itinerary->device;
    /* Behind a serial server the rate is the server's business. */
    if (cs_modbus_line_link(device->line)->host)
        place.format = device->target.format;
    if (!device->alone && !cs_line_settings_equal(place, cs_device_settings(device)))
        return;
    guint key = ((guint)place.format.baud * 4 + place.format.parity) * 256 + (guint)place.address;
    if (g_hash_table_add(itinerary->listed, GUINT_TO_POINTER(key)))
        g_array_append_val(itinerary->places, place);
}

static void add_sweep(Itinerary *itinerary, gboolean every_address)
{
    guint count = every_address ? CS_HIGHEST_ADDRESS : G_N_ELEMENTS(likely_addresses);
    for (CsParity parity = 0; cs_parity_names[parity]; parity++) {
        /* A unit on one stop bit hears two just as well, but not the other way round. */
        int stop_bits = parity == CS_PARITY_NONE ? 2 : 1;
        for (const int *baud = cs_baud_rates; *baud; baud++) {
            for (guint i = 0; i < count; i++)
                add_place(itinerary,
                          (CsLineSettings){every_address ? (int)i + 1 : likely_addresses[i],
                                           {*baud, parity, stop_bits}});
        }
    }
}

/* Returns how many of the places, at the front, deserve patience. */
static guint plan_itinerary(Itinerary *itinerary, const CsSearch *search)
{
    add_place(itinerary, cs_device_settings(itinerary->device));
    add_place(itinerary, CS_DEFAULT_LINE_SETTINGS);
    guint near = itinerary->places->len;
    for (guint i = 0; search->hints && i < search->hints->len; i++)
        add_place(itinerary, g_array_index(search->hints, CsLineSettings, i));
    if (search->depth >= CS_SEARCH_LIKELY)
        add_sweep(itinerary, FALSE);
    if (search->depth == CS_SEARCH_ALL)
        add_sweep(itinerary, TRUE);
    return search->depth == CS_SEARCH_NEAR ? itinerary->places->len : near;
}

static gboolean knock(CsDevice *probe, GCancellable *stop, GError **error)
{
    CsState state = {0};
    return cs_device_read(probe, CS_SET(CS_REG_HARDWARE_TYPE), &state, stop, error);
}

/* One short try; anything that is heard earns a patient second look. */
static gboolean sweep_knock(CsDevice *probe, GCancellable *stop, GError **error)
{
    CsDevice quick = *probe;
    quick.target.tries = 1;
    quick.target.counts = (CsModbusCounts){0};
    if (!cs_modbus_line_link(probe->line)->host)
        quick.target.timeout = SWEEP_TIMEOUT;
    if (knock(&quick, stop, error))
        return TRUE;
    if (!quick.target.counts.garbled && !quick.target.counts.stray_address)
        return FALSE;
    g_clear_error(error);
    if (quick.target.counts.stray_address)
        probe->target.address = quick.target.counts.stray_address;
    return knock(probe, stop, error);
}

gboolean cs_device_find(CsDevice *device, const CsSearch *search, GCancellable *stop,
                        GError **error)
{
    g_autoptr(GArray) places = g_array_new(FALSE, FALSE, sizeof(CsLineSettings));
    g_autoptr(GHashTable) listed = g_hash_table_new(NULL, NULL);
    guint near = plan_itinerary(&(Itinerary){device, places, listed}, search);
    g_autoptr(GError) first_failure = NULL;
    for (guint i = 0; i < places->len; i++) {
        const CsLineSettings *place = &g_array_index(places, CsLineSettings, i);
        if (search->progress && i >= near &&
            (i == near || place[-1].format.baud != place->format.baud))
            search->progress(place->format, (double)i / places->len, search->user_data);
        CsDevice probe = *device;
        cs_device_move(&probe, *place);
        probe.target.tries = i == 0 ? device->target.tries : NEAR_TRIES;
        g_autoptr(GError) failure = NULL;
        if (i < near ? knock(&probe, stop, &failure) : sweep_knock(&probe, stop, &failure)) {
            cs_device_move(device, cs_device_settings(&probe));
            return TRUE;
        }
        if (!cs_error_is(failure, CS_ERROR_SILENT) && !cs_error_is(failure, CS_ERROR_GARBLED))
            return cs_fail_with(error, &failure);
        if (!first_failure)
            first_failure = g_steal_pointer(&failure);
    }
    return cs_fail_with(error, &first_failure);
}
