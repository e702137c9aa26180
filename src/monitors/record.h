/* Series sampled evenly during a run, and their spectra per unit amplitude of the wave that caused them.
 *
 * The spectrum of x is the integral of x exp(i omega t) dt. Dividing by that of the first wave's signal gives
 * the response to exp(-i omega t). Where the first wave has no signal, nothing is divided. */
#ifndef CW_MONITORS_RECORD_H
#define CW_MONITORS_RECORD_H

#include "radial/fields/modes.h"
#include "signals/signal.h"

enum { CW_MAX_FREQUENCIES = 100000 };

#define CW_MAX_RECORD_BYTES 4e9

typedef struct {
    size_t count;
    const double *omega;
    double tolerance; /* of results, relative; default 100 x the simulation's, or 1e-4 */
} cw_frequencies;

/* The signal of a plane wave, beam, dipole or current, which is sampled at t - lag. */
typedef struct {
    const cw_waveform *waveform; /* NULL where there is no signal, or none is needed */
    double lag;
} cw_recorded_signal;

/* What a monitor records: `fill` writes the channels of one sample. */
typedef cw_status cw_record_filler(const void *monitor, cw_simulation *simulation, double *channels,
                                   cw_error *error);
typedef struct {
    size_t channel_count;
    cw_record_filler *fill;
    const void *monitor;
    double radius; /* of a sphere that holds the body and all that is recorded */
} cw_record_source;

/* Lives in a pool. Making it may call the scene's signals. Analysing it needs no simulation. */
typedef struct {
    cw_pool *pool;
    cw_frequencies frequencies;
    cw_info info;
    cw_record_source source;
    double first, interval; /* sample n is at the time (first + n) interval */
    size_t length, capacity;
    double **rows;       /* of each sample: the channels, then the signals */
    size_t signal_count; /* one for each excitation, and last the first one's quadrature signal */
    cw_recorded_signal *signals;
    double amplitude[3], quadrature[3]; /* of a single plane wave */
    bool single_plane;
    bool steady; /* the first signal is switched on for good, at the frequency `carrier` */
    double carrier;
    bool real_part; /* the fields are the real part of complex ones */
    double quiet;   /* nothing drives the fields after this time */
} cw_record;

cw_status cw_record_new(const cw_simulation *simulation, const cw_frequencies *frequencies,
                        cw_record_source source, cw_pool *pool, cw_record *record, cw_error *error);

static inline double cw_record_time(const cw_record *record, size_t sample) {
    return (record->first + (double)sample) * record->interval;
}

/* Takes the sample that is due at the simulation's time, if any. Earlier ones that are missing, such as those
 * before t = 0, come from a replay. */
cw_status cw_record_update(cw_record *record, cw_simulation *simulation, cw_error *error);

/* Every spectrum is made twice (monitors/ringing.h), and their difference times a margin estimates the error.
 */
enum { CW_BEST, CW_CHECK, CW_VERSIONS };
#define CW_ERROR_MARGIN 3.0

typedef struct {
    double complex *values[CW_VERSIONS]; /* [channel][frequency]; NaN where the wave has no amplitude */
} cw_spectra;

/* What the spectra of one record share. */
typedef struct {
    const cw_record *record;
    double complex *turns; /* exp(i omega interval) */
    cw_spectra scale;      /* from a Fourier sum to a spectrum */
    cw_spectra signals;    /* of the record's signals, lags included */
    double *shares;        /* the wave's amplitude at each frequency, relative to its strongest */
} cw_analysis;

cw_status cw_analysis_new(const cw_record *record, cw_pool *pool, cw_analysis *analysis, cw_error *error);

/* Whether the wave is strong enough at frequency k for the simulation's error to stay within the tolerance.
 */
bool cw_analysis_in_band(const cw_analysis *analysis, size_t k);

/* The spectra of `group_count` groups of `group_size` channels, from the channel `first` on. The channels of
 * a group ring at the same frequencies. */
cw_status cw_analysis_spectra(const cw_analysis *analysis, size_t first, size_t group_count,
                              size_t group_size, cw_pool *pool, cw_spectra *spectra, cw_error *error);

/* One result by frequency, and what the end of the run may cost it. */
typedef struct {
    const double *sizes, *errors;
    double least; /* no size counts as less than this fraction of the largest */
} cw_estimate;

/* Warns of frequencies outside the band, of a sudden start, and of errors that are too large. */
void cw_analysis_warn(const cw_analysis *analysis, size_t count, const cw_estimate *estimates,
                      const cw_observer *observer);

#endif
