/* Sums of exponentials in two dimensions, f(s) = sum of c_j exp(i s . x_j), for scattered x_j and s: the
 * non-uniform Fourier transform of type 3, by Gaussian gridding.
 *
 *     sources   the c_j, spread with a Gaussian on an even grid of x
 *     targets   the discrete Fourier transform of the sources, on an even grid of s. A Gaussian sum over
 *               the nearest targets gives f(s)
 *
 * Both grids are twice as fine as the sampling theorem asks. Each cell of either holds `width` doubles. */
#ifndef CW_NUMERICS_GRIDDING_H
#define CW_NUMERICS_GRIDDING_H

#include "base/pool.h"

#include <complex.h>

enum { CW_MAX_GRIDDING_WIDTH = 6 };

typedef struct {
    int reach; /* the Gaussian exp(-rate cells^2) covers this many cells either side */
    double rate;
    double source_step[2], target_step[2];
    size_t source_side[2], target_side[2]; /* odd numbers of cells, with 0 in the middle */
    size_t source_count, target_count;
} cw_gridding;

/* For |x| <= x_half and |s| <= s_half in each coordinate, to `accuracy` times the sum of the |c_j|. False if
 * a grid would have more than `most` cells. */
bool cw_gridding_plan(const double x_half[2], const double s_half[2], double accuracy, double most,
                      cw_gridding *plan);

/* Adds one c_j, of width / 2 complex numbers, to the sources. */
void cw_gridding_spread(const cw_gridding *plan, size_t width, const double x[2], const double *values,
                        double *sources);

cw_status cw_gridding_transform(const cw_gridding *plan, size_t width, const double *sources, double *targets,
                                cw_error *error);

/* f(s). It is linear, so targets that keep only their real parts give the real part. */
void cw_gridding_at(const cw_gridding *plan, size_t width, const double *targets, const double s[2],
                    double *values);

/* The same for a complex s. The error grows as exp(4 |Im s| x_half). */
void cw_gridding_at_complex(const cw_gridding *plan, size_t width, const double *targets,
                            const double complex s[2], double complex *values);

#endif
