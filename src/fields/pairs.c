/* The pairs of modes that are not orthogonal on a sphere. */
#include "fields/pairs.h"

#include <cblas.h>

double cw_pattern_times(const cw_mode *mode, const double *orders) {
    if (!mode->pattern) return orders[mode->degree + mode->order];
    return cblas_ddot(2 * mode->degree + 1, mode->pattern, 1, orders, 1);
}

static double overlap_of(const cw_mode *a, const cw_mode *b) {
    if (a->family != b->family) return 0;
    if (b->pattern) return cw_pattern_times(a, b->pattern);
    return a->pattern ? cw_pattern_times(b, a->pattern) : a->order == b->order;
}

/* Counts the pairs, and lists them unless `list` is NULL. */
static size_t find_pairs(size_t count, const cw_mode *modes, cw_mode_pair *list) {
    size_t found = 0;
    for (size_t a = 0, first = 0; a < count; a++) {
        if (modes[a].degree != modes[first].degree) first = a;
        for (size_t b = first; b < count && modes[b].degree == modes[a].degree; b++) {
            double overlap = overlap_of(&modes[a], &modes[b]);
            if (overlap != 0 && list) list[found] = (cw_mode_pair){a, b, overlap};
            found += overlap != 0;
        }
    }
    return found;
}

cw_status cw_mode_pairs_new(size_t count, const cw_mode *modes, cw_pool *pool, cw_mode_pairs *pairs,
                            cw_error *error) {
    cw_mode_pair *list;
    CW_ALLOCATE(pool, list, find_pairs(count, modes, NULL), error);
    *pairs = (cw_mode_pairs){find_pairs(count, modes, list), list};
    return CW_OK;
}
