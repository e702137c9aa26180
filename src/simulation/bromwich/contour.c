/* Choosing a Bromwich contour for a scene's waves, and transforming their signals on it. */
#include "simulation/bromwich/contour.h"

#include "numerics/vector.h"
#include "signals/hilbert.h"
#include "simulation/bromwich/tuning.h"

static const double FORMULA_TOLERANCE = 1e-13; /* a built-in signal is followed down to this */
static const double LARGEST_EXPONENT = 200;    /* of exp(damping t), for any time or delay in the scene */

/* One wave's signal at u = t - lag, or the band and times of a wave that transforms itself. */
typedef struct {
    const cw_excitation *excitation;
    int signal_count; /* 0 if it transforms itself; 2 with a quadrature signal */
    cw_waveform signals[2];
    double least_lag, most_lag; /* at the bodies */
    double begin, peak;         /* of the signals */
    double cut;                 /* their level before `begin`, over the peak */
    double low, high;           /* the band that may matter */
    double step;
    size_t sample_count;
    double *samples[2];
} history;

typedef struct {
    const cw_tree *tree;
    double duration, tolerance, index;
    history *waves;
    cw_low_pass filter;
    cw_pool *scratch;
} planner;

static bool is_silent(const history *wave) {
    return !(wave->excitation->peak > 0);
}

static void find_lags(const planner *self, size_t index, bool summed, history *wave) {
    const cw_tree *tree = self->tree;
    const cw_wave *given = cw_tree_wave(tree, index);
    const double radius = self->index * tree->radius;
    if (given->kind == CW_WAVE_DIPOLE) {
        const double distance = self->index * cw_distance(given->position, tree->center);
        wave->least_lag = summed || tree->wave_regions[index] != CW_OUTSIDE ? 0 : fmax(0, distance - radius);
        wave->most_lag = distance + radius;
        return;
    }
    if (given->kind != CW_WAVE_PLANES) {
        const double reach = self->index * cw_distance(given->position, tree->center) + radius;
        wave->least_lag = given->delay - reach;
        wave->most_lag = given->delay + reach;
        wave->signal_count = 2;
        return;
    }
    wave->least_lag = INFINITY;
    wave->most_lag = -INFINITY;
    for (const cw_plane_wave *plane = given->planes; plane < given->planes + given->plane_count; plane++) {
        const double lag =
            plane->delay + self->index * cw_dot(plane->direction, tree->center) / cw_norm(plane->direction);
        wave->least_lag = fmin(wave->least_lag, lag - radius);
        wave->most_lag = fmax(wave->most_lag, lag + radius);
        if (cw_norm(plane->quadrature) > 0) wave->signal_count = 2;
    }
}

/* The signals are prepared more finely than the run needs, since what is cut from their start is amplified
 * most. */
static cw_status prepare_signals(const planner *self, const cw_wave *given, double taper, history *wave,
                                 cw_error *error) {
    const cw_observer deaf = {0}; /* the excitation has given the warnings */
    const bool formula = given->signal.kind != CW_SIGNAL_FUNCTION;
    const cw_waveform_request request = {.least_lag = wave->least_lag,
                                         .most_lag = wave->most_lag,
                                         .duration = self->duration + taper,
                                         .tolerance = formula ? FORMULA_TOLERANCE
                                                              : fmax(self->tolerance / 100, CW_MIN_TOLERANCE),
                                         .emphasis = given->kind == CW_WAVE_DIPOLE ? 2 : 0,
                                         .observer = &deaf};
    cw_spectrum both = {0};
    CW_TRY(cw_waveform_pair(&given->signal, &given->quadrature_signal, wave->signal_count, &request,
                            self->scratch, wave->signals, &both, error));
    wave->begin = INFINITY;
    wave->cut = request.tolerance / 100;
    for (const cw_waveform *signal = wave->signals; signal < wave->signals + wave->signal_count; signal++) {
        const double abrupt = given->kind == CW_WAVE_DIPOLE ? 0 : -wave->most_lag;
        wave->begin = fmin(wave->begin, signal->abrupt ? abrupt : signal->begin);
        wave->peak = fmax(wave->peak, signal->peak);
        wave->high = fmax(wave->high, signal->spectrum.omega_max);
    }
    return CW_OK;
}

static bool has_signal(const cw_wave *wave) {
    if (wave->kind == CW_WAVE_PLANES) return !wave->gate.call && wave->gate.value == 0;
    return wave->kind == CW_WAVE_DIPOLE || wave->kind == CW_WAVE_LENS || wave->kind == CW_WAVE_CONES;
}

