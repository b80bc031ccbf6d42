/* What a business system's headings and article numbers mean. The user says it once. */
#pragma once

#include "base/shape.h"

#define CS_MAPPING_FORMAT 1
#define CS_MAPPING_FILE "order-mapping.json"
#define CS_MAPPING_NOTHING "-" /* the column, or the article's rows, are passed over */

typedef struct {
    char *from;
    char *to;
} CsMappingPair;

typedef struct {
    GPtrArray *columns;  /* a heading → a column's name */
    GPtrArray *articles; /* an article number → a profile's name */
} CsMapping;

extern const CsShape cs_mapping_shape;

/* Empty if the data folder has none. */
CsMapping *cs_mapping_load(const char *data_dir, GError **error);
gboolean cs_mapping_save(const CsMapping *mapping, const char *data_dir, GError **error);
void cs_mapping_free(CsMapping *mapping);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(CsMapping, cs_mapping_free)

/* In any case. NULL if there is none. */
const char *cs_mapping_find(const GPtrArray *pairs, const char *from);

/* An empty `to` forgets it. */
void cs_mapping_set(GPtrArray *pairs, const char *from, const char *to);
