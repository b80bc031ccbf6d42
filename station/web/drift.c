#include "station/web/request.h"

#include "base/number.h"
#include "station/quality/html.h"
#include "station/records/words.h"

#define WIDTH 360.0
#define HEIGHT 150.0
#define LEFT 44.0
#define AT(coordinate) cs_number_fixed(coordinate, 1).text

static double y_of(double error, double reach)
{
    return HEIGHT / 2 * (1 - error / reach);
}

void cs_page_put_drift(GString *page, const GPtrArray *life)
{
    double limit = NAN;
    double reach = NAN;
    for (guint i = 0; i < life->len; i++) {
        const CsRecord *record = life->pdata[i];
        if (record->points->len > 0)
            limit = ((const CsPoint *)record->points->pdata[0])->tolerance_percent;
        /* A new unit's error before its first adjustment is no drift. */
        reach = fmax(reach, fabs(cs_record_largest_error(record, CS_PHASE_AS_LEFT)));
        reach = fmax(reach, i > 0 ? fabs(cs_record_largest_error(record, CS_PHASE_AS_FOUND)) : NAN);
    }
    if (life->len < 2 || !(reach > 0))
        return;
    reach = 1.2 * fmax(reach, limit);
    cs_html_put(
        page,
        "<section><h2>%s</h2><p class='caption'>%s</p><svg class='drift' viewBox='0 0 %s %s' "
        "role='img' aria-label='%s'>",
        /* xgettext:no-c-format */
        _("Drift"),
        _("The largest error at each attempt, in percent of nominal: hollow as found, full as "
          "left."),
        AT(WIDTH), AT(HEIGHT + 18), _("Drift"));
    for (int side = -1; side <= 1; side++) {
        double level = side * (isnan(limit) ? reach / 1.2 : limit);
        cs_html_put(page,
                    "<line class='%s' x1='%s' x2='%s' y1='%s' y2='%s'/><text class='label' x='%s' "
                    "y='%s' text-anchor='end'>%s</text>",
                    side && !isnan(limit) ? "limit" : "grid", AT(LEFT), AT(WIDTH),
                    AT(y_of(level, reach)), AT(y_of(level, reach)), AT(LEFT - 4),
                    AT(y_of(level, reach) + 3), cs_number_digits(level + 0.0, 2).text);
    }
    for (guint i = 0; i < life->len; i++) {
        const CsRecord *record = life->pdata[i];
        double x = LEFT + (WIDTH - LEFT) * (i + 0.5) / life->len;
        cs_html_put(page, "<text class='label' x='%s' y='%s' text-anchor='middle'>%d</text>", AT(x),
                    AT(HEIGHT + 14), record->attempt);
        for (CsPhase phase = i > 0 ? CS_PHASE_AS_FOUND : CS_PHASE_AS_LEFT;
             phase <= CS_PHASE_AS_LEFT; phase++) {
            double error = cs_record_largest_error(record, phase);
            if (!isnan(error))
                cs_html_put(
                    page, "<circle class='%s' cx='%s' cy='%s' r='4'><title>%s %%</title></circle>",
                    cs_phase_names[phase], AT(x), AT(y_of(error, reach)),
                    cs_number_signed(error, 3).text);
        }
    }
    cs_html_put(page, "</svg></section>");
}
