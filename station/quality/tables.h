/* The report in words, the same for the terminal, the HTML page and the window. */
#pragma once

#include "station/quality/report.h"

#define CS_TABLE_MAX_COLUMNS 8

typedef struct {
    GStrv cells;
    gboolean marked; /* it deserves a look */
    double bar;      /* from 0 to 1; NAN in a table without bars */
} CsReportRow;

typedef struct {
    const char *title;
    char *caption;
    const char *headings[CS_TABLE_MAX_COLUMNS + 1];
    guint text_columns; /* those after them hold numbers */
    GPtrArray *rows;    /* CsReportRow */
} CsReportTable;

typedef enum {
    CS_TABLE_YIELD,
    CS_TABLE_FAILURES,
    CS_TABLE_CHARTS,
    CS_TABLE_CAPABILITY,
    CS_TABLE_SLOTS,
    CS_TABLE_CYCLES,
    CS_TABLE_STUDIES,
    CS_TABLE_COUNT,
} CsTableKind;

/* With NULL for `report`, the table has no rows. */
CsReportTable *cs_report_table(const CsReport *report, CsTableKind kind);
void cs_report_table_free(CsReportTable *table);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(CsReportTable, cs_report_table_free)

typedef struct {
    const char *title;
    char value[64];
    char detail[256];
} CsHeadline;

#define CS_HEADLINE_COUNT 4

CsHeadline cs_report_headline(const CsReport *report, guint index);

/* "Real runs: 240, from 2026-12-01 to 2026-12-20". */
char *cs_report_scope(const CsReport *report);
