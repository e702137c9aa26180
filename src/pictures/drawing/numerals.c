/* Numbers as text, the same in every locale. */
#include "pictures/drawing/numerals.h"

#include "pictures/drawing/text.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

#define MINUS "\xe2\x88\x92" /* U+2212 */

int cw_common_exponent(double size) {
    size *= 1 + 1e-9;
    if (!(size > 1e-300 && size < 1e300) || (size >= 0.01 && size < 1e5)) return 0;
    return 3 * (int)floor(log10(size) / 3);
}

static bool shows_exactly(cw_notation notation, size_t count, const double *values) {
    double scale = pow(10, notation.decimals - notation.exponent);
    for (size_t i = 0; i < count; i++) {
        double digits = values[i] * scale;
        if (fabs(digits - round(digits)) > 1e-11 * fabs(digits)) return false;
    }
    return true;
}

cw_notation cw_notation_for(size_t count, const double *values) {
    double size = 0, gap = INFINITY;
    for (size_t i = 0; i < count; i++) size = fmax(size, fabs(values[i]));
    for (size_t i = 1; i < count; i++) {
        double step = fabs(values[i] - values[i - 1]);
        if (step > 1e-9 * size) gap = fmin(gap, step);
    }
    cw_notation notation = {.exponent = cw_common_exponent(size)};
    /* Four significant digits, and two of the smallest gap. */
    double finest = fmin(size / 1000, gap / 10) / pow(10, notation.exponent);
    while (notation.decimals < 12 && pow(10, -notation.decimals) > finest &&
           !shows_exactly(notation, count, values))
        notation.decimals++;
    return notation;
}

/* Replaces the locale's decimal mark, which may be several bytes long, by a point. */
static cw_numeral with_point(const char *printed) {
    cw_numeral numeral = {{0}};
    for (char *to = numeral.text; *printed; printed++) {
        if (strchr("0123456789e+-", *printed))
            *to++ = *printed;
        else if (to == numeral.text || to[-1] != '.')
            *to++ = '.';
    }
    return numeral;
}

cw_numeral cw_numeral_digits(double value, cw_notation notation) {
    cw_numeral printed, numeral;
    (void)snprintf(printed.text, sizeof printed.text, "%.*f", notation.decimals,
                   fabs(value) / pow(10, notation.exponent));
    printed = with_point(printed.text);
    bool negative = value < 0 && strpbrk(printed.text, "123456789");
    (void)snprintf(numeral.text, sizeof numeral.text, "%s%.30s", negative ? MINUS : "", printed.text);
    return numeral;
}

cw_numeral cw_numeral_power(int exponent) {
    cw_numeral numeral;
    (void)snprintf(numeral.text, sizeof numeral.text, "10" CW_SUPERSCRIPT "%s%d" CW_PLAIN,
                   exponent < 0 ? MINUS : "", exponent < 0 ? -exponent : exponent);
    return numeral;
}

cw_numeral cw_numeral_full(double value, cw_notation notation) {
    cw_numeral digits = cw_numeral_digits(value, notation), numeral;
    if (notation.exponent == 0) return digits;
    (void)snprintf(numeral.text, sizeof numeral.text, "%.36s×%.20s", digits.text,
                   cw_numeral_power(notation.exponent).text);
    return numeral;
}

cw_numeral cw_numeral_plain(double value) {
    cw_numeral printed;
    (void)snprintf(printed.text, sizeof printed.text, "%.15g", value);
    return with_point(printed.text);
}
