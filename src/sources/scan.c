/* When a caller's function of place and time is on, how strong it is, and in which band. */
#include "sources/scan.h"

#include "base/limits.h"
#include "numerics/sort.h"
#include "numerics/vector.h"
#include "signals/band.h"
#include "signals/signal.h"
#include "sources/tuning.h"

#include <cblas.h>
#include <math.h>
#include <string.h>

enum {
    CLOUD = 4096,
    PROBES = 6,
    SCAN_TIMES = 1024,
    BAND_TIMES = 2048,
    PAST_POINTS = 512,
    QUIET_STEPS = 3,
    NOISE_POINTS = 24
};

static const double MOST_NOISE = 1e-2;

/* Takes each point's larger value of two times, and that time. The points share SCAN_TIMES times. */
static cw_status sweep(cw_scan *scan, size_t count, const double *points, double *sizes, double *times,
                       cw_error *error) {
    CW_SCRATCH(scratch);
    size_t batch = (2 * count + SCAN_TIMES - 1) / SCAN_TIMES, width = scan->sampler.width, first = 0;
    double *values;
    CW_ALLOCATE(&scratch, values, batch * width, error);
    for (size_t j = 0; j < SCAN_TIMES; j++) {
        size_t taken = count - first < batch ? count - first : batch;
        double time = cw_spread(j) * scan->setting->duration;
        CW_TRY(cw_sample(&scan->sampler, taken, points + 3 * first, time, values, error));
        for (size_t i = 0; i < taken; i++) {
            double size = cw_largest(width, values + i * width);
            if (size > sizes[first + i]) sizes[first + i] = size, times[first + i] = time;
        }
        first = first + taken < count ? first + taken : 0;
    }
    scan->peak = cw_largest(count, sizes);
    return CW_OK;
}

/* A sixth difference over a tiny step leaves nothing of a band within the limits, and 30 times any noise. */
static cw_status noise_at(const cw_scan *scan, const double *point, double time, double *noise,
                          cw_error *error) {
    static const double SIXTH[] = {1, -6, 15, -20, 15, -6, 1};
    double values[CW_MAX_WIDTH], sum[CW_MAX_WIDTH] = {0}, step = 1e-8 * scan->setting->duration;
    for (int j = 0; j < 7; j++) {
        CW_TRY(cw_sample(&scan->sampler, 1, point, time + j * step, values, error));
        cblas_daxpy((int)scan->sampler.width, SIXTH[j], values, 1, sum, 1);
    }
    *noise = cw_largest(scan->sampler.width, sum) / (30 * scan->peak);
    return CW_OK;
}

/* Of several strong places the noisiest is left out, since it may hold a jump. */
static cw_status measure_noise(cw_scan *scan, size_t count, const double *points, const double *sizes,
                               const double *times, cw_error *error) {
    double noises[NOISE_POINTS + 1] = {0};
    size_t found = 1;
    for (size_t i = 0; i < count && found <= NOISE_POINTS; i++)
        if (sizes[i] > 0.3 * scan->peak)
            CW_TRY(noise_at(scan, points + 3 * i, times[i], &noises[found++], error));
    found = cw_sort_unique(noises, found);
    scan->noise = found > 1 ? noises[found - 2] : 0;
    if (scan->noise < MOST_NOISE) return CW_OK;
    return CW_FAIL(error, CW_LIMIT,
                   "'%s' is noise, or varies too fast for the limits: it changes within 1e-8 of the "
                   "duration. " CW_UNITS_HINT,
                   scan->name);
}

/* Copies the strongest point, then others that are not much weaker, until there are `most`. */
static size_t choose_probes(size_t count, const double *points, const double *sizes, size_t most,
                            double *probes) {
    size_t strongest = cblas_idamax((int)count, sizes, 1), chosen = 1;
    memcpy(probes, points + 3 * strongest, 3 * sizeof *probes);
    for (size_t i = 0; i < count && chosen < most; i++)
        if (i != strongest && sizes[i] > 1e-4 * sizes[strongest])
            memcpy(probes + 3 * chosen++, points + 3 * i, 3 * sizeof *probes);
    return chosen;
}

