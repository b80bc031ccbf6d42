/* Reset, the vector table and the stack. */
#pragma once

#include "firmware/core/unit.h"

_Noreturn void fw_on_reset(void);
_Noreturn void fw_main(FwStartCause cause);

/* Resets the board. */
_Noreturn void fw_startup_reset(void);

/* Waits for the watchdog's reset, and has it reported as such. */
_Noreturn void fw_startup_give_up(void);

/* The most bytes that the stack has held. */
uint32_t fw_startup_get_stack_use(void);
