/* The field of a point dipole in a uniform, isotropic medium that fills all space. */
#ifndef CW_SOURCES_DIPOLE_RADIATOR_H
#define CW_SOURCES_DIPOLE_RADIATOR_H

#include "signals/signal.h"
#include "sources/excitation.h"

/* With p the moment and n the direction from the dipole, the fields of its own kind (E and D for an
 * electric one) are along n (n . p) - across p, and the other two are swirl p x n. These amplitudes are
 * those of E and H; the ones of D and B follow, CW_DENSITY further on. */
enum { CW_ALONG, CW_ACROSS, CW_SWIRL, CW_DENSITY, CW_AMPLITUDES = 2 * CW_DENSITY };

/* Read-only once made, so threads may share one. */
typedef struct {
    bool magnetic;
    cw_waveform waveform;
    double eps, mu;    /* at infinite frequency */
    double wavenumber; /* the largest in the signal's band */

    /* A dispersive medium has no closed form in time: the field is a Bromwich sum from `origin` on. */
    size_t line_count;
    const struct cw_bromwich_line *lines;
    double origin;
} cw_radiator;

cw_status cw_radiator_new(const cw_wave *dipole, const cw_layer *layer, const cw_setting *setting,
                          cw_pool *pool, cw_radiator *radiator, cw_error *error);

/* Fills [CW_AMPLITUDES][distance][time]. */
cw_status cw_radiator_amplitudes(const cw_radiator *radiator, size_t distance_count, const double *distances,
                                 size_t time_count, const double *times, double *amplitudes, cw_error *error);

#endif
