/* A shape describes a struct as a JSON object, once, for reading, checking, writing and freeing.
 * A member's name is its key. */
#pragma once

#include "base/json.h"

#include <math.h>

typedef enum {
    CS_FIELD_END,
    CS_FIELD_TEXT,     /* char *; with `max`, one line of at most that many characters */
    CS_FIELD_DATE,     /* char *, as YYYY-MM-DD */
    CS_FIELD_NUMBER,   /* double; NAN is null */
    CS_FIELD_INTEGER,  /* int; may be written as "0x1F" */
    CS_FIELD_BOOLEAN,  /* gboolean */
    CS_FIELD_CHOICE,   /* an enum that indexes `choices` */
    CS_FIELD_OBJECT,   /* a pointer to a `shape`; NULL when absent */
    CS_FIELD_EMBEDDED, /* a `shape` inside the struct, whose keys stand among the parent's */
    CS_FIELD_LIST,     /* GPtrArray of `shape`, at most `max`; never NULL */
    CS_FIELD_TEXTS,    /* GPtrArray of char *; never NULL; one text may stand for a list of one */
    CS_FIELD_NUMBERS,  /* GArray of double; never NULL */
    CS_FIELD_JSON,     /* json_object *, taken as it is */
} CsFieldKind;

typedef struct CsShape CsShape;

typedef struct {
    const char *key;
    gsize offset;
    CsFieldKind kind;
    gboolean required;
    gboolean sparse; /* not written while null, 0, false or empty, so older documents stay as they
                        were */
    double min, max; /* inclusive; no limits while both are 0 */
    double fallback; /* the value of an absent number, integer, boolean or choice */
    const CsShape *shape;
    const char *const *choices;
} CsField;

struct CsShape {
    gsize size;
    const CsField *fields; /* ends with {0} */
};

#define CS_FIELD(kind_, Type, member)                                                              \
    .key = #member, .kind = CS_FIELD_##kind_, .offset = offsetof(Type, member)

/* A struct with every fallback in place. Free it with cs_shape_free(). */
gpointer cs_shape_new(const CsShape *shape);
void cs_shape_free(const CsShape *shape, gpointer object);

/* Appends a new item to a CS_FIELD_LIST member, which owns it. */
gpointer cs_shape_append(const CsShape *item_shape, GPtrArray *list);

/* Errors name `origin`, the key's path and what is expected. Unknown keys are errors, but for
 * "comment" and those that begin with "_" or "$". */
gpointer cs_shape_read(const CsShape *shape, json_object *json, const char *origin, GError **error);

/* For a document that will be merged with others, so required keys may be missing. */
gpointer cs_shape_read_part(const CsShape *shape, json_object *json, const char *origin,
                            GError **error);

/* cs_json_load(), then cs_shape_read(). */
gpointer cs_shape_load(const CsShape *shape, const char *path, int format, GError **error);

json_object *cs_shape_write(const CsShape *shape, gconstpointer object);
gpointer cs_shape_copy(const CsShape *shape, gconstpointer object);

/* A document of one line with its "format", and the way back. */
char *cs_shape_to_text(const CsShape *shape, gconstpointer object, int format);
gpointer cs_shape_from_text(const CsShape *shape, const char *text, int format, const char *origin,
                            GError **error);

/* As cs_shape_from_text(), many times faster, for a text that cs_shape_to_text() wrote. It reads
 * only the members called `keys`, at any depth, and checks no limits. NULL if it cannot follow the
 * text. */
gpointer cs_shape_skim(const CsShape *shape, const char *text, const char *const *keys);