/* Sets the origin and the taper, and each wave's times and band. */
static cw_status survey_waves(planner *self, const bool *summed, cw_contour *contour, cw_error *error) {
    const size_t count = self->tree->wave_count;
    double rough = 0;
    contour->origin = self->duration;
    for (size_t w = 0; w < count; w++) {
        history *wave = &self->waves[w];
        const cw_excitation *excitation = wave->excitation;
        if (is_silent(wave)) continue;
        wave->begin = excitation->begin;
        wave->signal_count = has_signal(cw_tree_wave(self->tree, w));
        if (wave->signal_count) find_lags(self, w, summed[w], wave);
        /* A wave that transforms itself keeps its begin, which is at a sphere about the origin. */
        contour->origin =
            fmin(contour->origin, excitation->begin + (wave->signal_count ? fmax(0, wave->least_lag) : 0));
        if (excitation->spectrum.nonsmooth) rough = fmax(rough, excitation->spectrum.omega_max);
    }
    if (rough > 0) self->filter = cw_low_pass_new(1.5 * rough, FORMULA_TOLERANCE);
    contour->taper = CW_TAPER_FRACTION * fmax(self->duration - contour->origin, 0.5 * self->duration) +
                     5 * self->filter.ringing;
    contour->origin = self->duration;
    for (size_t w = 0; w < count; w++) {
        history *wave = &self->waves[w];
        if (is_silent(wave)) continue;
        const cw_spectrum *spectrum = &wave->excitation->spectrum;
        const double mean = cw_spectrum_mean(spectrum), widening = CW_TAPER_BAND / contour->taper;
        if (wave->signal_count) {
            CW_TRY(prepare_signals(self, cw_tree_wave(self->tree, w), contour->taper, wave, error));
            wave->high += widening;
        } else {
            const double taper_band = wave->excitation->end >= self->duration ? widening : 0;
            wave->cut = self->tolerance / 1000;
            wave->low = mean -
                        CW_BAND_MARGIN * (mean - cw_spectrum_quantile(spectrum, self->tolerance / 30)) -
                        taper_band;
            wave->high = mean + CW_BAND_MARGIN * (spectrum->omega_max - mean) + taper_band;
        }
        contour->origin = fmin(contour->origin, wave->begin + wave->least_lag);
    }
    return CW_OK;
}

/* Samples the signals so densely that nothing in their band folds back into it, and tapers them after the
 * run. */
static cw_status sample_signals(const planner *self, double taper, double highest, history *wave,
                                cw_error *error) {
    const double last = self->duration - wave->least_lag;
    const bool corners = wave->excitation->spectrum.nonsmooth;
    wave->step = 2 * CW_PI / (highest + wave->high) / (corners ? 16 : 1.2);
    const double end =
        fmin(last + taper, fmax(wave->signals[0].end, wave->signals[wave->signal_count - 1].end));
    const double count = fmax(0, ceil((end - wave->begin) / wave->step));
    if (!(count <= 100.0 * CW_MAX_CONTOUR_FREQUENCIES))
        return CW_FAIL(error, CW_LIMIT,
                       "a signal needs %.3g samples, past the limit; shorten 'duration'. " CW_UNITS_HINT,
                       count);
    wave->sample_count = (size_t)count;
    for (int i = 0; i < wave->signal_count; i++) {
        CW_ALLOCATE(self->scratch, wave->samples[i], wave->sample_count, error);
        for (size_t j = 0; j < wave->sample_count; j++) {
            const double u = wave->begin + ((double)j + 0.5) * wave->step;
            wave->samples[i][j] =
                cw_waveform_at(&wave->signals[i], 0, u) * erfc(10.5 * ((u - last) / taper - 0.5)) / 2;
        }
    }
    return CW_OK;
}

/* The largest damping at which no part of a wave grows past the amplification by the end of the run, nor what
 * was cut from its start past the tolerance. */
static double allowed_damping(const planner *self, const history *wave, double amplification) {
    const double last = self->duration - wave->least_lag, length = last - wave->begin + self->filter.ringing;
    if (!(length > 0)) return INFINITY;
    double damping = log(CW_BAND_SHARE * self->tolerance / wave->cut) / length;
    if (wave->signal_count == 0) return log(amplification) / length;
    for (size_t j = 0; j < wave->sample_count; j++) {
        const double left = last - wave->begin - (double)j * wave->step + self->filter.ringing / 4;
        const double size = fabs(wave->samples[0][j]) + fabs(wave->samples[wave->signal_count - 1][j]);
        if (left > 0 && size > 0) damping = fmin(damping, log(2 * amplification * wave->peak / size) / left);
    }
    return fmax(damping, log(CW_LEAST_AMPLIFICATION) / length);
}

