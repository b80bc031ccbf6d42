#include "station/folder/station.h"

#include "base/error.h"
#include "base/paths.h"
#include "station/plant/member.h"
#include "station/records/anchor.h"

#include <errno.h>
#include <sys/statvfs.h>

/* Room for the journal, records and documents of a full fixture. */
#define NEEDED_BYTES ((guint64)16 * 1024 * 1024)

static const CsField label_fields[] = {
    {CS_FIELD(TEXT, CsLabelSettings, printer), .max = 1000},
    {CS_FIELD(INTEGER, CsLabelSettings, dots_per_mm), .min = 6, .max = 24,
     .fallback = CS_DEFAULT_DOTS_PER_MM},
    {0},
};
static const CsShape label_shape = {sizeof(CsLabelSettings), label_fields};

static const CsField signing_fields[] = {
    {CS_FIELD(TEXT, CsSigningSettings, pkcs12), .required = TRUE, .max = 1000},
    {CS_FIELD(TEXT, CsSigningSettings, password_file), .max = 1000},
    {0},
};
static const CsShape signing_shape = {sizeof(CsSigningSettings), signing_fields};

static const CsField settings_fields[] = {
    {CS_FIELD(OBJECT, CsSettings, laboratory), .shape = &cs_laboratory_shape},
    {CS_FIELD(OBJECT, CsSettings, documents), .shape = &cs_document_style_shape},
    {CS_FIELD(OBJECT, CsSettings, labels), .shape = &label_shape},
    {CS_FIELD(OBJECT, CsSettings, serials), .shape = &cs_serial_patterns_shape},
    {CS_FIELD(OBJECT, CsSettings, plant), .shape = &cs_plant_settings_shape},
    {CS_FIELD(NUMBER, CsSettings, check_every_hours), .min = 0.1, .max = 10000, .fallback = NAN,
     .sparse = TRUE},
    {CS_FIELD(OBJECT, CsSettings, signing), .shape = &signing_shape, .sparse = TRUE},
    {CS_FIELD(NUMBER, CsSettings, lock_after_minutes), .min = 0.01, .max = 1440, .fallback = NAN,
     .sparse = TRUE},
    {0},
};
const CsShape cs_settings_shape = {sizeof(CsSettings), settings_fields};

gboolean cs_settings_check(const CsSettings *settings, const char *path, GError **error)
{
    const char *country = settings->laboratory ? settings->laboratory->country : NULL;
    g_autofree char *connection = g_strdup_printf("%s: \"plant.connection\"", path);
    if (!cs_serial_patterns_check(settings->serials, path, error) ||
        (settings->plant &&
         !cs_plant_check_connection(settings->plant->connection, connection, error)))
        return FALSE;
    return !country || strspn(country, G_CSET_A_2_Z) == 2 ||
           cs_fail(error, CS_ERROR_INPUT,
                   _("%s: \"laboratory.country\" must be two capital letters, such as HU."), path);
}

static CsSettings *load_settings(const char *data_dir, GError **error)
{
    g_autofree char *path = g_build_filename(data_dir, "settings.json", NULL);
    if (!g_file_test(path, G_FILE_TEST_EXISTS))
        return cs_shape_new(&cs_settings_shape);
    g_autofree char *name = g_filename_display_name(path);
    g_autoptr(json_object) json = cs_json_load(path, CS_SETTINGS_FORMAT, error);
    if (!json || !cs_plant_check_json(json_object_object_get(json, "plant"), name, error))
        return NULL;
    CsSettings *settings = cs_shape_read(&cs_settings_shape, json, name, error);
    if (!settings || cs_settings_check(settings, path, error))
        return settings;
    cs_shape_free(&cs_settings_shape, settings);
    return NULL;
}

