/* Wigner's matrix d(pi/2). */
#include "harmonics/rotation.h"

#include "base/limits.h"

#include <math.h>

/* The entries of d span 2^-degree to 1, which fits a double once they are scaled by this. */
#define HEADROOM 0x1p1000
_Static_assert(CW_MAX_DEGREE <= 2000, "d(pi/2) would underflow");

/* From the closed form at k = l down the recurrence a(k) d(k-1) = 2 m d(k) - a(k+1) d(k+1), where
 * a(k)^2 = (l + k) (l - k + 1). Entries grow in that direction, so it is stable. */
void cw_quarter_turn(int degree, ptrdiff_t stride, double *matrix) {
    const int l = degree;
    double *row = matrix + l * stride, edge = l % 2 ? -HEADROOM : HEADROOM;
    for (int i = 1; i <= l; i++) edge *= sqrt(1 - 0.5 / i);
    for (int m = 0; m <= l; m++) {
        row[m] = edge;
        edge *= -sqrt((l - m) / (l + m + 1.0));
    }
    for (int k = l; k > 0; k--, row -= stride) {
        const double scale = 1 / sqrt((l + k) * (l - k + 1.0)), upper = sqrt((l + k + 1.0) * (l - k));
        const double *above = k < l ? row + stride : row;
        for (int m = 0; m <= l; m++) row[m - stride] = scale * (2 * m * row[m] - upper * above[m]);
    }
    /* Real harmonics join the orders m and -m, which gives a factor sqrt 2 for each index above 0. */
    for (int k = 0; k <= l; k++) {
        const double factor = (k > 0 ? 2 : sqrt(2)) / HEADROOM;
        row = matrix + k * stride;
        for (int m = 0; m <= l; m++) row[m] *= factor;
        row[0] *= sqrt(0.5);
    }
}
