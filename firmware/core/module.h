/* The sensor module's table, and the plugging and unplugging of a module that has an EEPROM. */
#pragma once

#include "firmware/core/unit.h"

/* Reads the table. Without a good one, the unit has no module type and error bit 12. */
void fw_module_load(FwUnit *unit);

/* Loads the table again if a module has come or gone. */
void fw_module_watch(FwUnit *unit);
