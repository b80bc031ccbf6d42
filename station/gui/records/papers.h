/* Opening, printing and exporting documents. Each tells its own outcome. */
#pragma once

#include "station/gui/model/desk.h"

#include <gtk/gtk.h>

void cs_papers_open_file(CsDesk *desk, const char *pdf);

/* These make the document with that number afresh from its record, or fetch another station's from
 * the plant. They leave the files in the data folder alone. */
void cs_papers_open(CsDesk *desk, const char *number);
void cs_papers_print(CsDesk *desk, const char *number, GtkWindow *parent);
void cs_papers_export(CsDesk *desk, const char *number, const char *dir);

/* Sends the label to the printer of the settings, or without one opens it as a PDF. */
void cs_papers_label(CsDesk *desk, const char *serial);
