/* The layered sphere as a scatterer. */
#ifndef CW_RADIAL_FREQUENCY_SPHERE_H
#define CW_RADIAL_FREQUENCY_SPHERE_H

#include "fields/scatterer.h"
#include "media/body.h"

typedef struct {
    /* From cw_body_new, with the outermost shell's radius as the ball's. It must outlive the plan, and
     * spheres that are alike may share it. Its background layers, which are holes and gaps, hold the medium
     * round the sphere, whatever that is at each frequency. */
    const cw_body *body;
    double center[3];
    size_t room_count;
    const size_t *rooms; /* indices of different layers, each uniform, isotropic and no conductor */
} cw_sphere_request;

cw_status cw_sphere_plan_new(const cw_sphere_request *request, cw_pool *pool, const cw_scatterer_plan **plan,
                             cw_error *error);

/* Refuses a size parameter, k times the radius, that is past the limits. */
cw_status cw_sphere_check_size(double size, cw_error *error);

/* A sphere's `profiles` up to a lower degree, with rows of that length. */
cw_status cw_sphere_profiles_to(const cw_scatterer *self, int lmax, size_t wall, size_t count,
                                const double *radii, cw_mode_profile *profiles, double complex (*media)[4],
                                cw_error *error);

/* About the memory that a sphere's radial solutions take. */
double cw_sphere_bytes(const cw_scatterer *self);

/* The absorbed power as a Hermitian form, by cw_degree_index: the sum over multipoles and pairs of walls of
 * conj(arriving at the first) form (arriving at the second). */
void cw_sphere_absorption(const cw_scatterer *self, size_t first, size_t second, double complex *form);

/* Turns the E and H at an offset from the centre into all four fields, and adds those. `medium` is one of
 * those that `profiles` gives. */
void cw_sphere_add_fields(const cw_phasors *found, const double offset[3], const double complex medium[4],
                          cw_phasors *sum);

#endif
