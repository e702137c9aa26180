/* From a radial problem's state to the fields at an element's nodes. */
#ifndef CW_RADIAL_STEPPING_PROFILES_H
#define CW_RADIAL_STEPPING_PROFILES_H

#include "radial/stepping/layout.h"

/* By relation: the toroidal field (for TM; TE has the opposite sign), then the psi and the radial part of
 * the poloidal one. */
typedef struct {
    double density[CW_RELATIONS][CW_MAX_NODES];   /* D or B */
    double intensity[CW_RELATIONS][CW_MAX_NODES]; /* E or H */
} cw_profiles;

/* Whether the track has a field in the element at all. The functions below need that. */
bool cw_track_reaches(const cw_track *track, size_t element);

void cw_track_profiles(const cw_system *system, const cw_track *track, size_t element, const cw_stencil *now,
                       cw_profiles *profiles);

/* One oscillator of a relation, scaled as that relation's intensity is. */
void cw_track_oscillator(const cw_system *system, const cw_track *track, size_t element, cw_relation relation,
                         int term, double *position, double *rate);

/* U just outside the ball. */
double cw_track_boundary(const cw_system *system, const cw_track *track);

/* Radau: the same at each of the tableau's fractions of the step solved last. A watcher may call it. */
void cw_track_boundary_stages(const cw_system *system, const cw_track *track, double *values);

/* The energy of the track's fields and oscillators in the ball. A pole of negative strength counts as
 * positive, so that this is a norm of the state. */
double cw_track_energy(const cw_system *system, const cw_track *track, const cw_stencil *now);

#endif
