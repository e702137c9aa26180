/* Compiling one function for several sets of vector instructions. */
#ifndef CW_BASE_DISPATCH_H
#define CW_BASE_DISPATCH_H

#include "cloakwave.h"

/* Defines name(cw_vector_choice, pointer), which runs body(pointer) with all that it calls in its own file
 * inlined. The choice must be one that the processor has, as cw_simulation_info gives it. */
#if defined(__x86_64__)
#define CW_DISPATCH(name, body, pointer)                                                                     \
    __attribute__((flatten, target("avx512f,avx2,fma"))) static void name##_avx512(pointer job) {            \
        body(job);                                                                                           \
    }                                                                                                        \
    __attribute__((flatten, target("avx2,fma"))) static void name##_avx2(pointer job) {                      \
        body(job);                                                                                           \
    }                                                                                                        \
    static void name(cw_vector_choice vector, pointer job) {                                                 \
        (vector == CW_VECTOR_AVX512 ? name##_avx512 : vector == CW_VECTOR_AVX2 ? name##_avx2 : (body))(job); \
    }
#else
#define CW_DISPATCH(name, body, pointer)                                                                     \
    static void name(cw_vector_choice vector, pointer job) {                                                 \
        (void)vector;                                                                                        \
        body(job);                                                                                           \
    }
#endif

#endif
