/* Sampling series and the waves' signals, a little above the Nyquist rate. */
#include "monitors/record.h"

#include "monitors/energy.h"
#include "numerics/vector.h"

#include <string.h>

enum { MAX_SAMPLES = 5000000, MIN_SAMPLES = 16 };

static const double OVERSAMPLING = 1.15;

static cw_status copy_frequencies(const cw_frequencies *given, cw_record *record, cw_error *error) {
    if (given->count == 0 || given->count > CW_MAX_FREQUENCIES)
        return CW_FAIL(error, CW_INVALID, "'omega' must hold from 1 to %d frequencies", CW_MAX_FREQUENCIES);
    if (!(given->tolerance >= 0 && given->tolerance < 1))
        return CW_FAIL(error, CW_INVALID, "'tolerance' must lie between 0 and 1");
    double *omega;
    CW_ALLOCATE(record->pool, omega, given->count, error);
    for (size_t k = 0; k < given->count; k++) {
        omega[k] = given->omega[k];
        if (!(omega[k] > 0 && isfinite(omega[k])))
            return CW_FAIL(error, CW_INVALID, "every 'omega' must be a finite number above 0");
    }
    double usual = fmin(fmax(100 * record->info.tolerance, 1e-4), 0.5);
    record->frequencies =
        (cw_frequencies){given->count, omega, given->tolerance > 0 ? given->tolerance : usual};
    return CW_OK;
}

static bool has_signal(const cw_wave *wave) {
    if (!wave || wave->kind == CW_WAVE_CUSTOM) return false;
    return wave->signal.kind != CW_SIGNAL_FUNCTION || wave->signal.function.call;
}

/* About how long a signal takes to act on the ball, so that its record and the fields' cover the same part.
 */
static double lag_of(const cw_wave *wave, const cw_setting *setting) {
    double index = sqrt(setting->body->background_eps * setting->body->background_mu), lag = 0;
    if (wave->kind == CW_WAVE_DIPOLE) return index * fmax(0, cw_norm(wave->position) - setting->radius);
    for (size_t i = 0; wave->kind == CW_WAVE_PLANES && i < wave->plane_count; i++)
        lag += wave->planes[i].delay / (double)wave->plane_count;
    return lag;
}

static cw_status prepare_signal(const cw_signal *signal, double lag, cw_record *record, size_t index,
                                cw_error *error) {
    static const cw_observer SILENT = {0}; /* the simulation has already given the signal's warnings */
    cw_waveform_request request = {.least_lag = lag,
                                   .most_lag = lag,
                                   .duration = record->info.duration,
                                   .tolerance = record->info.tolerance,
                                   .observer = &SILENT};
    cw_waveform *waveform;
    CW_ALLOCATE(record->pool, waveform, 1, error);
    record->signals[index] = (cw_recorded_signal){waveform, lag};
    return cw_waveform_new(signal, &request, record->pool, waveform, error);
}

static cw_status list_signals(const cw_expansion *expansion, cw_record *record, cw_error *error) {
    record->signal_count = expansion->excitation_count + 1;
    CW_ALLOCATE(record->pool, record->signals, record->signal_count, error);
    for (size_t i = 0; i < expansion->excitation_count; i++) {
        const cw_wave *wave = expansion->excitations[i]->wave;
        if (!has_signal(wave)) continue;
        if (wave->gate.call || wave->signal.kind == CW_SIGNAL_HARMONIC)
            return CW_FAIL(error, CW_INVALID,
                           "a gated or harmonic wave has no spectrum; use a pulse such as "
                           "cw.signals.gaussian, or cw.signals.continuous");
        if (i == 0 || wave->kind == CW_WAVE_DIPOLE)
            CW_TRY(prepare_signal(&wave->signal, lag_of(wave, expansion->setting), record, i, error));
    }
    return CW_OK;
}

static cw_status describe_plane(const cw_wave *wave, cw_record *record, cw_error *error) {
    record->single_plane = true;
    memcpy(record->amplitude, wave->planes->amplitude, sizeof record->amplitude);
    memcpy(record->quadrature, wave->planes->quadrature, sizeof record->quadrature);
    if (cw_norm(record->quadrature) == 0) return CW_OK;
    return prepare_signal(&wave->quadrature_signal, record->signals[0].lag, record, record->signal_count - 1,
                          error);
}

static void describe_steady(const cw_signal *signal, const cw_body *body, cw_record *record) {
    double ramp = signal->width * sqrt(-2 * log(record->info.tolerance / 100));
    double crossing =
        sqrt(body->background_eps * body->background_mu) * (record->source.radius + body->radius);
    record->steady = true;
    record->carrier = signal->omega;
    record->quiet = signal->delay + record->signals[0].lag + ramp + crossing;
}

/* A whole number of samples to a step, or of steps to a sample: the stepper's own errors then ring like the
 * field, and do not disturb the predictor. */