static CsStation *open_with(const char *data_dir, CsDatabase *(*open)(const char *, GError **),
                            GError **error)
{
    g_autoptr(CsStation) station = g_new0(CsStation, 1);
    station->data_dir =
        data_dir ? g_canonicalize_filename(data_dir, NULL) : cs_paths_default_data_dir();
    if (open == cs_database_open && g_mkdir_with_parents(station->data_dir, 0777) != 0) {
        cs_fail(error, CS_ERROR_INPUT,
                _("%s: the data folder cannot be made: %s. Choose another with --data."),
                station->data_dir, g_strerror(errno));
        return NULL;
    }
    g_autofree char *path = g_build_filename(station->data_dir, CS_DATABASE_FILE, NULL);
    return (station->settings = load_settings(station->data_dir, error)) &&
                   (station->map = cs_register_map_load(station->data_dir, error)) &&
                   (station->database = open(path, error))
               ? g_steal_pointer(&station)
               : NULL;
}

CsStation *cs_station_open(const char *data_dir, GError **error)
{
    g_autoptr(CsStation) station = open_with(data_dir, cs_database_open, error);
    if (station)
        cs_anchor_attach(station->database, station->data_dir);
    return station && (!station->settings->plant || cs_member_check(station->database, error))
               ? g_steal_pointer(&station)
               : NULL;
}

CsStation *cs_station_open_to_read(const char *data_dir, GError **error)
{
    return open_with(data_dir, cs_database_open_to_read, error);
}

gboolean cs_station_check_exists(const CsStation *station, GError **error)
{
    return g_file_test(cs_database_path(station->database), G_FILE_TEST_EXISTS) ||
           cs_fail(error, CS_ERROR_INPUT,
                   _("%s does not exist. Check --data, or restore the latest backup."),
                   cs_database_path(station->database));
}

void cs_station_free(CsStation *station)
{
    if (!station)
        return;
    cs_database_free(station->database);
    g_free(station->map);
    cs_shape_free(&cs_settings_shape, station->settings);
    g_free(station->data_dir);
    g_free(station);
}

gboolean cs_station_check_room(const CsStation *station, GError **error)
{
    struct statvfs disk;
    if (statvfs(station->data_dir, &disk) != 0 || disk.f_blocks == 0 ||
        (guint64)disk.f_bavail * disk.f_frsize >= NEEDED_BYTES)
        return TRUE;
    return cs_fail(
        error, CS_ERROR_STORAGE,
        _("%s: the disk is full, or has less than 16 MiB left. Make room for the records."),
        station->data_dir);
}

CsSigningKey *cs_station_open_key(const CsStation *station, GError **error)
{
    g_autofree char *dir = g_build_filename(station->data_dir, "keys", NULL);
    return cs_signing_key_open(dir, error);
}

CsPdfKey *cs_station_open_pdf_key(const CsStation *station, GError **error)
{
    const CsSigningSettings *signing = station->settings->signing;
    if (signing) {
        g_autofree char *path = g_canonicalize_filename(signing->pkcs12, station->data_dir);
        g_autofree char *password =
            signing->password_file
                ? g_canonicalize_filename(signing->password_file, station->data_dir)
                : NULL;
        return cs_pdf_key_open_pkcs12(path, password, error);
    }
    g_autoptr(CsSigningKey) key = cs_station_open_key(station, error);
    g_autofree char *dir = g_build_filename(station->data_dir, "keys", NULL);
    /* The start of the minisign key, which documents print in full. */
    g_autofree char *name =
        key ? g_strdup_printf("calstation %.16s", cs_signing_key_public(key)) : NULL;
    return key ? cs_pdf_key_open_own(dir, name, error) : NULL;
}

gboolean cs_station_write_file(const char *path, GBytes *content, GError **error)
{
    g_autofree char *dir = g_path_get_dirname(path);
    g_autoptr(GError) failure = NULL;
    if (g_mkdir_with_parents(dir, 0777) != 0)
        return cs_fail(error, CS_ERROR_STORAGE, _("%s: the folder cannot be made: %s."), dir,
                       g_strerror(errno));
    return g_file_set_contents(path, g_bytes_get_data(content, NULL),
                               (gssize)g_bytes_get_size(content), &failure) ||
           cs_fail(error, CS_ERROR_STORAGE, "%s.", failure->message);
}

gboolean cs_station_write_text(const char *path, const char *text, GError **error)
{
    g_autoptr(GBytes) bytes = g_bytes_new_static(text, strlen(text));
    return cs_station_write_file(path, bytes, error);
}
