#include "base/paths.h"

#include "base/error.h"
#include "base/text.h"
#include "config.h"

#include <string.h>

static const struct {
    const char *installed;
    const char *in_source;
} catalogs[] = {
    [CS_CATALOG_PROFILES] = {"profiles", "profiles"},
    [CS_CATALOG_INSTRUMENTS] = {"instruments", "fixtures/instruments/definitions"},
};

/* Meson leaves this file, holding the source folder's path, at the top of a build folder. */
#define BUILD_MARKER "calstation-source-dir"

static char *program_dir(void)
{
    g_autofree char *program = g_file_read_link("/proc/self/exe", NULL);
    return g_path_get_dirname(program ? program : ".");
}

static char *find_build_dir(void)
{
    g_autofree char *dir = program_dir();
    for (int depth = 0; depth < 3; depth++) {
        g_autofree char *marker = g_build_filename(dir, BUILD_MARKER, NULL);
        if (g_file_test(marker, G_FILE_TEST_EXISTS))
            return g_steal_pointer(&dir);
        g_autofree char *child = dir;
        dir = g_path_get_dirname(child);
    }
    return NULL;
}

/* An installation may have been staged with DESTDIR or moved, so look beside the program first. */
static char *installed_path(const char *dir, const char *name)
{
    g_autofree char *bin = program_dir();
    g_autofree char *prefix = g_path_get_dirname(bin);
    g_autofree char *moved = g_build_filename(prefix, dir, name, NULL);
    if (g_file_test(moved, G_FILE_TEST_EXISTS))
        return g_steal_pointer(&moved);
    return g_build_filename(g_path_is_absolute(dir) ? "/" : CS_PREFIX, dir, name, NULL);
}

static char *shipped_dir(CsCatalog catalog)
{
    g_autofree char *build = find_build_dir();
    g_autofree char *marker = build ? g_build_filename(build, BUILD_MARKER, NULL) : NULL;
    g_autofree char *source = NULL;
    if (marker && g_file_get_contents(marker, &source, NULL, NULL))
        return g_build_filename(g_strchomp(source), catalogs[catalog].in_source, NULL);
    return installed_path(CS_DATA_DIR, catalogs[catalog].installed);
}

static GStrv search_dirs(CsCatalog catalog, const char *data_dir)
{
    GStrv dirs = g_new0(char *, 3);
    if (data_dir)
        dirs[0] = g_build_filename(data_dir, catalogs[catalog].installed, NULL);
    dirs[data_dir ? 1 : 0] = shipped_dir(catalog);
    return dirs;
}

char *cs_paths_find(CsCatalog catalog, const char *name, const char *beside, const char *data_dir,
                    GError **error)
{
    g_autofree char *lower = g_ascii_strdown(name, -1);
    if (g_str_has_suffix(lower, ".json"))
        return beside && !g_path_is_absolute(name) ? g_build_filename(beside, name, NULL)
                                                   : g_strdup(name);
    g_auto(GStrv) dirs = search_dirs(catalog, data_dir);
    const char *spellings[] = {name, lower};
    for (guint i = 0; dirs[i / 2]; i++) {
        g_autofree char *path = g_strconcat(dirs[i / 2], "/", spellings[i % 2], ".json", NULL);
        if (g_file_test(path, G_FILE_TEST_EXISTS))
            return g_steal_pointer(&path);
    }
    if (strchr(name, '/') && g_file_test(name, G_FILE_TEST_EXISTS))
        return g_strdup(name);
    g_auto(GStrv) names = cs_paths_list(catalog, data_dir);
    g_autofree char *all = g_strjoinv(", ", names);
    g_autofree char *shown = cs_text_printable(name);
    cs_fail(error, CS_ERROR_INPUT,
            catalog == CS_CATALOG_PROFILES
                ? _("There is no profile \"%s\". Give a .json file, or one of: %s.")
                : _("There is no instrument \"%s\". Give a .json file, or one of: %s."),
            shown, all);
    return NULL;
}

static int compare_names(gconstpointer a, gconstpointer b)
{
    g_autofree char *first = g_utf8_collate_key_for_filename(*(char *const *)a, -1);
    g_autofree char *second = g_utf8_collate_key_for_filename(*(char *const *)b, -1);
    return strcmp(first, second);
}

GStrv cs_paths_list(CsCatalog catalog, const char *data_dir)
{
    g_auto(GStrv) dirs = search_dirs(catalog, data_dir);
    GPtrArray *names = g_ptr_array_new();
    for (guint i = 0; dirs[i]; i++) {
        g_autoptr(GDir) dir = g_dir_open(dirs[i], 0, NULL);
        for (const char *file = NULL; dir && (file = g_dir_read_name(dir));) {
            if (!g_str_has_suffix(file, ".json") || !g_utf8_validate(file, -1, NULL))
                continue;
            g_autofree char *name = g_strndup(file, strlen(file) - strlen(".json"));
            if (!g_ptr_array_find_with_equal_func(names, name, g_str_equal, NULL))
                g_ptr_array_add(names, g_steal_pointer(&name));
        }
    }
    g_ptr_array_sort(names, compare_names);
    g_ptr_array_add(names, NULL);
    return (GStrv)g_ptr_array_free(names, FALSE);
}

char *cs_paths_locale_dir(void)
{
    g_autofree char *build = find_build_dir();
    return build ? g_build_filename(build, "po", NULL) : installed_path(CS_LOCALE_DIR, ".");
}

char *cs_paths_helper(const char *name)
{
    g_autofree char *build = find_build_dir();
    return build ? g_build_filename(build, "fixtures", name, NULL)
                 : installed_path(CS_LIBEXEC_DIR, name);
}

char *cs_paths_command(void)
{
    g_autofree char *build = find_build_dir();
    g_autofree char *dir = build ? g_build_filename(build, "station", NULL) : program_dir();
    return g_build_filename(dir, "calstation", NULL);
}

char *cs_paths_default_data_dir(void)
{
    return g_build_filename(g_get_user_data_dir(), "calstation", NULL);
}

char *cs_paths_resolve(const char *path)
{
    char *resolved = realpath(path, NULL);
    return resolved ? resolved : g_canonicalize_filename(path, NULL);
}
