/* A wave from its field on a plane, as an excitation: an aperture, synthesized over its signals' frequencies.
 */
#include "base/parallel.h"
#include "numerics/vector.h"
#include "signals/hilbert.h"
#include "sources/profiles/aperture.h"
#include "sources/profiles/cubature.h"
#include "sources/profiles/synthesis.h"
#include "sources/scan.h"
#include "sources/tuning.h"

enum { CLOUD = 4096 };

typedef struct {
    const cw_wave *wave;
    const cw_setting *setting;
    double index;
    cw_series_request signals;
    cw_waveform waveforms[2];
    cw_separation snapshots; /* of a profile that is a function of time */
    double peak;             /* of the signals */
    cw_synthesis made;
    cw_aperture aperture;
    cw_aperture_directions directions;
    cw_plane_phasor *planes;
} from_plane;

/* The lags between the profile's points and the ball's, for the directions within `angle` of the axis. */
static void set_lags(from_plane *w, double angle, double support) {
    double delays[2];
    const double reach = w->index * (w->setting->radius + support * sin(angle));
    cw_frame_delays(w->wave, w->index, angle, delays);
    w->signals.least_lag = delays[0] - reach;
    w->signals.most_lag = delays[1] + reach;
    w->signals.duration = w->setting->duration;
    w->signals.accuracy = CW_SAMPLING_SHARE * w->setting->tolerance;
}

static cw_status prepare_signals(from_plane *w, double angle, double support, const cw_observer *observer,
                                 cw_pool *pool, cw_error *error) {
    set_lags(w, angle, support);
    const cw_waveform_request request = {w->signals.least_lag, w->signals.most_lag, w->setting->duration,
                                         w->setting->tolerance, .observer = observer};
    CW_TRY(cw_waveform_pair(&w->wave->signal, &w->wave->quadrature_signal, 2, &request, pool, w->waveforms,
                            &w->made.spectrum, error));
    w->signals = cw_series_of_waveforms(2, w->waveforms, &w->made.spectrum);
    w->made.abrupt = w->waveforms[0].abrupt;
    w->peak = fmax(w->waveforms[0].peak, w->waveforms[1].peak);
    set_lags(w, angle, support);
    return CW_OK;
}

/* The profile at the time of the run. */
static cw_status sample_in_time(void *user, size_t count, const double *points, double time, double *values,
                                cw_error *error) {
    const cw_vector_function *profile = &((const from_plane *)user)->wave->profile.function;
    return profile->call(profile->user, count, points, time - ((const from_plane *)user)->wave->delay, values,
                         error);
}

static void histories_at(const void *context, double time, double *values) {
    const from_plane *w = context;
    cw_separation_at(&w->snapshots, time + w->wave->delay, values);
}

/* Writes E(a, b, t) as a few products of a snapshot and a history. A profile may well be on before t = 0. */
static cw_status separate(from_plane *w, cw_pool *pool, cw_error *error) {
    CW_SCRATCH(scratch);
    double(*points)[3], *times;
    CW_ALLOCATE(&scratch, points, CLOUD, error);
    for (size_t i = 0; i < CLOUD; i++) { /* denser towards the middle, where most profiles are */
        const double x = (2 * ((double)i + 0.5) / CLOUD - 1), y = 2 * cw_spread(i) - 1,
                     scale = w->wave->extent * (i % 2 ? 1 : hypot(x, y) / 1.5);
        points[i * 1597 % CLOUD][0] = scale * x;
        points[i * 1597 % CLOUD][1] = scale * y;
    }
    set_lags(w, CW_PI / 2, sqrt(2) * w->wave->extent);
    cw_setting longer = *w->setting;
    longer.duration = 1.5 * (w->setting->duration + w->signals.most_lag - w->signals.least_lag);
    longer.radius = w->wave->extent;
    cw_scan scan = {&longer,
                    {{sample_in_time, w}, CW_PROFILE_WIDTH},
                    "E",
                    "the profile",
                    .any_envelope = true,
                    .may_begin_early = true};
    CW_TRY(cw_scan_run(&scan, CLOUD, points[0], error));
    if (scan.peak == 0) {
        cw_warn(w->setting->observer, "'E' is zero at all the points and times tried, so the wave is zero");
        return CW_OK;
    }
    CW_TRY(cw_scan_separate(&scan,
                            (cw_separation_request){.point_count = CLOUD,
                                                    .points = points[0],
                                                    .accuracy = CW_SAMPLING_SHARE * w->setting->tolerance},
                            pool, &scratch, &w->snapshots, error));
    cw_scan_warn_if_nonsmooth(&scan);
    CW_ALLOCATE(pool, times, w->snapshots.rank, error);
    for (size_t k = 0; k < w->snapshots.rank; k++) times[k] = w->snapshots.times[k] - w->wave->delay;
    w->snapshots.times = times;
    w->snapshots.snapshots = NULL;
    w->made.spectrum = scan.spectrum;
    if (scan.abrupt) cw_spectrum_cut(&w->made.spectrum, 1 / w->setting->radius);
    w->peak = w->snapshots.rank > 0;
    w->signals =
        (cw_series_request){histories_at,
                            w,
                            w->snapshots.rank,
                            w->snapshots.begin - w->wave->delay,
                            w->snapshots.end < longer.duration ? w->snapshots.end - w->wave->delay : INFINITY,
                            .spectrum = &w->made.spectrum};
    set_lags(w, CW_PI / 2, sqrt(2) * w->wave->extent);
    return CW_OK;
}

