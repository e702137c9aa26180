/* Fields on spheres about the centre, and integrals of their products over all directions. */
#ifndef CW_MONITORS_SPHERE_H
#define CW_MONITORS_SPHERE_H

#include "harmonics/transform.h"
#include "monitors/axial.h"
#include "radial/fields/modes.h"

/* The three harmonics of a vector field: radial Y r + psi Psi + phi Phi. */
typedef enum { CW_ON_Y, CW_ON_PSI, CW_ON_PHI, CW_HARMONIC_KINDS } cw_harmonic_kind;

/* The harmonic of a mode's tangential field. */
static inline cw_harmonic_kind cw_tangential_kind(cw_family family, cw_field field) {
    return cw_is_poloidal(family, field) ? CW_ON_PSI : CW_ON_PHI;
}

/* The integral of a harmonic's square over the unit sphere. */
static inline double cw_harmonic_norm(cw_harmonic_kind kind, int degree) {
    return kind == CW_ON_Y ? 1 : (double)degree * (degree + 1);
}

/* A copy of the modes that outlives the simulation. */
cw_status cw_modes_copy(const cw_expansion *expansion, cw_pool *pool, const cw_mode **modes, cw_error *error);

enum { CW_MAX_SPHERES = CW_MAX_NODES + 1 };

/* Every mode's field at up to CW_MAX_SPHERES radii of one element, as [mode][radius][radial, tangential]. */
void cw_modes_at(const cw_simulation *simulation, cw_field field, size_t element, size_t count,
                 const double *radii, double *amplitudes);

/* Whether a part of the field includes closed forms in this element, and their sum at points of it. */
bool cw_has_closed_form(const cw_expansion *expansion, cw_part part, size_t element);
cw_status cw_closed_forms_at(const cw_expansion *expansion, cw_part part, size_t element,
                             const cw_field_query *query, double *values, cw_error *error);

/* The direction, of any length, of a plane wave that is the only wave or source. Otherwise NULL. */
const double *cw_lone_direction(const cw_expansion *expansion);

/* What integrals over spheres share. Modes of one degree and family need not be orthogonal. */
typedef struct {
    cw_simulation *simulation;
    const cw_expansion *expansion;
    cw_part part;
    cw_pool *pool;
    const size_t *first_peer, *peer_count; /* for each mode, the range of modes with its degree */
    const double *const *overlaps;         /* for each mode, its pattern's product with each peer's */
    int degree;                            /* grows until it resolves the closed forms */
    cw_axial axial;                        /* serves where one plane wave is all there is, */
    cw_transform transform;                /* and this elsewhere */
    double *points, *values, *closed[2];   /* on their grid; the coefficients of E and H */
} cw_spheres;

/* Fails, with its `name`, unless the radius lies in the ball. Absorbs rounding at its surface. */
cw_status cw_sphere_check_radius(const cw_simulation *simulation, const char *name, double *radius,
                                 cw_error *error);

cw_status cw_spheres_new(cw_simulation *simulation, cw_part part, cw_pool *pool, cw_spheres *spheres,
                         cw_error *error);

/* Expands the closed forms of E and H on the sphere of radius r, in place of the last ones. */
cw_status cw_spheres_expand(cw_spheres *spheres, size_t element, double r, cw_error *error);

/* One harmonic component of E or H on a sphere. */
typedef struct {
    cw_field field;
    cw_harmonic_kind kind;
    const double *amplitudes; /* mode i has [i stride] and [i stride + 1]: radial and tangential */
    size_t stride;
    bool closed; /* add the closed forms that were expanded last */
} cw_sphere_component;

/* The integral over the unit sphere of a times b, each taken as a multiple of a's harmonic. The same family
 * of modes must carry both. */
double cw_spheres_product(const cw_spheres *spheres, cw_sphere_component a, cw_sphere_component b);

#endif
