/* Checks the parameters and works out what they mean. */
#pragma once

#include "firmware/core/unit.h"

FwSettings fw_settings_derive(const FwUnit *unit);
