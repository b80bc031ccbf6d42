#include "station/gui/widgets/wiring-drawing.h"

#include "station/gui/widgets/canvas.h"
#include "station/gui/widgets/support.h"

/* The drawing is laid out on a sheet of this size, and scaled to fit. */
#define SHEET_WIDTH 760.0
#define SHEET_HEIGHT 270.0
#define BOX_WIDTH 210.0
#define LEFT_TERMINALS (BOX_WIDTH - 24)
#define RIGHT_TERMINALS (SHEET_WIDTH - BOX_WIDTH + 24)
#define ROWS 3

struct _CsWiringDrawing {
    GtkDrawingArea parent;
    CsWiring wiring;
};

G_DEFINE_TYPE(CsWiringDrawing, cs_wiring_drawing, GTK_TYPE_DRAWING_AREA)

typedef struct {
    const char *description;
    const char *instrument;
    const char *terminals[ROWS]; /* the unit's, from the top */
    int high_row;                /* where the instrument's upper lead ends */
} Scheme;

/* The manual names the terminals and does not number them, so neither does this. */
static const Scheme schemes[] = {
    [CS_WIRING_VOLTAGE] = {N_("Drawing: the source on the unit's voltage input"),
                           N_("Source"),
                           {N_("Voltage input"), NULL, N_("Voltage input")}},
    [CS_WIRING_1A] = {N_("Drawing: the source on the unit's 1 A and common terminals"),
                      N_("Source"),
                      {"5 A", "1 A", N_("Common")},
                      1},
    [CS_WIRING_5A] = {N_("Drawing: the source on the unit's 5 A and common terminals"),
                      N_("Source"),
                      {"5 A", "1 A", N_("Common")}},
    [CS_WIRING_SENSOR] = {N_("Drawing: the current lead through the sensor"),
                          N_("Source"),
                          {NULL, "CN1", NULL}},
    [CS_WIRING_OUTPUT] = {N_("Drawing: the meter on the unit's analog output"),
                          N_("Output meter"),
                          {N_("Output +"), NULL, N_("Output −")}},
};

static double row_y(int row)
{
    return 95 + 64 * row;
}

static void draw_box(const CsCanvas *canvas, double x, const char *title)
{
    const double corners[][2] = {{x + BOX_WIDTH - 13, 13},
                                 {x + BOX_WIDTH - 13, SHEET_HEIGHT - 13},
                                 {x + 13, SHEET_HEIGHT - 13},
                                 {x + 13, 13}};
    for (int i = 0; i < 4; i++)
        cairo_arc(canvas->cr, corners[i][0], corners[i][1], 12, (i - 1) * G_PI_2, i * G_PI_2);
    cairo_close_path(canvas->cr);
    cs_canvas_ink(canvas, CS_INK_TEXT, 0.06);
    cairo_fill_preserve(canvas->cr);
    cs_canvas_ink(canvas, CS_INK_TEXT, 0.5);
    cairo_set_line_width(canvas->cr, 2);
    cairo_stroke(canvas->cr);
    cs_canvas_ink(canvas, CS_INK_TEXT, 1);
    cs_canvas_text(canvas, x + BOX_WIDTH / 2, 34, 0.5, title);
}

static void draw_terminal(const CsCanvas *canvas, double x, int row, const char *name,
                          gboolean used)
{
    gboolean on_left = x < SHEET_WIDTH / 2;
    cs_canvas_ink(canvas, CS_INK_TEXT, used ? 1 : 0.4);
    cairo_set_line_width(canvas->cr, 2.5);
    cairo_arc(canvas->cr, x, row_y(row), 12, 0, 2 * G_PI);
    cairo_stroke(canvas->cr);
    cs_canvas_text(canvas, x + (on_left ? -24 : 24), row_y(row), on_left, name);
}

static void draw_lead(const CsCanvas *canvas, CsInk ink, int from, double to_x, double to_y)
{
    double middle = (LEFT_TERMINALS + to_x) / 2;
    cs_canvas_ink(canvas, ink, 1);
    cairo_set_line_width(canvas->cr, 7);
    cairo_move_to(canvas->cr, LEFT_TERMINALS, row_y(from));
    cairo_curve_to(canvas->cr, middle, row_y(from), middle, to_y, to_x, to_y);
    cairo_stroke(canvas->cr);
}