static cw_status size_at(const cw_scan *scan, size_t count, const double *points, double time, double *size,
                         cw_error *error) {
    CW_SCRATCH(scratch);
    double *values;
    CW_ALLOCATE(&scratch, values, count * scan->sampler.width, error);
    CW_TRY(cw_sample(&scan->sampler, count, points, time, values, error));
    *size = cw_largest(count * scan->sampler.width, values);
    return CW_OK;
}

/* Steps back until the function stays quiet; `quiet_from` is 0 if it never does. One that dies away slowly
 * counts as quiet at a higher level, which would take much longer to pass. A formula need not hold before t =
 * 0, so a failure there only ends the search. */
static cw_status search_past(cw_scan *scan, size_t count, const double *points, double present,
                             double *quiet_from, cw_error *error) {
    const cw_setting *setting = scan->setting;
    const double step = fmin(setting->radius, setting->duration) / 16;
    double peak = scan->peak, time = 0, before = present, first_quiet = 0;
    *quiet_from = 0;
    for (int quiet = 0; quiet < QUIET_STEPS;) {
        double size;
        time -= fmax(step, -time / 16);
        if (-time > CW_FARTHEST_PAST * (setting->duration + setting->radius)) return CW_OK;
        const cw_status status = size_at(scan, count, points, time, &size, error);
        if (status != CW_OK) return status == CW_CALLBACK ? CW_OK : status;
        peak = fmax(peak, size);
        const bool slow = -time > 16 * step && size > before / 2 && size <= before;
        quiet = size <= (slow ? CW_SLOW_QUIET : CW_QUIET) * setting->tolerance * peak ? quiet + 1 : 0;
        if (quiet == 1) first_quiet = time;
        before = size;
    }
    *quiet_from = first_quiet;
    if (-first_quiet > CW_EARLIEST_START * (setting->duration + setting->radius)) return CW_OK;
    scan->begin = first_quiet;
    scan->peak = peak;
    return CW_OK;
}

static cw_status find_beginning(cw_scan *scan, size_t count, const double *points, cw_error *error) {
    const cw_setting *setting = scan->setting;
    double present, quiet_from;
    CW_TRY(size_at(scan, count, points, 0, &present, error));
    scan->peak = fmax(scan->peak, present);
    if (present <= CW_QUIET * setting->tolerance * scan->peak) return CW_OK;
    CW_TRY(search_past(scan, count, points, present, &quiet_from, error));
    const double share = present / scan->peak, delay = quiet_from < 0 ? cw_round_up(-quiet_from) : 0;
    scan->abrupt = share > setting->tolerance && scan->begin == 0;
    if (share <= setting->tolerance || (!scan->abrupt && scan->may_begin_early)) return CW_OK;
    if (!scan->abrupt)
        cw_warn(
            setting->observer,
            "%s is already in the ball at t = 0, at %.2g of its peak, so the run starts at t = %.3g, where "
            "its formula seems to begin. A further delay of %g would do to start in an empty ball",
            scan->noun, share, scan->begin, delay);
    else if (delay > 0 && share < CW_MAX_TOLERANCE / 2)
        cw_warn(setting->observer,
                "%s is already in the ball at t = 0, at %.2g of its peak, and dies away only slowly at "
                "earlier times. It is "
                "switched on abruptly, so the fields may be off by as much. Set tolerance = %g to accept "
                "that, or delay it by %g more and add "
                "as much to 'duration'",
                scan->noun, share, fmin(CW_MAX_TOLERANCE, cw_round_up(2 * share)), delay);
    else
        cw_warn(setting->observer,
                "%s is already in the ball at t = 0, at %.2g of its peak, and has no beginning, so no delay "
                "would do. It is switched on abruptly, and the fields will miss the tolerance; %s",
                scan->noun, share,
                scan->any_envelope ? "give it an envelope that rises smoothly after t = 0"
                                   : "give each of its plane waves an envelope in t - direction . x, as one "
                                     "in t alone would not solve Maxwell's equations. For a "
                                     "steady wave, use cw.solve");
    return CW_OK;
}

typedef struct {
    const cw_sampler *sampler;
    size_t count;
    const double *points;
} probe_set;

static cw_status sample_probes(const void *context, double time, double *values, cw_error *error) {
    const probe_set *probes = context;
    return cw_sample(probes->sampler, probes->count, probes->points, time, values, error);
}

