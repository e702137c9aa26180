/* What the waves from a profile share: their frame, and how many plane waves stand for an integral over
 * directions. Any sum of plane waves solves Maxwell's equations. It also equals its integral wherever the
 * quadrature resolves the phase k n . x, so their number depends on the ball in which the wave is wanted. */
#ifndef CW_SOURCES_PROFILES_FRAME_H
#define CW_SOURCES_PROFILES_FRAME_H

#include "signals/spectrum.h"
#include "sources/excitation.h"

/* A wave is wanted within `radius` of the origin, for the wavenumbers index times the spectrum's frequencies.
 */
typedef struct {
    const cw_spectrum *spectrum;
    double index, radius, tolerance;
    const cw_observer *observer;
} cw_wave_needs;

typedef struct {
    double axes[3][3]; /* u, v and the direction */
} cw_frame;

/* Checks the members that all these kinds have. */
cw_status cw_frame_new(const cw_wave *wave, cw_frame *frame, cw_error *error);

/* The direction at the polar angle theta and the azimuth phi, then the unit vectors of theta and of phi. */
void cw_frame_directions(const cw_frame *frame, double theta, double phi, double vectors[3][3]);

/* The least and the greatest of delay - index n . position, for the n within `angle` of the wave's direction.
 */
void cw_frame_delays(const cw_wave *wave, double index, double angle, double delays[2]);

/* How fast n . (x - position) changes in the ball, for the n within `angle` of the wave's direction: with
 * theta, and with phi over sin(theta). */
void cw_frame_rates(const cw_wave *wave, double radius, double angle, double rates[2]);

/* The order beyond which the Fourier or Legendre terms of exp(i k length cos(angle)) stay below `level`. */
int cw_order_needed(const cw_wave_needs *needs, double length, double level);

/* Refuses more plane waves than the limit. */
cw_status cw_check_plane_count(const cw_wave_needs *needs, double count, cw_error *error);

#endif
