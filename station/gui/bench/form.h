/* A form made from a shape, which edits a JSON object in place. A key that is added to a shape
 * appears by itself, under its own name until cs_form_caption() has a better one. Each input's
 * widget name is the path of its key, such as "slots[2].link". */
#pragma once

#include "base/shape.h"

#include <gtk/gtk.h>

/* It must outlive the forms that use it. */
typedef struct {
    const GPtrArray *instruments; /* CsInstrumentChoice */
    GtkListStore *ports;          /* link, then description */
    void (*changed)(gpointer owner);
    void (*test)(gpointer owner, const char *path);
    gpointer owner;
} CsFormContext;

/* `shown`, if not NULL, picks among the shape's own keys. */
GtkWidget *cs_form_new(const CsFormContext *context, const CsShape *shape, json_object *json,
                       gboolean (*shown)(const char *key, gconstpointer data), gconstpointer data);

/* captions.c */
const char *cs_form_caption(const char *key);

/* inputs.c: NULL unless the field holds one plain value. */
GtkWidget *cs_form_input_new(const CsFormContext *context, const CsField *field, json_object *json,
                             const char *path);
