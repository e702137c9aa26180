/* The constants that translations share, for src/harmonics alone. */
#ifndef CW_HARMONICS_TRANSLATOR_H
#define CW_HARMONICS_TRANSLATOR_H

#include "harmonics/translation.h"

/* The widest floating-point type: 113 bits on x86-64 and AArch64. */
#if defined(__SIZEOF_FLOAT128__)
__extension__ typedef __float128 cw_quad;
#else
typedef long double cw_quad;
#endif

/* Lists by n or l, up to 3 lmax + 3 or beyond: sqrt(n), sqrt((l^2 - 1) / (4 l^2 - 1)) / l and 1 / (l (l +
 * 1)). */
typedef struct {
    const double *root, *side, *middle;
} cw_axial_double;

typedef struct {
    const cw_quad *root, *side, *middle;
} cw_axial_quad;

struct cw_translator {
    int lmax;
    cw_vector_choice vector;
    const double *const *turns; /* by degree: cw_quarter_turn, padded with zeros to cw_turn_stride squared */
    cw_axial_double in_double;
    cw_axial_quad in_quad;
};

static inline ptrdiff_t cw_turn_stride(int degree) {
    return (degree + 4) / 4 * 4;
}

/* The items of workspace that cw_link_tabulate needs. */
size_t cw_axial_workspace(int lmax);

/* h_l(z) = values[l] 2^exponents[l] for 0 <= l <= top. */
void cw_scaled_hankel(int top, double complex z, double complex *values, double *exponents);

#endif
