/* Any geometry in time, as a sum of its solutions along a Bromwich contour (contour.h). There is no time
 * step: the field at any time is a new weighting of the same solutions, which are found when a field is first
 * needed.
 *
 *     shared   what a simulation and its copies have in common: the tree, the contour and the solutions
 *     summed   a wave whose direct field has no closed form in time, and so comes from the sum too */
#ifndef CW_SIMULATION_BROMWICH_SOLVER_H
#define CW_SIMULATION_BROMWICH_SOLVER_H

#include "fields/regions.h"
#include "simulation/bromwich/large_sphere.h"

#include <pthread.h>

enum { CW_CACHE_BUCKETS = 4096 };

typedef struct {
    cw_scene scene;
    cw_tree tree;
    const cw_excitation **excitations; /* by wave, each alone in the medium of its region */
    bool *summed;                      /* by wave */
    cw_contour contour;
    const cw_large_sphere *large_sphere; /* if set, it stands for the plan and the solutions */
    cw_cluster_plan plan;
    const cw_mode *modes; /* up to the highest degree */

    bool solved;
    cw_cluster *solutions; /* by frequency; one whose `plan` is NULL is still to come */
    cw_pool *pools;        /* by frequency */
    /* By body, inside it and then outside: [cw_degree_index][order][frequency][wall], of real harmonics. */
    double complex *(*coefficients)[2];

    pthread_mutex_t lock; /* of the profiles that have been kept */
    cw_pool cache_pool;
    double cache_bytes;
    struct cw_kept_profiles *cache[CW_CACHE_BUCKETS];
} cw_bromwich_shared;

typedef struct {
    cw_fields fields;
    cw_pool pool;
    cw_bromwich_shared *shared;
    bool is_original;
    double complex *weights; /* by frequency, at the current time */
} cw_bromwich;

/* The scene has been checked, and its tolerance and threads filled in. */
cw_status cw_bromwich_new(const cw_scene *scene, cw_fields **fields, cw_error *error);

/* Finds the solutions, unless that has been done. On the field's own thread. */
cw_status cw_bromwich_solve(cw_bromwich_shared *shared, cw_error *error);

/* Spectra, stored energy and flux, for the monitors. */
extern const struct cw_measures cw_bromwich_measures, cw_large_sphere_measures;

/* Fills in the regions and the surfaces. */
cw_status cw_bromwich_describe(cw_bromwich *self, cw_error *error);

/* A body's multipoles at the current time: those that leave it if `outside`, and else a layered body's own.
 */
cw_status cw_bromwich_sum(cw_bromwich *self, size_t body, bool outside, cw_multipole_sum *sum,
                          cw_error *error);

#endif
