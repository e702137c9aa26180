/* When a monitor samples, and the signals that it divides by. */
#include "monitors/record.h"

#include "monitors/tuning.h"
#include "numerics/vector.h"
#include "signals/hilbert.h"

enum { MIN_SAMPLES = 16 };

/* A whole number of samples to a step, or of steps to a sample: the stepper's own errors then ring like the
 * field, and do not disturb the predictor. */
double cw_record_interval(const cw_info *info) {
    double longest = fmin(CW_PI / (CW_OVERSAMPLING * info->omega_max), info->duration / MIN_SAMPLES);
    if (info->dt == 0) return longest;
    return info->dt > longest ? info->dt / ceil(info->dt / longest) : info->dt * floor(longest / info->dt);
}

static double lag_of(const cw_wave *wave, double index, double radius) {
    if (wave->kind == CW_WAVE_DIPOLE) return index * fmax(0, cw_norm(wave->position) - radius);
    double lag = wave->delay - index * cw_dot(wave->direction, wave->position);
    for (size_t i = 0; wave->kind == CW_WAVE_PLANES && i < wave->plane_count; i++)
        lag += wave->planes[i].delay / (double)wave->plane_count;
    return lag;
}

static bool uses_quadrature(const cw_wave *wave) {
    for (size_t i = 0; wave->kind == CW_WAVE_PLANES && i < wave->plane_count; i++)
        if (cw_norm(wave->planes[i].quadrature) > 0) return true;
    return wave->kind > CW_WAVE_CURRENT; /* waves from a profile */
}

static cw_status prepare_wave(const cw_wave *wave, const cw_info *info, cw_pool *pool, cw_recorded_wave *made,
                              cw_error *error) {
    static const cw_observer SILENT = {0}; /* the simulation has already given the signal's warnings */
    if (wave->kind == CW_WAVE_CUSTOM || cw_signal_is_absent(&wave->signal)) return CW_OK;
    if (wave->gate.call || wave->signal.kind == CW_SIGNAL_HARMONIC)
        return CW_FAIL(
            error, CW_INVALID,
            "a gated or harmonic wave has no spectrum; use a pulse such as cw.signals.gaussian, or "
            "cw.signals.continuous");
    const cw_waveform_request request = {.least_lag = made->lag,
                                         .most_lag = made->lag,
                                         .duration = info->duration,
                                         .tolerance = info->tolerance,
                                         .observer = &SILENT};
    cw_waveform *pair;
    CW_ALLOCATE(pool, pair, 2, error);
    const int count = uses_quadrature(wave) ? 2 : 1;
    for (int i = 0; i < count; i++) made->waveforms[i] = &pair[i];
    return cw_waveform_pair(&wave->signal, &wave->quadrature_signal, count, &request, pool, pair,
                            &(cw_spectrum){0}, error);
}

cw_status cw_record_new(const cw_fields *fields, double radius, cw_pool *pool, cw_record *record,
                        cw_error *error) {
    const cw_info *info = &fields->info;
    const cw_scene *scene = fields->scene;
    double index = sqrt(creal(fields->background_eps * fields->background_mu)), begin = fmin(info->start, 0);
    *record = (cw_record){.fields = fields,
                          .wave_count = scene->incident_count + scene->source_count,
                          .crossing = index * radius,
                          .quiet = fields->measures->quiet_time(fields, radius)};
    CW_ALLOCATE(pool, record->waves, record->wave_count + 1, error);
    for (size_t i = 0; i < record->wave_count; i++) {
        cw_recorded_wave *wave = &record->waves[i];
        wave->lag = lag_of(cw_scene_wave(scene, i), index, radius);
        CW_TRY(prepare_wave(cw_scene_wave(scene, i), info, pool, wave, error));
        const cw_waveform *signal = wave->waveforms[0];
        if (signal && !signal->abrupt && isfinite(signal->begin))
            begin = fmin(begin, signal->begin + wave->lag - record->crossing);
    }
    const cw_wave *first = record->waves[0].waveforms[0] ? cw_scene_wave(scene, 0) : NULL;
    if (first && first->kind == CW_WAVE_PLANES && first->plane_count == 1) record->plane = first->planes;
    if (first && first->signal.kind == CW_SIGNAL_CONTINUOUS) {
        double ramp = first->signal.width * sqrt(-2 * log(info->tolerance / 100));
        record->carrier = first->signal.omega;
        record->quiet = first->signal.delay + record->waves[0].lag + ramp + 2 * record->crossing;
    }
    double interval = cw_record_interval(info), start = floor(begin / interval);
    double samples = floor(info->duration / interval * (1 + 1e-14)) + 1 - start;
    record->times = (cw_sample_times){lround(fmax(start, -1e15)), interval, (size_t)fmin(samples, 1e15)};
    return CW_OK;
}
