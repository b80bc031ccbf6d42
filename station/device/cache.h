/* Some serial servers and gateways answer a repeated read from memory. */
#pragma once

#include "station/device/device.h"

/* CS_ERROR_UNFIT if the device's link does. It only reads, and does nothing on a serial port. */
gboolean cs_device_check_uncached(CsDevice *device, GCancellable *stop, GError **error);

/* That error. Returns FALSE. */
gboolean cs_device_fail_cached(const CsDevice *device, GError **error);
