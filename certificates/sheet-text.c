/* Text on a sheet. DejaVu Sans sets what it can, and the system's other fonts the rest. */
#include "certificates/sheet.h"

#include "base/error.h"

#define FAMILY "DejaVu Sans"
#define ASCENT 0.93
#define LINE_HEIGHT 1.32
/* Text is shaped at one size and then scaled, so that few fonts are loaded. */
#define SHAPED_SIZE 10.0
#define UNWRAPPED (-1.0)
/* A word of up to so many bytes, such as a serial number, is not broken at its dashes. */
#define WORD_LIMIT 14

G_DEFINE_AUTOPTR_CLEANUP_FUNC(PangoContext, g_object_unref)

static PangoFontDescription *describe_font(gboolean bold)
{
    PangoFontDescription *font = pango_font_description_new();
    pango_font_description_set_family_static(font, FAMILY);
    pango_font_description_set_weight(font, bold ? PANGO_WEIGHT_BOLD : PANGO_WEIGHT_NORMAL);
    pango_font_description_set_absolute_size(font, SHAPED_SIZE * PANGO_SCALE);
    return font;
}

/* Neither the screen's settings nor the locale may change a document's bytes. */
PangoContext *cs_sheet_open_fonts(GError **error)
{
    g_autoptr(PangoContext) fonts =
        pango_font_map_create_context(pango_cairo_font_map_get_default());
    cairo_font_options_t *options = cairo_font_options_create();
    cairo_font_options_set_hint_style(options, CAIRO_HINT_STYLE_NONE);
    cairo_font_options_set_hint_metrics(options, CAIRO_HINT_METRICS_OFF);
    pango_cairo_context_set_font_options(fonts, options);
    cairo_font_options_destroy(options);
    pango_context_set_round_glyph_positions(fonts, FALSE);
    pango_context_set_language(fonts, pango_language_from_string("en"));
    g_autoptr(PangoFontDescription) wanted = describe_font(FALSE);
    g_autoptr(PangoFont) font = pango_context_load_font(fonts, wanted);
    g_autoptr(PangoFontDescription) found = font ? pango_font_describe(font) : NULL;
    if (found && g_strcmp0(pango_font_description_get_family(found), FAMILY) == 0)
        return g_steal_pointer(&fonts);
    cs_fail(error, CS_ERROR_STORAGE, _("%s: the font cannot be loaded. Install fonts-dejavu-core."),
            FAMILY);
    return NULL;
}

static char *without_controls(const char *text)
{
    g_autofree char *composed = g_utf8_normalize(text, -1, G_NORMALIZE_NFC);
    GString *plain = g_string_new(NULL);
    for (const char *at = composed ? composed : "?"; *at; at = g_utf8_next_char(at)) {
        gunichar letter = g_utf8_get_char(at);
        g_string_append_unichar(plain, letter != '\n' && g_unichar_iscntrl(letter) ? ' ' : letter);
    }
    return g_strstrip(g_string_free(plain, FALSE));
}

static PangoAttrList *choose_attributes(const char *text)
{
    PangoAttrList *attributes = pango_attr_list_new();
    /* Without ligatures, a search finds every word. */
    pango_attr_list_insert(attributes, pango_attr_font_features_new("liga=0,kern=0"));
    pango_attr_list_insert(attributes, pango_attr_insert_hyphens_new(FALSE));
    for (guint start = 0, end = 0; text[start]; start = end + (text[end] != '\0')) {
        end = start + (guint)strcspn(text + start, " \n");
        /* A number stays with its unit. */
        if (text[end] == ' ' && end > start && g_ascii_isdigit(text[end - 1]) &&
            strcspn(text + end + 1, " ,.;)\n") <= 2)
            end += 1 + (guint)strcspn(text + end + 1, " \n");
        if (end - start > WORD_LIMIT ||
            strspn(text + start, G_CSET_a_2_z G_CSET_A_2_Z ".,") >= end - start)
            continue;
        PangoAttribute *whole = pango_attr_allow_breaks_new(FALSE);
        whole->start_index = start;
        whole->end_index = end;
        pango_attr_list_insert(attributes, whole);
    }
    return attributes;
}

static PangoLayout *new_layout(PangoContext *fonts, gboolean bold, int width, const char *text)
{
    g_autofree char *plain = without_controls(text);
    g_autoptr(PangoFontDescription) font = describe_font(bold);
    g_autoptr(PangoAttrList) attributes = choose_attributes(plain);
    PangoLayout *layout = pango_layout_new(fonts);
    pango_layout_set_font_description(layout, font);
    pango_layout_set_attributes(layout, attributes);
    pango_layout_set_wrap(layout, PANGO_WRAP_WORD_CHAR);
    pango_layout_set_width(layout, width);
    pango_layout_set_text(layout, plain, -1);
    return layout;
}

