/* A bundle is a sum of plane waves that share a signal, as an excitation. */
#ifndef CW_SOURCES_PLANES_PLANES_H
#define CW_SOURCES_PLANES_PLANES_H

#include "signals/signal.h"
#include "sources/excitation.h"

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

/* The methods of cw_excitation. */
cw_status cw_bundle_series(const cw_excitation *self, double radius, double accuracy, cw_pool *pool,
                           cw_series *series, cw_error *error);
void cw_bundle_list(const cw_excitation *self, const cw_series *series, size_t line, cw_plane_phasor *planes);
cw_status cw_bundle_drive(const cw_excitation *self, const cw_timeline *timeline, int lmax, cw_drives *drives,
                          cw_error *error);
cw_status cw_bundle_add_field(const cw_excitation *self, const cw_field_query *query, double weight,
                              double *values, cw_error *error);

/* Refuses a list of plane waves that is empty, too long, or not transverse. */
cw_status cw_planes_check(const cw_wave *wave, cw_error *error);

#endif
