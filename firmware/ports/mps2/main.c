/* The transducer's main loop on the MPS2 AN386. */
#include "firmware/ports/mps2/probe.h"
#include "firmware/ports/mps2/startup.h"
#include "firmware/ports/mps2/tick.h"
#include "firmware/ports/mps2/uart.h"

static FwUnit unit;
static FwMps2Board board;
static FwAdcQueue queue;
static FwSynth synth;

static void receive(size_t count)
{
    for (size_t i = 0; i < count; i++) {
        uint8_t byte;

        fw_uart_read(FW_UART_LINE, &byte, 1);
        fw_unit_receive(&unit, &byte, 1, fw_tick_get_time());
    }
}

/* Returns the cycles that it took. */
static uint32_t work(void)
{
    uint32_t began = fw_tick_get_cycles();

    fw_unit_take_samples(&unit, &queue);
    fw_unit_poll(&unit, fw_tick_get_time());
    return fw_tick_get_cycles() - began;
}

static uint32_t run(FwRunMessage order)
{
    uint32_t busy_cycles = 0;

    board.pins = order.pins;
    board.bytes_sent = 0;
    receive(order.line_bytes);
    fw_tick_grant(order.ticks);
    while (!board.restart_due && fw_tick_wait()) {
        if (!order.is_stalled)
            busy_cycles += work();
    }
    return order.is_stalled ? work() : busy_cycles;
}

void fw_main(FwStartCause cause)
{
    fw_tick_init(&synth, &queue);
    board.pins = fw_probe_open();
    fw_unit_start(&unit, &fw_mps2_hardware, &board, FW_LAYOUT_STANDARD, cause);
    fw_probe_report(&unit, &board, 0);
    while (!board.restart_due)
        fw_probe_report(&unit, &board, run(fw_probe_wait_for_run(&synth)));
    fw_startup_reset();
}
