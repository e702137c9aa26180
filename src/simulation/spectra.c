/* The spectra of a scene in time, from a solution at each real frequency. */
#include "simulation/spectra.h"

#include "base/parallel.h"
#include "numerics/vector.h"
#include "signals/signal.h"
#include "simulation/solution.h"

#include <string.h>

enum { POINTS_AT_ONCE = 256 };

/* It stays in the measurement's pool, for the far field. */
typedef struct {
    const cw_measure_request *request;
    size_t frequency_count;
    const cw_observer *observer; /* NULL once the measurement is made */
    const cw_solution_plan *plan;
    size_t count, *frequencies; /* those that the pulse reaches, by their index in the request */
    cw_solution **solutions;
    double tolerance;
    bool meshed;

    size_t first;   /* of the frequencies that are being solved, */
    cw_pool *pools; /* and a pool for each of them */
    cw_measurement *found;
} solving;

static void relay_warning(void *user, const char *message) {
    const solving *self = user;
    if (self->observer) cw_warn(self->observer, "%s", message);
}

static bool relay_progress(void *user, double fraction) {
    const solving *self = user;
    cw_error unused;
    return !self->observer || cw_progress(self->observer, fraction / (double)self->count, &unused) == CW_OK;
}

static bool is_far(const cw_measure_request *request) {
    return request->kind == CW_MEASURE_RADIATION || request->kind == CW_MEASURE_EXTINCTION;
}

static bool has_signal(const cw_wave *wave) {
    return wave->kind != CW_WAVE_CUSTOM && !cw_signal_is_absent(&wave->signal);
}

/* Orders the waves so that all that radiate into the far field are sources. */
static cw_status make_plan(solving *self, const cw_fields *fields, const cw_amplitudes *amplitudes,
                           cw_source_request window, cw_pool *pool, cw_error *error) {
    const cw_measure_request *request = self->request;
    size_t wave_count = amplitudes->wave_count, placed = 0;
    cw_scene scene = *fields->scene;
    cw_wave *waves;
    double *omega;
    double complex(*signals)[2];
    CW_ALLOCATE(pool, waves, wave_count, error);
    CW_ALLOCATE(pool, omega, self->count, error);
    CW_ALLOCATE(pool, signals, self->count * wave_count, error);
    window.in_time = false;
    for (size_t w = 0; w < wave_count; w++) window.in_time |= !has_signal(cw_scene_wave(fields->scene, w));
    for (size_t i = 0; i < 2 * wave_count; i++) {
        size_t w = i % wave_count;
        const cw_wave *wave = cw_scene_wave(fields->scene, w);
        bool radiates = wave->kind == CW_WAVE_DIPOLE && request->kind != CW_MEASURE_POINTS &&
                        request->part == CW_PART_TOTAL;
        if (i == wave_count) scene.incident_count = placed;
        if ((w >= fields->scene->incident_count || radiates) != (i >= wave_count)) continue;
        bool transforms = window.in_time && !cw_source_has_signal(wave);
        for (size_t n = 0; n < self->count; n++) {
            size_t k = self->frequencies[n];
            omega[n] = request->omega[k];
            signals[n * wave_count + placed][0] =
                transforms ? 1 / amplitudes->unit[k] : amplitudes->signals[k * wave_count + w][0];
            signals[n * wave_count + placed][1] = transforms ? 0 : amplitudes->signals[k * wave_count + w][1];
        }
        waves[placed++] = *wave;
    }
    scene.incident = waves;
    scene.sources = waves + scene.incident_count;
    scene.source_count = wave_count - scene.incident_count;
    scene.observer = (cw_observer){relay_warning, relay_progress, self};
    const cw_solution_request own = {
        &scene, self->count, omega, (const double complex(*)[2])signals, window, .far_only = is_far(request)};
    return cw_solution_plan_new(&own, pool, &self->plan, error);
}

static cw_status solve_frequency(void *context, size_t index, int thread, cw_error *error) {
    (void)thread;
    const solving *self = context;
    size_t n = self->first + index, k = self->frequencies[n];
    cw_measurement *found = self->found;
    CW_TRY(cw_solution_solve(self->plan, n, false, &self->pools[index], &self->solutions[n], error));
    const cw_solution *solution = self->solutions[n];
    double radiated = 0, absorbed = 0, total,
           scale = 2 / creal(cw_solution_about(solution)->background.admittance);
    if (self->request->kind == CW_MEASURE_DECAY) {
        CW_TRY(cw_solution_decay_rate(solution, &total, &radiated, error));
        absorbed = total - radiated;
        found->unbounded[k] = scale = 1;
    } else if (self->request->kind != CW_MEASURE_POINTS) {
        CW_TRY(cw_solution_scattered(solution, &radiated, error));
    }
    if (self->request->kind == CW_MEASURE_EXTINCTION)
        CW_TRY(cw_solution_absorbed(solution, &absorbed, error));
    found->radiated[k].value = scale * radiated;
    found->absorbed[k].value = scale * absorbed;
    found->total[k].value = scale * (radiated + absorbed);
    return CW_OK;
}

