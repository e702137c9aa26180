/* The spectra of a record's signals and of a tap's channels, with their errors. */
#include "monitors/record.h"

#include "base/parallel.h"
#include "monitors/tuning.h"
#include "numerics/vector.h"

static double time_of(const cw_record *record, size_t sample) {
    return ((double)record->times.first + (double)sample) * record->times.interval;
}

/* Transforms `channels` series in a row. A wave that stays on is first turned into a pulse, by a filter that
 * removes its carrier. The filter acts on signal and response alike, so it cancels in their ratio. */
static cw_status transform(const cw_analysis *analysis, size_t channels, double *samples, double remaining,
                           const cw_ringing_sums *out, cw_error *error) {
    const cw_record *record = analysis->record;
    size_t length = analysis->length;
    double middle = -2 * cos(record->carrier * record->times.interval);
    for (double *series = samples; record->carrier > 0 && series < samples + channels * length;
         series += length)
        for (size_t n = length; n-- > 1;) series[n] += middle * series[n - 1] + (n > 1 ? series[n - 2] : 0);
    /* Where the end of the drive is unknown, the later half of the record stands for the free ringing. */
    double driven = isinf(record->quiet) ? (double)length / 2
                                         : (record->quiet - time_of(record, 0)) / record->times.interval;
    const cw_ringing ringing = {.channel_count = channels,
                                .length = length,
                                .samples = samples,
                                .free_from = (size_t)fmax(0, fmin(driven, (double)length)),
                                .negligible = fmin(record->fields->info.tolerance / 100, CW_FAINTEST_RINGING),
                                .remaining = record->carrier > 0 ? 0 : remaining};
    CW_TRY(cw_ringing_transform(&ringing, &analysis->angles, out, error));
    /* A series that jumps at its first sample has lost about that sample for each radian. */
    size_t count = analysis->angles.count;
    for (size_t i = 0; i < channels * count; i++)
        out->errors[i] += fabs(samples[i / count * length]) *
                          (1 + 1 / (analysis->omega[i % count] * record->times.interval));
    return CW_OK;
}

/* ---- Signals ---- */

/* Whether a pulse is still above a hundredth of its peak on the far side of the recorded sphere, or is yet to
 * come. */
static bool is_unfinished(const cw_analysis *analysis, const cw_recorded_wave *wave) {
    const cw_record *record = analysis->record;
    double end = time_of(record, analysis->length) - 3 * record->times.interval - record->crossing;
    double peak = 0, tail = 0;
    for (size_t n = 0; n < record->times.length; n++) {
        double size = fabs(cw_waveform_at(wave->waveforms[0], 0, time_of(record, n) - wave->lag));
        if (record->carrier > 0 && time_of(record, n) >= end) break;
        peak = fmax(peak, size);
        if (time_of(record, n) >= end) tail = fmax(tail, size);
    }
    return (peak == 0 && wave == record->waves) || tail > peak / 100;
}

/* Fills a wave's amplitudes with the Fourier sums of its signals, and for the first wave the shares. No sum
 * exceeds that of the magnitudes, and the simulation's errors scale with that. */
static cw_status sum_signals(cw_analysis *analysis, size_t index, cw_error *error) {
    const cw_record *record = analysis->record;
    const cw_recorded_wave *wave = &record->waves[index];
    size_t count = analysis->angles.count, length = analysis->length, pair = wave->waveforms[1] ? 2 : 1;
    CW_SCRATCH(scratch);
    cw_ringing_sums out = {0};
    double *samples, bound = 0;
    CW_ALLOCATE(&scratch, samples, pair * length, error);
    CW_ALLOCATE(&scratch, out.sums, pair * count, error);
    CW_ALLOCATE(&scratch, out.errors, pair * count, error);
    CW_ALLOCATE(&scratch, out.sharp, count, error);
    for (size_t n = 0; n < pair * length; n++)
        samples[n] = cw_waveform_at(wave->waveforms[n / length], 0, time_of(record, n % length) - wave->lag);
    if (samples[0] != 0)
        analysis->start = fmax(analysis->start, fabs(samples[0]) / cw_largest(length, samples));
    analysis->unfinished = analysis->unfinished || is_unfinished(analysis, wave);
    CW_TRY(transform(analysis, pair, samples, 0, &out, error));
    for (size_t n = 0; n < length; n++) bound += fabs(samples[n]);
    for (size_t k = 0; k < count; k++) {
        size_t at = k * record->wave_count + index;
        double complex *signals = analysis->amplitudes.signals[at];
        double complex earlier = cexp(-I * analysis->omega[k] * wave->lag);
        signals[0] = out.sums[k] * earlier;
        signals[1] = pair == 2 ? out.sums[count + k] * earlier : I * signals[0];
        if (out.errors[k] > 0) analysis->amplitudes.errors[at] = out.errors[k] / cabs(out.sums[k]);
        if (index == 0) analysis->shares[k] = bound > 0 ? fmin(cabs(out.sums[k]) / bound, 1) : 0;
    }
    return CW_OK;
}

