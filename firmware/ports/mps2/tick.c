#include "firmware/ports/mps2/tick.h"

#include "firmware/ports/mps2/chip.h"
#include "firmware/ports/mps2/messages.h"
#include "firmware/ports/mps2/startup.h"

#define TICKS_PER_SECOND (FW_ADC_RATE_HZ / FW_CODES_PER_TICK)
#define WATCHDOG_CYCLES (CHIP_CLOCK_HZ / 4)

_Static_assert(CHIP_CLOCK_HZ == 1000000000 / FW_CYCLE_NS, "the bench assumes another clock");

static FwSynth *source;
static FwAdcQueue *destination;
static volatile uint32_t granted, unseen, synth_cycles;
static volatile bool is_running;
static uint64_t ticks_seen;

void fw_tick_init(FwSynth *synth, FwAdcQueue *queue)
{
    source = synth;
    destination = queue;
    CHIP_TIMER0->reload = UINT32_MAX;
    CHIP_TIMER0->control = CHIP_TIMER_ENABLE;
    CHIP_SYSTICK->control = CHIP_SYSTICK_CPU_CLOCK;
    CHIP_SYSTICK->reload = CHIP_CLOCK_HZ / TICKS_PER_SECOND - 1;
    CHIP_SYSTICK->value = 0;
    CHIP_WATCHDOG->control = CHIP_WATCHDOG_ENABLE_NMI | CHIP_WATCHDOG_ENABLE_RESET;
}

/* QEMU's watchdog cannot be stopped, so it is given its longest time and forgiven after that. */
void fw_tick_hold(void)
{
    is_running = false;
    CHIP_SYSTICK->control = CHIP_SYSTICK_CPU_CLOCK;
    CHIP_WATCHDOG->load = UINT32_MAX;
}

void fw_tick_release(void)
{
    CHIP_WATCHDOG->load = WATCHDOG_CYCLES;
    is_running = true;
    if (granted > 0)
        CHIP_SYSTICK->control = CHIP_SYSTICK_CPU_CLOCK | CHIP_SYSTICK_INTERRUPT | CHIP_TIMER_ENABLE;
}

void fw_tick_grant(uint32_t ticks)
{
    granted = ticks;
    fw_tick_release();
}

void fw_on_watchdog(void)
{
    if (is_running)
        fw_startup_give_up();
    CHIP_WATCHDOG->clear = 1;
}

void fw_on_tick(void)
{
    uint32_t began = CHIP_TIMER0->value;
    int32_t codes[FW_CODES_PER_TICK];

    if (granted <= 1)
        CHIP_SYSTICK->control = CHIP_SYSTICK_CPU_CLOCK;
    if (granted == 0)
        return;
    fw_synth_make_codes(source, codes, FW_CODES_PER_TICK);
    synth_cycles += began - CHIP_TIMER0->value;
    fw_adc_queue_push(destination, codes, FW_CODES_PER_TICK);
    unseen++;
    granted--;
}

/* It spins, because an emulated processor that sleeps lets the time pass no faster than ours. */
bool fw_tick_wait(void)
{
    uint32_t ticks;

    while (granted > 0 && unseen == 0)
        continue;
    chip_mask_interrupts();
    ticks = unseen;
    unseen = 0;
    chip_unmask_interrupts();
    ticks_seen += ticks;
    CHIP_WATCHDOG->clear = 1;
    return ticks > 0;
}

uint64_t fw_tick_get_time(void)
{
    return ticks_seen * (1000000 / TICKS_PER_SECOND);
}

uint32_t fw_tick_get_cycles(void)
{
    uint32_t cycles;

    chip_mask_interrupts();
    cycles = ~CHIP_TIMER0->value - synth_cycles;
    chip_unmask_interrupts();
    return cycles;
}
