/* The capacity operator T of a sphere, which is its Dirichlet-to-Neumann map in time, step by step. A field
 * that is outgoing there satisfies
 *
 *     d/dt (E_tangential - impedance H x r) = T[E]. */
#ifndef CW_HARMONICS_CAPACITY_H
#define CW_HARMONICS_CAPACITY_H

#include "harmonics/transform.h"
#include "kernels/stream.h"

enum { CW_MAX_CAPACITY_DEGREE = 256 }; /* exact kernels take 11 lmax^3 bytes of states */

/* T[E] is speed / radius times the sum of (sigma * phi) Phi and of one of these, equal for outgoing fields.
 */
typedef enum {
    CW_CAPACITY_RHO,  /* (rho * psi) Psi */
    CW_CAPACITY_OMEGA /* (omega * radial) Psi / (l (l + 1)) */
} cw_capacity_form;

typedef struct {
    cw_capacity_form form;
    double radius, speed;
    double tolerance; /* of the kernels; 0 keeps them exact */
    cw_stream_choice stream;
} cw_capacity_request;

typedef struct cw_capacity cw_capacity;

/* The transform must outlive the operator. */
cw_status cw_capacity_new(const cw_transform *transform, const cw_capacity_request *request, cw_pool *pool,
                          cw_capacity **capacity, cw_error *error);

/* Takes E at the transform's points at the next time, the first being 0, and gives T[E] there. The arrays
 * may be the same. */
cw_status cw_capacity_step(cw_capacity *capacity, const double *field, double *result, cw_error *error);

#endif
