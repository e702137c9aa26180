/* Sorted lists of numbers. */
#include "numerics/sort.h"

#include <stdlib.h>

static int ascending(const void *left, const void *right) {
    double a = *(const double *)left, b = *(const double *)right;
    return (a > b) - (a < b);
}

size_t cw_sort_unique(double *values, size_t count) {
    qsort(values, count, sizeof *values, ascending);
    size_t kept = 0;
    for (size_t i = 0; i < count; i++)
        if (kept == 0 || values[i] > values[kept - 1]) values[kept++] = values[i];
    return kept;
}

size_t cw_interval_of(const double *edges, size_t count, double x) {
    size_t low = 0, high = count - 1;
    while (low < high) {
        size_t middle = (low + high) / 2;
        if (x <= edges[middle + 1])
            high = middle;
        else
            low = middle + 1;
    }
    return low;
}
