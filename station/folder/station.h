/* A data folder, opened: its settings, its database and the register map in force. */
#pragma once

#include "certificates/pdf-key.h"
#include "certificates/signature.h"
#include "station/device/registers.h"
#include "station/plant/settings.h"
#include "station/records/database.h"
#include "station/records/issue.h"
#include "station/records/numbers.h"

#define CS_SETTINGS_FORMAT 1
#define CS_DATABASE_FILE "records.sqlite"

#define CS_DEFAULT_DOTS_PER_MM 8
#define CS_DEFAULT_LOCK_MINUTES 10.0

typedef struct {
    char *printer; /* NULL: labels are PDF files */
    int dots_per_mm;
} CsLabelSettings;

/* Both are relative to the data folder. */
typedef struct {
    char *pkcs12;
    char *password_file;
} CsSigningSettings;

/* settings.json; docs/certificates.md and docs/plant.md describe each key. */
typedef struct {
    CsLaboratory *laboratory;
    CsDocumentStyle *documents;
    CsLabelSettings *labels; /* NULL: none are made after a job */
    CsSerialPatterns *serials;
    CsPlantSettings *plant;     /* NULL: the station stands alone */
    double check_every_hours;   /* NAN: no check is required */
    CsSigningSettings *signing; /* NULL: PDFs are signed with the station's own key */
    double lock_after_minutes;  /* NAN: CS_DEFAULT_LOCK_MINUTES */
} CsSettings;

extern const CsShape cs_settings_shape;

/* The checks that the shape cannot make. `path` names the file in errors. */
gboolean cs_settings_check(const CsSettings *settings, const char *path, GError **error);

typedef struct {
    char *data_dir;
    CsSettings *settings;
    CsRegisterMap *map;
    CsDatabase *database;
} CsStation;

/* `data_dir` is made if it is missing; NULL means the default one. */
CsStation *cs_station_open(const char *data_dir, GError **error);

/* Makes and changes nothing, so the folder may be read-only or missing. */
CsStation *cs_station_open_to_read(const char *data_dir, GError **error);

/* Refuses a folder that has never held records. */
gboolean cs_station_check_exists(const CsStation *station, GError **error);

void cs_station_free(CsStation *station);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(CsStation, cs_station_free)

static inline CsNumberSource cs_station_number_source(const CsStation *station)
{
    return station->settings->plant ? CS_NUMBERS_LEASED : CS_NUMBERS_OWN;
}

/* Refuses to start what a nearly full disk could not record. */
gboolean cs_station_check_room(const CsStation *station, GError **error);

CsSigningKey *cs_station_open_key(const CsStation *station, GError **error);
CsPdfKey *cs_station_open_pdf_key(const CsStation *station, GError **error);

/* Makes the folder too. The file is whole, or not there. */
gboolean cs_station_write_file(const char *path, GBytes *content, GError **error);
gboolean cs_station_write_text(const char *path, const char *text, GError **error);
