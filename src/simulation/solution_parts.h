/* What a solution and its plan keep, for the files solution*.c alone. */
#ifndef CW_SIMULATION_SOLUTION_PARTS_H
#define CW_SIMULATION_SOLUTION_PARTS_H

#include "coupling/cluster.h"
#include "numerics/spherical_waves.h"
#include "radial/frequency/series.h"
#include "simulation/solution.h"

struct cw_solution_plan {
    cw_scene scene; /* with its tolerance and threads filled in */
    cw_tree tree;
    size_t count;
    cw_cluster_frequency *frequencies;
    const cw_source *const *sources; /* by wave */

    bool by_series, far_only;
    cw_cluster_plan cluster; /* unless by series */
    cw_cluster settled;      /* its solution, if there is one frequency */
};

struct cw_solution {
    cw_pool pool; /* of a solution from cw_solution_new */
    const cw_solution_plan *plan;
    const cw_observer *observer; /* never NULL */
    cw_solution_facts facts;
    cw_tone *tones; /* by wave */

    const cw_cluster *cluster; /* NULL if by series */
    /* By body. Without a cluster the one series is the whole solution. With one, a series holds the degrees
     * beyond the cluster's that near dipoles need, or has no terms. */
    cw_series *series;
};

/* Whether a wave counts as incident: it is listed so, and lies in a medium like the background. */
static inline bool cw_solution_is_incident(const cw_solution *solution, size_t wave) {
    const cw_uniform *medium = &solution->tones[wave].medium, *background = &solution->facts.background;
    return wave < solution->plan->scene.incident_count && medium->eps == background->eps &&
           medium->mu == background->mu;
}

static inline bool cw_is_lossless(const cw_uniform *medium) {
    return cimag(medium->eps) == 0 && cimag(medium->mu) == 0;
}

/* The factor of a wave's direct field in a part of the field. It belongs to the total field in its own
 * region, and to the incident field everywhere. */
int cw_solution_wave_weight(const cw_solution *solution, size_t wave, cw_part part, cw_place place);

/* The two halves of a cluster's plan: the scene and its tree, and then the degrees for the frequencies'
 * drives. */
cw_status cw_solution_plan_begin(const cw_solution_request *request, cw_pool *pool, cw_solution_plan **made,
                                 cw_error *error);
cw_status cw_solution_plan_cluster(cw_solution_plan *plan, const cw_source_request *sources, cw_pool *pool,
                                   cw_error *error);

/* Solves each series of a solution whose tones, and cluster if any, are set. */
cw_status cw_solution_add_series(cw_solution *solution, cw_pool *pool, cw_error *error);

/* cw_solution_scattered; or with `all`, in a lossless background, the same with the incident dipoles. */
cw_status cw_solution_radiated(const cw_solution *solution, bool all, double *power, cw_error *error);

/* Warns that a result is good only to `relative_error` of its size, if that misses the tolerance. */
void cw_solution_check_error(const cw_solution *solution, const char *result, double relative_error,
                             const char *reason);

#endif
