#include "firmware/ports/mps2/startup.h"

#include "firmware/ports/mps2/chip.h"
#include "firmware/ports/mps2/tick.h"
#include "firmware/ports/mps2/uart.h"

#define GAVE_UP 0xD06B17E5
#define UNUSED_STACK 0x57AC57AC

typedef void (*Handler)(void);

/* From memory.ld. */
extern uint32_t fw_stack_bottom[], fw_stack_top[], fw_bss_start[], fw_bss_end[];
extern uint32_t fw_data_start[], fw_data_end[], fw_data_in_flash[];

/* The board has no register for the cause of a reset, so a word of RAM carries it across. */
static volatile uint32_t last_words __attribute__((section(".noinit")));

static const struct {
    uint32_t *stack;
    Handler reset, nmi, hard_fault, unused[11], systick, irqs[CHIP_IRQ_COUNT];
} vectors __attribute__((section(".vectors"), used)) = {
    .stack = fw_stack_top,
    .reset = fw_on_reset,
    .nmi = fw_on_watchdog,
    .hard_fault = fw_startup_give_up,
    .systick = fw_on_tick,
    .irqs = {[CHIP_IRQ_UART0_RX] = fw_on_uart_byte, [CHIP_IRQ_UART1_RX] = fw_on_uart_byte},
};

static size_t count_words(const uint32_t *start, const uint32_t *end)
{
    return ((uintptr_t)end - (uintptr_t)start) / sizeof *start;
}

static void mark_unused_stack(void)
{
    const uint32_t *in_use;

    __asm__ volatile("mov %0, sp" : "=r"(in_use));
    for (size_t i = 0; i < count_words(fw_stack_bottom, in_use); i++)
        ((volatile uint32_t *)fw_stack_bottom)[i] = UNUSED_STACK;
}

void fw_on_reset(void)
{
    FwStartCause cause = last_words == GAVE_UP ? FW_START_WATCHDOG : FW_START_NORMAL;

    last_words = 0;
    CHIP_COPROCESSOR_ACCESS |= CHIP_FPU_FULL_ACCESS;
    chip_synchronise();
    mark_unused_stack();
    for (size_t i = 0; i < count_words(fw_data_start, fw_data_end); i++)
        fw_data_start[i] = fw_data_in_flash[i];
    for (size_t i = 0; i < count_words(fw_bss_start, fw_bss_end); i++)
        fw_bss_start[i] = 0;
    fw_main(cause);
}

void fw_startup_reset(void)
{
    chip_synchronise();
    CHIP_RESET_CONTROL = CHIP_RESET_REQUEST;
    for (;;)
        chip_sleep();
}

void fw_startup_give_up(void)
{
    last_words = GAVE_UP;
    for (;;)
        continue;
}

uint32_t fw_startup_get_stack_use(void)
{
    size_t words = count_words(fw_stack_bottom, fw_stack_top), unused = 0;

    while (unused < words && fw_stack_bottom[unused] == UNUSED_STACK)
        unused++;
    return (words - unused) * sizeof(uint32_t);
}