static double choose_interval(cw_info info) {
    double longest = fmin(CW_PI / (OVERSAMPLING * info.omega_max), info.duration / MIN_SAMPLES);
    return info.dt > longest ? info.dt / ceil(info.dt / longest) : info.dt * floor(longest / info.dt);
}

/* When the first wave enters the recorded sphere, if that is before t = 0. */
static double find_beginning(const cw_record *record, const cw_body *body) {
    double begin = record->info.start,
           reach = sqrt(body->background_eps * body->background_mu) * record->source.radius;
    for (size_t i = 0; i < record->signal_count; i++) {
        cw_recorded_signal signal = record->signals[i];
        if (signal.waveform && !signal.waveform->abrupt && isfinite(signal.waveform->begin))
            begin = fmin(begin, signal.waveform->begin + signal.lag - reach);
    }
    return fmin(begin, 0);
}

cw_status cw_record_new(const cw_simulation *simulation, const cw_frequencies *frequencies,
                        cw_record_source source, cw_pool *pool, cw_record *record, cw_error *error) {
    const cw_expansion *expansion = cw_simulation_expansion(simulation);
    cw_info info = cw_simulation_info(simulation);
    *record = (cw_record){.pool = pool,
                          .info = info,
                          .interval = choose_interval(info),
                          .source = source,
                          .real_part = expansion->setting->body->complex_valued,
                          .quiet = cw_quiet_time(simulation, source.radius)};
    if (info.peak == 0)
        return CW_FAIL(error, CW_INVALID,
                       "there is no spectrum, because no wave or source acts during the run");
    CW_TRY(copy_frequencies(frequencies, record, error));
    CW_TRY(list_signals(expansion, record, error));
    const cw_wave *wave = record->signals[0].waveform ? expansion->excitations[0]->wave : NULL;
    if (wave && wave->kind == CW_WAVE_PLANES && wave->plane_count == 1)
        CW_TRY(describe_plane(wave, record, error));
    if (wave && wave->signal.kind == CW_SIGNAL_CONTINUOUS)
        describe_steady(&wave->signal, expansion->setting->body, record);

    double first = floor(find_beginning(record, expansion->setting->body) / record->interval);
    double samples = floor(info.duration / record->interval * (1 + 1e-14)) + 1 - first;
    double each = (double)sizeof(double) * (samples + 2.0 * CW_VERSIONS * (double)frequencies->count);
    double bytes = each * (double)(source.channel_count + record->signal_count);
    if (samples > MAX_SAMPLES || bytes > CW_MAX_RECORD_BYTES)
        return CW_FAIL(
            error, CW_LIMIT,
            "this monitor would keep %.3g samples in %.3g GB, past the limit of %d samples or %g GB; "
            "shorten 'duration', or ask for fewer points or frequencies",
            samples, bytes / 1e9, MAX_SAMPLES, CW_MAX_RECORD_BYTES / 1e9);
    record->first = first;
    record->capacity = (size_t)samples;
    CW_ALLOCATE(pool, record->rows, record->capacity, error);
    return CW_OK;
}

static cw_status append(cw_record *record, cw_simulation *simulation, cw_error *error) {
    double *row;
    CW_ALLOCATE(record->pool, row, record->source.channel_count + record->signal_count, error);
    CW_TRY(record->source.fill(record->source.monitor, simulation, row, error));
    for (size_t i = 0; i < record->signal_count; i++) {
        cw_recorded_signal signal = record->signals[i];
        double u = cw_record_time(record, record->length) - signal.lag;
        if (signal.waveform) row[record->source.channel_count + i] = cw_waveform_at(signal.waveform, 0, u);
    }
    record->rows[record->length++] = row;
    return CW_OK;
}

static bool is_due(const cw_record *record, double time) {
    return record->length < record->capacity && cw_record_time(record, record->length) <= time;
}

/* Takes the samples up to `time` from a copy of the simulation that runs from the start again. */
static cw_status catch_up(cw_record *record, const cw_simulation *simulation, double time, cw_error *error) {
    cw_simulation *replay;
    CW_TRY(cw_fields_replay(simulation, cw_record_time(record, record->length), &replay, error));
    cw_status status = CW_OK;
    while (status == CW_OK && is_due(record, time)) {
        status = cw_simulation_advance(replay, cw_record_time(record, record->length), error);
        if (status == CW_OK) status = append(record, replay, error);
        if (status == CW_OK)
            status = cw_progress(cw_simulation_expansion(replay)->setting->observer, 0, error);
    }
    cw_simulation_free(replay);
    return status;
}

cw_status cw_record_update(cw_record *record, cw_simulation *simulation, cw_error *error) {
    double time = cw_simulation_time(simulation), rounding = 1e-14 * time;
    if (is_due(record, time - 1e-9 * record->interval - rounding))
        return catch_up(record, simulation, time + rounding, error);
    return is_due(record, time + rounding) ? append(record, simulation, error) : CW_OK;
}
