#include "base/number.h"

#include <math.h>
#include <string.h>

static CsNumberText format(double value, int precision, char conversion)
{
    CsNumberText number;
    char pattern[16];
    g_snprintf(pattern, sizeof pattern, "%%.%d%c", precision, conversion);
    g_ascii_formatd(number.text, sizeof number.text, pattern, value);
    return number;
}

CsNumberText cs_number_digits(double value, int digits)
{
    return format(value, digits, 'g');
}

CsNumberText cs_number(double value)
{
    return cs_number_digits(value, 6);
}

static gboolean shows_zero(const CsNumberText *number)
{
    return strspn(number->text, "-0.") == strlen(number->text);
}

CsNumberText cs_number_fixed(double value, int decimals)
{
    CsNumberText number = format(value, decimals, 'f');
    return shows_zero(&number) ? format(0, decimals, 'f') : number;
}

CsNumberText cs_number_signed(double value, int decimals)
{
    CsNumberText number = cs_number_fixed(value, decimals);
    if (value < 0 || shows_zero(&number))
        return number;
    CsNumberText with_sign = {"+"};
    g_strlcat(with_sign.text, number.text, sizeof with_sign.text);
    return with_sign;
}

CsNumberText cs_number_exact(double value)
{
    for (int digits = 15; digits < 17; digits++) {
        CsNumberText number = cs_number_digits(value, digits);
        if (g_ascii_strtod(number.text, NULL) == value)
            return number;
    }
    return cs_number_digits(value, 17);
}

gboolean cs_number_parse(const char *text, double *value, double *last_digit)
{
    g_autofree char *trimmed = g_strstrip(g_strdup(text));
    char *end = NULL;
    *value = g_ascii_strtod(trimmed, &end);
    /* strtod would also take hexadecimal, "inf" and "nan". */
    if (end == trimmed || *end || trimmed[strspn(trimmed, "0123456789+-.eE")] || !isfinite(*value))
        return FALSE;
    if (last_digit) {
        const char *point = strchr(trimmed, '.');
        const char *exponent = strpbrk(trimmed, "eE");
        double decimals = point ? (double)strspn(point + 1, "0123456789") : 0;
        *last_digit = pow(10, (exponent ? g_ascii_strtod(exponent + 1, NULL) : 0) - decimals);
    }
    return TRUE;
}
