/* The stepped field beyond the mesh, in open space.
 *
 * Outside the ball of radius b, a radial problem of degree l is an outgoing wave. In the retarded time
 * tau = t - n (r - b) and x = b / r, it is a polynomial of degree l in x: U(r, t) = V(x, tau), with
 *
 *     2 n b V_(x tau) = l (l + 1) V - (x^2 V_x)_x,   V(1, tau) = U(b, tau).
 *
 * So l numbers hold the wave all the way to infinity, with no mesh, and the past of U at b is the field
 * further out. docs/method.md has the derivation.
 *
 *     trace        U at b, at the stages of one time step; recorded as the system advances
 *     table        V during one time step; made from the traces when a radius first needs it
 *     checkpoint   V at the start of a step, from which tables that were dropped can be made again */
#ifndef CW_RADIAL_FIELDS_EXTERIOR_H
#define CW_RADIAL_FIELDS_EXTERIOR_H

#include "radial/fields/modes.h"
#include "radial/stepping/system.h"

typedef struct cw_exterior cw_exterior;

/* For a Radau system that has taken no step, whose watcher it becomes. `tracks` gives each mode's. Past
 * `most_bytes` of traces, the oldest are dropped. */
cw_status cw_exterior_new(cw_system *system, const cw_expansion *expansion, const size_t *tracks,
                          double most_bytes, cw_exterior **exterior, cw_error *error);
void cw_exterior_free(cw_exterior *self);

/* The memory for the whole run's traces, and for the tables of the radii up to `radius`. */
double cw_exterior_bytes(const cw_exterior *self, double radius);

/* Makes room for the traces, before the system advances to `time`. */
cw_status cw_exterior_reserve(cw_exterior *self, double time, cw_error *error);

/* These two are those of cw_multipole_sum, for radii beyond the ball. */
cw_status cw_exterior_prepare(cw_exterior *self, double inner, double outer, cw_error *error);
cw_status cw_exterior_profiles(const cw_exterior *self, cw_field field, int count, const double *radii,
                               cw_mode_profiles *profiles, cw_error *error);

#endif
