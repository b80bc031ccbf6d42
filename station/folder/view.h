/* The records as far as they can be seen from here: the plant's if there is one and it answers, and
 * otherwise the station's own. Looking changes nothing in the data folder. */
#pragma once

#include "station/folder/station.h"
#include "station/plant/connection.h"

typedef struct {
    CsStation station; /* the station itself, but with the database to read */
    const CsStation *own;
    CsPlant *plant; /* NULL if only its own records are seen */
    char *warning;  /* why the plant is not seen, or NULL */
} CsView;

/* Only connects. It sees the station's own records until one of the functions below. `stop` may be
 * NULL. */
CsView *cs_view_new(const CsStation *station, GCancellable *stop);
void cs_view_free(CsView *view);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(CsView, cs_view_free)

/* `keys` are as cs_mirror_pull() takes them. */
CsView *cs_view_open(const CsStation *station, const GPtrArray *keys);
CsView *cs_view_open_key(const CsStation *station, const char *key);

/* Brings a mirror that the caller keeps up to date, and says whether it could. */
gboolean cs_view_fill(CsView *view, CsDatabase *mirror, const GPtrArray *keys);

/* Makes the station's own database, if it was opened to read, show the plant's orders and their
 * progress. */
void cs_view_add_orders(CsView *view);

/* A list of objects: each station's name, last sync, backlog and last check. */
json_object *cs_view_list_stations(CsView *view, GError **error);
