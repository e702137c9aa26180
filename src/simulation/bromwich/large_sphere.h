/* One large, clear sphere under a plane wave, as a sum of Mie's series over frequencies. Stepping it costs
 * the cube of its size, and the sum the same for each frame, but with a far smaller factor. A cluster would
 * keep every order of every degree; here each degree has one pattern of orders for each family and signal,
 * whatever the frequency. */
#ifndef CW_SIMULATION_BROMWICH_LARGE_SPHERE_H
#define CW_SIMULATION_BROMWICH_LARGE_SPHERE_H

#include "fields/regions.h"
#include "simulation/bromwich/contour.h"

typedef struct cw_large_sphere cw_large_sphere;

/* Whether a scene is such a sphere, at the origin, and leaves the resolution to the engine. */
bool cw_is_large_sphere(const cw_scene *scene);

/* Solves at every frequency, and fills in the degree, the unknowns and the bytes. The contour must outlive
 * it. */
cw_status cw_large_sphere_new(const cw_scene *scene, const cw_contour *contour, cw_vector_choice vector,
                              cw_pool *pool, const cw_large_sphere **sphere, cw_info *info, cw_error *error);

/* The scattered field if `outside`, and else the total field within, for the contour's `weights` as they
 * change. */
cw_status cw_large_sphere_sum(const cw_large_sphere *sphere, const double complex *weights, bool outside,
                              cw_pool *pool, cw_multipole_sum *sum, cw_error *error);

#endif
