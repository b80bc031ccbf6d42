/* Carries ADC codes from one interrupt handler to the main loop. A zeroed queue is empty. */
#pragma once

#include <stdatomic.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* 40 ms. A power of two, so that the counters may wrap. */
#define FW_ADC_QUEUE_SIZE 512

typedef struct {
    int32_t codes[FW_ADC_QUEUE_SIZE];
    atomic_size_t pushed, taken;
    atomic_bool has_overflowed;
} FwAdcQueue;

/* For the interrupt handler. Codes that do not fit are lost. */
void fw_adc_queue_push(FwAdcQueue *queue, const int32_t *codes, size_t count);

size_t fw_adc_queue_get_length(const FwAdcQueue *queue);

/* Points at the oldest codes, and returns how many of them are in a row. */
size_t fw_adc_queue_peek(const FwAdcQueue *queue, const int32_t **codes);
void fw_adc_queue_drop(FwAdcQueue *queue, size_t count);
