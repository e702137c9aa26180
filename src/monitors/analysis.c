/* The spectra of a record, and the warnings about them. */
#include "monitors/record.h"

#include "base/parallel.h"
#include "monitors/ringing.h"
#include "numerics/vector.h"

enum { TAIL_SAMPLES = 3 };

/* One channel in a row. A wave that stays on is first turned into a pulse, by a filter that removes its
 * carrier. The filter acts on signal and response alike, so it cancels in their ratio. */
static void gather(const cw_record *record, size_t channel, double *series) {
    for (size_t n = 0; n < record->length; n++) series[n] = record->rows[n][channel];
    if (!record->steady) return;
    double middle = -2 * cos(record->carrier * record->interval);
    for (size_t n = record->length; n-- > 1;)
        series[n] += middle * series[n - 1] + (n > 1 ? series[n - 2] : 0);
}

typedef struct {
    const cw_analysis *analysis;
    size_t first, group_size;
    cw_spectra *sums;
} summing;

static cw_status sum_group(void *context, size_t group, int thread, cw_error *error) {
    (void)thread;
    const summing *job = context;
    const cw_record *record = job->analysis->record;
    size_t length = record->length, count = record->frequencies.count, first = group * job->group_size;
    CW_SCRATCH(scratch);
    double *samples;
    CW_ALLOCATE(&scratch, samples, job->group_size * length, error);
    for (size_t i = 0; i < job->group_size; i++) gather(record, job->first + first + i, samples + i * length);
    double driven = (record->quiet - cw_record_time(record, 0)) / record->interval;
    /* Where the end of the drive is unknown, the later half of the record stands for the free ringing. */
    if (isinf(record->quiet)) driven = (double)length / 2;
    cw_ringing ringing = {.channel_count = job->group_size,
                          .length = length,
                          .samples = samples,
                          .free_from = (size_t)fmax(0, fmin(driven, (double)length)),
                          .negligible =
                              record->info.tolerance / 100 * cw_largest(job->group_size * length, samples)};
    return cw_ringing_transform(&ringing, count, job->analysis->turns,
                                job->sums->values[CW_BEST] + first * count,
                                job->sums->values[CW_CHECK] + first * count, error);
}

static cw_status sum_groups(const cw_analysis *analysis, size_t first, size_t group_count, size_t group_size,
                            cw_pool *pool, cw_spectra *sums, cw_error *error) {
    const cw_record *record = analysis->record;
    for (int version = 0; version < CW_VERSIONS; version++)
        CW_ALLOCATE(pool, sums->values[version], group_count * group_size * record->frequencies.count, error);
    summing job = {analysis, first, group_size, sums};
    return cw_parallel(record->info.threads, group_count, sum_group, &job, error);
}

static void apply_scale(const cw_analysis *analysis, size_t channel_count, cw_spectra *sums) {
    size_t count = analysis->record->frequencies.count;
    for (int version = 0; version < CW_VERSIONS; version++)
        for (size_t i = 0; i < channel_count * count; i++)
            sums->values[version][i] *= analysis->scale.values[version][i % count];
}

cw_status cw_analysis_spectra(const cw_analysis *analysis, size_t first, size_t group_count,
                              size_t group_size, cw_pool *pool, cw_spectra *spectra, cw_error *error) {
    CW_TRY(sum_groups(analysis, first, group_count, group_size, pool, spectra, error));
    apply_scale(analysis, group_count * group_size, spectra);
    return CW_OK;
}

/* The Fourier sum that stands for unit amplitude. For a single plane wave it has the size of E and the phase
 * of the signal at the centre; for other waves it is that of the signal itself. */
static double complex unit_sum(const cw_analysis *analysis, int version, size_t k) {
    const cw_record *record = analysis->record;
    const double complex *sums = analysis->signals.values[version];
    double omega = record->frequencies.omega[k];
    if (!record->signals[0].waveform) return cexp(-I * omega * cw_record_time(record, 0)) / record->interval;
    if (!record->single_plane) return sums[k] * cexp(-I * omega * record->signals[0].lag);
    double complex ratio = sums[(record->signal_count - 1) * record->frequencies.count + k] / sums[k];
    double size = 0;
    for (int i = 0; i < 3; i++)
        size = hypot(size, cabs(record->amplitude[i] + ratio * record->quadrature[i]));
    return sums[k] * size;
}

