/* The signals of a scene's waves over a run, and spectra per unit amplitude of the first of them.
 *
 * The spectrum of x is the integral of x exp(i omega t) dt. Dividing it by that of the first wave's signal
 * gives the response to exp(-i omega t). Where the first wave has no signal, nothing is divided.
 *
 *     share    the first signal's spectrum at one frequency, over the largest that it could be
 *     lag      about how long a signal takes to reach the recorded sphere */
#ifndef CW_MONITORS_RECORD_H
#define CW_MONITORS_RECORD_H

#include "fields/measures.h"
#include "monitors/ringing.h"
#include "signals/signal.h"

typedef struct {
    const cw_waveform *waveforms[2]; /* the signal and the quadrature signal; NULL where there is none */
    double lag;
} cw_recorded_wave;

/* Lives in a pool. Making it may call the scene's signals. */
typedef struct {
    const cw_fields *fields;
    cw_sample_times times; /* up to the duration */
    size_t wave_count;
    cw_recorded_wave *waves;
    const cw_plane_wave *plane; /* where the first wave is a single plane wave */
    double carrier;             /* of a first signal that is switched on for good; else 0 */
    double crossing;            /* the time from the centre to the recorded sphere */
    double quiet;               /* nothing drives the fields after this time */
} cw_record;

/* The time between samples. */
double cw_record_interval(const cw_info *info);

/* For a record of what lies within `radius` of the origin. */
cw_status cw_record_new(const cw_fields *fields, double radius, cw_pool *pool, cw_record *record,
                        cw_error *error);

/* What limits the accuracy at one frequency. */
typedef enum {
    CW_LIMITED_BY_RUN,
    CW_LIMITED_BY_RESONANCE,
    CW_LIMITED_BY_TOLERANCE,
    CW_LIMITATIONS
} cw_limitation;

/* The spectra of the first `length` samples. Lists are by frequency. */
typedef struct {
    const cw_record *record;
    size_t length;
    const double *omega;
    cw_angles angles;
    cw_amplitudes amplitudes;
    double *shares;
    double complex *scales; /* from a Fourier sum to a spectrum; NaN where the share is below the tolerance */
    double *scale_errors;   /* relative */
    cw_limitation *limitations;
    bool unfinished; /* a wave has not passed yet, so no estimate of the error holds */
    double start;    /* the largest first sample of a signal or a channel, over the peak of its kind */
} cw_analysis;

cw_status cw_analysis_new(const cw_record *record, size_t length, size_t count, const double *omega,
                          cw_pool *pool, cw_analysis *analysis, cw_error *error);

/* The spectra of a tap's channels. Their errors include the simulation's share. */
cw_status cw_analysis_spectra(cw_analysis *analysis, const cw_tap *tap, cw_pool *pool,
                              cw_channel_spectra *spectra, cw_error *error);

#endif
