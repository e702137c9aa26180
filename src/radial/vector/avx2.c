/* The inner loops for AVX2. */
#include "radial/vector/loops.h"

#if defined(__x86_64__)
#define CW_WIDTH 4
#define CW_TARGET __attribute__((target("avx2,fma")))
#define CW_VARIANT cw_loops_avx2
#define CW_VARIANT_CHOICE CW_VECTOR_AVX2
#include "radial/vector/body.h"
#endif
