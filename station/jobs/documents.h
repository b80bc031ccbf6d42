/* The files of a numbered document, made from what the database holds and nothing else. */
#pragma once

#include "station/jobs/station.h"

/* An issue with the station's present settings, not yet numbered. */
CsIssue *cs_documents_new_issue(const CsStation *station);

/* Writes the files of document `number` into `dir`, or with NULL into the data folder. */
gboolean cs_documents_write(const CsStation *station, const char *number, const char *dir,
                            char **pdf, char **dcc, GError **error);
