/* The recurrence of the associated Legendre functions C_lm = sqrt((l - m)! / (l + m)!) P_lm.
 *
 * The gradient of the solid harmonic r^l C_lm exp(i m phi) is made of the three nearest orders of degree
 * l - 1. Its radial part is l C_lm, and the others are the surface gradient. The step never divides by
 * sin theta and never amplifies an error, so values that underflow near the poles do no harm. */
#ifndef CW_HARMONICS_LEGENDRE_H
#define CW_HARMONICS_LEGENDRE_H

#include "harmonics/harmonics.h"

#include <math.h>

struct cw_harmonics {
    int lmax;
    double *root, *pair_root; /* sqrt(n) and sqrt(n (n - 1)), for n <= 2 lmax + 1 */
};

/* C_lm, dC_lm / dtheta and m C_lm / sin theta. */
typedef struct {
    double value, polar, azimuthal;
} cw_legendre_terms;

/* From the orders m - 1, m and m + 1 of degree l - 1 >= 0, where order -1 is minus order 1. */
static inline cw_legendre_terms cw_legendre_step(const cw_harmonics *harmonics, int l, int m, double cosine,
                                                 double sine, double below, double same, double above) {
    double raised = 0.5 * harmonics->pair_root[l + m] * below;
    double lowered = 0.5 * harmonics->pair_root[l - m] * above;
    double along_axis = harmonics->root[l + m] * harmonics->root[l - m] * same,
           across_axis = raised - lowered;
    double value = (cosine * along_axis + sine * across_axis) * (1.0 / l);
    /* Adding and taking away a tiny number rounds what would become a slow subnormal to zero. */
    return (cw_legendre_terms){(value + 1e-130) - 1e-130, cosine * across_axis - sine * along_axis,
                               raised + lowered};
}

/* Y_lm over C_lm cos(m phi): sqrt((2 l + 1) / (4 pi)), and sqrt(2) times that for m != 0. */
static inline double cw_legendre_norm(const cw_harmonics *harmonics, int l, int m) {
    return harmonics->root[2 * l + 1] * (m == 0 ? 0.28209479177387814347 : 0.39894228040143267794);
}

#endif
