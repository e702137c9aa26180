/* How a wave's amplitude is spread over frequency: what the automatic resolution works from. */
#ifndef CW_WAVES_SPECTRUM_H
#define CW_WAVES_SPECTRUM_H

#include "base/pool.h"

enum { CW_SPECTRUM_BINS = 128 };

/* share[k] bounds the part of the field's peak that the frequencies in bin k carry at any one time, so
 * the shares add up to about 1. Bin k covers [k, k + 1] omega_max / CW_SPECTRUM_BINS. */
typedef struct {
    double omega_max; /* the shares above it add up to less than tolerance / 30, unless `rough` */
    double share[CW_SPECTRUM_BINS];
    bool rough; /* a kink, jump or noise has a slow tail, cut off at a few times the main band */
} cw_spectrum;

#endif
