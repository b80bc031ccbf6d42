#include "station/service/doctor.h"

#include "base/number.h"
#include "base/wait.h"
#include "fixtures/bench/ambient.h"
#include "fixtures/bench/plc.h"
#include "fixtures/instruments/source.h"
#include "station/assurance/control.h"
#include "station/device/cache.h"
#include "station/device/constants.h"
#include "station/device/describe.h"
#include "station/folder/guard.h"
#include "station/metrology/sample.h"
#include "station/service/inspect.h"

#define UNIT_REQUESTS 60
#define INSTRUMENT_REQUESTS 10
/* A direct line answers a short read in about 10 ms at 38400 baud, 25 ms at 9600. */
#define SLOW_MARGIN_MS 12
#define HIGH_JITTER_MS 5
#define HIGH_ERROR_RATE 0.15

static const char *const level_names[] = {"ok", "warning", "problem", NULL};

static const CsField finding_fields[] = {
    {CS_FIELD(TEXT, CsFinding, subject)},
    {CS_FIELD(TEXT, CsFinding, check)},
    {CS_FIELD(CHOICE, CsFinding, level), .choices = level_names},
    {CS_FIELD(TEXT, CsFinding, text)},
    {CS_FIELD(NUMBER, CsFinding, reply_ms), .fallback = NAN},
    {CS_FIELD(NUMBER, CsFinding, jitter_ms), .fallback = NAN},
    {CS_FIELD(NUMBER, CsFinding, error_rate), .fallback = NAN},
    {0},
};
const CsShape cs_finding_shape = {sizeof(CsFinding), finding_fields};

typedef struct {
    GPtrArray *findings;
    const char *only;
    const char *subject; /* in hand */
    GCancellable *stop;
} Exam;

static gboolean take_up(Exam *exam, const char *subject)
{
    exam->subject = subject;
    return !exam->only || g_str_equal(exam->only, subject);
}

G_GNUC_PRINTF(4, 5)
static CsFinding *find(Exam *exam, const char *check, CsFindingLevel level, const char *format, ...)
{
    CsFinding *finding = cs_shape_append(&cs_finding_shape, exam->findings);
    finding->subject = g_strdup(exam->subject);
    finding->check = g_strdup(check);
    finding->level = level;
    va_list arguments;
    va_start(arguments, format);
    finding->text = g_strdup_vprintf(format, arguments);
    va_end(arguments);
    return finding;
}

static void check_due(Exam *exam, const char *subject, const CsTraceability *trace)
{
    if (!trace || !take_up(exam, subject))
        return;
    int days = cs_traceability_days_left(trace);
    if (days < 0)
        find(exam, "due", CS_FINDING_PROBLEM,
             _("%s is overdue since %s. Have it calibrated, and enter the new certificate."),
             trace->asset, trace->due);
    else if (days <= CS_DUE_SOON_DAYS)
        find(exam, "due", CS_FINDING_WARNING,
             _("%s is due on %s, within 30 days. Book its calibration."), trace->asset, trace->due);
    else
        find(exam, "due", CS_FINDING_OK, _("%s is due on %s."), trace->asset, trace->due);
}

#define TRACE_OF(part) ((part) ? &(part)->trace : NULL)

static void check_due_dates(Exam *exam, const CsBench *bench)
{
    check_due(exam, "source", &bench->source->trace);
    check_due(exam, "amplifier", TRACE_OF(bench->amplifier));
    check_due(exam, "coil", TRACE_OF(bench->coil));
    check_due(exam, "reference_module", TRACE_OF(bench->reference_module));
    const CsBenchInstrument *meters[] = {bench->reference_meter, bench->output_meter};
    for (gsize i = 0; i < G_N_ELEMENTS(meters); i++) {
        const char *subject = i == 0 ? "reference_meter" : "output_meter";
        if (!meters[i])
            continue;
        check_due(exam, subject, &meters[i]->trace);
        check_due(exam, subject, TRACE_OF(meters[i]->shunt));
        check_due(exam, subject, TRACE_OF(meters[i]->transformer));
    }
}

