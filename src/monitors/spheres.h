/* Integrals of the fields' products over all directions, on spheres about one centre.
 *
 * Multipoles about that centre are integrated mode by mode. All else is sampled on a grid and expanded in
 * harmonics, and the grid grows until it resolves that. */
#ifndef CW_MONITORS_SPHERES_H
#define CW_MONITORS_SPHERES_H

#include "fields/measures.h"
#include "fields/pairs.h"

typedef struct cw_sphere_grid cw_sphere_grid;

typedef struct {
    cw_fields *fields;
    cw_part part;
    double center[3];
    cw_pool *pool;
    const cw_multipole_sum *only; /* if it is set, this sum counts alone, wherever it is asked for */
    cw_gathered_sum *gathered;    /* if it is set, it stands for the sums of the region */

    const cw_multipole_sum *paired; /* the sum that the next two belong to */
    cw_mode_pairs pairs;
    cw_mode_profiles *profiles;      /* [E, H][mode] */
    cw_sphere_grid *coarsest, *grid; /* the first of a list of ever finer grids, and the one in use */
} cw_spheres;

/* Over the unit sphere. */
typedef struct {
    double squares[2][2]; /* [E, H][radial, tangential] */
    double flux;          /* of (E x H) . r */
} cw_sphere_integrals;

/* What it allocates as it is used goes in the pool. */
cw_spheres cw_spheres_about(cw_fields *fields, cw_part part, const double center[3], cw_pool *pool);

/* At the current time, on up to CW_RADII spheres with no edge of a region or of a panel between them. */
cw_status cw_spheres_integrate(cw_spheres *spheres, int count, const double *radii,
                               cw_sphere_integrals *integrals, cw_error *error);

/* Prepares for the flux alone, at many times, through one sphere of a region. */
cw_status cw_spheres_gather(cw_spheres *spheres, double radius, cw_error *error);

/* Whether the last sphere took a whole grid of points. */
bool cw_spheres_are_sampled(const cw_spheres *spheres);

/* Goes back to the coarsest grid. */
void cw_spheres_coarsen(cw_spheres *spheres);

/* The region that holds the sphere of radius r about a centre; NULL if it crosses the edge of one. The
 * meshed balls round bodies of revolution count as part of the region round them. */
const cw_region *cw_region_of_sphere(const cw_fields *fields, const double center[3], double r);

/* The least and the greatest distance of a surface from a point. */
void cw_surface_distances(const cw_surface *surface, const double point[3], double *least, double *greatest);

/* Fails, with its `name`, unless the fields exist at this distance from the origin. Absorbs rounding at the
 * ball's surface. */
cw_status cw_check_radius(const cw_fields *fields, const char *name, double *radius, cw_error *error);

#endif
