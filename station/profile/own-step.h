/* A factory's own step in a profile: a question to the operator, or a program. docs/own-steps.md
 * describes each key. */
#pragma once

#include "base/shape.h"

typedef enum {
    CS_PLACE_BEFORE_READ,
    CS_PLACE_BEFORE_ADJUST,
    CS_PLACE_AFTER_PASS,
} CsStepPlace;

typedef struct {
    char *name;
    char *unit;
    double min; /* NAN, like `max`, for none */
    double max;
} CsStepLimit;

typedef struct {
    char *name;
    CsStepPlace at;
    GPtrArray *jobs; /* their names; none means calibrate and module */
    char *ask;
    GPtrArray *program; /* its arguments */
    GPtrArray *digests; /* "SHA-256 FILE" for each of those that is a file */
    GPtrArray *limits;  /* CsStepLimit */
    double timeout_s;
    gboolean borrows_line;
    gboolean for_safety; /* unless every unit passes it, the source stays off */
} CsOwnStep;

extern const CsShape cs_own_step_shape;

/* Makes the arguments that begin with "./" or "../" absolute, in a profile's JSON from folder
 * `dir`. */
void cs_own_steps_anchor(json_object *profile, const char *dir);

/* Checks what the shape cannot, and works out the digests. `path` names the profile in errors. */
gboolean cs_own_steps_prepare(GPtrArray *steps, const char *path, GError **error);

/* Refuses a program that is missing, or whose files are no longer those of its digests. */
gboolean cs_own_step_check_files(const CsOwnStep *step, GError **error);

gboolean cs_own_step_is_for(const CsOwnStep *step, const char *job);
