/* A system: the radial problems of a simulation on a mesh, and their state in time. */
#ifndef CW_RADIAL_STEPPING_SYSTEM_H
#define CW_RADIAL_STEPPING_SYSTEM_H

#include "radial/stepping/layout.h"

/* Lays the system out and checks its size. */
cw_status cw_system_new(const cw_system_plan *plan, cw_system **system, cw_error *error);
void cw_system_free(cw_system *system);

/* Takes the memory for factors and states, and factors. The first advance does so by itself. Its progress is
 * reported as 0, so that the fractions of an advance grow evenly with the time that it takes. */
cw_status cw_system_make_ready(cw_system *system, const cw_observer *observer, cw_error *error);

/* Fails if the field stops being finite, or if its energy grows after the sources have ended. */
cw_status cw_system_advance(cw_system *system, double time, const cw_observer *observer, cw_error *error);

/* Whether stepping has begun; before that every state is zero. */
static inline bool cw_system_is_moving(const cw_system *system) {
    return system->step >= system->first_step;
}

#endif