/* No Fourier sum of a signal exceeds the sum of its magnitudes, and errors scale with that. */
static cw_status find_shares(cw_analysis *analysis, cw_error *error) {
    const cw_record *record = analysis->record;
    CW_SCRATCH(scratch);
    double *signal, bound = 0;
    CW_ALLOCATE(&scratch, signal, record->length, error);
    gather(record, record->source.channel_count, signal);
    for (size_t n = 0; n < record->length; n++) bound += fabs(signal[n]);
    for (size_t k = 0; k < record->frequencies.count; k++) {
        double share = 1;
        if (record->signals[0].waveform)
            share = bound > 0 ? cabs(analysis->signals.values[CW_BEST][k]) / bound : 0;
        analysis->shares[k] = record->frequencies.omega[k] <= record->info.omega_max ? fmin(share, 1) : 0;
    }
    return CW_OK;
}

cw_status cw_analysis_new(const cw_record *record, cw_pool *pool, cw_analysis *analysis, cw_error *error) {
    size_t count = record->frequencies.count;
    const double *omega = record->frequencies.omega;
    *analysis = (cw_analysis){.record = record};
    CW_ALLOCATE(pool, analysis->turns, count, error);
    CW_ALLOCATE(pool, analysis->shares, count, error);
    for (size_t k = 0; k < count; k++) analysis->turns[k] = cexp(I * omega[k] * record->interval);
    size_t signals = record->signal_count;
    CW_TRY(sum_groups(analysis, record->source.channel_count, signals, 1, pool, &analysis->signals, error));
    CW_TRY(find_shares(analysis, error));
    for (int version = 0; version < CW_VERSIONS; version++) {
        CW_ALLOCATE(pool, analysis->scale.values[version], count, error);
        for (size_t k = 0; k < count; k++)
            analysis->scale.values[version][k] = analysis->shares[k] > record->info.tolerance
                                                     ? 1 / unit_sum(analysis, version, k)
                                                     : CMPLX(NAN, NAN);
    }
    apply_scale(analysis, signals, &analysis->signals);
    return CW_OK;
}

/* Below this share, the simulation's own error, a tenth of its tolerance at most, may exceed the monitor's.
 */
static double least_share(const cw_record *record) {
    return fmin(record->info.tolerance / 10 / record->frequencies.tolerance, 0.1);
}

bool cw_analysis_in_band(const cw_analysis *analysis, size_t k) {
    return analysis->shares[k] >= least_share(analysis->record);
}

static void warn_of_band(const cw_analysis *analysis, const cw_observer *observer) {
    const cw_frequencies *frequencies = &analysis->record->frequencies;
    size_t outside = 0, worst = 0;
    for (size_t k = 0; k < frequencies->count; k++) {
        outside += !cw_analysis_in_band(analysis, k);
        if (analysis->shares[k] < analysis->shares[worst]) worst = k;
    }
    if (outside == 0) return;
    bool lost = analysis->shares[worst] <= analysis->record->info.tolerance;
    cw_warn(
        observer,
        "%zu of %zu frequencies lie outside the pulse's band: at omega = %g it has %.1g of its amplitude, so "
        "the result there is %s; centre the pulse on the frequencies, or shorten it",
        outside, frequencies->count, frequencies->omega[worst], analysis->shares[worst],
        lost ? "NaN" : "less accurate");
}

/* Whether these channels were already well above their noise at the first sample. */
static bool begins_suddenly(const cw_record *record, size_t first, size_t count, double noise,
                            double fraction) {
    double head = 0, peak = 0;
    for (size_t n = 0; n < record->length; n++) {
        peak = fmax(peak, cw_largest(count, record->rows[n] + first));
        if (n == 0) head = peak;
    }
    return head > noise && head > fraction * peak;
}

