/* The Cortex-M4 and the peripherals of the MPS2 AN386 that this port uses. */
#pragma once

#include <stdint.h>

#define CHIP_CLOCK_HZ 25000000

typedef volatile struct {
    uint32_t data, state, control, interrupts, divider;
} ChipUart;

enum {
    CHIP_UART_STATE_TX_FULL = 1 << 0,
    CHIP_UART_STATE_RX_FULL = 1 << 1,
    CHIP_UART_ENABLE_TX = 1 << 0,
    CHIP_UART_ENABLE_RX = 1 << 1,
    CHIP_UART_ENABLE_RX_INTERRUPT = 1 << 3,
    CHIP_UART_INTERRUPT_RX = 1 << 1,
};

/* SysTick and the board's timers count down, and differ in the order of their registers. */
typedef volatile struct {
    uint32_t control, reload, value;
} ChipSysTick;

typedef volatile struct {
    uint32_t control, value, reload;
} ChipTimer;

enum {
    CHIP_TIMER_ENABLE = 1 << 0,
    CHIP_SYSTICK_INTERRUPT = 1 << 1,
    CHIP_SYSTICK_CPU_CLOCK = 1 << 2,
};

/* It raises the NMI when it first runs out, and resets the board the second time. */
typedef volatile struct {
    uint32_t load, value, control, clear;
} ChipWatchdog;

enum {
    CHIP_WATCHDOG_ENABLE_NMI = 1 << 0,
    CHIP_WATCHDOG_ENABLE_RESET = 1 << 1,
};

enum {
    CHIP_IRQ_UART0_RX = 0,
    CHIP_IRQ_UART1_RX = 2,
    CHIP_IRQ_COUNT,
};

#define CHIP_TIMER0 ((ChipTimer *)0x40000000)
#define CHIP_UART0 ((ChipUart *)0x40004000)
#define CHIP_UART1 ((ChipUart *)0x40005000)
#define CHIP_WATCHDOG ((ChipWatchdog *)0x40008000)
#define CHIP_SYSTICK ((ChipSysTick *)0xE000E010)
#define CHIP_IRQ_ENABLE (*(volatile uint32_t *)0xE000E100)
#define CHIP_RESET_CONTROL (*(volatile uint32_t *)0xE000ED0C)
#define CHIP_RESET_REQUEST 0x05FA0004
#define CHIP_COPROCESSOR_ACCESS (*(volatile uint32_t *)0xE000ED88)
#define CHIP_FPU_FULL_ACCESS (0xF << 20)

static inline void chip_mask_interrupts(void)
{
    __asm__ volatile("cpsid i" ::: "memory");
}

static inline void chip_unmask_interrupts(void)
{
    __asm__ volatile("cpsie i\n isb" ::: "memory");
}

/* A masked interrupt wakes it too, so a caller can mask, test its condition and then sleep. */
static inline void chip_sleep(void)
{
    __asm__ volatile("wfi" ::: "memory");
}

static inline void chip_synchronise(void)
{
    __asm__ volatile("dsb\n isb" ::: "memory");
}
