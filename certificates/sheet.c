#include "certificates/sheet.h"

#include "base/error.h"
#include "config.h"

#include <qrencode.h>

#define ASCENT 0.93
#define CELL_PADDING 4.0
#define ROW_PADDING 2.2
#define TABLE_TEXT_SIZE 8.0

static void note_failure(HPDF_STATUS failure, HPDF_STATUS detail, void *user_data)
{
    CsSheet *sheet = user_data;
    if (!sheet->failure)
        sheet->failure = failure;
}

static HPDF_Font load_font(CsSheet *sheet, const char *file, GError **error)
{
    g_autofree char *path = g_build_filename(CS_FONT_DIR, file, NULL);
    const char *name = HPDF_LoadTTFontFromFile(sheet->pdf, path, HPDF_TRUE);
    if (name)
        return HPDF_GetFont(sheet->pdf, name, "UTF-8");
    cs_fail(error, CS_ERROR_STORAGE, _("%s: the font cannot be loaded. Install fonts-dejavu-core."),
            path);
    return NULL;
}

CsSheet *cs_sheet_new(double width, double height, GError **error)
{
    g_autoptr(CsSheet) sheet = g_new0(CsSheet, 1);
    sheet->pdf = HPDF_New(note_failure, sheet);
    sheet->pages = g_ptr_array_new();
    sheet->page_width = width;
    sheet->page_height = height;
    /* Set after the fonts are loaded, compression would leave them three times as large. */
    HPDF_SetCompressionMode(sheet->pdf, HPDF_COMP_ALL);
    HPDF_UseUTFEncodings(sheet->pdf);
    if (!(sheet->regular = load_font(sheet, "DejaVuSans.ttf", error)) ||
        !(sheet->bold = load_font(sheet, "DejaVuSans-Bold.ttf", error)))
        return NULL;
    return g_steal_pointer(&sheet);
}

void cs_sheet_free(CsSheet *sheet)
{
    HPDF_Free(sheet->pdf);
    g_ptr_array_unref(sheet->pages);
    g_free(sheet);
}

GBytes *cs_sheet_finish(CsSheet *sheet, const char *title, GError **error)
{
    g_autofree char *plain_title = g_str_to_ascii(title, "C");
    HPDF_SetInfoAttr(sheet->pdf, HPDF_INFO_TITLE, plain_title);
    HPDF_SaveToStream(sheet->pdf);
    if (sheet->failure) {
        cs_fail(error, CS_ERROR_STORAGE, _("The PDF cannot be made (libharu error 0x%04lX)."),
                sheet->failure);
        return NULL;
    }
    HPDF_UINT32 size = HPDF_GetStreamSize(sheet->pdf);
    guint8 *bytes = g_malloc(size);
    HPDF_ResetStream(sheet->pdf);
    HPDF_ReadFromStream(sheet->pdf, bytes, &size);
    return g_bytes_new_take(bytes, size);
}

void cs_sheet_new_page(CsSheet *sheet)
{
    sheet->page = HPDF_AddPage(sheet->pdf);
    HPDF_Page_SetWidth(sheet->page, (float)sheet->page_width);
    HPDF_Page_SetHeight(sheet->page, (float)sheet->page_height);
    g_ptr_array_add(sheet->pages, sheet->page);
    sheet->y = sheet->body.y;
    if (sheet->begin_page)
        sheet->begin_page(sheet);
}

gboolean cs_sheet_need(CsSheet *sheet, double height)
{
    if (sheet->y + height <= sheet->body.y + sheet->body.height)
        return FALSE;
    cs_sheet_new_page(sheet);
    return TRUE;
}

void cs_sheet_set_colour(CsSheet *sheet, CsColour colour)
{
    float red = (float)(colour >> 16) / 255;
    float green = (float)(colour >> 8 & 0xFF) / 255;
    float blue = (float)(colour & 0xFF) / 255;
    HPDF_Page_SetRGBFill(sheet->page, red, green, blue);
    HPDF_Page_SetRGBStroke(sheet->page, red, green, blue);
}

/* libharu draws each character as one glyph of the basic plane. */
static char *drawable(const char *text)
{
    g_autofree char *composed = g_utf8_normalize(text, -1, G_NORMALIZE_NFC);
    GString *plain = g_string_new(NULL);
    for (const char *at = composed ? composed : "?"; *at; at = g_utf8_next_char(at)) {
        gunichar letter = g_utf8_get_char(at);
        if (g_unichar_iscntrl(letter))
            letter = ' ';
        g_string_append_unichar(plain, letter > 0xFFFD ? 0xFFFD : letter);
    }
    return g_string_free(plain, FALSE);
}