static cw_status find_band(const cw_scan *scan, size_t count, const double *probes, cw_spectrum *spectrum,
                           cw_error *error) {
    const cw_setting *setting = scan->setting;
    const double taper = (setting->duration - scan->begin) / 2, low = 1.125 * scan->begin,
                 high = setting->duration + taper;
    const cw_band_request request = {
        sample_probes,
        &(probe_set){&scan->sampler, count, probes},
        count * scan->sampler.width,
        low,
        high,
        .taper_in = scan->abrupt && setting->closed_form_only ? taper / 2 : scan->begin - low,
        .taper_out = taper,
        .spacing = (high - low) / BAND_TIMES,
        .guess = fmax(scan->guess, scan->spectrum.omega_max),
        .tolerance = setting->tolerance,
        .noise = 3 * scan->noise,
        .name = scan->name,
        .observer = setting->observer};
    return cw_band_find(&request, spectrum, NULL, error);
}

/* A pulse may have slipped between the band's samples. By Bernstein's inequality, a second difference over
 * `step` is at most (omega_max step)^2 times the peak. Where one is larger, the band is looked for again from
 * samples that dense. */
static cw_status look_closer(cw_scan *scan, size_t count, const double *probes, cw_error *error) {
    const double step = scan->setting->duration / CW_CLOSER_TIMES, phase = scan->spectrum.omega_max * step;
    const double level = (2 * phase * phase + scan->setting->tolerance + 100 * scan->noise) * scan->peak;
    double values[3][CW_MAX_WIDTH] = {{0}}, largest = 0;
    for (size_t j = 0; j < CW_CLOSER_TIMES && phase < 1 && !scan->spectrum.nonsmooth; j++) {
        CW_TRY(cw_sample(&scan->sampler, 1, probes, (double)j * step, values[j % 3], error));
        for (size_t c = 0; c < scan->sampler.width && j > 1; c++)
            largest =
                fmax(largest, fabs(values[j % 3][c] - 2 * values[(j + 2) % 3][c] + values[(j + 1) % 3][c]));
    }
    if (largest <= level) return CW_OK;
    scan->spectrum.omega_max = 16 / step;
    return find_band(scan, count, probes, &scan->spectrum, error);
}

cw_status cw_scan_run(cw_scan *scan, size_t point_count, const double *points, cw_error *error) {
    CW_SCRATCH(scratch);
    double *sizes, *times, probes[3 * PAST_POINTS];
    CW_ALLOCATE(&scratch, sizes, point_count, error);
    CW_ALLOCATE(&scratch, times, point_count, error);
    CW_TRY(sweep(scan, point_count, points, sizes, times, error));
    if (scan->peak == 0) return CW_OK;
    CW_TRY(measure_noise(scan, point_count, points, sizes, times, error));
    size_t count = choose_probes(point_count, points, sizes, PAST_POINTS / 2, probes);
    size_t others = point_count < PAST_POINTS / 2 ? point_count : PAST_POINTS / 2;
    memcpy(probes + 3 * count, points, 3 * others * sizeof *probes);
    CW_TRY(find_beginning(scan, count + others, probes, error));
    if (count > PROBES) count = PROBES;
    CW_TRY(find_band(scan, count, probes, &scan->spectrum, error));
    return look_closer(scan, count, probes, error);
}

cw_status cw_scan_ball(cw_scan *scan, cw_error *error) {
    CW_SCRATCH(scratch);
    double *points;
    CW_ALLOCATE(&scratch, points, 3 * CLOUD, error);
    for (size_t i = 0; i < CLOUD; i++)
        cw_spread_in_ball(i, (double[3]){0}, scan->setting->radius, points + 3 * i);
    return cw_scan_run(scan, CLOUD, points, error);
}

cw_status cw_scan_timeline(const cw_scan *scan, cw_pool *pool, cw_timeline *timeline, cw_error *error) {
    const cw_setting *setting = scan->setting;
    double omega = fmax(scan->spectrum.omega_max, scan->guess);
    double margin = fmin(50 / omega, (setting->duration - scan->begin) / 2);
    return cw_timeline_new(scan->begin, setting->duration + margin, omega, setting->tolerance / 30, pool,
                           timeline, error);
}

