/* The pairs of modes that are not orthogonal on a sphere. Only modes of one degree and family can overlap. */
#ifndef CW_FIELDS_PAIRS_H
#define CW_FIELDS_PAIRS_H

#include "fields/regions.h"

typedef struct {
    size_t a, b;
    double overlap; /* the product of their patterns */
} cw_mode_pair;

/* In both orders, with each mode and itself, by ascending `a`. */
typedef struct {
    size_t count;
    const cw_mode_pair *list;
} cw_mode_pairs;

cw_status cw_mode_pairs_new(size_t count, const cw_mode *modes, cw_pool *pool, cw_mode_pairs *pairs,
                            cw_error *error);

/* The product of a mode's pattern with the coefficients of its degree, which run from the order -degree. */
double cw_pattern_times(const cw_mode *mode, const double *orders);

#endif
