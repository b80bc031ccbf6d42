/* "plant" in the settings. */
#pragma once

#include "base/shape.h"

typedef struct {
    char *connection; /* as libpq takes it, without a password */
    int block;
    double wait_s; /* the longest that a job waits for the server */
} CsPlantSettings;

extern const CsShape cs_plant_settings_shape;

/* Refuses what is not a connection string, or holds a password. The error never quotes it; `what`
 * names it there. */
gboolean cs_plant_check_connection(const char *connection, const char *what, GError **error);

/* Refuses a `plant` of the wrong JSON type, which the shape's own error would quote. */
gboolean cs_plant_check_json(json_object *plant, const char *path, GError **error);