char *cs_sheet_warn_of_letters(const char *text)
{
    g_autoptr(PangoContext) fonts =
        !text || g_str_is_ascii(text) ? NULL : cs_sheet_open_fonts(NULL);
    g_autoptr(PangoLayout) layout = fonts ? new_layout(fonts, FALSE, -1, text) : NULL;
    if (!layout || pango_layout_get_unknown_glyphs_count(layout) == 0)
        return NULL;
    return g_strdup_printf(_("No installed font has all the letters of \"%s\", so the PDF cannot "
                             "show them. Install one, such as fonts-noto-cjk or fonts-noto-core."),
                           text);
}

static double width_of(PangoLayoutLine *line, CsStyle style)
{
    PangoRectangle extents;
    pango_layout_line_get_extents(line, NULL, &extents);
    return pango_units_to_double(extents.width) * style.size / SHAPED_SIZE;
}

/* The PangoLayoutLines of `text`, which the sheet owns. */
static GSList *set(CsSheet *sheet, CsStyle style, double width, const char *text)
{
    if (!text || !*text)
        return NULL;
    int units = width < 0 ? -1 : pango_units_from_double(width * SHAPED_SIZE / style.size);
    g_autofree char *key = g_strdup_printf("%d %d %s", style.bold, units, text);
    PangoLayout *layout = g_hash_table_lookup(sheet->layouts, key);
    if (!layout) {
        layout = new_layout(sheet->fonts, style.bold, units, text);
        g_hash_table_insert(sheet->layouts, g_steal_pointer(&key), layout);
    }
    return pango_layout_get_lines_readonly(layout);
}

/* Most texts are short, and so are shaped once for all widths. */
static GSList *wrap(CsSheet *sheet, CsStyle style, double width, const char *text)
{
    const gsize short_text = 24;
    GSList *lines = text && strlen(text) <= short_text ? set(sheet, style, UNWRAPPED, text) : NULL;
    return lines && !lines->next && width_of(lines->data, style) <= width
               ? lines
               : set(sheet, style, width, text);
}

static void draw_line(CsSheet *sheet, double x, double y, CsStyle style, PangoLayoutLine *line)
{
    cs_sheet_set_colour(sheet, style.colour);
    cairo_translate(sheet->cairo, x - width_of(line, style) * style.align / 2,
                    y + ASCENT * style.size);
    cairo_scale(sheet->cairo, style.size / SHAPED_SIZE, style.size / SHAPED_SIZE);
    cairo_move_to(sheet->cairo, 0, 0);
    pango_cairo_show_layout_line(sheet->cairo, line);
    cairo_new_path(sheet->cairo);
    cairo_identity_matrix(sheet->cairo);
}

double cs_sheet_text_width(CsSheet *sheet, CsStyle style, const char *text)
{
    GSList *lines = set(sheet, style, UNWRAPPED, text);
    return lines ? width_of(lines->data, style) : 0;
}

void cs_sheet_text(CsSheet *sheet, double x, double y, CsStyle style, const char *text)
{
    GSList *lines = set(sheet, style, UNWRAPPED, text);
    if (lines)
        draw_line(sheet, x, y, style, lines->data);
}

double cs_sheet_block_height(CsSheet *sheet, double width, CsStyle style, const char *text)
{
    return g_slist_length(wrap(sheet, style, width, text)) * style.size * LINE_HEIGHT;
}

double cs_sheet_block(CsSheet *sheet, CsBox column, CsStyle style, const char *text)
{
    double height = 0;
    for (GSList *line = wrap(sheet, style, column.width, text); line; line = line->next) {
        draw_line(sheet, column.x + column.width * style.align / 2, column.y + height, style,
                  line->data);
        height += style.size * LINE_HEIGHT;
    }
    return height;
}

void cs_sheet_paragraph(CsSheet *sheet, CsStyle style, const char *text)
{
    for (GSList *line = wrap(sheet, style, sheet->body.width, text); line; line = line->next) {
        cs_sheet_need(sheet, style.size * LINE_HEIGHT);
        draw_line(sheet, sheet->body.x + sheet->body.width * style.align / 2, sheet->y, style,
                  line->data);
        sheet->y += style.size * LINE_HEIGHT + (line->next ? 0 : 3);
    }
}
