/* Finding a unit whose line settings are not known. */
#pragma once

#include "station/device/device.h"

typedef enum {
    CS_SEARCH_NEAR,   /* where the device points, the factory default, and a few hints, patiently */
    CS_SEARCH_KNOWN,  /* the same for any number of hints, with brief tries */
    CS_SEARCH_LIKELY, /* and the addresses that people choose, at every rate and parity */
    CS_SEARCH_ALL,    /* and every other address */
} CsSearchDepth;

typedef struct {
    CsSearchDepth depth;
    const GArray *hints; /* CsLineSettings, likeliest first; may be NULL */
    /* Called, if not NULL, whenever the search moves on to another rate or parity. */
    void (*progress)(CsSerialFormat format, double fraction, gpointer user_data);
    gpointer user_data;

    /* The rest is for searching a whole line, which may hold several units. */
    const GArray *taken; /* CsLineSettings to pass over; without it, a shared line is searched at
                            the device's address only */
    gboolean accept_garbled; /* two units at one address count as a find */
    guint next;              /* where the search goes on when it is called again */
} CsSearch;

/* Moves `device` to where a unit answers. */
gboolean cs_device_find(CsDevice *device, CsSearch *search, GCancellable *stop, GError **error);

/* What a search that found nothing has tried, and what is left to do. */
char *cs_search_describe(const CsDevice *device, const CsSearch *search);
