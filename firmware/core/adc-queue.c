#include "firmware/core/adc-queue.h"

size_t fw_adc_queue_get_length(const FwAdcQueue *queue)
{
    return queue->pushed - queue->taken;
}

void fw_adc_queue_push(FwAdcQueue *queue, const int32_t *codes, size_t count)
{
    size_t room = FW_ADC_QUEUE_SIZE - fw_adc_queue_get_length(queue);
    size_t end = queue->pushed;

    if (count > room) {
        queue->has_overflowed = true;
        count = room;
    }
    for (size_t i = 0; i < count; i++)
        queue->codes[end++ % FW_ADC_QUEUE_SIZE] = codes[i];
    queue->pushed = end;
}

size_t fw_adc_queue_peek(const FwAdcQueue *queue, const int32_t **codes)
{
    size_t first = queue->taken % FW_ADC_QUEUE_SIZE;
    size_t length = fw_adc_queue_get_length(queue);

    *codes = queue->codes + first;
    return length < FW_ADC_QUEUE_SIZE - first ? length : FW_ADC_QUEUE_SIZE - first;
}

void fw_adc_queue_drop(FwAdcQueue *queue, size_t count)
{
    queue->taken += count;
}
