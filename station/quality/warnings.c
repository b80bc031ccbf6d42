/* A reference that drifts, and a slot that differs from the others. */
#include "station/quality/tally.h"

#include "base/error.h"
#include "base/number.h"

/* The chance, for one slot, of a false warning of its failures. */
#define RARE 0.0001
/* A smaller difference in the share of the tolerance matters to no one, however certain it is. */
#define NOTABLE_TOLERANCE_PERCENT 10.0

G_GNUC_PRINTF(4, 5)
static void warn(const CsTally *tally, const char *bench, int slot, const char *format, ...)
{
    CsReportWarning *warning = cs_shape_append(&cs_report_warning_shape, tally->report->warnings);
    va_list arguments;
    va_start(arguments, format);
    *warning = (CsReportWarning){slot ? CS_WARNING_SLOT : CS_WARNING_DRIFT, g_strdup(bench), slot,
                                 g_strdup_vprintf(format, arguments)};
    va_end(arguments);
    if (slot)
        ((CsBenchTally *)g_tree_lookup(tally->benches, bench))->slots[slot - 1]->differs = TRUE;
}

/* Sets `differences` for the slots that differ, and NAN for the rest. The farthest is set aside
 * before the next is judged, or its neighbours would seem to differ from it in turn. Of two alone,
 * both differ. */
static void find_odd_slots(const CsSample *by_slot, double notable, double *differences)
{
    CsSample slots[CS_BENCH_MAX_SLOTS];
    int left = 0;
    for (int i = 0; i < CS_BENCH_MAX_SLOTS; i++) {
        slots[i] = by_slot[i].count >= CS_FEWEST_FOR_SLOT ? by_slot[i] : (CsSample){0};
        left += slots[i].count > 0;
        differences[i] = NAN;
    }
    for (; left >= 2; left--) {
        int farthest = -1;
        double most = CS_SIGNIFICANT;
        for (int i = 0; i < CS_BENCH_MAX_SLOTS; i++) {
            CsContrast contrast = cs_group_contrast(slots, CS_BENCH_MAX_SLOTS, i);
            double distance = fabs(contrast.difference) / contrast.standard_error;
            if (!(distance > most && fabs(contrast.difference) >= notable))
                continue;
            if (left == 2) {
                differences[i] = contrast.difference;
            } else {
                most = distance;
                farthest = i;
            }
        }
        if (farthest < 0)
            return;
        differences[farthest] = cs_group_contrast(slots, CS_BENCH_MAX_SLOTS, farthest).difference;
        slots[farthest] = (CsSample){0};
    }
}

static gboolean warn_of_chart(gpointer key, gpointer value, gpointer tally)
{
    const CsChartTally *group = value;
    const CsControlChart *chart = group->chart;
    const char *title = cs_charted_constant_title(chart->constant);
    if (!isnan(chart->shift_percent))
        warn(tally, chart->bench, 0,
             _("%s, %s: the reference may be drifting. \"%s\" has moved by %s %% in the last %d "
               "units. Verify a unit that you keep for checks; if it agrees, the parts have "
               "changed."),
             chart->bench, chart->profile, title, cs_number_signed(chart->shift_percent, 3).text,
             chart->shifted_units);
    double differences[CS_BENCH_MAX_SLOTS];
    find_odd_slots(group->by_slot, 0, differences);
    for (int i = 0; i < CS_BENCH_MAX_SLOTS; i++) {
        if (!isnan(differences[i]))
            warn(tally, chart->bench, i + 1,
                 _("%s, slot %d: for %s, \"%s\" differs by %s %% from that in the other slots. "
                   "Check "
                   "the slot's leads and contacts."),
                 chart->bench, i + 1, chart->profile, title,
                 cs_number_signed(100 * differences[i] / chart->mean, 3).text);
    }
    return FALSE;
}

static gboolean warn_of_bench(gpointer name, gpointer value, gpointer tally)
{
    const CsBenchTally *bench = value;
    int runs = 0;
    int bad = 0;
    for (int i = 0; i < CS_BENCH_MAX_SLOTS; i++) {
        const CsSlotFigures *slot = bench->slots[i];
        runs += slot ? slot->runs : 0;
        bad += slot ? slot->failed + slot->aborted : 0;
    }
    double differences[CS_BENCH_MAX_SLOTS];
    find_odd_slots(bench->tolerance_used, NOTABLE_TOLERANCE_PERCENT, differences);
    for (int i = 0; i < CS_BENCH_MAX_SLOTS; i++) {
        const CsSlotFigures *slot = bench->slots[i];
        int own = slot ? slot->failed + slot->aborted : 0;
        if (own > 0 && cs_chance_of_so_many(own, slot->runs, bad, runs) < RARE)
            warn(tally, name, i + 1,
                 _("%s, slot %d: %d of %d runs failed or were aborted, against %d of %d in the "
                   "other slots. Check the slot's leads, contacts and line."),
                 (const char *)name, i + 1, own, slot->runs, bad - own, runs - slot->runs);
        if (differences[i] > 0)
            warn(tally, name, i + 1,
                 _("%s, slot %d: its units use %s %% of the tolerance, against %s %% in the other "
                   "slots. Check the slot's leads for pick-up."),
                 (const char *)name, i + 1, cs_number_fixed(bench->tolerance_used[i].mean, 0).text,
                 cs_number_fixed(bench->tolerance_used[i].mean - differences[i], 0).text);
    }
    return FALSE;
}

void cs_tally_warn(const CsTally *tally)
{
    g_tree_foreach(tally->charts, warn_of_chart, (gpointer)tally);
    g_tree_foreach(tally->benches, warn_of_bench, (gpointer)tally);
}