/* `times` are in milliseconds. */
static void judge_link(Exam *exam, const CsSample *times, guint requests, double usual_ms)
{
    double error_rate = 1 - (double)times->count / requests;
    double jitter = cs_sample_deviation(times);
    const char *advice = "";
    CsFindingLevel level = CS_FINDING_WARNING;
    if (error_rate > 0) {
        level = error_rate > HIGH_ERROR_RATE ? CS_FINDING_PROBLEM : CS_FINDING_WARNING;
        advice = _(" Check the cable, its screen and the termination, or lower the baud rate.");
    } else if (times->mean > usual_ms + SLOW_MARGIN_MS ||
               (isfinite(usual_ms) && jitter > HIGH_JITTER_MS)) {
        advice = _(" That slows the line down. On a USB adapter, set the latency timer to 1 ms.");
    } else {
        level = CS_FINDING_OK;
    }
    CsFinding *finding =
        find(exam, "link", level,
             _("Replies take %s ms, with a jitter of %s ms; %u of %u requests failed.%s"),
             cs_number_fixed(times->mean, 1).text, cs_number_fixed(jitter, 1).text,
             requests - times->count, requests, advice);
    finding->reply_ms = times->mean;
    finding->jitter_ms = jitter;
    finding->error_rate = error_rate;
}

static void time_instrument(Exam *exam, CsInstrument *instrument)
{
    CsSample times = {0};
    guint requests = 0;
    /* Two failures say enough, and each costs a timeout. */
    for (; requests < INSTRUMENT_REQUESTS && requests - times.count < 2; requests++) {
        gint64 asked = cs_clock_now();
        g_autofree char *reply =
            cs_instrument_query_once(instrument, instrument->definition->no_error->query,
                                     CS_INSTRUMENT_TIMEOUT, exam->stop, NULL);
        if (reply)
            cs_sample_add(&times, (double)(cs_clock_now() - asked) / 1000);
    }
    judge_link(exam, &times, requests, INFINITY);
}

static void check_source_state(Exam *exam, CsInstrument *source)
{
    g_autoptr(GError) error = NULL;
    gboolean standby = FALSE;
    if (cs_instrument_ask(source, source->definition->source->is_standby, &standby, exam->stop,
                          &error) &&
        !standby)
        find(exam, "errors", CS_FINDING_PROBLEM,
             _("The source is LIVE. Put it in standby before you touch the fixture."));
    if (error || !cs_source_check_calibrated(source, exam->stop, &error))
        find(exam, "errors", CS_FINDING_PROBLEM, "%s", error->message);
}

static void check_instrument(Exam *exam, const char *subject, CsRig *rig, CsInstrument *instrument,
                             const CsBenchInstrument *entry)
{
    if (!instrument || !take_up(exam, subject))
        return;
    g_autoptr(GError) error = NULL;
    gboolean is_source = instrument == rig->source;
    if (is_source ? !cs_rig_open_source(rig, exam->stop, &error)
                  : !cs_rig_open_instrument(instrument, entry, exam->stop, &error)) {
        find(exam, "identity", CS_FINDING_PROBLEM, "%s", error->message);
        return;
    }
    find(exam, "identity", CS_FINDING_OK, "%s", instrument->identity);
    g_autofree char *entries = cs_instrument_take_errors(instrument, exam->stop, NULL);
    if (entries && *entries)
        find(exam, "errors", CS_FINDING_WARNING,
             _("Its error queue held: %s. Look that up in its manual."), entries);
    if (is_source)
        check_source_state(exam, instrument);
    time_instrument(exam, instrument);
}

static void check_unit_state(Exam *exam, const CsDevice *device, const CsState *state)
{
    guint32 faults = state->raw[CS_REG_ERRORS];
    g_autofree char *line = cs_line_settings_describe(cs_device_settings(device), state);
    CsSerialText serial = cs_state_serial(state);
    find(exam, "identity", CS_FINDING_OK, _("Found %s at %s."),
         serial.text[0] ? serial.text : _("a blank unit"), line);
    if (serial.text[0] && faults) {
        g_autofree char *words = cs_describe_faults(faults);
        find(exam, "unit", CS_FINDING_WARNING, _("The unit reports: %s. Calibrate or rework it."),
             words);
    }
    if (device->map->address[CS_REG_MULTIPLIER] == CS_UNKNOWN ||
        (!cs_constant_is_valid(device->map,
                               cs_constant_get(device->map, state, CS_REG_MULTIPLIER)) &&
         !(faults & CS_FAULT_CONSTANT)))
        find(exam, "unit", CS_FINDING_PROBLEM,
             _("The multiplier is not where the register map has it. Find it with \"calstation "
               "commission\"."));
}

