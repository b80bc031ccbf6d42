#include "certificates/label.h"

#include "certificates/sheet.h"

/* In millimetres. */
#define WIDTH 50.0
#define HEIGHT 25.0
#define MARGIN 2.5
#define QR_SIDE 13.0
#define TEXT_LEFT 18.0
#define TEXT_WIDTH (WIDTH - TEXT_LEFT - 1.5)
#define POINTS_PER_MM (72 / 25.4)
/* Beyond this a line could not be read, however it were squeezed. */
#define LETTER_LIMIT 32

typedef struct {
    char *text;
    double top;
    double height;
    gboolean bold;
} Line;

typedef struct {
    Line at[5];
} Lines;

static char *shorten(const char *text)
{
    if (g_utf8_strlen(text, -1) <= LETTER_LIMIT)
        return g_strdup(text);
    g_autofree char *start = g_utf8_substring(text, 0, LETTER_LIMIT - 3);
    return g_strconcat(start, "...", NULL);
}

static Lines lay_out(const CsLabel *label)
{
    return (Lines){{{shorten(label->model), MARGIN, 3.4, TRUE},
                    {shorten(label->range), 6.8, 2.8},
                    {shorten(label->serial), 10.6, 4, TRUE},
                    {shorten(label->footer), 16.2, 2.4},
                    {shorten(label->date), 19.6, 2.4}}};
}

static void lines_clear(Lines *lines)
{
    for (gsize i = 0; i < G_N_ELEMENTS(lines->at); i++)
        g_free(lines->at[i].text);
}
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Lines, lines_clear)

/* ^FH makes "_" and two hexadecimal digits one byte, so that no text can pass for a command. */
static void append_field(GString *zpl, const char *prefix, const char *text)
{
    g_string_append_printf(zpl, "^FH^FD%s", prefix);
    for (; *text; text++) {
        if (strchr("^~_\\", *text) || g_ascii_iscntrl(*text))
            g_string_append_printf(zpl, "_%02X", (guchar)*text);
        else
            g_string_append_c(zpl, *text);
    }
    g_string_append(zpl, "^FS\n");
}

char *cs_label_zpl(const CsLabel *label, int dots_per_mm)
{
    /* The printer's scalable font is about half as wide as its nominal width; 21 characters at
     * level Q take a code of 29 modules. */
    const double letter_share = 0.55;
    const int qr_modules = 29;
    double dots = dots_per_mm;
    g_auto(Lines) lines = lay_out(label);
    GString *zpl = g_string_new(NULL);
    g_string_printf(zpl, "^XA\n^CI28\n^PW%d\n^LL%d\n^FO%d,%d^BQN,2,%d", (int)(WIDTH * dots),
                    (int)(HEIGHT * dots), (int)(MARGIN * dots), (int)(MARGIN * dots),
                    (int)(QR_SIDE * dots / qr_modules));
    append_field(zpl, "QA,", label->serial);
    for (const Line *line = lines.at; line < lines.at + G_N_ELEMENTS(lines.at); line++) {
        double fitting = TEXT_WIDTH / letter_share / (double)MAX(g_utf8_strlen(line->text, -1), 1);
        g_string_append_printf(zpl, "^FO%d,%d^A0N,%d,%d", (int)(TEXT_LEFT * dots),
                               (int)(line->top * dots), (int)(line->height * dots),
                               (int)(MIN(line->height, fitting) * dots));
        append_field(zpl, "", line->text);
    }
    return g_string_free(g_string_append(zpl, "^XZ\n"), FALSE);
}

GBytes *cs_label_pdf(const CsLabel *label, GError **error)
{
    const double mm = POINTS_PER_MM;
    g_autoptr(CsSheet) sheet = cs_sheet_new(WIDTH * mm, HEIGHT * mm, error);
    if (!sheet)
        return NULL;
    g_auto(Lines) lines = lay_out(label);
    cs_sheet_new_page(sheet);
    cs_sheet_qr_code(sheet,
                     (CsBox){MARGIN * mm, (HEIGHT - QR_SIDE) / 2 * mm, QR_SIDE * mm, QR_SIDE * mm},
                     label->serial);
    for (const Line *line = lines.at; line < lines.at + G_N_ELEMENTS(lines.at); line++) {
        CsStyle style = {line->height * mm, 0, line->bold};
        double width = cs_sheet_text_width(sheet, style, line->text);
        style.size *= MIN(1, TEXT_WIDTH * mm / MAX(width, 1));
        cs_sheet_text(sheet, TEXT_LEFT * mm, line->top * mm, style, line->text);
    }
    return cs_sheet_finish(sheet, label->serial, NULL, label->date, error);
}
