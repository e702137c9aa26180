/* fmax drops a NaN, so a test that gathered its errors with it would pass on one. */
#ifndef CW_TESTS_LARGER_H
#define CW_TESTS_LARGER_H

#include <math.h>

/* The larger of the two, where a NaN counts as infinite. */
static inline double larger(double a, double b) {
    return isnan(a) || isnan(b) ? INFINITY : fmax(a, b);
}

#endif
