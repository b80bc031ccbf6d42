/*
 * The time base and the watchdog. Each SysTick interrupt delivers a burst of ADC codes, as a DMA
 * channel would. Ticks come only as far as the bench has granted them, so that the image keeps to
 * bench time however slowly it is emulated.
 */
#pragma once

#include "firmware/core/adc-queue.h"
#include "firmware/ports/common/synth.h"

/* The synthesiser may be changed only while no ticks are granted. */
void fw_tick_init(FwSynth *synth, FwAdcQueue *queue);

void fw_tick_grant(uint32_t ticks);

/* Waits for a tick that it has not yet seen, and feeds the watchdog. False if none will come. */
bool fw_tick_wait(void);

/* Stops time, with the watchdog, while the bench is asked something. */
void fw_tick_hold(void);
void fw_tick_release(void);

/* In microseconds. */
uint64_t fw_tick_get_time(void);

/* A wrapping count of processor cycles, which leaves out those spent on making codes. */
uint32_t fw_tick_get_cycles(void);

void fw_on_tick(void);
void fw_on_watchdog(void);
