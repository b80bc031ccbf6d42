#include "station/device/discovery.h"

#include "base/wait.h"

/* The unit's 5 ms, a USB adapter's 16 ms, and some margin. */
#define SWEEP_TIMEOUT CS_MS(25)
#define NEAR_TRIES 3
#define HINT_TRIES 2

static const int likely_addresses[] = {16, 1, 2, 3, 10, 17, 100, 247, 248, 249};

typedef struct {
    const CsDevice *device;
    gboolean any_address;
    GArray *places; /* CsLineSettings */
    GHashTable *listed;
} Itinerary;

static void add_place(Itinerary *itinerary, CsLineSettings place)
{
    const CsDevice *device = itinerary->device;
    /* Behind a serial server the rate is the server's business. */
    if (cs_modbus_line_link(device->line)->host)
        place.format = device->target.format;
    if (!itinerary->any_address && place.address != device->target.address)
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

/* Sets how many of the places, at the front, are near, and how many are near or hinted at. */
static void plan_itinerary(Itinerary *itinerary, const CsSearch *search, guint *near, guint *hinted)
{
    add_place(itinerary, cs_device_settings(itinerary->device));
    add_place(itinerary, CS_DEFAULT_LINE_SETTINGS);
    *near = search->taken ? 0 : itinerary->places->len;
    for (guint i = 0; search->hints && i < search->hints->len; i++)
        add_place(itinerary, g_array_index(search->hints, CsLineSettings, i));
    *hinted = itinerary->places->len;
    if (search->depth == CS_SEARCH_NEAR)
        *near = *hinted;
    if (search->depth >= CS_SEARCH_LIKELY)
        add_sweep(itinerary, FALSE);
    if (search->depth == CS_SEARCH_ALL)
        add_sweep(itinerary, TRUE);
}

static gboolean is_taken(const CsSearch *search, CsLineSettings place)
{
    for (guint i = 0; search->taken && i < search->taken->len; i++) {
        /* An adapter without parity checks hears a unit at either parity. */
        const CsLineSettings *taken = &g_array_index(search->taken, CsLineSettings, i);
        if (taken->address == place.address && taken->format.baud == place.format.baud)
            return TRUE;
    }
    return FALSE;
}

static gboolean knock(CsDevice *probe, GCancellable *stop, GError **error)
{
    CsState state = {0};
    return cs_device_read(probe, CS_SET(CS_REG_HARDWARE_TYPE), &state, stop, error);
}

/* Short tries; anything that is heard earns a patient second look. */
static gboolean sweep_knock(CsDevice *probe, guint tries, GCancellable *stop, GError **error)
{
    CsDevice quick = *probe;
    quick.target.tries = tries;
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

gboolean cs_device_find(CsDevice *device, CsSearch *search, GCancellable *stop, GError **error)
{
    g_autoptr(GArray) places = g_array_new(FALSE, FALSE, sizeof(CsLineSettings));
    g_autoptr(GHashTable) listed = g_hash_table_new(NULL, NULL);
    guint near = 0;
    guint hinted = 0;
    plan_itinerary(&(Itinerary){device, device->alone || search->taken, places, listed}, search,
                   &near, &hinted);
    g_autoptr(GError) first_failure = NULL;
    while (search->next < places->len) {
        guint i = search->next++;
        const CsLineSettings *place = &g_array_index(places, CsLineSettings, i);
        if (search->progress && i >= hinted &&
            (i == hinted || place[-1].format.baud != place->format.baud))
            search->progress(place->format, (double)i / places->len, search->user_data);
        if (is_taken(search, *place))
            continue;
        CsDevice probe = *device;
        cs_device_move(&probe, *place);
        probe.target.tries = i == 0 ? device->target.tries : NEAR_TRIES;
        g_autoptr(GError) failure = NULL;
        gboolean answered = i < near
                                ? knock(&probe, stop, &failure)
                                : sweep_knock(&probe, i < hinted ? HINT_TRIES : 1, stop, &failure);
        gboolean garbled = cs_error_is(failure, CS_ERROR_GARBLED);
        if ((answered || (garbled && search->accept_garbled)) &&
            !is_taken(search, cs_device_settings(&probe))) {
            cs_device_move(device, cs_device_settings(&probe));
            return TRUE;
        }
        if (failure && !garbled && !cs_error_is(failure, CS_ERROR_SILENT))
            return cs_fail_with(error, &failure);
        /* Garbled replies where a unit is expected show that one is there. */
        if (garbled && i < hinted && cs_error_is(first_failure, CS_ERROR_SILENT))
            g_clear_error(&first_failure);
        if (!first_failure)
            first_failure = g_steal_pointer(&failure);
    }
    return first_failure ? cs_fail_with(error, &first_failure)
                         : cs_fail(error, CS_ERROR_SILENT, _("No unit was found."));
}

char *cs_search_describe(const CsDevice *device, const CsSearch *search)
{
    if (search->depth < CS_SEARCH_ALL)
        return g_strdup(_("The rework job searches at more line settings."));
    gboolean fixed_rate = cs_modbus_line_link(device->line)->host != NULL;
    const char *tried = fixed_rate ? _("Every address was tried, but only at the rate and parity "
                                       "of the serial server or gateway.")
                                   : _("Every address, rate and parity was tried.");
    if (!device->alone && !search->taken)
        tried = _("On this shared line, only the slot's own address was tried. The rework job "
                  "tries the others.");
    return g_strjoin(" ", tried,
                     _("Switch the unit's auxiliary supply off, short jumper J2 and power it up, "
                       "which forces the default line settings."),
                     NULL);
}
