/* The sheets of an .xlsx or .ods file, as rows of text. */
#pragma once

#include "station/orders/csv.h"

#include <libxml/xmlreader.h>

#define CS_WORKBOOK_MAX_UNPACKED ((gsize)64 * 1024 * 1024)
#define CS_WORKBOOK_MAX_COLUMNS 256
#define CS_WORKBOOK_MAX_ROWS 50000 /* that hold something, in all sheets together */
#define CS_WORKBOOK_MAX_TEXT ((gsize)16 * 1024 * 1024)

typedef struct {
    char *name;
    gboolean hidden;
    GPtrArray *rows; /* CsCsvRow; none is empty */
} CsWorksheet;

gboolean cs_workbook_is_one(GBytes *content);

/* A list of CsWorksheet. */
GPtrArray *cs_workbook_read(GBytes *content, const char *origin, GError **error);

/* The rest is for the two formats' readers. */

typedef struct {
    const char *origin;
    GHashTable *parts; /* a name in the archive → GBytes */
    GPtrArray *sheets;
    guint rows;
    gsize text;
    gboolean in_hidden_row;
} CsWorkbook;

gboolean cs_xlsx_read(CsWorkbook *book, GError **error);
gboolean cs_ods_read(CsWorkbook *book, GError **error);

/* Gets each element, by its name without a prefix. FALSE, with an error, ends the walk. */
typedef gboolean (*CsElementFunc)(xmlTextReader *reader, const char *name, gpointer user_data,
                                  GError **error);

/* A part that is missing has no elements. */
gboolean cs_workbook_walk(const CsWorkbook *book, const char *part, CsElementFunc each,
                          gpointer user_data, GError **error);

/* By its name without a prefix. "" if there is none. The element owns it. */
const char *cs_xml_attribute(const xmlNode *element, const char *name);
gboolean cs_xml_is(const xmlNode *node, const char *name);

GPtrArray *cs_workbook_new_sheets(void);
CsWorksheet *cs_workbook_add_sheet(CsWorkbook *book, const char *name, gboolean hidden);

/* Rows count from 1, and come in order; columns count from 0. */
gboolean cs_workbook_put(CsWorkbook *book, CsWorksheet *sheet, guint64 row, guint64 column,
                         const char *text, GError **error);

typedef struct {
    CsWorksheet *sheet;
    guint64 column;
    guint64 first_row;
    guint64 last_row;
} CsMergedCell;

/* Call it once its rows have been put. */
gboolean cs_workbook_merge(CsWorkbook *book, const CsMergedCell *cell, GError **error);

/* A stored number as a cell's text that can be read in one way only. */
char *cs_workbook_number(double value, gboolean percent);
