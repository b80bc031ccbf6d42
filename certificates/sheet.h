/* Pages on cairo and Pango, with a cursor that runs down them. Lengths are points, and `y` counts
 * from the top. Text is UTF-8. */
#pragma once

#include <pango/pangocairo.h>

typedef guint32 CsColour; /* 0xRRGGBB */

#define CS_INK 0x1C2430
#define CS_GREY 0x5C6673
#define CS_RULE 0xC9CFD6
#define CS_SHADE 0xF1F3F6
#define CS_ACCENT 0x1F4E79
#define CS_GREEN 0x1B6E3C
#define CS_RED 0xB3261E
#define CS_AMBER 0x9A5B00

typedef enum {
    CS_ALIGN_LEFT,
    CS_ALIGN_CENTRE,
    CS_ALIGN_RIGHT
} CsAlign;

typedef struct {
    double size;
    CsColour colour;
    gboolean bold;
    CsAlign align;
} CsStyle;

typedef struct {
    double x, y, width, height;
} CsBox;

typedef struct CsSheet CsSheet;
struct CsSheet {
    cairo_t *cairo;      /* of the page in hand */
    GPtrArray *pages;    /* cairo_t, each on a recording, so that a page can be returned to */
    GHashTable *layouts; /* the texts that have been set */
    PangoContext *fonts;
    double page_width;
    double page_height;
    CsBox body;
    double y;
    gboolean failed;
    void (*begin_page)(CsSheet *sheet); /* may be NULL */
    gconstpointer user_data;
};

/* Fails if the fonts are missing. The first page is made by cs_sheet_new_page(). */
CsSheet *cs_sheet_new(double width, double height, GError **error);
void cs_sheet_free(CsSheet *sheet);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(CsSheet, cs_sheet_free)

/* Reports any failure of the drawing before it, too. `subject` may be NULL; `date` is ISO 8601. The
 * same drawing always gives the same bytes. */
GBytes *cs_sheet_finish(CsSheet *sheet, const char *title, const char *subject, const char *date,
                        GError **error);

/* Fails if DejaVu Sans is not installed. */
PangoContext *cs_sheet_open_fonts(GError **error);

/* A warning if the installed fonts lack a letter of `text`, which may be NULL; otherwise NULL. */
char *cs_sheet_warn_of_letters(const char *text);

void cs_sheet_new_page(CsSheet *sheet);

/* Goes to a new page unless `height` fits on this one. Returns whether it did. */
gboolean cs_sheet_need(CsSheet *sheet, double height);

double cs_sheet_text_width(CsSheet *sheet, CsStyle style, const char *text);

/* One line, whose top is at `y`; `x` is its left end, centre or right end. */
void cs_sheet_text(CsSheet *sheet, double x, double y, CsStyle style, const char *text);

/* Wrapped text in a column, on this page. Both return its height. */
double cs_sheet_block(CsSheet *sheet, CsBox column, CsStyle style, const char *text);
double cs_sheet_block_height(CsSheet *sheet, double width, CsStyle style, const char *text);

/* Wrapped text at the cursor, running on over pages. */
void cs_sheet_paragraph(CsSheet *sheet, CsStyle style, const char *text);

void cs_sheet_fill(CsSheet *sheet, CsBox box, CsColour colour);
void cs_sheet_line(CsSheet *sheet, CsBox span, double thickness, CsColour colour);
void cs_sheet_set_colour(CsSheet *sheet, CsColour colour);

/* A QR code of `text` that fills the square `box`. The caller leaves white space around it. */
void cs_sheet_qr_code(CsSheet *sheet, CsBox box, const char *text);

/* A PNG or JPEG at the top left of `box`, scaled to fit. Returns its width. */
double cs_sheet_image(CsSheet *sheet, CsBox box, GBytes *image);

typedef struct {
    const char *heading;
    double share; /* of the width */
    CsAlign align;
} CsTableColumn;

typedef struct {
    const char *text;
    CsColour colour;
    gboolean bold;
} CsCell;

/* A table at the cursor. Cells wrap, and the headings come again on each new page. */
void cs_sheet_table_head(CsSheet *sheet, const CsTableColumn *columns, guint count);
void cs_sheet_table_row(CsSheet *sheet, const CsTableColumn *columns, guint count,
                        const CsCell *cells);
