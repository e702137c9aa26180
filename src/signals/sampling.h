/* Where and how the caller's fields are sampled. No choice is random, so runs repeat exactly. */
#ifndef CW_SIGNALS_SAMPLING_H
#define CW_SIGNALS_SAMPLING_H

#include "base/pool.h"

enum { CW_MAX_WIDTH = 6 };

/* A field of `width` components, for which `function` fills that many values a point. */
typedef struct {
    cw_vector_function function;
    size_t width;
} cw_sampler;

/* Fails, naming the point and the time, where a value is not finite. */
cw_status cw_sample(const cw_sampler *sampler, size_t count, const double *points, double time,
                    double *values, cw_error *error);

/* Fails unless the field oscillates at omega, at points all through a ball. */
cw_status cw_check_oscillation(const cw_sampler *sampler, const char *name, const double centre[3],
                               double radius, double omega, double tolerance, cw_error *error);

/* Sequences whose first members, however many, lie evenly in [0, 1), on a sphere and in a ball. */
double cw_spread(size_t index);
void cw_spread_on_sphere(size_t index, const double centre[3], double radius, double point[3]);
void cw_spread_in_ball(size_t index, const double centre[3], double radius, double point[3]);

/* A bound on the field that one degree of a cw_transform's coefficients stands for. */
double cw_degree_size(const double *coefficients, int lmax, int degree);

/* The largest such size among the highest degrees: about what the transform's grid has missed. */
double cw_degree_tail(const double *coefficients, int lmax);

/* A field's value, slope and second derivative at 0 from its values at offset[i] step. */
typedef struct {
    size_t count;
    double step, offset[5], value[5], slope[5], curvature[5]; /* the weights include the powers of 1 / step */
} cw_difference;

/* The central stencil of fewest points that is this accurate up to the wavenumber, or as
 * nearly so as the relative noise of the values allows. */
cw_difference cw_difference_for(double accuracy, double noise, double wavenumber);

/* The stencil of five points, which alone gives the second derivative. */
cw_difference cw_difference_of_five(double accuracy, double wavenumber);

#endif
