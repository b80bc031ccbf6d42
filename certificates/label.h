/* The label of a unit or module: 50 × 25 mm, with a QR code of its serial number. */
#pragma once

#include <glib.h>

typedef struct {
    const char *model;
    const char *range;
    const char *serial;
    const char *date;   /* of the calibration, as YYYY-MM-DD */
    const char *footer; /* the certificate's number, and a mark if it was simulated */
} CsLabel;

/* ZPL for a printer with `dots_per_mm` (8 or 12). */
char *cs_label_zpl(const CsLabel *label, int dots_per_mm);

GBytes *cs_label_pdf(const CsLabel *label, GError **error);
