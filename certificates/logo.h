/* A laboratory's logo, made fit for a document. */
#pragma once

#include <glib.h>

/* Reads an image of up to 8 MiB, and returns a PNG or JPEG of at most 30 kB on white. */
GBytes *cs_logo_load(const char *path, GError **error);