/* The integral of a signal times exp(i omega (u - origin)), by the midpoint rule in Horner's form. */
static double complex transform(const history *wave, int signal, double origin, double complex omega) {
    const double complex shift = cexp(I * omega * wave->step);
    double re = 0, im = 0;
    for (size_t j = wave->sample_count; j-- > 0;) {
        const double next = re * creal(shift) - im * cimag(shift) + wave->samples[signal][j];
        im = re * cimag(shift) + im * creal(shift);
        re = next;
    }
    return wave->step * CMPLX(re, im) * cexp(I * omega * (wave->begin + wave->step / 2 - origin));
}

/* The transform of the filter's impulse response. Unlike a window on the contour alone, it is analytic in
 * omega. */
static double complex gain(const cw_low_pass *filter, double complex omega) {
    if (filter->cutoff == 0) return 1;
    const double step = 0.5 * CW_PI / filter->cutoff;
    double complex sum = filter->cutoff / CW_PI;
    for (int j = 1; j * step < 1.2 * filter->ringing; j++)
        sum += 2 * cw_low_pass_response(filter, j * step) * ccos(omega * (j * step));
    return step * sum;
}

/* Fills one frequency's signals. `size` bounds its term at the end of the run, over the waves' peaks. */
static void transform_waves(const planner *self, const cw_contour *contour, double complex omega,
                            double complex (*signals)[2], double *size) {
    const double complex passed = gain(&self->filter, omega);
    const double frequency = fabs(creal(omega));
    *size = 0;
    for (size_t w = 0; w < self->tree->wave_count; w++) {
        const history *wave = &self->waves[w];
        if (is_silent(wave)) continue;
        const cw_spectrum *spectrum = &wave->excitation->spectrum;
        double own = 0;
        for (int i = 0; i < wave->signal_count; i++) {
            signals[w][i] = passed * transform(wave, i, contour->origin, omega);
            own += cabs(signals[w][i]) / wave->peak * contour->scale *
                   exp(contour->damping * (self->duration - contour->origin - wave->least_lag));
        }
        if (cw_tree_wave(self->tree, w)->kind == CW_WAVE_DIPOLE)
            own *= fmax(1, pow(frequency / fmax(cw_spectrum_mean(spectrum), spectrum->omega_max / 8), 2));
        if (wave->signal_count == 0) {
            signals[w][0] = passed * cexp(-I * omega * contour->origin);
            const double bin = frequency / spectrum->omega_max * CW_SPECTRUM_BINS;
            const double reach = 2 + (wave->excitation->end >= self->duration) * CW_TAPER_BAND / 3 /
                                         contour->taper / spectrum->omega_max * CW_SPECTRUM_BINS;
            for (int k = 0; k < CW_SPECTRUM_BINS; k++)
                if (fabs(k - bin) <= reach) own = fmax(own, contour->amplification * spectrum->share[k]);
            if (frequency >= wave->low && frequency <= wave->high) own = fmax(own, self->tolerance);
            own *= cabs(passed);
        }
        *size = fmax(*size, own);
    }
}

/* Transforms the waves up to `highest`, and keeps the frequencies that matter. `*resolved` is false if those
 * at the top do. With complex media, the fields are the real part of complex ones, and the negative half
 * counts too. */
static cw_status list_frequencies(const planner *self, double spacing, double highest, bool both_signs,
                                  cw_pool *pool, cw_contour *contour, bool *resolved, cw_error *error) {
    const double most = ceil(highest / spacing) + 1;
    if (!(most <= 4.0 * CW_MAX_CONTOUR_FREQUENCIES))
        return CW_FAIL(
            error, CW_LIMIT,
            "the run needs about %.3g frequencies, past the limit of %d; shorten 'duration'. " CW_UNITS_HINT,
            most, CW_MAX_CONTOUR_FREQUENCIES);
    const size_t count = (size_t)most, waves = self->tree->wave_count;
    double complex(*signals)[2];
    double *sizes, largest = 0, below = 0, above = 0;
    CW_ALLOCATE(pool, signals, count * waves * (both_signs ? 2 : 1), error);
    CW_ALLOCATE(self->scratch, sizes, count, error);
    contour->scale = spacing / CW_PI;
    for (size_t k = 0; k < count; k++) {
        transform_waves(self, contour, CMPLX(((double)k + 0.5) * spacing, contour->damping),
                        signals + k * waves, &sizes[k]);
        largest = fmax(largest, sizes[k]);
        if (k % 256 == 255) CW_TRY(cw_progress(&self->tree->scene->observer, (double)k / most, error));
    }
    size_t first = 0, end = count;
    while (first < end && (below += sizes[first]) < CW_BAND_SHARE * self->tolerance) first++;
    while (end > first && (above += sizes[end - 1]) < CW_BAND_SHARE * self->tolerance) end--;
    *resolved = end < count;
    cw_cluster_frequency *kept;
    contour->count = (end - first) * (both_signs ? 2 : 1);
    if (contour->count > CW_MAX_CONTOUR_FREQUENCIES)
        return CW_FAIL(error, CW_LIMIT,
                       "the run needs %zu frequencies, past the limit of %d; shorten 'duration'",
                       contour->count, CW_MAX_CONTOUR_FREQUENCIES);
    CW_ALLOCATE(pool, kept, contour->count, error);
    contour->frequencies = kept;
    for (size_t k = first; k < end; k++) {
        const cw_cluster_frequency made = {CMPLX(((double)k + 0.5) * spacing, contour->damping),
                                           sizes[k] / largest,
                                           {.signals = (const double complex(*)[2])signals + k * waves}};
        kept[k - first] = made;
        if (!both_signs) continue;
        double complex(*mirrored)[2] = signals + (count + k) * waves;
        for (size_t i = 0; i < 2 * waves; i++)
            mirrored[i / 2][i % 2] = conj(made.drive.signals[i / 2][i % 2]);
        kept[end - first + k - first] = (cw_cluster_frequency){
            -conj(made.omega), made.weight, {.signals = (const double complex(*)[2])mirrored}};
    }
    if (both_signs) contour->scale /= 2;
    return CW_OK;
}

