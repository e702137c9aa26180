/* The numbers that steer the accuracy and the speed of the monitors. */
#ifndef CW_MONITORS_TUNING_H
#define CW_MONITORS_TUNING_H

/* ---- Sampling ---- */

/* Samples come this much faster than the Nyquist rate of the simulation's band, whose edge is not sharp. */
#define CW_OVERSAMPLING 1.15

/* ---- Linear prediction (ringing.c) ---- */

enum {
    CW_FIRST_ORDER = 12,   /* orders double from here, so the fits below the last cost a seventh of it */
    CW_MAX_ORDER = 192,    /* a fit costs the cube of its order */
    CW_ROWS_PER_ORDER = 2, /* equations for each unknown */
    CW_FIT_SPAN = 4,       /* they come from this many times `order` samples, the latest that there are */
    CW_MAX_FITTED = 4,     /* channels that take part in a fit */
    CW_MAX_HELD_OUT = 48,  /* samples that test a fit; at most a sixth of those that ring freely */
    CW_MIN_WINDOW = 30     /* samples that a fit uses at least, even if the wave still drives them */
};

/* Tikhonov's parameter over the norm of a fit's matrix: a few hundred times the rounding of the samples. */
#define CW_FIT_DAMPING 1e-13

/* Ringing below this fraction of a group's peak is not followed. A resonance rings with about 1 / sqrt(Q) of
 * the wave that excites it, so one that is fainter has a width below the rounding of its frequency. */
#define CW_FAINTEST_RINGING 1e-8

/* ---- Error estimates ---- */

/* The error from the end of a run is this times the change that the held-out samples make. */
#define CW_ERROR_MARGIN 3.0

/* The simulation's relative error in a spectrum is its tolerance times the first of these plus the second
 * over the pulse's amplitude at that frequency. tests/lua/monitor_trials.lua measures how well they cover. */
#define CW_FLAT_NOISE 0.4
#define CW_SPECTRUM_NOISE 0.1

/* Rounding and the mesh move a resonance by this times the simulation's tolerance over its duration. */
#define CW_RESONANCE_NOISE 0.03

/* In a warning, no power counts as less than this fraction of the largest of its kind, and no field as less
 * than its square root. So a deep minimum of a spectrum need not be right to its own size. */
#define CW_LEAST_POWER 1e-4

/* ---- Energy ---- */

/* The phase across a piece of 16 Gauss nodes. They integrate the square of such a wave to 1e-10. */
#define CW_ENERGY_RADIANS 10.0

/* The phase of the band's highest frequency across a panel of 64 Gauss nodes in time. They are exact to
 * degree 127, and the power's Legendre series on such a panel ends near degree 110. */
#define CW_OUTFLOW_RADIANS 85.0

/* The most points of one quadrature between bodies. Each takes some microseconds for each body. */
#define CW_MAX_ENERGY_POINTS 2e6

/* ---- Flux ---- */

/* A panel of time has so many Chebyshev nodes, and spans this phase of the band's highest frequency. The
 * power has twice that frequency, so its last coefficient is J_64(48), or 1e-5, of what lies at the band's
 * very edge. That takes a third of the readings that the flux monitor lists. */
enum { CW_FLUX_PANEL_NODES = 64 };
#define CW_FLUX_PANEL_RADIANS 48.0

/* A larger simulation is not copied merely to save time. */
#define CW_MAX_COPIED_BYTES 1e9

#endif
