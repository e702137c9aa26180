/* Real and complex vectors of CW_WIDTH numbers, for functions marked CW_TARGET. */
#ifndef CW_RADIAL_VECTOR_VECTORS_H
#define CW_RADIAL_VECTOR_VECTORS_H

#include <complex.h>
#include <stddef.h>

/* With the sanitizers' checks, the inlined and unrolled loops would take many minutes to compile. */
#if defined(__SANITIZE_ADDRESS__)
#define CW_INLINE static inline CW_TARGET
#define CW_UNROLL(times)
#else
#define CW_INLINE static inline __attribute__((always_inline)) CW_TARGET
#define CW_PRAGMA(text) _Pragma(#text)
#define CW_UNROLL(times) CW_PRAGMA(GCC unroll times)
#endif

/* Goes through `count` numbers, a vector at a time. A row of the usual length is unrolled. */
// NOLINTNEXTLINE(bugprone-macro-parentheses): it declares i
#define CW_EACH_VECTOR(i, count) CW_UNROLL(4) for (size_t i = 0; i < (count); i += CW_WIDTH)

typedef double vec
    __attribute__((vector_size(CW_WIDTH * sizeof(double)), aligned(sizeof(double)), may_alias));

typedef struct {
    vec re, im;
} cvec;

CW_INLINE vec load(const double *from) {
    return *(const vec *)from;
}

/* For a value with several uses. gcc would load it again for each, and loads are scarcer than arithmetic. */
CW_INLINE vec load_once(const double *from) {
    vec value = load(from);
#if defined(__x86_64__)
    __asm__("" : "+x"(value));
#endif
    return value;
}

CW_INLINE void store(double *to, vec value) {
    *(vec *)to = value;
}

CW_INLINE vec splat(double value) {
    return value - (vec){0};
}

CW_INLINE double total(vec value) {
    double even = value[0], odd = value[1];
    CW_UNROLL(4)
    for (int i = 2; i < CW_WIDTH; i += 2) even += value[i], odd += value[i + 1];
    return even + odd;
}

/* The imaginary parts lie `pad` after the real ones. */
CW_INLINE cvec cload(const double *from, size_t pad) {
    return (cvec){load_once(from), load_once(from + pad)};
}

CW_INLINE void cstore(double *to, size_t pad, cvec value) {
    store(to, value.re);
    store(to + pad, value.im);
}

CW_INLINE cvec csplat(double complex value) {
    return (cvec){splat(creal(value)), splat(cimag(value))};
}

CW_INLINE cvec czero(void) {
    return (cvec){splat(0), splat(0)};
}

CW_INLINE cvec cscale(cvec a, vec factor) {
    return (cvec){a.re * factor, a.im * factor};
}

CW_INLINE cvec csubtract(cvec a, cvec b) {
    return (cvec){a.re - b.re, a.im - b.im};
}

CW_INLINE cvec cmultiply(cvec a, cvec b) {
    return (cvec){a.re * b.re - a.im * b.im, a.re * b.im + a.im * b.re};
}

/* sum + a b */
CW_INLINE cvec cadd_product(cvec sum, cvec a, cvec b) {
    return (cvec){sum.re + a.re * b.re - a.im * b.im, sum.im + a.re * b.im + a.im * b.re};
}

/* sum + a factor */
CW_INLINE cvec cadd_scaled(cvec sum, cvec a, vec factor) {
    return (cvec){sum.re + a.re * factor, sum.im + a.im * factor};
}

/* a b - c */
CW_INLINE cvec cproduct_less(cvec a, cvec b, cvec c) {
    return (cvec){a.re * b.re - c.re - a.im * b.im, a.re * b.im - c.im + a.im * b.re};
}

/* sum - a b */
CW_INLINE cvec csubtract_product(cvec sum, cvec a, cvec b) {
    return (cvec){sum.re - a.re * b.re + a.im * b.im, sum.im - a.re * b.im - a.im * b.re};
}

/* sum + Re(a b) */
CW_INLINE vec add_real_product(vec sum, cvec a, cvec b) {
    return sum + a.re * b.re - a.im * b.im;
}

#endif