static cw_status place_contour(planner *self, cw_pool *pool, cw_contour *contour, bool *resolved,
                               cw_error *error) {
    const cw_tree *tree = self->tree;
    double highest = 0, farthest = fabs(contour->origin) + self->index * tree->reach;
    bool both_signs = false;
    for (size_t b = 0; b < tree->body_count; b++) both_signs |= tree->bodies[b].layers.complex_valued;
    for (size_t w = 0; w < tree->wave_count; w++) highest = fmax(highest, self->waves[w].high);
    if (self->filter.cutoff > 0) highest = fmax(highest, 1.45 * self->filter.cutoff);
    const double length = self->duration - contour->origin, decay = -log(CW_ALIASING_SHARE * self->tolerance);
    double damping = decay / (1.05 * length);
    for (size_t w = 0; w < tree->wave_count; w++) {
        history *wave = &self->waves[w];
        if (is_silent(wave)) continue;
        if (wave->signal_count) CW_TRY(sample_signals(self, contour->taper, highest, wave, error));
        damping = fmin(damping, allowed_damping(self, wave, contour->amplification));
        farthest = fmax(farthest, fabs(wave->least_lag) + fabs(wave->most_lag));
    }
    contour->damping = fmin(damping, LARGEST_EXPONENT / farthest);
    return list_frequencies(self, 2 * CW_PI * contour->damping / decay, highest, both_signs, pool, contour,
                            resolved, error);
}

cw_status cw_contour_new(const cw_tree *tree, const cw_excitation *const *excitations, const bool *summed,
                         double amplification, cw_pool *pool, cw_contour *contour, cw_error *error) {
    CW_SCRATCH(scratch);
    const cw_scene *scene = tree->scene;
    double complex eps, mu;
    cw_geometry_background(&scene->geometry, &eps, &mu);
    planner self = {tree, scene->duration, scene->tolerance, sqrt(creal(eps * mu)), .scratch = &scratch};
    CW_ALLOCATE(&scratch, self.waves, tree->wave_count, error);
    for (size_t w = 0; w < tree->wave_count; w++) self.waves[w].excitation = excitations[w];
    *contour = (cw_contour){.amplification = fmax(CW_LEAST_AMPLIFICATION, amplification)};
    CW_TRY(survey_waves(&self, summed, contour, error));
    if (!(contour->origin < scene->duration)) return CW_OK;
    bool resolved;
    contour->origin -= self.filter.ringing;
    CW_TRY(place_contour(&self, pool, contour, &resolved, error));
    if (resolved || self.filter.cutoff > 0) return CW_OK;
    /* A signal's noise, far below the tolerance, would be amplified where the band cuts it off. */
    double highest = 0;
    for (size_t w = 0; w < tree->wave_count; w++) highest = fmax(highest, self.waves[w].high);
    self.filter = cw_low_pass_new(1.5 * highest, FORMULA_TOLERANCE);
    contour->origin -= self.filter.ringing;
    return place_contour(&self, pool, contour, &resolved, error);
}

void cw_contour_weights(const cw_contour *contour, double time, double complex *weights) {
    const double elapsed = time - contour->origin;
    for (size_t k = 0; k < contour->count; k++)
        weights[k] = elapsed > 0 ? contour->scale * cexp(-I * contour->frequencies[k].omega * elapsed) : 0;
}
