/* The resonances of a layered sphere: the poles of its Mie coefficients, at omega = re + i im with im < 0.
 * Their quality factor is Q = re / (-2 im). */
#ifndef CW_RADIAL_FREQUENCY_RESONANCES_H
#define CW_RADIAL_FREQUENCY_RESONANCES_H

#include "media/body.h"

enum { CW_MAX_RESONANCE_DEGREE = 5000, CW_MAX_RESONANCES = 100000 };

typedef struct {
    const cw_body *body;    /* out to its own radius */
    double complex eps, mu; /* of the background, at all frequencies */
    double low, high;       /* of re */
    double min_q;
    int lmax; /* 0 asks for all degrees */
    const cw_observer *observer;
} cw_resonance_window;

typedef struct {
    double complex omega;
    int degree, polarization;
} cw_resonance;

/* All of them in a window, by rising frequency. A window that holds infinitely many is an error. */
cw_status cw_resonances(const cw_resonance_window *window, cw_pool *pool, cw_resonance **found, size_t *count,
                        cw_error *error);

/* A window as the search sees it: omega = re (1 + i tilt), in a rectangle of re and tilt. */
typedef struct {
    double re[2], tilt[2];
} cw_frequency_cell;

/* The way round a cell, anticlockwise, as `turn` goes from 0 to 4. */
static inline double complex cw_cell_edge(const cw_frequency_cell *cell, double turn) {
    const double across = turn < 1 ? turn : turn < 2 ? 1 : turn < 3 ? 3 - turn : 0;
    const double up = turn < 1 ? 0 : turn < 2 ? turn - 1 : turn < 3 ? 1 : 4 - turn;
    const double re = cell->re[0] + (cell->re[1] - cell->re[0]) * across;
    return CMPLX(re, re * (cell->tilt[0] + (cell->tilt[1] - cell->tilt[0]) * up));
}

/* Bounds the degrees of the resonances in a cell, and gives the body's optical size there, in radians. Fails
 * where they accumulate. */
cw_status cw_resonance_bounds(const cw_resonance_window *window, const cw_frequency_cell *cell, int *lmax,
                              double *size, cw_error *error);

#endif
