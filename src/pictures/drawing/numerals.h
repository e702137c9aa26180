/* Numbers as text, the same in every locale. */
#ifndef CW_PICTURES_DRAWING_NUMERALS_H
#define CW_PICTURES_DRAWING_NUMERALS_H

#include <stddef.h>

typedef struct {
    char text[64];
} cw_numeral;

/* Numbers are shown as value / 10^exponent, with this many decimals. */
typedef struct {
    int exponent, decimals;
} cw_notation;

/* The power of ten, a multiple of 3, to take out of numbers up to this size; 0 for everyday sizes. */
int cw_common_exponent(double size);

/* The fewest decimals that show all the values exactly, or else that tell neighbours apart. */
cw_notation cw_notation_for(size_t count, const double *values);

/* These are styled for pictures/drawing/text.h. */
cw_numeral cw_numeral_digits(double value, cw_notation notation); /* without its power of ten */
cw_numeral cw_numeral_power(int exponent);
cw_numeral cw_numeral_full(double value, cw_notation notation);

/* In ASCII, for programs to read: 15 significant digits. */
cw_numeral cw_numeral_plain(double value);

#endif
