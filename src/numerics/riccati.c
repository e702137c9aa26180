/* Riccati-Bessel functions from their ratios, which are stable downwards. GSL's arrays of j_l overflow or
 * call its error handler for small x. */
#include "numerics/riccati.h"

#include <float.h>
#include <math.h>

void cw_riccati_regular(int lmax, double x, double *values, double *slopes) {
    double ratio = 0; /* psi_l / psi_(l-1) */
    for (int l = (int)(fmax(lmax, x) + 8 * cbrt(x)) + 20; l >= 0; l--) {
        double denominator = 2 * l + 1 - x * ratio;
        ratio = x / (denominator != 0 ? denominator : DBL_EPSILON);
        if (l <= lmax) values[l] = ratio;
    }
    /* psi_(-1) = cos x and psi_0 = sin x: the one that is farther from its zero sets the scale. */
    double below = fabs(cos(x)) > fabs(sin(x)) ? cos(x) : sin(x) / ratio;
    for (int l = 0; l <= lmax; l++) {
        values[l] *= below;
        slopes[l] = below - l * values[l] / x;
        below = values[l];
    }
}
