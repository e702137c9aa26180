/* Choosing degrees, mesh and time step for a tolerance, and judging those that the scene chose. */
#ifndef CW_RADIAL_RESOLUTION_RESOLUTION_H
#define CW_RADIAL_RESOLUTION_RESOLUTION_H

#include "radial/resolution/timing.h"
#include "radial/stepping/system.h"

typedef struct {
    int lmax;
    cw_problem_set problems;
    cw_mesh mesh;
    cw_timing timing;
    double excess; /* the largest error, over the peak, that a warning has named; 0 if none was given */
} cw_resolution;

cw_status cw_resolution_new(const cw_scene *scene, const cw_setting *setting,
                            const cw_excitations *excitations, cw_pool *pool, cw_resolution *resolution,
                            cw_error *error);

/* A quick resolution for the looser tolerance in `setting`, on the same drives. */
cw_status cw_resolution_coarsen(const cw_resolution *fine, const cw_setting *setting,
                                const cw_excitations *excitations, cw_pool *pool, cw_resolution *coarse,
                                cw_error *error);

cw_system_plan cw_resolution_plan(const cw_resolution *resolution, const cw_setting *setting,
                                  const cw_excitations *excitations, cw_vector_choice vector);

#endif