/* The current lead goes through the ring, and only the sensor's own cable reaches the unit. */
static void draw_sensor(const CsCanvas *canvas)
{
    const double x = SHEET_WIDTH / 2;
    cairo_t *cr = canvas->cr;
    for (int half = 0; half < 2; half++) {
        cairo_save(cr);
        cairo_translate(cr, x, row_y(1));
        cairo_scale(cr, 48, 20);
        cairo_arc(cr, 0, 0, 1, half ? 0 : G_PI, half ? G_PI : 2 * G_PI);
        cairo_restore(cr);
        cs_canvas_ink(canvas, CS_INK_BLUE, 1);
        cairo_set_line_width(cr, 13);
        cairo_stroke(cr);
        for (int row = 0; half == 0 && row < ROWS; row += 2) {
            cs_canvas_ink(canvas, row ? CS_INK_TEXT : CS_INK_RED, 1);
            cairo_set_line_width(cr, 7);
            cairo_move_to(cr, LEFT_TERMINALS, row_y(row));
            cairo_line_to(cr, x - 30, row_y(row));
            cairo_curve_to(cr, x, row_y(row), x, row_y(row), x, row_y(1));
            cairo_stroke(cr);
        }
    }
    cairo_set_line_width(cr, 4);
    cs_canvas_line(canvas, x + 50, row_y(1), RIGHT_TERMINALS, row_y(1));
    cs_canvas_text(canvas, x + 30, row_y(1) - 44, 0, _("Sensor"));
}

static void draw_scheme(const CsCanvas *canvas, CsWiring wiring)
{
    const Scheme *scheme = &schemes[wiring];
    draw_box(canvas, 0, _(scheme->instrument));
    draw_box(canvas, SHEET_WIDTH - BOX_WIDTH, "TITxxP");
    draw_terminal(canvas, LEFT_TERMINALS, 0, wiring == CS_WIRING_OUTPUT ? "+" : "HI", TRUE);
    draw_terminal(canvas, LEFT_TERMINALS, ROWS - 1, wiring == CS_WIRING_OUTPUT ? "−" : "LO", TRUE);
    for (int row = 0; row < ROWS; row++) {
        if (scheme->terminals[row])
            draw_terminal(canvas, RIGHT_TERMINALS, row, _(scheme->terminals[row]),
                          row == scheme->high_row || row == ROWS - 1 || wiring == CS_WIRING_SENSOR);
    }
    if (wiring == CS_WIRING_SENSOR) {
        draw_sensor(canvas);
        return;
    }
    draw_lead(canvas, CS_INK_RED, 0, RIGHT_TERMINALS, row_y(scheme->high_row));
    draw_lead(canvas, CS_INK_TEXT, ROWS - 1, RIGHT_TERMINALS, row_y(ROWS - 1));
}

static gboolean draw(GtkWidget *widget, cairo_t *cr)
{
    CsCanvas canvas = cs_canvas_begin(widget, cr);
    double scale = MIN(canvas.width / SHEET_WIDTH, canvas.height / SHEET_HEIGHT);
    cairo_translate(cr, (canvas.width - scale * SHEET_WIDTH) / 2,
                    (canvas.height - scale * SHEET_HEIGHT) / 2);
    cairo_scale(cr, scale, scale);
    cairo_set_line_cap(cr, CAIRO_LINE_CAP_ROUND);
    if (CS_WIRING_DRAWING(widget)->wiring != CS_WIRING_NONE)
        draw_scheme(&canvas, CS_WIRING_DRAWING(widget)->wiring);
    return FALSE;
}

void cs_wiring_drawing_show(CsWiringDrawing *drawing, CsWiring wiring)
{
    drawing->wiring = wiring;
    if (wiring != CS_WIRING_NONE)
        cs_widget_describe(drawing, _(schemes[wiring].description));
    gtk_widget_set_visible(GTK_WIDGET(drawing), wiring != CS_WIRING_NONE);
    gtk_widget_queue_draw(GTK_WIDGET(drawing));
}

static void cs_wiring_drawing_class_init(CsWiringDrawingClass *klass)
{
    GTK_WIDGET_CLASS(klass)->draw = draw;
}

static void cs_wiring_drawing_init(CsWiringDrawing *drawing)
{
    gtk_widget_set_size_request(GTK_WIDGET(drawing), (int)SHEET_WIDTH, (int)SHEET_HEIGHT);
    cs_widget_set_class(drawing, "wiring", TRUE);
}
