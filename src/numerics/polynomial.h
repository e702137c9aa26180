/* The one recurrence of the Legendre polynomials P_l (DLMF 14.10.3, and its derivatives). The associated
 * functions, which need a different one, are in harmonics/legendre.h. */
#ifndef CW_NUMERICS_POLYNOMIAL_H
#define CW_NUMERICS_POLYNOMIAL_H

/* P_l with its first two derivatives at one x, and P_(l-1) with its first. In Mie's theory `slope` is called
 * pi_l. */
typedef struct {
    double value, slope, curvature, below, slope_below;
} cw_polynomial;

#define CW_POLYNOMIAL_ZERO ((cw_polynomial){1, 0, 0, 0, 0}) /* of the order 0 */

/* From the order l to l + 1. */
static inline cw_polynomial cw_polynomial_next(cw_polynomial p, int l, double x) {
    return (cw_polynomial){((2 * l + 1) * x * p.value - l * p.below) / (l + 1),
                           (l + 1) * p.value + x * p.slope, (l + 2) * p.slope + x * p.curvature, p.value,
                           p.slope};
}

#endif
