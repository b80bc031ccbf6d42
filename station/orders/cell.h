/* What one cell of a spreadsheet means. Errors give the value and the cure, but not the place. */
#pragma once

#include <glib.h>

/* The decimal mark, '.' or ',', of a number that can be read in one way only; else 0. */
char cs_cell_decimal_mark(const char *text);

/* Takes a decimal point or comma, and grouped thousands. Refuses what could be either, such as
 * 1.000, unless `decimal_mark` is known (else 0), or it must be `whole` and only one reading is. */
gboolean cs_cell_number(const char *text, gboolean whole, char decimal_mark, double *value,
                        GError **error);

/* Refuses an order or serial number that a spreadsheet has taken for a number, and spoilt. */
gboolean cs_cell_check_intact(const char *text, GError **error);

/* The serial numbers of a list with ranges. `quantity` (0 if it is not known) must be their count,
 * and settles whether 1001-1005 is one of them or five. */
GPtrArray *cs_cell_serials(const char *text, int quantity, GError **error);
