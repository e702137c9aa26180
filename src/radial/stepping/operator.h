/* Building the elements of a system and the factored operator of each degree. */
#ifndef CW_RADIAL_STEPPING_OPERATOR_H
#define CW_RADIAL_STEPPING_OPERATOR_H

#include "radial/stepping/layout.h"

/* The coefficient that a family has in a relation. */
static inline cw_coefficient cw_coefficient_of(cw_family family, cw_relation relation) {
    if (relation == CW_INERTIA) return family == CW_TM ? CW_MU_TANGENTIAL : CW_EPS_TANGENTIAL;
    if (relation == CW_TANGENTIAL) return family == CW_TM ? CW_EPS_TANGENTIAL : CW_MU_TANGENTIAL;
    return family == CW_TM ? CW_EPS_RADIAL : CW_MU_RADIAL;
}

/* Samples the media at the nodes and lays out the state. */
cw_status cw_elements_new(cw_system *system, cw_family family, cw_element **elements, cw_error *error);

/* Makes the part of the matrices that all degrees share. */
cw_status cw_elements_assemble(cw_system *system, cw_element *elements, cw_error *error);

/* Finds the first element that the operator's degree reaches, given the innermost radius of any drive. */
void cw_operator_lay_out(const cw_system *system, double innermost_drive, cw_operator *op);

/* U = 0 at the centre, and for TE on a conductor. For TM a conductor leaves the flux zero by itself. */
bool cw_vertex_is_fixed(const cw_system *system, const cw_operator *op, size_t vertex);

/* These two are safe inside cw_parallel. `sigma` is the boundary kernel for radius = speed = 1. */
cw_status cw_operator_bound(const cw_system *system, const cw_kernel *sigma, cw_operator *op,
                            cw_error *error);
cw_status cw_operator_factor(const cw_system *system, cw_operator *op, cw_error *error);

#endif
