/* Numbers as text, the same in every locale. */
#pragma once

#include <glib.h>

/* Returned by value, so that `cs_number(x).text` can stand in an argument list. */
typedef struct {
    char text[G_ASCII_DTOSTR_BUF_SIZE];
} CsNumberText;

/* Up to `digits` significant digits, without trailing zeros. */
CsNumberText cs_number_digits(double value, int digits);

/* Six significant digits: for messages and instrument settings. */
CsNumberText cs_number(double value);

/* Exactly `decimals` decimals, and never a negative zero. */
CsNumberText cs_number_fixed(double value, int decimals);

/* As cs_number_fixed(), with a plus sign before a positive value. */
CsNumberText cs_number_signed(double value, int decimals);

/* The shortest text that reads back as the same double. */
CsNumberText cs_number_exact(double value);

/* Reads a whole string as a finite decimal number. `last_digit`, if not NULL, gets the weight of
 * its last written digit: 0.01 for "2.50". */
gboolean cs_number_parse(const char *text, double *value, double *last_digit);