static HPDF_Font font_of(const CsSheet *sheet, CsStyle style)
{
    return style.bold ? sheet->bold : sheet->regular;
}

static double letter_width(CsSheet *sheet, CsStyle style, const char *letter)
{
    return HPDF_Font_GetUnicodeWidth(font_of(sheet, style), (HPDF_UNICODE)g_utf8_get_char(letter)) *
           style.size / 1000;
}

double cs_sheet_text_width(CsSheet *sheet, CsStyle style, const char *text)
{
    g_autofree char *plain = drawable(text);
    double width = 0;
    for (const char *at = plain; *at; at = g_utf8_next_char(at))
        width += letter_width(sheet, style, at);
    return width;
}

void cs_sheet_text(CsSheet *sheet, double x, double y, CsStyle style, const char *text)
{
    g_autofree char *plain = drawable(text);
    if (!*plain)
        return;
    /* Measuring also tells libharu which glyphs to embed. */
    x -= cs_sheet_text_width(sheet, style, plain) * style.align / 2;
    cs_sheet_set_colour(sheet, style.colour);
    HPDF_Page_BeginText(sheet->page);
    HPDF_Page_SetFontAndSize(sheet->page, font_of(sheet, style), (float)style.size);
    HPDF_Page_TextOut(sheet->page, (float)x, (float)(sheet->page_height - y - ASCENT * style.size),
                      plain);
    HPDF_Page_EndText(sheet->page);
}

static const char *end_of_line(CsSheet *sheet, CsStyle style, double width, const char *start)
{
    const char *last_space = NULL;
    double used = 0;
    const char *at = start;
    for (; *at; at = g_utf8_next_char(at)) {
        /* A number stays with its unit. */
        if (*at == ' ' && !(at > start && g_ascii_isdigit(at[-1]) && strcspn(at + 1, " ,.;)") <= 2))
            last_space = at;
        used += letter_width(sheet, style, at);
        if (used > width && at > start)
            return last_space ? last_space : at;
    }
    return at;
}

/* Breaks at spaces, and inside a word that is too long for a line. */
static GStrv wrap(CsSheet *sheet, CsStyle style, double width, const char *text)
{
    g_autoptr(GStrvBuilder) lines = g_strv_builder_new();
    g_auto(GStrv) parts = g_strsplit(text ? text : "", "\n", -1);
    for (guint i = 0; parts[i]; i++) {
        g_autofree char *plain = g_strstrip(drawable(parts[i]));
        for (const char *start = plain; *start;) {
            const char *end = end_of_line(sheet, style, width, start);
            g_autofree char *line = g_strndup(start, end - start);
            g_strv_builder_add(lines, line);
            start = end + strspn(end, " ");
        }
    }
    return g_strv_builder_end(lines);
}

static double line_height(CsStyle style)
{
    return style.size * 1.32;
}

double cs_sheet_block_height(CsSheet *sheet, double width, CsStyle style, const char *text)
{
    g_auto(GStrv) lines = wrap(sheet, style, width, text);
    return g_strv_length(lines) * line_height(style);
}

double cs_sheet_block(CsSheet *sheet, CsBox column, CsStyle style, const char *text)
{
    g_auto(GStrv) lines = wrap(sheet, style, column.width, text);
    double height = 0;
    for (guint i = 0; lines[i]; i++) {
        cs_sheet_text(sheet, column.x + column.width * style.align / 2, column.y + height, style,
                      lines[i]);
        height += line_height(style);
    }
    return height;
}

void cs_sheet_paragraph(CsSheet *sheet, CsStyle style, const char *text)
{
    g_auto(GStrv) lines = wrap(sheet, style, sheet->body.width, text);
    for (guint i = 0; lines[i]; i++) {
        cs_sheet_need(sheet, line_height(style));
        cs_sheet_text(sheet, sheet->body.x + sheet->body.width * style.align / 2, sheet->y, style,
                      lines[i]);
        sheet->y += line_height(style);
    }
    sheet->y += lines[0] ? 3 : 0;
}

static void add_rectangle(CsSheet *sheet, CsBox box)
{
    HPDF_Page_Rectangle(sheet->page, (float)box.x, (float)(sheet->page_height - box.y - box.height),
                        (float)box.width, (float)box.height);
}

void cs_sheet_fill(CsSheet *sheet, CsBox box, CsColour colour)
{
    cs_sheet_set_colour(sheet, colour);
    add_rectangle(sheet, box);
    HPDF_Page_Fill(sheet->page);
}