static void check_slot(Exam *exam, CsDevice *device)
{
    g_autoptr(GError) error = NULL;
    CsState state = {0};
    if (!cs_device_find(device, &(CsSearch){CS_SEARCH_NEAR}, exam->stop, &error) ||
        !cs_device_read_all(device, &state, exam->stop, &error)) {
        find(exam, "identity", CS_FINDING_PROBLEM, "%s", error->message);
        return;
    }
    check_unit_state(exam, device, &state);
    if (!cs_device_check_uncached(device, exam->stop, &error))
        find(exam, "link", CS_FINDING_PROBLEM, "%s", error->message);
    CsSample times = {0};
    device->target.tries = 1;
    device->target.counts = (CsModbusCounts){0};
    for (int i = 0; i < UNIT_REQUESTS; i++) {
        if (cs_device_read(device, CS_SET(CS_REG_RMS), &state, exam->stop, NULL))
            cs_sample_add(&times, (double)device->target.counts.reply_time / 1000);
    }
    judge_link(exam, &times, UNIT_REQUESTS,
               5 + (double)cs_serial_wire_time(device->target.format, 17) / 1000);
    if (device->target.counts.strays > UNIT_REQUESTS / 2)
        find(exam, "link", CS_FINDING_PROBLEM,
             _("Nearly every request gets two replies. Two units are on address %d, or the "
               "adapter repeats frames. Leave one unit on the line."),
             device->target.address);
    if (device->target.counts.noise > UNIT_REQUESTS / 2)
        find(exam, "link", CS_FINDING_WARNING,
             _("Stray bytes come with the replies. The station copes; fit the line with bias "
               "resistors."));
    if (cs_modbus_line_echoes(device->line))
        find(exam, "link", CS_FINDING_WARNING,
             _("The adapter echoes what it sends. The station copes; switch the echo off if you "
               "can."));
}

static void check_presence(Exam *exam, CsRig *rig, guint index, gboolean answered)
{
    g_autoptr(GError) error = NULL;
    gboolean present = FALSE;
    if (!cs_rig_read_presence(rig, index, &present, &error))
        find(exam, "presence", CS_FINDING_PROBLEM, "%s", error->message);
    else if (answered && !present)
        find(exam, "presence", CS_FINDING_PROBLEM,
             _("A unit answers, but the slot's presence switch is open. Check the switch and its "
               "wiring."));
    else
        find(exam, "presence", CS_FINDING_OK,
             present ? _("The presence switch is closed.") : _("The presence switch is open."));
}

static void check_interlock(Exam *exam, CsInterlock *interlock)
{
    g_autoptr(GError) error = NULL;
    gboolean closed = FALSE;
    if (!interlock || !take_up(exam, "interlock"))
        return;
    if (!cs_interlock_read(interlock, &closed, exam->stop, &error))
        find(exam, "interlock", CS_FINDING_PROBLEM, "%s", error->message);
    else if (closed)
        find(exam, "interlock", CS_FINDING_OK,
             _("The guard is closed. Open it and check again, to see that the switch works."));
    else
        find(exam, "interlock", CS_FINDING_WARNING, _("The guard is open. Close it before a job."));
}

static void check_ambient_sensor(Exam *exam, CsRig *rig)
{
    const CsAmbientSensor *sensor = rig->bench->ambient_sensor;
    g_autoptr(GError) error = NULL;
    double temperature = 0;
    double humidity = 0;
    if (!sensor || !take_up(exam, "ambient_sensor"))
        return;
    if (cs_ambient_read(cs_rig_line(rig, &sensor->place), sensor, &temperature, &humidity,
                        exam->stop, &error))
        find(exam, "ambient", CS_FINDING_OK, "%s °C, %s %%", cs_number(temperature).text,
             isnan(humidity) ? "-" : cs_number(humidity).text);
    else
        find(exam, "ambient", CS_FINDING_PROBLEM, "%s", error->message);
}

static void check_plc(Exam *exam, CsRig *rig)
{
    g_autoptr(GError) error = NULL;
    gboolean start = FALSE;
    if (!rig->bench->plc || !take_up(exam, "plc"))
        return;
    if (cs_plc_read_start(rig, &start, &error))
        find(exam, "plc", CS_FINDING_OK, "%s", start ? _("Start is on.") : _("Start is off."));
    else
        find(exam, "plc", CS_FINDING_PROBLEM, "%s", error->message);
}

