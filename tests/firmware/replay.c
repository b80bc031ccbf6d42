/*
 * Runs ADC codes from standard input through the firmware, for test_signal.py. Codes are 32-bit
 * integers and results are floats, both as this machine stores them.
 *
 *   replay results    RMS, THD, fundamental and status of a 100 V unit, for each 20 ms
 *   replay filter     the output of the decimator
 */
#include <stdio.h>
#include <stdlib.h>

#include "tests/firmware/rig.h"

/* Divides neither a block nor the queue, so the pieces fall everywhere. */
#define PIECE 37

static void write_results(Rig *rig)
{
    float results[] = {rig_read_float(rig, 0x0012), rig_read_float(rig, 0x0014),
                       rig_read_float(rig, 0x0016), (float)rig_read_u32(rig, 0x0020)};

    g_assert_cmphex(rig_read_u32(rig, 0x0022), ==, 0);
    fwrite(results, sizeof results, 1, stdout);
}

static void replay_results(void)
{
    static Rig rig;
    int32_t codes[FW_METER_BLOCK];

    fw_host_board_init(&rig.board);
    rig_commission(&rig, 0x0B14);
    while (fread(codes, sizeof codes, 1, stdin) == 1) {
        for (size_t at = 0; at < FW_METER_BLOCK; at += PIECE) {
            fw_adc_queue_push(&rig.board.adc, codes + at, MIN(PIECE, FW_METER_BLOCK - at));
            fw_unit_take_samples(&rig.board.unit, &rig.board.adc);
        }
        write_results(&rig);
    }
}

static void replay_filter(void)
{
    FwDecimator decimator = {0};
    int32_t code;
    float sample;

    while (fread(&code, sizeof code, 1, stdin) == 1)
        fwrite(&sample, sizeof sample, fw_decimator_run(&decimator, &code, 1, 1, &sample), stdout);
}

int main(int argc, char **argv)
{
    if (g_strcmp0(argv[1], "results") == 0)
        replay_results();
    else if (g_strcmp0(argv[1], "filter") == 0)
        replay_filter();
    else
        return EXIT_FAILURE;
    return EXIT_SUCCESS;
}
