#include "station/service/inspect.h"

#include "base/wait.h"
#include "fixtures/instruments/source.h"
#include "station/device/constants.h"
#include "station/device/unlisted.h"
#include "station/profile/profile.h"

gboolean cs_inspect_prepare_relays(CsRig *rig, GCancellable *stop, GError **error)
{
    if (!cs_bench_has_relays(rig->bench))
        return TRUE;
    if (rig->source && ((!rig->source->identity && !cs_rig_open_source(rig, stop, error)) ||
                        !cs_source_standby(rig->source, error)))
        return FALSE;
    return cs_rig_reset_relays(rig, error);
}

gboolean cs_inspect_begin(CsRig *rig, guint index, CsDevice *device, GCancellable *stop,
                          GError **error)
{
    if (!cs_rig_begin_solo(rig, index, error))
        return FALSE;
    if (((const CsBenchSlot *)rig->bench->slots->pdata[index])->power) {
        device->alone = TRUE;
        cs_device_await_start(device, stop);
    }
    return TRUE;
}

typedef struct {
    CsRig *rig;
    const CsStation *station;
    const CsInspection *inspection;
    GCancellable *stop;
    CsDevice device;
    CsUnitReport *report;
} Visit;

static gboolean list_unknown(Visit *visit, GError **error)
{
    guint count = visit->inspection->probe_count;
    g_autoptr(GArray) found = g_array_new(FALSE, FALSE, sizeof(CsUnlisted));
    /* One more, for the float that starts at the last. */
    if (!cs_device_scan(&visit->device, 0, count ? MIN(count + 1, 0x10000) : 0, found, visit->stop,
                        error))
        return FALSE;
    for (guint i = 0; i < found->len && g_array_index(found, CsUnlisted, i).address < count; i++) {
        CsUnlisted low = g_array_index(found, CsUnlisted, i);
        guint32 high = cs_unlisted_word(found, low.address + 1);
        CsUnknownRegister unknown = {
            low.address, low.word,
            high == CS_NO_REGISTER ? NAN
                                   : cs_bits_to_number(CS_ENCODING_FLOAT, high << 16 | low.word)};
        g_array_append_val(visit->report->unknown, unknown);
    }
    return TRUE;
}

static gpointer visit_unit(gpointer data)
{
    Visit *visit = data;
    CsUnitReport *report = visit->report;
    if (report->error)
        return NULL;
    CsSearch search = visit->inspection->search;
    gboolean read =
        cs_inspect_begin(visit->rig, report->slot - 1, &visit->device, visit->stop,
                         &report->error) &&
        cs_device_find(&visit->device, &search, visit->stop, &report->error) &&
        cs_device_read_all(&visit->device, &report->state, visit->stop, &report->error) &&
        list_unknown(visit, &report->error);
    if (!cs_rig_end_solo(visit->rig, report->slot - 1, read ? &report->error : NULL) || !read)
        return NULL;
    report->line = cs_device_settings(&visit->device);
    g_autoptr(CsProfile) profile =
        cs_profile_for_unit(&report->state, visit->station->map, NULL, NULL);
    report->profile = profile ? g_strdup(profile->name) : NULL;
    return NULL;
}

static void report_free(gpointer data)
{
    CsUnitReport *report = data;
    g_clear_error(&report->error);
    g_free(report->profile);
    g_array_unref(report->unknown);
    g_free(report);
}

GPtrArray *cs_inspect_units(const CsStation *station, const CsBench *bench,
                            const CsInspection *inspection, GCancellable *stop)
{
    g_autoptr(CsRig) rig = cs_rig_new(bench);
    g_autoptr(GPtrArray) visits = g_ptr_array_new_with_free_func(g_free);
    g_autoptr(GError) unready = NULL;
    cs_inspect_prepare_relays(rig, stop, &unready);
    GPtrArray *reports = g_ptr_array_new_with_free_func(report_free);
    for (guint i = 0; i < bench->slots->len; i++) {
        CsUnitReport *report = g_new0(CsUnitReport, 1);
        report->slot = i + 1;
        report->error = unready ? g_error_copy(unready) : NULL;
        report->unknown = g_array_new(FALSE, FALSE, sizeof(CsUnknownRegister));
        g_ptr_array_add(reports, report);
        const Visit visit = {
            rig, station, inspection, stop, cs_device_for_slot(rig, i, station->map), report};
        g_ptr_array_add(visits, g_memdup2(&visit, sizeof visit));
    }
    cs_clock_run_together(visit_unit, visits);
    return reports;
}
