/* The generalized minimal residual method (Saad and Schultz, SIAM J. Sci. Stat. Comput. 7, 1986), for complex
 * systems. Its sums have a fixed order. */
#ifndef CW_NUMERICS_GMRES_H
#define CW_NUMERICS_GMRES_H

#include "base/pool.h"

#include <complex.h>

typedef struct {
    size_t size; /* even */
    /* Sets y = A x. `residual` is the norm reached so far, for reports of progress. */
    cw_status (*apply)(void *context, const double complex *x, double complex *y, double residual,
                       cw_error *error);
    void *context;
} cw_linear_map;

/* One cycle from x = 0: it ends when |b - A x| <= target, or after `most` products. It replaces b by x, and
 * adds its products to `*products`. The caller restarts it. */
cw_status cw_gmres(const cw_linear_map *map, double target, int most, double complex *b, int *products,
                   cw_error *error);

/* The sum of conj(a) b over an even number of items. */
double complex cw_inner_product(size_t size, const double complex *a, const double complex *b);

#endif
