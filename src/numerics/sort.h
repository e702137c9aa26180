/* Sorted lists of numbers. */
#ifndef CW_NUMERICS_SORT_H
#define CW_NUMERICS_SORT_H

#include <stddef.h>

/* Sorts, drops repeats and returns how many are left. */
size_t cw_sort_unique(double *values, size_t count);

/* The interval i < count with edges[i] < x <= edges[i + 1]; the first or the last beyond the ends. */
size_t cw_interval_of(const double *edges, size_t count, double x);

#endif
