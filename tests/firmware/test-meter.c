/* The measurement, against signals made here with sin(). Levels are fractions of nominal. */
#include <math.h>

#include "tests/firmware/rig.h"

#define ALLOWED_ERROR 25e-6
#define SAMPLES_IN_67_MS 858

typedef struct {
    double level, frequency, third_harmonic, offset;
    double phase;
} Signal;

static void feed(Rig *rig, Signal *signal, guint samples)
{
    for (guint i = 0; i < samples; i++) {
        double wave = sin(signal->phase) + signal->third_harmonic * sin(3 * signal->phase + 1);
        double value = G_SQRT2 * signal->level * wave + signal->offset;
        gint16 code = (gint16)lround(CLAMP(value * FW_ADC_CODES_PER_NOMINAL, -32768, 32767));

        fw_unit_add_samples(&rig->board.unit, &code, 1);
        signal->phase += 2 * G_PI * signal->frequency / FW_ADC_RATE_HZ;
    }
}

/* The tests use a 100 V unit. */
static double read_level(Rig *rig, guint16 address)
{
    return rig_read_float(rig, address) / 100.0;
}

static double find_worst_error(Rig *rig, Signal *signal)
{
    double worst = 0;

    feed(rig, signal, SAMPLES_IN_67_MS);
    for (guint result = 0; result < 25; result++) {
        worst = fmax(worst, fabs(read_level(rig, 0x0012) - signal->level));
        worst = fmax(worst, fabs(read_level(rig, 0x0016) - signal->level));
        feed(rig, signal, FW_METER_BLOCK);
    }
    return worst;
}

/* Each case is also a step from the last, and lands at another point of the 20 ms cycle. */
static void test_every_result_from_67_ms_after_a_step(Rig *rig, gconstpointer unused)
{
    static const double levels[] = {1.2, 0.005, 1, 0.02, 0.5, 0.1};
    Signal signal = {0};
    double worst = 0;

    rig_commission(rig, 0x0B14);
    for (guint step = 0; step <= 50; step++) {
        for (gsize i = 0; i < G_N_ELEMENTS(levels); i++) {
            signal.level = levels[i];
            signal.frequency = i % 2 == 0 ? 47.5 + step / 10.0 : 52.5 - step / 10.0;
            worst = fmax(worst, find_worst_error(rig, &signal));
        }
    }
    g_test_message("worst error: %.5f %% of nominal", 100 * worst);
    g_assert_cmpfloat(worst, <, ALLOWED_ERROR);
}

static void test_harmonics_and_offset(Rig *rig, gconstpointer unused)
{
    Signal signal = {.level = 1, .frequency = 48.3, .third_harmonic = 0.2, .offset = 0.05};

    rig_commission(rig, 0x0B14);
    feed(rig, &signal, SAMPLES_IN_67_MS);
    g_assert_cmpfloat_with_epsilon(read_level(rig, 0x0012), sqrt(1.04), ALLOWED_ERROR);
    g_assert_cmpfloat_with_epsilon(read_level(rig, 0x0016), 1, ALLOWED_ERROR);
    g_assert_cmpfloat_with_epsilon(rig_read_float(rig, 0x0014), 20, 0.01);

    signal.third_harmonic = 0;
    feed(rig, &signal, SAMPLES_IN_67_MS);
    g_assert_cmpfloat(rig_read_float(rig, 0x0014), <, 0.01);
}

static void test_overload_follows_clipping(Rig *rig, gconstpointer unused)
{
    Signal signal = {.level = 2, .frequency = 50};

    rig_commission(rig, 0x0B14);
    feed(rig, &signal, SAMPLES_IN_67_MS);
    g_assert_cmphex(rig_read_u32(rig, 0x0020), ==, 1);
    signal.level = 1.7;
    feed(rig, &signal, SAMPLES_IN_67_MS);
    g_assert_cmphex(rig_read_u32(rig, 0x0020), ==, 0);
}

static void test_no_input_reads_zero(Rig *rig, gconstpointer unused)
{
    rig_commission(rig, 0x0B14);
    rig_apply(rig, 1);
    rig_apply(rig, 0);
    for (guint16 address = 0x0012; address <= 0x0016; address += 2)
        g_assert_cmpfloat(rig_read_float(rig, address), ==, 0);
}

int main(int argc, char **argv)
{
    g_test_init(&argc, &argv, NULL);
    rig_add_test("/meter/every-result-from-67-ms-after-a-step",
                 test_every_result_from_67_ms_after_a_step);
    rig_add_test("/meter/harmonics-and-offset", test_harmonics_and_offset);
    rig_add_test("/meter/overload-follows-clipping", test_overload_follows_clipping);
    rig_add_test("/meter/no-input-reads-zero", test_no_input_reads_zero);
    return g_test_run();
}
