/* Pole compression of the boundary kernels. */
#ifndef CW_KERNELS_COMPRESS_H
#define CW_KERNELS_COMPRESS_H

#include "kernels/kernel.h"

/* Replaces the terms of a boundary kernel, for radius = speed = 1, by fewer stable ones, or leaves it as
 * it is. On the imaginary axis its Laplace transform K changes by at most `tolerance` times its peak.
 * With `passive`, Im K(i y) <= y still holds for y > 0: the boundary gives no energy back. */
cw_status cw_kernel_compress(cw_kernel *kernel, double tolerance, bool passive, cw_error *error);

#endif