static void warn_of_start(const cw_analysis *analysis, const cw_observer *observer) {
    const cw_record *record = analysis->record;
    double share = 1;
    for (size_t k = 0; k < record->frequencies.count; k++) share = fmin(share, analysis->shares[k]);
    double fraction = record->frequencies.tolerance * fmax(share, least_share(record));
    bool sudden = begins_suddenly(record, 0, record->source.channel_count,
                                  record->info.tolerance * record->info.peak, fraction);
    for (size_t i = 0; i < record->signal_count; i++)
        sudden = sudden || begins_suddenly(record, record->source.channel_count + i, 1, 0, fraction);
    if (sudden)
        cw_warn(observer,
                "the spectrum is inaccurate, because the field that it measures jumps at t = 0; delay the "
                "wave, or measure where the initial field is zero");
}

/* Raises `worst` to a result's largest relative error within the band, and notes that frequency. */
static void find_worst(const cw_analysis *analysis, cw_estimate result, double *worst, double *where) {
    const cw_frequencies *frequencies = &analysis->record->frequencies;
    double least_size = 0;
    for (size_t k = 0; k < frequencies->count; k++)
        if (cw_analysis_in_band(analysis, k)) least_size = fmax(least_size, result.least * result.sizes[k]);
    for (size_t k = 0; k < frequencies->count; k++) {
        double size = fmax(result.sizes[k], least_size);
        if (!cw_analysis_in_band(analysis, k) || result.errors[k] <= *worst * size) continue;
        *worst = isnan(result.errors[k]) ? INFINITY : result.errors[k] / size;
        *where = frequencies->omega[k];
    }
}

static void warn_of_end(const cw_analysis *analysis, size_t count, const cw_estimate *estimates, double end,
                        const cw_observer *observer) {
    double tolerance = analysis->record->frequencies.tolerance, worst = 0, where = 0;
    for (size_t i = 0; i < count; i++) find_worst(analysis, estimates[i], &worst, &where);
    if (worst > tolerance)
        cw_warn(
            observer,
            "the run was too short for this spectrum: the fields still ring at t = %.4g, and at omega = %g "
            "the relative error may be %.2g; run longer ('duration'), or raise the monitor's 'tolerance' "
            "from %g",
            end, where, worst, tolerance);
}

/* Whether a pulse has not yet fallen to a hundredth of its peak at the record's end. */
static bool is_unfinished(const cw_record *record) {
    double peak = 0, tail = 0;
    for (size_t n = 0; n < record->length; n++) {
        double size = fabs(record->rows[n][record->source.channel_count]);
        peak = fmax(peak, size);
        if (n + TAIL_SAMPLES >= record->length) tail = fmax(tail, size);
    }
    return peak == 0 || (!record->steady && tail > peak / 100);
}

/* The error estimate sees only the fields so far, and so not a wave that is still to come. */
static bool ended_before_a_wave(const cw_record *record) {
    bool has_signal = record->signals[0].waveform != NULL;
    if (record->length == 0 || (has_signal && is_unfinished(record))) return true;
    if (has_signal && record->signal_count == 2) return false;
    bool stopped_early = record->length < record->capacity;
    return stopped_early && cw_record_time(record, record->length) < record->quiet;
}

void cw_analysis_warn(const cw_analysis *analysis, size_t count, const cw_estimate *estimates,
                      const cw_observer *observer) {
    const cw_record *record = analysis->record;
    double end = cw_record_time(record, record->length - (record->length > 0));
    if (ended_before_a_wave(record)) {
        cw_warn(observer,
                "the run was too short for a spectrum: it ended at t = %g, before the wave had passed", end);
        return;
    }
    if (record->real_part)
        cw_warn(observer, "with plasma = \"complex\" this is the spectrum of the fields' real part, which is "
                          "not what cw.mie gives; leave 'plasma' out to compare them");
    warn_of_band(analysis, observer);
    warn_of_start(analysis, observer);
    warn_of_end(analysis, count, estimates, end, observer);
}