void cs_sheet_line(CsSheet *sheet, CsBox span, double thickness, CsColour colour)
{
    cs_sheet_set_colour(sheet, colour);
    HPDF_Page_SetLineWidth(sheet->page, (float)thickness);
    HPDF_Page_MoveTo(sheet->page, (float)span.x, (float)(sheet->page_height - span.y));
    HPDF_Page_LineTo(sheet->page, (float)(span.x + span.width),
                     (float)(sheet->page_height - span.y - span.height));
    HPDF_Page_Stroke(sheet->page);
}

void cs_sheet_qr_code(CsSheet *sheet, CsBox box, const char *text)
{
    QRcode *code = QRcode_encodeString8bit(text, 0, QR_ECLEVEL_M);
    if (!code) {
        note_failure(HPDF_INVALID_PARAMETER, 0, sheet);
        return;
    }
    double module = box.width / code->width;
    cs_sheet_set_colour(sheet, 0);
    /* One path for all modules, so that no hairlines show between them. */
    for (int i = 0; i < code->width * code->width; i++) {
        int row = i / code->width;
        if (code->data[i] & 1)
            add_rectangle(sheet, (CsBox){box.x + i % code->width * module, box.y + row * module,
                                         module, module});
    }
    HPDF_Page_Fill(sheet->page);
    QRcode_free(code);
}

double cs_sheet_image(CsSheet *sheet, CsBox box, GBytes *image)
{
    gsize size = 0;
    const HPDF_BYTE *bytes = g_bytes_get_data(image, &size);
    HPDF_Image loaded = size > 0 && bytes[0] == 0xFF
                            ? HPDF_LoadJpegImageFromMem(sheet->pdf, bytes, size)
                            : HPDF_LoadPngImageFromMem(sheet->pdf, bytes, size);
    if (!loaded)
        return 0;
    double width = HPDF_Image_GetWidth(loaded);
    double height = HPDF_Image_GetHeight(loaded);
    double scale = MIN(box.width / width, box.height / height);
    HPDF_Page_DrawImage(sheet->page, loaded, (float)box.x,
                        (float)(sheet->page_height - box.y - height * scale),
                        (float)(width * scale), (float)(height * scale));
    return width * scale;
}

/* Measures the row, and with `draw` puts it at the cursor. */
static double lay_out_row(CsSheet *sheet, const CsColumn *columns, guint count, const CsCell *cells,
                          gboolean draw)
{
    CsBox cell = {sheet->body.x + CELL_PADDING, sheet->y + ROW_PADDING};
    double height = 0;
    for (guint i = 0; i < count; i++) {
        CsStyle style = {TABLE_TEXT_SIZE - 0.8, CS_GREY, FALSE, columns[i].align};
        if (cells)
            style = (CsStyle){TABLE_TEXT_SIZE, cells[i].colour ? cells[i].colour : CS_INK,
                              cells[i].bold, columns[i].align};
        const char *text = cells ? cells[i].text : columns[i].heading;
        cell.width = columns[i].share * sheet->body.width - 2 * CELL_PADDING;
        /* A number that is a little too long is better small than broken. */
        double whole = text && !strpbrk(text, " \n") ? cs_sheet_text_width(sheet, style, text) : 0;
        if (whole > cell.width && whole < 1.35 * cell.width)
            style.size *= 0.999 * cell.width / whole;
        double needed = draw ? cs_sheet_block(sheet, cell, style, text)
                             : cs_sheet_block_height(sheet, cell.width, style, text);
        height = MAX(height, needed);
        cell.x += cell.width + 2 * CELL_PADDING;
    }
    return height + 2 * ROW_PADDING;
}

void cs_sheet_table_head(CsSheet *sheet, const CsColumn *columns, guint count)
{
    double height = lay_out_row(sheet, columns, count, NULL, FALSE);
    cs_sheet_fill(sheet, (CsBox){sheet->body.x, sheet->y, sheet->body.width, height}, CS_SHADE);
    sheet->y += lay_out_row(sheet, columns, count, NULL, TRUE);
}

void cs_sheet_table_row(CsSheet *sheet, const CsColumn *columns, guint count, const CsCell *cells)
{
    if (cs_sheet_need(sheet, lay_out_row(sheet, columns, count, cells, FALSE)))
        cs_sheet_table_head(sheet, columns, count);
    sheet->y += lay_out_row(sheet, columns, count, cells, TRUE);
    cs_sheet_line(sheet, (CsBox){sheet->body.x, sheet->y, sheet->body.width}, 0.4, CS_RULE);
}
