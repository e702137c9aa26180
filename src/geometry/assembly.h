/* Which parts share one mesh of the half plane.
 *
 * assembly   Coaxial solids of revolution, and the shells on their axis that are too near to be coupled to
 *            them by multipoles. To the rest of the scene it is a ball.
 * filling    What one solid, or one smooth layer of a shell, fills. Where several overlap, the last counts.
 */
#ifndef CW_GEOMETRY_ASSEMBLY_H
#define CW_GEOMETRY_ASSEMBLY_H

#include "geometry/parts.h"
#include "geometry/solid.h"
#include "media/body.h"

typedef struct {
    cw_meridian outline; /* in the assembly's frame, in which z = sign (the part's own z) + shift */
    double sign, shift;
    const cw_medium *medium; /* of a solid, */
    const cw_layer *layer;   /* or else of a shell */
    bool conductor;
    cw_name name;
} cw_filling;

typedef struct {
    cw_ball ball; /* about a point of the axis. It leaves a margin round the parts */
    double axis[3];
    double tight; /* the radius that would just hold the parts */
    size_t filling_count;
    const cw_filling *fillings; /* the largest first */
} cw_assembly;

typedef struct {
    size_t count;
    const cw_assembly *assemblies;
    const int *of_part; /* -1 for a shell that is in none */
} cw_assemblies;

/* Checks the solids and groups them. A source of radius 0 is a dipole, and must lie outside the parts. Any
 * other must lie outside the tight radii, and the margins keep clear of it. Parts that are too near for
 * multipoles, and yet not coaxial, are an error that names them. */
cw_status cw_assemblies_new(const cw_geometry *geometry, size_t source_count, const cw_ball *sources,
                            const cw_observer *observer, cw_pool *pool, cw_assemblies *found,
                            cw_error *error);

/* The body's frame: its x, y and z in the scene's coordinates. */
void cw_assembly_frame(const cw_assembly *assembly, double frame[3][3]);

/* A point of the scene as rho and z, in radii of the ball. */
void cw_meridian_point(const cw_assembly *assembly, const double point[3], double at[2]);

#endif
