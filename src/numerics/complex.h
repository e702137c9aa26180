/* <complex.h> with C11's CMPLX, which glibc defines for GCC alone. */
#ifndef CW_NUMERICS_COMPLEX_H
#define CW_NUMERICS_COMPLEX_H

#include <complex.h>

#ifndef CMPLX
#define CMPLX(re, im) __builtin_complex((double)(re), (double)(im))
#endif

#endif
