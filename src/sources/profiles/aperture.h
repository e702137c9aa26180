/* The angular spectrum of a field that is given on a plane. With the profile's Fourier transform
 *
 *     F(kappa) = integral of E(rho) exp(-i kappa . rho) d2rho / (2 pi)^2,
 *
 * the wave is the integral over the directions n ahead of the plane of
 *
 *     k^2 (n_z F - z (n . F)) exp(i k n . (x - position)),    with F taken at kappa = k (n_u, n_v).
 *
 * An aperture holds F for several real `terms`, each of which goes with a signal of its own: the real and
 * the imaginary part of a profile, or its values at several times. */
#ifndef CW_SOURCES_PROFILES_APERTURE_H
#define CW_SOURCES_PROFILES_APERTURE_H

#include "harmonics/multipoles.h"
#include "numerics/gridding.h"
#include "sources/profiles/frame.h"

typedef struct {
    const cw_wave *wave;
    cw_frame frame;
    cw_gridding gridding;
    size_t term_count;
    double *transforms; /* [term][target]: two complex components */
    double peak;        /* of the profile; 0 if it is silent */
    double support;     /* the profile is negligible farther than this from its origin, */
    double cutoff;      /* and F beyond this wavenumber */
} cw_aperture;

cw_status cw_aperture_check(const cw_wave *wave, cw_error *error);

/* With `times`, the terms are the profile's values then; else its real and imaginary parts. F will be asked
 * for up to `wavenumber`. Warns of a profile that has not vanished at its extent, and of evanescent parts. */
cw_status cw_aperture_new(const cw_wave *wave, size_t time_count, const double *times,
                          const cw_wave_needs *needs, double wavenumber, cw_pool *pool, cw_aperture *aperture,
                          cw_error *error);

typedef struct {
    size_t count;
    const struct cw_aperture_ray *rays;
} cw_aperture_directions;

/* The greatest angle at which wavenumbers of the band have a part. */
double cw_aperture_angle(const cw_aperture *aperture, const cw_wave_needs *needs);

/* Directions that serve all the wavenumbers of the band. */
cw_status cw_aperture_sample(const cw_aperture *aperture, const cw_wave_needs *needs, cw_pool *pool,
                             cw_aperture_directions *directions, cw_error *error);

/* The plane waves of the sum of the terms times these weights, at the wavenumber k. Threads may call it at
 * once. */
cw_status cw_aperture_planes(const cw_aperture *aperture, const cw_aperture_directions *directions,
                             double complex k, const double complex *weights, cw_plane_phasor *planes,
                             cw_error *error);

#endif