static void check_proof(Exam *exam, const CsStation *station, const CsBench *bench)
{
    g_autoptr(GError) error = NULL;
    gboolean proved = FALSE;
    if (!take_up(exam, "bench"))
        return;
    if (!cs_control_check_bench(station->database, bench, &error)) {
        find(exam, "proof", CS_FINDING_PROBLEM, "%s", error->message);
        return;
    }
    for (CsInputKind input = 0; cs_input_kind_names[input]; input++) {
        g_autoptr(CsCheck) last = NULL;
        if (cs_control_last_good(station->database, bench, input, &last, NULL) && last)
            find(exam, "proof", CS_FINDING_OK, _("It was last proved at %s, with check unit %s."),
                 last->at, last->serial);
        proved |= last != NULL;
    }
    if (!proved && (cs_bench_check_slots(bench) || !isnan(station->settings->check_every_hours)))
        find(exam, "proof", CS_FINDING_PROBLEM,
             _("It needs a check unit, and none is enrolled. Run \"calstation check --enrol\"."));
    else if (!proved)
        find(exam, "proof", CS_FINDING_OK,
             _("It has no check unit, so it cannot see a source or an output meter that has "
               "drifted, or a wrong figure that no other reference contradicts. \"calstation check "
               "--enrol\" gives it one."));
    else if (!cs_bench_check_slots(bench))
        find(exam, "proof", CS_FINDING_OK,
             _("No slot holds a check unit for good, so a drift shows only at the next check."));
}

static void finding_free(gpointer finding)
{
    cs_shape_free(&cs_finding_shape, finding);
}

GPtrArray *cs_doctor_due_dates(const CsBench *bench)
{
    Exam exam = {g_ptr_array_new_with_free_func(finding_free)};
    check_due_dates(&exam, bench);
    return exam.findings;
}

static void check_folder(Exam *exam, const CsStation *station)
{
    const CsLaboratory *laboratory = station->settings->laboratory;
    g_autofree char *unsafe = cs_guard_warn_of_place(station);
    g_autoptr(GError) error = NULL;
    if (!take_up(exam, "data"))
        return;
    if (unsafe)
        find(exam, "place", CS_FINDING_WARNING, "%s", unsafe);
    G_GNUC_UNUSED g_autoptr(CsPdfKey) key =
        cs_guard_check(station, &error) && station->settings->signing
            ? cs_station_open_pdf_key(station, &error)
            : NULL;
    if (error)
        find(exam, "records", CS_FINDING_PROBLEM, "%s", error->message);
    if (laboratory && !laboratory->country)
        find(exam, "country", CS_FINDING_WARNING, "%s",
             _("Without \"laboratory.country\" in the settings, the XML certificates name no real "
               "country."));
}

GPtrArray *cs_doctor_examine(const CsStation *station, const CsBench *bench, const char *only,
                             GCancellable *stop)
{
    Exam exam = {g_ptr_array_new_with_free_func(finding_free), only, NULL, stop};
    g_autoptr(CsRig) rig = cs_rig_new(bench);
    check_due_dates(&exam, bench);
    check_proof(&exam, station, bench);
    check_folder(&exam, station);
    check_instrument(&exam, "source", rig, rig->source, bench->source);
    check_instrument(&exam, "reference_meter", rig, rig->reference_meter, bench->reference_meter);
    check_instrument(&exam, "output_meter", rig, rig->output_meter, bench->output_meter);
    check_interlock(&exam, rig->interlock);
    check_ambient_sensor(&exam, rig);
    check_plc(&exam, rig);
    g_autoptr(GError) unready = NULL;
    exam.subject = "relay_boards";
    if ((!only || g_str_has_prefix(only, "slots") || g_str_equal(only, exam.subject)) &&
        !cs_inspect_prepare_relays(rig, stop, &unready))
        find(&exam, "relays", CS_FINDING_PROBLEM, "%s", unready->message);
    for (guint i = 0; !unready && i < bench->slots->len && !g_cancellable_is_cancelled(stop); i++) {
        g_autofree char *subject = g_strdup_printf("slots[%u]", i + 1);
        CsDevice device = cs_device_for_slot(rig, i, station->map);
        g_autoptr(GError) error = NULL;
        if (!take_up(&exam, subject))
            continue;
        if (cs_inspect_begin(rig, i, &device, stop, &error))
            check_slot(&exam, &device);
        if (!cs_rig_end_solo(rig, i, error ? NULL : &error) || error)
            find(&exam, "relays", CS_FINDING_PROBLEM, "%s", error->message);
        if (((const CsBenchSlot *)bench->slots->pdata[i])->presence)
            check_presence(&exam, rig, i, device.target.counts.answered > 0);
    }
    return exam.findings;
}
