/* Where the files that ship with the program are, installed or in a build folder. */
#pragma once

#include <glib.h>

typedef enum {
    CS_CATALOG_PROFILES,
    CS_CATALOG_INSTRUMENTS,
} CsCatalog;

/* The JSON file that `name` stands for. A name that ends in ".json" is a path, relative to
 * `beside` (NULL for the working folder). Any other is looked up in the owner's copy of the
 * catalog under `data_dir` (may be NULL), then in the shipped one. */
char *cs_paths_find(CsCatalog catalog, const char *name, const char *beside, const char *data_dir,
                    GError **error);

/* The sorted names at the top of a catalog, the owner's included. */
GStrv cs_paths_list(CsCatalog catalog, const char *data_dir);

char *cs_paths_locale_dir(void);
char *cs_paths_helper(const char *name); /* a program that only the station starts */
char *cs_paths_command(void);            /* the `calstation` program */
char *cs_paths_default_data_dir(void);

/* The absolute path, without symbolic links if the file exists. */
char *cs_paths_resolve(const char *path);
