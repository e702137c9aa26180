/* Dipoles that are too near a body for multipoles on its ball.
 *
 * In the elements of the medium round the body, the unknown is then the field less the dipoles' own, E_d,
 * which is smooth where they stand. They enter on the body's surface S, whose normal n points outwards: the
 * elements outside see the unknowns there less those of E_d, which are its `lift`, and the weak form gains
 * the integral over S of F . n x curl E_d / mu. */
#ifndef CW_REVOLUTION_DIPOLES_H
#define CW_REVOLUTION_DIPOLES_H

#include "harmonics/multipoles.h"
#include "revolution/elements/model.h"

enum { CW_MOST_SLOTS = 2 * CW_HIGHEST_ORDER - 1 }; /* of a node */

typedef struct {
    size_t count;
    const cw_dipole_phasor *list; /* in the scene's coordinates */
} cw_dipoles;

/* The dipoles' field on the surface, by azimuthal order. */
typedef struct {
    const cw_model *model;
    cw_uniform outside;
    int top; /* the highest order: a few past the model's */
    size_t edge_count;
    struct cw_surface_edge *edges;
    double *squares; /* by block, up to top + 1: the largest mean square on a ring, of E and H alike */
} cw_surface_field;

cw_status cw_surface_field_new(const cw_model *model, const cw_uniform *outside, const cw_dipoles *dipoles,
                               cw_pool *pool, cw_surface_field *field, cw_error *error);

/* For the order sign m of a block: fills the lift, by node and slot, and adds the integral to a right-hand
 * side. */
void cw_surface_field_load(const cw_surface_field *field, int block, int sign,
                           double complex (*lift)[CW_MOST_SLOTS], double complex *vector);

/* About the most that the order m has of a dipole's field on the surface, at the wavenumber k R. */
double cw_dipole_share(const cw_assembly *assembly, const double position[3], double size, int m);

#endif
