/* Round ticks for an axis: steps of 1, 2 or 5 times a power of ten, or whole decades. */
#include "pictures/drawing/ticks.h"

#include <math.h>

static const double SLACK = 1e-6; /* of a step, so that rounding does not lose a tick at an end */
static const int MANTISSAS[] = {1, 2, 5};

bool cw_range_is_valid(cw_range range) {
    double size = fmax(fabs(range.low), fabs(range.high));
    return range.low < range.high && size < 1e300 && range.high - range.low > fmax(1e-13 * size, 1e-290) &&
           (!range.logarithmic || range.low > 1e-300);
}

double cw_range_fraction(cw_range range, double value) {
    if (!range.logarithmic) return (value - range.low) / (range.high - range.low);
    return (log(value) - log(range.low)) / (log(range.high) - log(range.low));
}

static void add_tick(cw_axis axis, cw_type type, double value, cw_numeral label, cw_ticks *ticks) {
    double fraction = cw_range_fraction(axis.range, value);
    if (ticks->count == CW_MAX_TICKS || !(fabs(fraction - 0.5) <= 0.5 + SLACK)) return;
    ticks->ticks[ticks->count++] = (cw_tick){fmin(fmax(fraction, 0), 1), label};
    ticks->widest = fmax(ticks->widest, cw_text_width(type, label.text));
}

static void clear(cw_ticks *ticks) {
    ticks->count = 0;
    ticks->notation = (cw_notation){0};
    ticks->widest = 0;
}

/* Whether the labels stay apart, and at least `spacing` ems from centre to centre. */
static bool fits(cw_axis axis, cw_type type, double spacing, const cw_ticks *ticks) {
    double needed = fmax(spacing * type.em, axis.horizontal ? ticks->widest + 0.8 * type.em : 1.4 * type.em);
    double previous = -INFINITY;
    for (int i = 0; i < ticks->count; i++) {
        if (!ticks->ticks[i].label.text[0]) continue;
        if ((ticks->ticks[i].fraction - previous) * axis.length < needed) return false;
        previous = ticks->ticks[i].fraction;
    }
    return true;
}

/* Rungs 0, 1, 2, 3, ... are the steps 1, 2, 5, 10, ... */
static void place_steps(cw_axis axis, cw_type type, int rung, cw_ticks *ticks) {
    int power = (int)floor(rung / 3.0);
    double step = MANTISSAS[rung - 3 * power] * pow(10, power), first = ceil(axis.range.low / step - SLACK);
    clear(ticks);
    const cw_notation whole = {0};
    cw_notation notation = {cw_common_exponent(fmax(fabs(axis.range.low), fabs(axis.range.high))), 0};
    if (axis.notation) notation = *axis.notation;
    if (notation.exponent - power > notation.decimals) notation.decimals = notation.exponent - power;
    ticks->notation = notation;
    for (int i = 0; i < CW_MAX_TICKS && first + i <= axis.range.high / step + SLACK; i++) {
        double value = (first + i) * step;
        add_tick(axis, type, value, cw_numeral_digits(value, value == 0 ? whole : notation), ticks);
    }
}

static void choose_steps(cw_axis axis, cw_type type, cw_ticks *ticks) {
    int rung = (int)floor(3 * log10((axis.range.high - axis.range.low) / 12));
    do place_steps(axis, type, ++rung, ticks);
    while (!fits(axis, type, axis.spacing, ticks));
    if (ticks->count >= 3) return;
    place_steps(axis, type, rung - 1, ticks); /* crowded is better than too few */
    if (!fits(axis, type, 0, ticks)) place_steps(axis, type, rung, ticks);
}

/* Labels every `stride` decades; a stride of 0 labels 1, 2 and 5 in each. */
static void place_decades(cw_axis axis, cw_type type, int stride, cw_ticks *ticks) {
    int first = (int)floor(log10(axis.range.low)), last = (int)ceil(log10(axis.range.high));
    bool subdivide = stride <= 1 && last - first <= 12 && axis.length > 2.5 * type.em * (last - first);
    clear(ticks);
    for (int decade = first; decade <= last; decade++) {
        for (int digit = 1; digit <= 9; digit++) {
            double value = digit * pow(10, decade);
            cw_notation notation = {.decimals = decade < 0 ? -decade : 0};
            if (first < -4 || last > 5) notation = (cw_notation){.exponent = decade};
            if (stride == 0 && (digit <= 2 || digit == 5))
                add_tick(axis, type, value, cw_numeral_full(value, notation), ticks);
            else if (stride > 0 && digit == 1 && decade % stride == 0)
                add_tick(axis, type, value, cw_numeral_power(decade), ticks);
            else if (subdivide || (digit == 1 && stride <= 5 && last - first < CW_MAX_TICKS))
                add_tick(axis, type, value, (cw_numeral){""}, ticks);
        }
    }
}

static void choose_decades(cw_axis axis, cw_type type, cw_ticks *ticks) {
    double decades = log10(axis.range.high) - log10(axis.range.low);
    if (decades < 2 - SLACK) {
        place_decades(axis, type, 0, ticks);
        if (fits(axis, type, 0, ticks)) return;
    }
    for (int rung = 0; rung < 12; rung++) {
        int stride = MANTISSAS[rung % 3] * (int)pow(10, floor(rung / 3.0));
        if (decades > 20 * stride) continue;
        place_decades(axis, type, stride, ticks);
        if (fits(axis, type, decades < 5 * stride ? 0 : 0.6 * axis.spacing, ticks)) return;
    }
}

void cw_ticks_choose(cw_axis axis, cw_type type, cw_ticks *ticks) {
    clear(ticks);
    if (!cw_range_is_valid(axis.range)) return;
    if (axis.range.logarithmic && axis.range.high >= 6 * axis.range.low)
        choose_decades(axis, type, ticks);
    else
        choose_steps(axis, type, ticks);
}
