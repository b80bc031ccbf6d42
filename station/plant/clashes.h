/* Numbers and records of which the plant has two. */
#pragma once

#include "base/shape.h"
#include "station/plant/connection.h"

typedef struct {
    char *kind; /* "serial", "document" or "record" */
    char *name; /* the number, or the record's id */
    char *stations;
    gboolean acknowledged;
} CsClash;

extern const CsShape cs_clash_shape;

/* Appends to `clashes` each CsClash that this station has a part in. */
gboolean cs_clashes_fetch(CsPlant *plant, CsDatabase *database, GPtrArray *clashes, GError **error);

/* Logs that `who` has seen those of `clashes` that are not acknowledged yet. */
gboolean cs_clashes_acknowledge(CsDatabase *database, const GPtrArray *clashes, const char *who,
                                GError **error);

/* How many the last sync found that nobody has acknowledged. */
gboolean cs_clashes_count_open(CsDatabase *database, guint *count, GError **error);
