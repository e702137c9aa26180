/* One layered sphere under plane waves and dipoles at a real frequency, as series in each wave's own frame
 * (harmonics/aligned.h). They reach the degrees that a large sphere or a near dipole needs. */
#ifndef CW_RADIAL_FREQUENCY_SERIES_H
#define CW_RADIAL_FREQUENCY_SERIES_H

#include "harmonics/aligned.h"
#include "harmonics/momentum.h"
#include "radial/frequency/sphere.h"

enum { CW_MAX_SERIES_DEGREE = 110000 };

/* What one wave sends to one wall. */
typedef struct {
    size_t wall;
    cw_aligned arriving;
    bool plane; /* else a dipole */
} cw_series_term;

typedef struct {
    const cw_scatterer *sphere; /* of a degree no lower than the terms' */
    int below;                  /* the degrees up to this are left out, as a cluster has them */
    size_t term_count;
    cw_series_term *terms;
} cw_series;

/* The degree for a plane wave on a sphere with |k R| = size. */
int cw_series_plane_degree(double size);

/* The degree for a dipole and a wall, of which one is at the radius `inner` and the other at `outer`. The
 * search ends just past CW_MAX_SERIES_DEGREE. */
int cw_series_dipole_degree(double wavenumber, double inner, double outer, double tolerance);

/* The same without a margin. */
int cw_series_dipole_needs(double wavenumber, double inner, double outer, double tolerance);

/* Adds the fields that leave the walls, at points inside or outside the sphere. */
cw_status cw_series_fields(const cw_series *series, size_t count, const double *points, cw_phasors *fields,
                           cw_error *error);

/* Adds all orders up to a degree, as coefficients of the real harmonics: those that arrive at each wall, and
 * those that leave wall 0. */
cw_status cw_series_spread(const cw_series *series, int lmax, double complex *arriving,
                           double complex *leaving, cw_error *error);

/* What leaves wall 0, as coefficients of h_l: one series for each term. */
cw_status cw_series_outgoing(const cw_series *series, cw_pool *pool, cw_aligned *outgoing, cw_error *error);

/* Adds the power absorbed outside the rooms. */
cw_status cw_series_absorption(const cw_series *series, double *power, cw_error *error);

/* Adds the force and the torque on the sphere. */
cw_status cw_series_momentum(const cw_series *series, cw_momentum *sum, cw_error *error);

#endif
