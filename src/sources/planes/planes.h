/* A sum of plane waves that share a signal, as planes.c prepares it. */
#ifndef CW_SOURCES_PLANES_PLANES_H
#define CW_SOURCES_PLANES_PLANES_H

#include "signals/signal.h"
#include "sources/excitation.h"

enum { CW_MAX_PLANES = 500000 };

typedef struct {
    cw_excitation excitation; /* first, so that its methods can find the rest */
    const cw_setting *setting;
    double index, impedance; /* of the background */

    size_t count;
    const cw_plane_wave *planes; /* with unit directions */
    double least_delay, most_delay;
    double weight; /* the sum of the amplitudes' lengths, over their combined size in the ball */

    int signal_count;       /* 2 with a quadrature signal */
    cw_waveform signals[2]; /* that go with `amplitude` and `quadrature` */
    cw_spectrum ungated;

    bool gated; /* also where a signal without a beginning is switched on at t = 0 */
    cw_table gate;
} cw_bundle;

static inline const double *cw_plane_amplitude(const cw_plane_wave *plane, int signal) {
    return signal == 0 ? plane->amplitude : plane->quadrature;
}

static inline double cw_bundle_gate(const cw_bundle *bundle, double time) {
    if (!bundle->gated) return 1;
    return time < 0 ? 0 : cw_table_at(&bundle->gate, time);
}

/* The two methods of cw_excitation. */
cw_status cw_bundle_drive(const cw_excitation *self, const cw_timeline *timeline, int lmax, cw_drives *drives,
                          cw_error *error);
cw_status cw_bundle_add_field(const cw_excitation *self, const cw_field_query *query, double weight,
                              double *values, cw_error *error);

#endif