static cw_status fill_line(void *context, size_t line, int thread, cw_error *error) {
    (void)thread;
    CW_SCRATCH(scratch);
    const from_plane *w = context;
    const cw_series *series = &w->made.series;
    const double omega = cw_series_omega(series, line);
    const double complex *signals = series->amplitudes + line * series->signal_count,
                         delay = cexp(I * omega * w->wave->delay);
    double complex *weights;
    CW_ALLOCATE(&scratch, weights, series->signal_count, error);
    if (w->snapshots.rank == 0) cw_complex_weights(cw_wave_factor(w->wave), signals, weights);
    for (size_t k = 0; k < series->signal_count; k++)
        weights[k] = delay * (w->snapshots.rank ? cw_wave_factor(w->wave) * signals[k] : weights[k]);
    return cw_aperture_planes(&w->aperture, &w->directions, w->index * omega, weights,
                              w->planes + line * w->directions.count, error);
}

static cw_status synthesize(from_plane *w, const cw_wave_needs *needs, cw_pool *scratch, cw_pool *pool,
                            cw_error *error) {
    const cw_series *series = &w->made.series;
    CW_TRY(cw_series_new(&w->signals, pool, &w->made.series, error));
    CW_TRY(cw_aperture_sample(&w->aperture, needs, scratch, &w->directions, error));
    const double bytes = sizeof *w->planes * (double)w->directions.count * (double)series->line_count;
    if (bytes > CW_MAX_BYTES / 8)
        return CW_FAIL(
            error, CW_LIMIT,
            "the wave from a plane needs %zu plane waves at each of %zu frequencies, more than the limit of "
            "%g GB; lower 'extent', shorten the signal, or raise 'tolerance'",
            w->directions.count, series->line_count, 1e-9 * CW_MAX_BYTES / 8);
    CW_ALLOCATE(pool, w->planes, w->directions.count * series->line_count, error);
    CW_TRY(cw_parallel(w->setting->threads, series->line_count, fill_line, w, error));
    w->made.count = w->directions.count;
    w->made.planes = w->planes;
    w->made.least_peak = CW_LEAST_PEAK * w->peak * w->aperture.peak * cabs(cw_wave_factor(w->wave));
    return cw_progress(w->setting->observer, 0, error);
}

cw_status cw_from_plane_new(const cw_wave *wave, bool incident, const cw_setting *setting, cw_pool *pool,
                            cw_excitation **excitation, cw_error *error) {
    (void)incident;
    CW_SCRATCH(scratch);
    from_plane w = {wave, setting, cw_background_index(setting), .made = {.setting = setting}};
    const cw_observer deaf = {0};
    const bool timed = cw_signal_is_absent(&wave->signal);
    w.made.index = w.index;
    CW_TRY(cw_aperture_check(wave, error));
    CW_TRY(timed ? separate(&w, &scratch, error)
                 : prepare_signals(&w, CW_PI / 2, sqrt(2) * wave->extent, &deaf, &scratch, error));
    cw_wave_needs needs = {&w.made.spectrum, w.index, setting->radius, setting->tolerance, setting->observer};
    if (w.peak > 0 && w.made.spectrum.omega_max > 0) {
        /* A taper beyond the run widens the band. */
        const double omega = w.made.spectrum.omega_max +
                             (isinf(w.signals.end) || w.made.abrupt ? 30 / cw_series_taper(&w.signals) : 0);
        CW_TRY(cw_aperture_new(wave, w.snapshots.rank, w.snapshots.times, &needs, w.index * omega, &scratch,
                               &w.aperture, error));
    }
    const double angle = w.aperture.peak > 0 ? cw_aperture_angle(&w.aperture, &needs) : 0;
    if (!timed)
        CW_TRY(prepare_signals(&w, angle, w.aperture.support, cw_signal_observer(setting), &scratch, error));
    set_lags(&w, angle, w.aperture.support);
    if (w.aperture.peak > 0) CW_TRY(synthesize(&w, &needs, &scratch, pool, error));
    return cw_synthesis_new(&w.made, pool, excitation, error);
}
