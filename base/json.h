/* JSON documents on json-c. */
#pragma once

#include <glib.h>
#include <json-c/json.h>

G_DEFINE_AUTOPTR_CLEANUP_FUNC(json_object, json_object_put)

/* Parses one JSON object. Errors give `origin`, the line and the column. */
json_object *cs_json_parse(const char *text, const char *origin, GError **error);

/* Parses a document, checks that its "format" is at most `format`, and takes that key out. */
json_object *cs_json_parse_versioned(const char *text, int format, const char *origin,
                                     GError **error);

/* Reads a file with cs_text_read_file(), then as cs_json_parse_versioned(). */
json_object *cs_json_load(const char *path, int format, GError **error);

/* Lays `over` on `base`: objects merge key by key, and any other value replaces. */
void cs_json_merge(json_object *base, json_object *over);

/* One line of text, owned by `value`. */
const char *cs_json_line(json_object *value);

/* NULL text and a number that is not finite become null. */
json_object *cs_json_text(const char *text);
json_object *cs_json_number(double value);

/* A list of char * as the text of an array. */
char *cs_json_array_of(const GPtrArray *texts);
