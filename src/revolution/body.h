/* A body of revolution as a scatterer (fields/scatterer.h). docs/revolution.md has the method.
 *
 * A solve is costly, and no one mesh suits all waves. So a plan is `fitted` to the waves that it will meet
 * before it makes any scatterer, and a scatterer is `bound` to the wave that finally arrives, which makes its
 * fields cheap. */
#ifndef CW_REVOLUTION_BODY_H
#define CW_REVOLUTION_BODY_H

#include "fields/scatterer.h"
#include "geometry/assembly.h"

typedef struct cw_revolution cw_revolution;

/* A body's degree goes this far past what leaves it, so that a measure of its truncation sees the end. */
enum { CW_SPARE_DEGREES = 2 };

typedef struct {
    const cw_assembly *assembly;
    bool coupled;  /* to other bodies, so that each scatterer makes its T-matrix */
    bool far_only; /* only the T-matrix is wanted, and no field */
    double tolerance;
    int threads;
    const cw_observer *observer;
} cw_revolution_request;

/* Checks the media. The plan grows in `pool` whenever it is fitted. */
cw_status cw_revolution_new(const cw_revolution_request *request, cw_pool *pool, cw_revolution **body,
                            cw_error *error);

const cw_scatterer_plan *cw_revolution_plan(const cw_revolution *body);

typedef struct {
    cw_uniform outside;
    double accuracy; /* relative to the peak field */
    int lmax;
    const double complex *arriving;
    size_t dipole_count; /* those that are too near to be part of `arriving` */
    const cw_dipole_phasor *dipoles;
} cw_arrival;

/* Adds regular multipoles like those of plane waves from all sides, with a root mean square of about `size`.
 */
cw_status cw_add_speckle(const cw_basis *basis, double size, double complex *coefficients, cw_error *error);

/* Refines the mesh until it serves these waves too, and warns if a limit comes first. On the caller's thread,
 * while nothing else uses the plan. Scatterers that were made before stay valid. */
cw_status cw_revolution_fit(cw_revolution *body, size_t count, const cw_arrival *arrivals, cw_pool *pool,
                            cw_error *error);

/* The same for the waves of those bound scatterers that miss their accuracy most, if any do and more can be
 * done. */
cw_status cw_revolution_refit(cw_revolution *body, size_t count, const cw_scatterer *const *bound,
                              cw_pool *pool, bool *changed, cw_error *error);

typedef struct {
    int degree; /* beyond which nothing leaves */
    size_t triangles;
    int order;           /* the highest */
    double kept_bytes;   /* of a bound scatterer */
    double bytes, flops; /* of one solve */
} cw_revolution_cost;

/* Zeros before the plan is fitted. */
cw_revolution_cost cw_revolution_cost_of(const cw_revolution *body);

/* The scatterer for one arriving wave alone: its functions ignore theirs, its fields include those of the
 * dipoles, and its `error` is measured. On any thread; `observer` is NULL on all but the caller's. */
cw_status cw_revolution_bind(const cw_scatterer *scatterer, const cw_arrival *arrival,
                             const cw_observer *observer, cw_pool *pool, const cw_scatterer **bound,
                             cw_error *error);

#endif
