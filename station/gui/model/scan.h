/* What the operator has scanned or typed. */
#pragma once

#include "station/gui/model/setup.h"
#include "station/profile/order.h"

/* One member is set. */
typedef struct {
    const CsProfileChoice *profile;
    CsOrder *order; /* the caller's */
    const char *serial;
} CsScan;

/* A profile's name, else an order's, else a serial number. `profile` (may be NULL) chooses among
 * the lines of an imported order. */
gboolean cs_scan_read(const CsSetup *setup, const char *text, const char *profile, CsScan *scan,
                      GError **error);

/* As cs_serial_check_new(), and it names a scanner on the wrong keyboard layout. */
gboolean cs_scan_check_serial(const char *text, GError **error);
