/* When a scene's waves are over. */
#ifndef CW_SOURCES_QUIET_H
#define CW_SOURCES_QUIET_H

#include "sources/excitation.h"

#include <math.h>

/* The time by which every wave has left a sphere about the origin and every source has stopped; INFINITY if
 * one goes on. An excitation's `end` holds on the bodies, which lie within `reach`. A closed form then still
 * has to cross the rest of the sphere, in a background of this refractive index. */
static inline double cw_quiet_time(size_t count, const cw_excitation *const *excitations, double duration,
                                   double index, double radius, double reach) {
    double quiet = 0;
    for (size_t i = 0; i < count; i++) {
        const cw_excitation *source = excitations[i];
        if (!source->wave || source->peak == 0) continue; /* initial fields act at t = 0 only */
        double end = source->end - source->idle;
        if (end >= duration) return INFINITY;
        quiet =
            fmax(quiet, end + index * (source->wave->kind == CW_WAVE_DIPOLE ? 2 * radius : radius - reach));
    }
    return quiet;
}

#endif
