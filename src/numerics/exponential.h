/* The exponential of a small complex matrix, which GSL has only for real ones. */
#ifndef CW_NUMERICS_EXPONENTIAL_H
#define CW_NUMERICS_EXPONENTIAL_H

#include "base/pool.h"

#include <complex.h>

/* Replaces matrix[size][size] by exp(time matrix). */
cw_status cw_matrix_exponential(int size, double time, double complex *matrix, cw_error *error);

#endif
