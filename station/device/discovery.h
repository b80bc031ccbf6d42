/* Finding a unit whose line settings are not known. */
#pragma once

#include "station/device/device.h"

typedef enum {
    CS_SEARCH_NEAR,   /* where the device points, the hints, and the factory default */
    CS_SEARCH_LIKELY, /* and the addresses that people choose, at every rate and parity */
    CS_SEARCH_ALL,    /* and every other address */
} CsSearchDepth;

typedef struct {
    CsSearchDepth depth;
    const GArray *hints; /* CsLineSettings, likeliest first; may be NULL */
    /* Called, if not NULL, whenever the search moves on to another rate or parity. */
    void (*progress)(CsSerialFormat format, double fraction, gpointer user_data);
    gpointer user_data;
} CsSearch;

/* Moves `device` to where a unit answers. On a shared line it only tries the device's own address,
 * since another would be a neighbour's. */
gboolean cs_device_find(CsDevice *device, const CsSearch *search, GCancellable *stop,
                        GError **error);