/* The Fourier sum that stands for unit amplitude. For a single plane wave it has the size of E and the phase
 * of the signal at the origin; for other waves it is that of the signal itself. */
static double complex unit_sum(const cw_analysis *analysis, const double complex signals[2], double omega) {
    const cw_record *record = analysis->record;
    const cw_plane_wave *plane = record->plane;
    if (!record->waves[0].waveforms[0]) return cexp(-I * omega * time_of(record, 0)) / record->times.interval;
    if (!plane) return signals[0] * cexp(-I * cw_scene_wave(record->fields->scene, 0)->folded_lag);
    double size = 0;
    for (int i = 0; i < 3; i++)
        size = hypot(size, cabs(plane->amplitude[i] + signals[1] / signals[0] * plane->quadrature[i]));
    return signals[0] * size * cexp(I * omega * plane->delay);
}

static void normalize(cw_analysis *analysis, size_t k) {
    const cw_record *record = analysis->record;
    const cw_info *info = &record->fields->info;
    double omega = analysis->omega[k], *errors = analysis->amplitudes.errors + k * record->wave_count;
    double complex(*signals)[2] = analysis->amplitudes.signals + k * record->wave_count;
    if (omega > info->omega_max) analysis->shares[k] = 0;
    double complex unit =
        analysis->shares[k] > info->tolerance ? unit_sum(analysis, signals[0], omega) : CMPLX(NAN, NAN);
    analysis->scales[k] = 1 / unit;
    analysis->scale_errors[k] = errors[0];
    analysis->amplitudes.unit[k] = unit * record->times.interval * cexp(I * omega * time_of(record, 0));
    for (size_t i = 0; i < record->wave_count; i++) {
        signals[i][0] /= unit;
        signals[i][1] /= unit;
        errors[i] = i == 0 ? 0 : errors[i] + analysis->scale_errors[k];
    }
}

cw_status cw_analysis_new(const cw_record *record, size_t length, size_t count, const double *omega,
                          cw_pool *pool, cw_analysis *analysis, cw_error *error) {
    *analysis = (cw_analysis){record, length, omega, .amplitudes.wave_count = record->wave_count};
    CW_TRY(cw_angles_new(count, omega, record->times.interval, pool, &analysis->angles, error));
    CW_ALLOCATE(pool, analysis->amplitudes.signals, count * record->wave_count + 1, error);
    CW_ALLOCATE(pool, analysis->amplitudes.errors, count * record->wave_count + 1, error);
    CW_ALLOCATE(pool, analysis->amplitudes.unit, count, error);
    CW_ALLOCATE(pool, analysis->shares, count, error);
    CW_ALLOCATE(pool, analysis->scales, count, error);
    CW_ALLOCATE(pool, analysis->scale_errors, count, error);
    CW_ALLOCATE(pool, analysis->limitations, count, error);
    for (size_t k = 0; k < count; k++) analysis->shares[k] = 1;
    /* Of a wave without a signal, only the solver knows whether it is over. */
    bool stopped_early = length < record->times.length && time_of(record, length) < record->quiet;
    for (size_t i = 0; i < record->wave_count; i++) {
        if (record->waves[i].waveforms[0])
            CW_TRY(sum_signals(analysis, i, error));
        else
            analysis->unfinished = analysis->unfinished || stopped_early;
    }
    for (size_t k = 0; k < count; k++) normalize(analysis, k);
    return CW_OK;
}

/* ---- Channels ---- */

typedef struct {
    const cw_analysis *analysis;
    const cw_tap *tap;
    cw_channel_spectra *spectra;
    bool *sharp;            /* [group][frequency] */
    double *peaks, *starts; /* by group: the largest sample, and the largest first one */
} summing;

