/* A pilot is a run of a few multipole degrees that judges a mesh. The mesh is refined until its pilot meets
 * the tolerance. */
#ifndef CW_RADIAL_RESOLUTION_PILOT_H
#define CW_RADIAL_RESOLUTION_PILOT_H

#include "radial/mesh/builders.h"
#include "radial/stepping/system.h"

typedef struct {
    cw_system_plan plan; /* with a Radau stepper; its mesh is ignored */
    const cw_skeleton *skeleton;
    double tolerance;
    double watch_from; /* earlier times are not judged */
    bool refine;
    bool lit; /* plane waves set the peak, so all four fields reach at least its value in the background */
    bool dipoles; /* are among the waves */
} cw_pilot;

/* Replaces `mesh` if the pilot may refine, and gives the error that it is expected to leave. */
cw_status cw_pilot_run(const cw_pilot *pilot, cw_pool *pool, cw_mesh *mesh, double *expected_error,
                       cw_error *error);

#endif
