/* Round ticks for an axis, with labels that do not touch. */
#ifndef CW_PICTURES_DRAWING_TICKS_H
#define CW_PICTURES_DRAWING_TICKS_H

#include "pictures/drawing/numerals.h"
#include "pictures/drawing/text.h"

enum { CW_MAX_TICKS = 128 };

typedef struct {
    double low, high; /* low < high; above 0 if logarithmic */
    bool logarithmic;
} cw_range;

typedef struct {
    cw_range range;
    double length;  /* pixels */
    double spacing; /* the least distance between labels that looks good, in ems */
    bool horizontal;
    const cw_notation *notation; /* if set: the power of ten, and the fewest decimals */
} cw_axis;

typedef struct {
    double fraction;  /* of the way from low to high */
    cw_numeral label; /* empty for a minor tick */
} cw_tick;

typedef struct {
    int count;
    cw_tick ticks[CW_MAX_TICKS];
    cw_notation notation; /* the labels are to be multiplied by its power of ten */
    double widest;        /* label, in pixels */
} cw_ticks;

/* Finite, in order, and wide enough for double precision. */
bool cw_range_is_valid(cw_range range);
double cw_range_fraction(cw_range range, double value);

void cw_ticks_choose(cw_axis axis, cw_type type, cw_ticks *ticks);

#endif
