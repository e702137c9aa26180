/* A wave whose plane waves change with the frequency, as an excitation: it is synthesized from the lines of
 * its signals' Fourier series. Waves from a plane and evanescent waves are made so. */
#ifndef CW_SOURCES_PROFILES_SYNTHESIS_H
#define CW_SOURCES_PROFILES_SYNTHESIS_H

#include "sources/excitation.h"

typedef struct {
    const cw_setting *setting;
    cw_series series;
    size_t count;                  /* of plane waves on each line */
    const cw_plane_phasor *planes; /* [line][plane], times the signals' amplitudes */
    cw_spectrum spectrum;
    bool abrupt;       /* the signal has no beginning, so the wave is switched on at t = 0 */
    double index;      /* the largest magnitude of a wave vector over omega */
    double least_peak; /* where the wave is weaker than this in the ball, this sets the scale */
} cw_synthesis;

cw_status cw_synthesis_new(const cw_synthesis *of, cw_pool *pool, cw_excitation **excitation,
                           cw_error *error);

/* The one plane wave of an evanescent wave, in a medium of this refractive index, for a signal of
 * amplitude 1. */
cw_status cw_evanescent_plane(const cw_wave *wave, const cw_uniform *medium, cw_plane_phasor *plane,
                              cw_error *error);

#endif
