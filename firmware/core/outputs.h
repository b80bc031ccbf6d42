/* The limit switch, the output characteristic and the output stage. */
#pragma once

#include "firmware/core/unit.h"

/* Brings both outputs and their registers up to date with the last reading and the settings. */
void fw_outputs_update(FwUnit *unit);
