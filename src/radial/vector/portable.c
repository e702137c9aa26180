/* The inner loops for any processor, and the choice among the variants. */
#define CW_WIDTH 2
#define CW_TARGET
#define CW_VARIANT cw_loops_portable
#define CW_VARIANT_CHOICE CW_VECTOR_PORTABLE
#include "radial/vector/body.h"

const cw_loops *cw_loops_for(cw_vector_choice choice) {
#if defined(__x86_64__)
    bool any = choice == CW_VECTOR_AUTO;
    if ((any || choice >= CW_VECTOR_AVX512) && __builtin_cpu_supports("avx512f")) return &cw_loops_avx512;
    if ((any || choice >= CW_VECTOR_AVX2) && __builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma"))
        return &cw_loops_avx2;
#endif
    (void)choice;
    return &cw_loops_portable;
}