static cw_status sum_group(void *context, size_t group, int thread, cw_error *error) {
    (void)thread;
    const summing *job = context;
    const cw_tap *tap = job->tap;
    size_t length = job->analysis->length, count = job->analysis->angles.count;
    size_t first = tap->edges[group], channels = tap->edges[group + 1] - first;
    CW_SCRATCH(scratch);
    double *samples;
    CW_ALLOCATE(&scratch, samples, channels * length, error);
    for (size_t i = 0; i < channels; i++) {
        tap->series(tap, first + i, length, samples + i * length);
        job->starts[group] = fmax(job->starts[group], fabs(samples[i * length]));
    }
    job->peaks[group] = cw_largest(channels * length, samples);
    const cw_ringing_sums out = {job->spectra->values + first * count, job->spectra->errors + first * count,
                                 job->sharp + group * count};
    return transform(job->analysis, channels, samples, tap->remaining(tap, group), &out, error);
}

/* Scales the sums at one frequency, adds the simulation's share to their errors, and notes which error is the
 * largest. Without a signal the share of a frequency is unknown, and the group's peak sets the noise. */
static void finish_frequency(cw_analysis *analysis, const summing *job, size_t k) {
    const cw_tap *tap = job->tap;
    size_t count = analysis->angles.count;
    double noise = tap->accuracy * (CW_FLAT_NOISE + CW_SPECTRUM_NOISE / analysis->shares[k]);
    double scale = cabs(analysis->scales[k]), largest[CW_LIMITATIONS] = {0};
    for (size_t group = 0; group < tap->group_count; group++) {
        cw_limitation kind = job->sharp[group * count + k] ? CW_LIMITED_BY_RESONANCE : CW_LIMITED_BY_RUN;
        double least = analysis->record->waves[0].waveforms[0] ? 0 : 10 * job->peaks[group];
        for (size_t i = tap->edges[group] * count + k; i < tap->edges[group + 1] * count; i += count) {
            double size = cabs(job->spectra->values[i]), simulated = noise * (size + least);
            double recorded = job->spectra->errors[i] + size * analysis->scale_errors[k];
            largest[kind] = fmax(largest[kind], recorded);
            largest[CW_LIMITED_BY_TOLERANCE] = fmax(largest[CW_LIMITED_BY_TOLERANCE], simulated);
            job->spectra->values[i] *= analysis->scales[k];
            job->spectra->errors[i] = (recorded + simulated) * scale;
        }
    }
    for (cw_limitation kind = CW_LIMITED_BY_RUN; kind < CW_LIMITATIONS; kind++)
        if (largest[kind] > largest[analysis->limitations[k]]) analysis->limitations[k] = kind;
}

/* The mesh moves a resonance by the square of its error in the field. */
static double drift_of(const cw_analysis *analysis, const cw_tap *tap, size_t k) {
    const cw_info *info = &analysis->record->fields->info;
    double omega = analysis->omega[k], noise = CW_SPECTRUM_NOISE * tap->accuracy / analysis->shares[k];
    return tap->drift(tap, omega) + CW_RESONANCE_NOISE * tap->accuracy / info->duration +
           omega * noise * noise;
}

cw_status cw_analysis_spectra(cw_analysis *analysis, const cw_tap *tap, cw_pool *pool,
                              cw_channel_spectra *spectra, cw_error *error) {
    const cw_fields *fields = analysis->record->fields;
    size_t count = analysis->angles.count, groups = tap->group_count;
    summing job = {analysis, tap, .spectra = spectra};
    double *drifts;
    CW_ALLOCATE(pool, spectra->values, tap->edges[groups] * count, error);
    CW_ALLOCATE(pool, spectra->errors, tap->edges[groups] * count, error);
    CW_ALLOCATE(pool, job.sharp, groups * count, error);
    CW_ALLOCATE(pool, job.peaks, groups, error);
    CW_ALLOCATE(pool, job.starts, groups, error);
    CW_ALLOCATE(pool, drifts, count, error);
    for (size_t k = 0; k < count; k++)
        drifts[k] = drift_of(analysis, tap, k) * analysis->record->times.interval;
    analysis->angles.drifts = drifts;
    CW_TRY(cw_parallel(fields->info.threads, groups, sum_group, &job, error));
    for (size_t k = 0; k < count; k++) finish_frequency(analysis, &job, k);
    double start = cw_largest(groups, job.starts);
    if (start > fields->info.tolerance * fields->info.peak)
        analysis->start = fmax(analysis->start, start / cw_largest(groups, job.peaks));
    return CW_OK;
}
