#include "station/folder/backup.h"

#include "base/error.h"
#include "station/plant/member.h"
#include "station/records/anchor.h"
#include "station/records/journal.h"

#include <errno.h>
#include <fcntl.h>
#include <glib/gstdio.h>
#include <unistd.h>

#define DEEPEST_FOLDER 8

typedef struct {
    const char *from;
    const char *to;
} Folders;

static gboolean fail_at(const char *path, GError **error)
{
    return cs_fail(error, CS_ERROR_STORAGE,
                   _("%s: %s. Check that the disk has room and that the folder can be written."),
                   path, g_strerror(errno));
}

static gboolean copy_file(const char *from, const char *to, mode_t mode, GError **error)
{
    g_autofree char *dir = g_path_get_dirname(to);
    g_autofree char *content = NULL;
    gsize size = 0;
    g_autoptr(GError) failure = NULL;
    if (g_mkdir_with_parents(dir, 0777) != 0)
        return fail_at(dir, error);
    return (g_file_get_contents(from, &content, &size, &failure) &&
            g_file_set_contents_full(to, content, (gssize)size,
                                     G_FILE_SET_CONTENTS_CONSISTENT | G_FILE_SET_CONTENTS_DURABLE,
                                     (int)(mode & 0777), &failure)) ||
           cs_fail(error, CS_ERROR_STORAGE, "%s.", failure->message);
}

/* Copies the file or folder `name`, if there is one. Links are followed, to a depth. */
static gboolean copy_item(const Folders *folders, const char *name, guint depth, GError **error)
{
    g_autofree char *from = g_build_filename(folders->from, name, NULL);
    g_autofree char *to = g_build_filename(folders->to, name, NULL);
    GStatBuf status;
    if (g_stat(from, &status) != 0)
        return errno == ENOENT || fail_at(from, error);
    if (S_ISREG(status.st_mode))
        return copy_file(from, to, status.st_mode, error);
    if (!S_ISDIR(status.st_mode) || depth == DEEPEST_FOLDER || g_str_equal(from, folders->to))
        return TRUE;
    g_autoptr(GDir) dir = g_dir_open(from, 0, error);
    for (const char *child = NULL; dir && (child = g_dir_read_name(dir));) {
        g_autofree char *inner = g_build_filename(name, child, NULL);
        if (!copy_item(folders, inner, depth + 1, error))
            return FALSE;
    }
    return dir != NULL;
}

/* A logo elsewhere than in the data folder is the owner's to keep. */
static gboolean copy_logo(const CsStation *station, const Folders *folders, GError **error)
{
    const CsLaboratory *laboratory = station->settings->laboratory;
    if (!laboratory || !laboratory->logo)
        return TRUE;
    g_autofree char *path = g_canonicalize_filename(laboratory->logo, folders->from);
    g_autofree char *inside = g_strconcat(folders->from, "/", NULL);
    return !g_str_has_prefix(path, inside) || copy_item(folders, path + strlen(inside), 0, error);
}

static gboolean copy_setup(const CsStation *station, const Folders *folders, GError **error)
{
    static const char *const kept[] = {"keys", "profiles", "instruments", NULL};
    g_autoptr(GDir) dir = g_dir_open(folders->from, 0, error);
    for (const char *name = NULL; dir && (name = g_dir_read_name(dir));) {
        if ((g_strv_contains(kept, name) || g_str_has_suffix(name, ".json")) &&
            !copy_item(folders, name, 0, error))
            return FALSE;
    }
    return dir && copy_logo(station, folders, error);
}

static char *abandoned_runs(CsDatabase *database, GError **error)
{
    g_autoptr(GPtrArray) entries = cs_journal_abandoned(database, error);
    g_autoptr(json_object) ids = json_object_new_array();
    for (guint i = 0; entries && i < entries->len; i++)
        json_object_array_add(ids, cs_json_text(((CsJournalEntry *)entries->pdata[i])->record->id));
    return entries ? g_strdup(cs_json_line(ids)) : NULL;
}

/* The jobs that run now will end in the original, and its leases go on being used there. */
static gboolean part_from_original(const char *path, const char *abandoned, GError **error)
{
    g_autoptr(CsDatabase) copy = cs_database_open(path, error);
    return copy && cs_member_forget(copy, error) &&
           cs_database_run(
               copy, "DELETE FROM journal WHERE record NOT IN (SELECT value FROM json_each(?))",
               CS_VALUES(abandoned), error) &&
           cs_database_run(copy, "PRAGMA wal_checkpoint(TRUNCATE)", CS_NO_VALUES, error);
}

static gboolean rename_durably(const char *from, const char *to, const char *dir, GError **error)
{
    if (g_rename(from, to) != 0)
        return fail_at(to, error);
    /* Not every file system can do this for a folder. */
    int folder = open(dir, O_RDONLY | O_CLOEXEC);
    if (folder >= 0) {
        fsync(folder);
        close(folder);
    }
    return TRUE;
}

static gboolean make_empty_folder(const char *path, GError **error)
{
    if (g_mkdir_with_parents(path, 0777) != 0)
        return fail_at(path, error);
    g_autoptr(GDir) dir = g_dir_open(path, 0, error);
    return dir &&
           (!g_dir_read_name(dir) ||
            cs_fail(error, CS_ERROR_INPUT,
                    _("%s is not empty, and a backup overwrites nothing. Name a new folder."),
                    path));
}

gboolean cs_backup_make(const CsStation *station, const char *dir, GError **error)
{
    CsDatabase *database = station->database;
    g_autofree char *to = g_canonicalize_filename(dir, NULL);
    const Folders folders = {station->data_dir, to};
    g_autofree char *abandoned = NULL;
    g_autoptr(CsDatabase) frozen = NULL;
    /* Jobs wait only while the anchor is copied, so that it is of the same moment as the rest. */
    if (!make_empty_folder(to, error) || !cs_database_begin(database, error) ||
        !cs_database_end(database,
                         copy_item(&folders, CS_ANCHOR_FILE, 0, error) &&
                             (abandoned = abandoned_runs(database, error)) &&
                             (frozen = cs_database_freeze(database, error)),
                         error))
        return FALSE;
    g_autofree char *path = g_build_filename(to, CS_DATABASE_FILE, NULL);
    g_autofree char *draft = g_strconcat(path, ".unfinished", NULL);
    return copy_setup(station, &folders, error) && cs_database_copy(frozen, draft, error) &&
           part_from_original(draft, abandoned, error) && rename_durably(draft, path, to, error);
}
