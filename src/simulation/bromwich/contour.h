/* The frequencies whose solutions add up to the fields in time: the trapezoidal rule on a Bromwich contour.
 *
 * With omega_k = (k + 1/2) spacing + i damping, and F the transform of a real field f that is zero before
 * `origin`,
 *
 *     (spacing / pi) Re sum over k >= 0 of F(omega_k) exp(-i omega_k t)
 *
 * is f(t) plus copies f(t + n period), with period = 2 pi / spacing, each weaker by exp(-n damping period).
 * That is the `aliasing`. The factor exp(damping t) magnifies any error of F that is not analytic in omega,
 * such as an iteration's residual or the end of the band, by up to the `amplification`. A resonance costs
 * nothing, however sharp it is. */
#ifndef CW_SIMULATION_BROMWICH_CONTOUR_H
#define CW_SIMULATION_BROMWICH_CONTOUR_H

#include "coupling/cluster.h"
#include "sources/excitation.h"

typedef struct {
    double origin, damping, amplification;
    double taper; /* the time after the run over which the signals die away */
    double scale; /* spacing / pi; half that where negative frequencies are summed too */
    size_t count; /* 0 if no wave reaches a body during the run */
    const cw_cluster_frequency *frequencies; /* their signals are transforms times exp(-i omega origin) */
} cw_contour;

/* `excitations` are the tree's waves in time. `summed` says for each whether the sum must give its direct
 * field too, and so begin with the wave itself. `amplification` is the most that the solves can bear. */
cw_status cw_contour_new(const cw_tree *tree, const cw_excitation *const *excitations, const bool *summed,
                         double amplification, cw_pool *pool, cw_contour *contour, cw_error *error);

/* The factors of the frequencies' solutions at a time: the field is the real part of the weighted sum. */
void cw_contour_weights(const cw_contour *contour, double time, double complex *weights);

#endif
