/* From a radial problem's state to the fields at an element's nodes. */
#ifndef CW_RADIAL_STEPPING_PROFILES_H
#define CW_RADIAL_STEPPING_PROFILES_H

#include "radial/stepping/system.h"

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

#endif
