/* Judging a mesh by a pilot run of a few degrees, and refining it until it meets the tolerance. */
#ifndef CW_RADIAL_RESOLUTION_PILOT_H
#define CW_RADIAL_RESOLUTION_PILOT_H

#include "radial/mesh/builders.h"
#include "radial/stepping/system.h"

typedef struct {
    cw_system_plan plan; /* with a Radau stepper; its mesh is ignored */
    const cw_skeleton *skeleton;
    double peak, tolerance;
    double watch_from; /* earlier times are not judged */
    bool refine;
} cw_pilot;

/* Replaces `mesh` if the pilot may refine, and gives the error that it is expected to leave. */
cw_status cw_pilot_run(const cw_pilot *pilot, cw_pool *pool, cw_mesh *mesh, double *expected_error,
                       cw_error *error);

#endif
