/* The inner loops for AVX-512. */
#include "radial/vector/loops.h"

#if defined(__x86_64__)
#define CW_WIDTH 8
#define CW_TARGET __attribute__((target("avx512f,fma")))
#define CW_VARIANT cw_loops_avx512
#define CW_VARIANT_CHOICE CW_VECTOR_AVX512
#include "radial/vector/body.h"
#endif
