/* Pages and shapes. Text is in sheet-text.c. */
#include "certificates/sheet.h"

#include "base/error.h"

#include <cairo-pdf.h>
#include <gdk-pixbuf/gdk-pixbuf.h>
#include <qrencode.h>

#define CELL_PADDING 4.0
#define ROW_PADDING 2.2
#define TABLE_TEXT_SIZE 8.0

CsSheet *cs_sheet_new(double width, double height, GError **error)
{
    g_autoptr(CsSheet) sheet = g_new0(CsSheet, 1);
    sheet->pages = g_ptr_array_new_with_free_func((GDestroyNotify)cairo_destroy);
    sheet->layouts = g_hash_table_new_full(g_str_hash, g_str_equal, g_free, g_object_unref);
    sheet->page_width = width;
    sheet->page_height = height;
    sheet->fonts = cs_sheet_open_fonts(error);
    return sheet->fonts ? g_steal_pointer(&sheet) : NULL;
}

void cs_sheet_free(CsSheet *sheet)
{
    g_ptr_array_unref(sheet->pages);
    g_hash_table_unref(sheet->layouts);
    g_clear_object(&sheet->fonts);
    g_free(sheet);
}

static cairo_status_t append(void *bytes, const unsigned char *data, unsigned int size)
{
    g_byte_array_append(bytes, data, size);
    return CAIRO_STATUS_SUCCESS;
}

GBytes *cs_sheet_finish(CsSheet *sheet, const char *title, const char *subject, const char *date,
                        GError **error)
{
    g_autoptr(GByteArray) bytes = g_byte_array_new();
    g_autofree char *plain_title = g_str_to_ascii(title, "C");
    cairo_surface_t *pdf =
        cairo_pdf_surface_create_for_stream(append, bytes, sheet->page_width, sheet->page_height);
    /* Later versions hide their objects in streams, where pades.c does not look. */
    cairo_pdf_surface_restrict_to_version(pdf, CAIRO_PDF_VERSION_1_4);
    cairo_pdf_surface_set_metadata(pdf, CAIRO_PDF_METADATA_TITLE, plain_title);
    cairo_pdf_surface_set_metadata(pdf, CAIRO_PDF_METADATA_CREATE_DATE, date);
    if (subject)
        cairo_pdf_surface_set_metadata(pdf, CAIRO_PDF_METADATA_SUBJECT, subject);
    cairo_t *cairo = cairo_create(pdf);
    for (guint i = 0; i < sheet->pages->len; i++) {
        sheet->failed |= cairo_status(sheet->pages->pdata[i]) != CAIRO_STATUS_SUCCESS;
        cairo_set_source_surface(cairo, cairo_get_target(sheet->pages->pdata[i]), 0, 0);
        cairo_paint(cairo);
        cairo_show_page(cairo);
    }
    cairo_destroy(cairo);
    cairo_surface_finish(pdf);
    cairo_status_t status = cairo_surface_status(pdf);
    cairo_surface_destroy(pdf);
    if (status == CAIRO_STATUS_SUCCESS && !sheet->failed)
        return g_byte_array_free_to_bytes(g_steal_pointer(&bytes));
    cs_fail(error, CS_ERROR_STORAGE, _("The PDF cannot be made (%s)."),
            cairo_status_to_string(status ? status : CAIRO_STATUS_INVALID_CONTENT));
    return NULL;
}

void cs_sheet_new_page(CsSheet *sheet)
{
    cairo_surface_t *page = cairo_recording_surface_create(
        CAIRO_CONTENT_COLOR_ALPHA,
        &(cairo_rectangle_t){0, 0, sheet->page_width, sheet->page_height});
    sheet->cairo = cairo_create(page);
    cairo_surface_destroy(page);
    g_ptr_array_add(sheet->pages, sheet->cairo);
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
    cairo_set_source_rgb(sheet->cairo, (colour >> 16) / 255.0, (colour >> 8 & 0xFF) / 255.0,
                         (colour & 0xFF) / 255.0);
}

void cs_sheet_fill(CsSheet *sheet, CsBox box, CsColour colour)
{
    cs_sheet_set_colour(sheet, colour);
    cairo_rectangle(sheet->cairo, box.x, box.y, box.width, box.height);
    cairo_fill(sheet->cairo);
}

