/* The time derivative of a radial problem's state. */
#ifndef CW_RADIAL_STEPPING_RATE_H
#define CW_RADIAL_STEPPING_RATE_H

#include "radial/stepping/system.h"

/* Sets the track's state to the derivative that the real state `base` has without drives, in the form that
 * the Radau loads take: the boundary's U stands for its memory over its delay. */
void cw_track_set_rate(const cw_system *system, const cw_track *track, const double *base);

/* The jump of U that `base` has at a interface, inside less outside. */
double cw_track_jump(const cw_system *system, const cw_track *track, const double *base,
                     const cw_interface *interface);

#endif