/* Adds the values at points, which may call the scene's functions, and the errors. */
static cw_status finish_frequency(const solving *self, const cw_amplitudes *amplitudes, size_t n,
                                  cw_error *error) {
    const cw_measure_request *request = self->request;
    cw_measurement *found = self->found;
    size_t k = self->frequencies[n], count = request->kind == CW_MEASURE_POINTS ? request->point_count : 0;
    double complex *values = found->values + 3 * k * request->point_count;
    for (size_t first = 0; first < count; first += POINTS_AT_ONCE) {
        cw_phasors fields[POINTS_AT_ONCE];
        size_t used = count - first < POINTS_AT_ONCE ? count - first : POINTS_AT_ONCE;
        CW_TRY(cw_solution_phasors(self->solutions[n], request->part, used, request->points + 3 * first,
                                   fields, error));
        for (size_t i = 0; i < used; i++)
            memcpy(values + 3 * (first + i), fields[i].of[request->field], 3 * sizeof *values);
    }
    /* Finite elements give far fields to the square of their error in the fields. */
    double solved = cw_solution_about(self->solutions[n])->error;
    if (self->meshed && is_far(request)) solved = fmin(solved, 10 * solved * solved);
    double relative = fmax(self->tolerance, solved) +
                      cw_largest(amplitudes->wave_count, amplitudes->errors + k * amplitudes->wave_count);
    found->value_errors[k] = 2 * relative * cw_largest(6 * count, (const double *)values);
    cw_estimate *powers[] = {&found->radiated[k], &found->absorbed[k], &found->total[k]};
    for (int i = 0; i < 3; i++) powers[i]->error = 2 * relative * fabs(powers[i]->value);
    return CW_OK;
}

static cw_status amplitude(const cw_measurement *found, const double direction[3], double complex *amplitudes,
                           cw_error *error) {
    const solving *self = found->pattern;
    for (size_t i = 0; i < 3 * self->frequency_count; i++) amplitudes[i] = CMPLX(NAN, NAN);
    for (size_t n = 0; n < self->count; n++)
        CW_TRY(cw_solution_amplitudes(self->solutions[n], 1, direction, amplitudes + 3 * self->frequencies[n],
                                      error));
    return CW_OK;
}

/* A few frequencies at a time, so that progress is heard of. Only far fields need their solutions later. */
static cw_status solve_all(solving *self, const cw_fields *fields, const cw_amplitudes *amplitudes,
                           cw_pool *pool, cw_error *error) {
    size_t batch = 2 * (size_t)fields->info.threads;
    CW_ALLOCATE(pool, self->solutions, self->count, error); // NOLINT(bugprone-sizeof-expression): of pointers
    CW_ALLOCATE(pool, self->pools, batch, error);
    for (; self->first < self->count; self->first += batch) {
        size_t count = self->count - self->first < batch ? self->count - self->first : batch;
        cw_status status = cw_parallel(fields->info.threads, count, solve_frequency, self, error);
        for (size_t i = 0; i < count; i++) {
            if (status == CW_OK) status = finish_frequency(self, amplitudes, self->first + i, error);
            if (self->request->kind == CW_MEASURE_RADIATION) cw_pool_merge(pool, &self->pools[i]);
            cw_pool_release(&self->pools[i]);
        }
        CW_TRY(status);
        CW_TRY(cw_progress(self->observer, (double)(self->first + count) / (double)self->count, error));
    }
    return CW_OK;
}

cw_status cw_solve_spectra(const cw_fields *fields, const cw_measure_request *request,
                           const cw_amplitudes *amplitudes, const cw_source_request *window,
                           const cw_observer *observer, cw_pool *pool, cw_measurement *measurement,
                           cw_error *error) {
    solving *self;
    CW_ALLOCATE(pool, self, 1, error);
    *self = (solving){request,
                      request->count,
                      observer,
                      .tolerance = fields->info.tolerance,
                      .meshed = fields->scene->geometry.solid_count > 0,
                      .found = measurement};
    CW_ALLOCATE(pool, self->frequencies, request->count, error);
    for (size_t k = 0; k < request->count; k++) {
        if (!isnan(creal(amplitudes->unit[k]))) {
            self->frequencies[self->count++] = k;
            continue;
        }
        measurement->radiated[k] = measurement->absorbed[k] = measurement->total[k] = (cw_estimate){NAN, NAN};
        measurement->value_errors[k] = NAN;
        for (size_t i = 0; i < 3 * request->point_count; i++)
            measurement->values[3 * k * request->point_count + i] = CMPLX(NAN, NAN);
    }
    if (request->kind == CW_MEASURE_RADIATION) measurement->amplitude = amplitude;
    measurement->pattern = self;
    cw_status status = self->count > 0 ? make_plan(self, fields, amplitudes, *window, pool, error) : CW_OK;
    if (status == CW_OK) status = solve_all(self, fields, amplitudes, pool, error);
    self->observer = NULL;
    return status;
}