void cs_sheet_line(CsSheet *sheet, CsBox span, double thickness, CsColour colour)
{
    cs_sheet_set_colour(sheet, colour);
    cairo_set_line_width(sheet->cairo, thickness);
    cairo_move_to(sheet->cairo, span.x, span.y);
    cairo_rel_line_to(sheet->cairo, span.width, span.height);
    cairo_stroke(sheet->cairo);
}

void cs_sheet_qr_code(CsSheet *sheet, CsBox box, const char *text)
{
    QRcode *code = QRcode_encodeString8bit(text, 0, QR_ECLEVEL_M);
    sheet->failed |= !code;
    if (!code)
        return;
    double module = box.width / code->width;
    cs_sheet_set_colour(sheet, 0);
    /* One path for all modules, so that no hairlines show between them. */
    for (int row = 0; row < code->width; row++) {
        const unsigned char *dark = code->data + (gsize)row * code->width;
        for (int start = 0, end = 0; start < code->width; start = end + 1) {
            for (end = start; end < code->width && dark[end] & 1;)
                end++;
            if (end > start)
                cairo_rectangle(sheet->cairo, box.x + start * module, box.y + row * module,
                                (end - start) * module, module);
        }
    }
    cairo_fill(sheet->cairo);
    QRcode_free(code);
}

static cairo_surface_t *decode(GBytes *image)
{
    g_autoptr(GInputStream) stream = g_memory_input_stream_new_from_bytes(image);
    g_autoptr(GdkPixbuf) pixels = gdk_pixbuf_new_from_stream(stream, NULL, NULL);
    if (!pixels)
        return NULL;
    gsize width = gdk_pixbuf_get_width(pixels);
    gsize height = gdk_pixbuf_get_height(pixels);
    cairo_surface_t *surface =
        cairo_image_surface_create(CAIRO_FORMAT_RGB24, (int)width, (int)height);
    guint32 *to = (void *)cairo_image_surface_get_data(surface);
    for (gsize i = 0; i < width * height; i++) {
        const guint8 *from = gdk_pixbuf_read_pixels(pixels) +
                             i / width * gdk_pixbuf_get_rowstride(pixels) +
                             i % width * gdk_pixbuf_get_n_channels(pixels);
        to[i] = (guint32)from[0] << 16 | (guint32)from[1] << 8 | from[2];
    }
    cairo_surface_mark_dirty(surface);
    gsize size = 0;
    const guint8 *bytes = g_bytes_get_data(image, &size);
    if (bytes[0] == 0xFF)
        cairo_surface_set_mime_data(surface, CAIRO_MIME_TYPE_JPEG, bytes, size,
                                    (cairo_destroy_func_t)g_bytes_unref, g_bytes_ref(image));
    return surface;
}

double cs_sheet_image(CsSheet *sheet, CsBox box, GBytes *image)
{
    cairo_surface_t *surface = decode(image);
    sheet->failed |= !surface;
    if (!surface)
        return 0;
    double width = cairo_image_surface_get_width(surface);
    double scale = MIN(box.width / width, box.height / cairo_image_surface_get_height(surface));
    cairo_save(sheet->cairo);
    cairo_translate(sheet->cairo, box.x, box.y);
    cairo_scale(sheet->cairo, scale, scale);
    cairo_set_source_surface(sheet->cairo, surface, 0, 0);
    cairo_paint(sheet->cairo);
    cairo_restore(sheet->cairo);
    cairo_surface_destroy(surface);
    return width * scale;
}

/* Measures the row, and with `draw` puts it at the cursor. */
static double lay_out_row(CsSheet *sheet, const CsTableColumn *columns, guint count,
                          const CsCell *cells, gboolean draw)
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

void cs_sheet_table_head(CsSheet *sheet, const CsTableColumn *columns, guint count)
{
    double height = lay_out_row(sheet, columns, count, NULL, FALSE);
    cs_sheet_fill(sheet, (CsBox){sheet->body.x, sheet->y, sheet->body.width, height}, CS_SHADE);
    sheet->y += lay_out_row(sheet, columns, count, NULL, TRUE);
}

void cs_sheet_table_row(CsSheet *sheet, const CsTableColumn *columns, guint count,
                        const CsCell *cells)
{
    if (cs_sheet_need(sheet, lay_out_row(sheet, columns, count, cells, FALSE)))
        cs_sheet_table_head(sheet, columns, count);
    sheet->y += lay_out_row(sheet, columns, count, cells, TRUE);
    cs_sheet_line(sheet, (CsBox){sheet->body.x, sheet->y, sheet->body.width}, 0.4, CS_RULE);
}