/* The points whose histories differ most from one another: each is farthest from the span of the last. */
static cw_status choose_distinct(const cw_separation *separation, size_t width, size_t point_count,
                                 const double *points, double *probes, size_t *count, cw_error *error) {
    CW_SCRATCH(scratch);
    size_t rank = separation->rank, size = point_count * width;
    double *squares, *shadows, *basis, scale = 1 / separation->peak;
    CW_ALLOCATE(&scratch, squares, size, error);
    CW_ALLOCATE(&scratch, shadows, size, error);
    CW_ALLOCATE(&scratch, basis, PROBES * rank, error);
    for (size_t k = 0; k < rank; k++)
        for (size_t i = 0; i < size; i++) {
            const double value = scale * separation->snapshots[k * size + i];
            squares[i] += value * value;
        }
    for (*count = 0; *count < PROBES && *count < rank; ++*count) {
        size_t best = cblas_idamax((int)size, squares, 1);
        double *unit = basis + *count * rank;
        if (squares[best] < 1e-13) break;
        memcpy(probes + 3 * *count, points + 3 * (best / width), 3 * sizeof *probes);
        for (size_t k = 0; k < rank; k++) unit[k] = scale * separation->snapshots[k * size + best];
        for (const double *other = basis; other < unit; other += rank)
            cblas_daxpy((int)rank, -cblas_ddot((int)rank, other, 1, unit, 1), other, 1, unit, 1);
        cblas_dscal((int)rank, 1 / cblas_dnrm2((int)rank, unit, 1), unit, 1);
        cblas_dgemv(CblasRowMajor, CblasTrans, (int)rank, (int)size, scale, separation->snapshots, (int)size,
                    unit, 1, 0, shadows, 1);
        for (size_t i = 0; i < size; i++) squares[i] -= shadows[i] * shadows[i];
    }
    return CW_OK;
}

/* Measures the band again where the separation has shown the function to be most varied. */
static cw_status review_band(cw_scan *scan, const cw_separation *separation, size_t point_count,
                             const double *points, cw_error *error) {
    double probes[3 * PROBES];
    size_t count;
    cw_spectrum found, both = {0};
    if (separation->rank == 0) return CW_OK;
    CW_TRY(choose_distinct(separation, scan->sampler.width, point_count, points, probes, &count, error));
    if (count == 0) return CW_OK;
    CW_TRY(find_band(scan, count, probes, &found, error));
    cw_spectrum_add(&both, &scan->spectrum, 0.5);
    cw_spectrum_add(&both, &found, 0.5);
    scan->spectrum = both;
    return CW_OK;
}

cw_status cw_scan_separate(cw_scan *scan, cw_separation_request request, cw_pool *pool,
                           cw_pool *snapshot_pool, cw_separation *separation, cw_error *error) {
    cw_timeline timeline;
    if (!request.sampler.function.call) {
        request.sampler = scan->sampler;
        request.least_peak = 1e-4 * scan->peak;
    }
    request.timeline = &timeline;
    request.accuracy = fmax(request.accuracy, 30 * scan->noise);
    request.observer = scan->setting->observer;
    for (bool reviewed = false;; reviewed = true) {
        CW_SCRATCH(snapshots);
        const double omega = fmax(scan->spectrum.omega_max, scan->guess);
        CW_TRY(cw_scan_timeline(scan, pool, &timeline, error));
        CW_TRY(cw_separate(&request, pool, &snapshots, separation, error));
        if (!reviewed) CW_TRY(review_band(scan, separation, request.point_count, request.points, error));
        if (scan->spectrum.omega_max > 1.05 * omega) continue;
        cw_pool_merge(snapshot_pool, &snapshots);
        return CW_OK;
    }
}

bool cw_scan_is_nonsmooth(const cw_scan *scan) {
    return scan->abrupt || (scan->spectrum.nonsmooth && scan->spectrum.tail > scan->setting->tolerance);
}

void cw_scan_warn_if_nonsmooth(const cw_scan *scan) {
    if (100 * scan->noise > scan->setting->tolerance)
        cw_warn(scan->setting->observer,
                "the values of %s are noisy, by %.1g of their peak, so the fields may be off by about %.1g",
                scan->noun, scan->noise, fmin(1, 100 * scan->noise));
    if (!scan->abrupt && cw_scan_is_nonsmooth(scan))
        cw_warn(scan->setting->observer,
                "%s is not smooth in time: it has a jump or a kink. Frequencies above omega = %.3g are "
                "left out, so the fields may be off by %.1g of their peak",
                scan->noun, scan->spectrum.omega_max, scan->spectrum.tail);
}
