/* Four numbers side by side, for loops that CW_DISPATCH compiles for the processor's vector instructions. */
#ifndef CW_NUMERICS_LANES_H
#define CW_NUMERICS_LANES_H

#include "base/dispatch.h"

#include <complex.h>

enum { CW_LANES = 4 };

typedef double cw_lanes __attribute__((vector_size(CW_LANES * sizeof(double))));

typedef struct {
    cw_lanes re, im;
} cw_complex_lanes;

/* sum += factor a b */
static inline void cw_lanes_add_product(cw_complex_lanes *sum, const cw_complex_lanes *a,
                                        const cw_complex_lanes *b, double factor) {
    sum->re += factor * (a->re * b->re - a->im * b->im);
    sum->im += factor * (a->re * b->im + a->im * b->re);
}

static inline void cw_set_lane(cw_complex_lanes *to, int lane, double complex value) {
    to->re[lane] = creal(value);
    to->im[lane] = cimag(value);
}

static inline double complex cw_lane(const cw_complex_lanes *from, int lane) {
    return CMPLX(from->re[lane], from->im[lane]);
}

/* The instructions that suit four lanes. */
static inline cw_vector_choice cw_lanes_vector(void) {
#if defined(__x86_64__)
    if (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma")) return CW_VECTOR_AVX2;
#endif
    return CW_VECTOR_PORTABLE;
}

#endif
