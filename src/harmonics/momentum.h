/* The momentum and the angular momentum that multipoles (multipoles.h) bring to a body, at a real frequency
 * in a lossless medium. They are the time averages of Minkowski's stress tensor, integrated round the body.
 */
#ifndef CW_HARMONICS_MOMENTUM_H
#define CW_HARMONICS_MOMENTUM_H

#include "harmonics/multipoles.h"

typedef struct {
    cw_basis basis; /* the arriving multipoles count up to its degree, which is one more than the body's */
    /* The coefficients are indexed by cw_multipole_index; or, if `aligned`, by 3 cw_degree_index + m + 1 for
     * the orders up to 1. */
    bool aligned;
    const double complex *arriving, *leaving; /* regular and outgoing */
    /* Optional, for a sphere: the absorbed power over |arriving|^2, by cw_degree_index. The torque then keeps
     * its digits however weak the loss. */
    const double complex *absorption;
    /* With `absorption`: what arrives is one plane wave along z. It then gives up the momentum of the power
     * that it loses, which has no cancellation however small the body. */
    bool one_plane;
} cw_exchange;

typedef struct {
    double force[3], torque[3];
    double force_terms;     /* the sum of the sizes of what was added, which measures rounding */
    double scattered_force; /* the momentum that leaves in unit time, were it all in one direction */
} cw_momentum;

/* Adds `weight` times the force, and times the torque about the centre. */
cw_status cw_momentum_add(const cw_exchange *exchange, double weight, cw_momentum *sum, cw_error *error);

#endif
