/* The values of one layer on one plane: at an instant, through the user's function, or averaged over time. */
#include "pictures/exposure.h"

#include "numerics/quadrature.h"
#include "numerics/vector.h"
#include "pictures/tuning.h"

#include <string.h>

enum { MOST_NODES = 20, BATCH = 4096 /* points for each call of the user's function */ };

static const double ROUNDING = 1e-12; /* of a time, relative to its size */

typedef struct {
    size_t count;
    const cw_moment *moments;
} schedule;

static cw_slice_request request_at(const cw_exposure *exposure, const cw_moment *moment) {
    return cw_panel_request(exposure->plan.panel, moment, exposure->plan.plane, exposure->plan.role);
}

static size_t value_count(const cw_exposure *exposure, const cw_moment *moment) {
    const cw_slice_request request = request_at(exposure, moment);
    return (size_t)request.columns * (size_t)request.rows * (request.vector ? 3 : 1);
}

static bool same_point(const double a[3], const double b[3]) {
    return a[0] == b[0] && a[1] == b[1] && a[2] == b[2];
}

static bool same_view(const cw_moment *a, const cw_moment *b) {
    return a->extent == b->extent && same_point(a->center, b->center);
}

void cw_held_capture_release(cw_held_capture *held) {
    cw_capture_free(held->capture);
    cw_slice_free(held->slice);
    *held = (cw_held_capture){0};
}

/* A harmonic field is set to the time, and then set back. */
static cw_status capture_at(cw_exposure *exposure, const cw_moment *moment, double time,
                            cw_held_capture *held, cw_error *error) {
    cw_fields *fields = exposure->replay ? exposure->replay : exposure->plan.fields;
    const cw_slice_request request = request_at(exposure, moment);
    if (!exposure->slice) {
        CW_TRY(cw_slice_new(fields, &request, &exposure->slice, error));
        exposure->request = request;
    } else if (request.spacing != exposure->request.spacing ||
               !same_point(request.origin, exposure->request.origin)) {
        CW_TRY(cw_slice_new(fields, &request, &held->slice, error));
    }
    const cw_slice *slice = held->slice ? held->slice : exposure->slice;
    if (fields->omega == 0) return cw_slice_capture(slice, fields, &held->capture, error);
    const double before = fields->time;
    CW_TRY(cw_fields_advance(fields, time, error));
    const cw_status status = cw_slice_capture(slice, fields, &held->capture, error);
    cw_error later;
    (void)cw_fields_advance(fields, before, &later);
    return status;
}

cw_status cw_exposure_capture(cw_exposure *exposure, const cw_moment *moment, cw_held_capture *held,
                              cw_error *error) {
    return capture_at(exposure, moment, moment->time, held, error);
}

static cw_status rasterize(cw_exposure *exposure, const cw_moment *moment, double time, double *values,
                           cw_error *error) {
    __attribute__((cleanup(cw_held_capture_release))) cw_held_capture held = {0};
    CW_TRY(capture_at(exposure, moment, time, &held, error));
    return cw_capture_doubles(held.capture, values, error);
}

bool cw_exposure_keeps_phases(const cw_exposure *exposure) {
    const cw_exposure_plan *plan = &exposure->plan;
    const cw_layer_plan *layer = &plan->panel->layers[plan->role];
    const bool linear = cw_layer_power(layer) == 1 && !layer->squared;
    return plan->fields->omega > 0 && plan->moment_count > 2 && (linear || layer->cycle_mean);
}

/* F(t) = F(0) cos(omega t) + F(T / 4) sin(omega t), while the view stays the first. A mean over the cycle is
 * constant. */
static cw_status read_field(cw_exposure *exposure, const cw_moment *moment, double time, size_t count,
                            double *values, cw_error *error) {
    if (!cw_exposure_keeps_phases(exposure) || !same_view(moment, exposure->plan.moments))
        return rasterize(exposure, moment, time, values, error);
    const bool steady = exposure->plan.panel->layers[exposure->plan.role].cycle_mean;
    const double omega = exposure->plan.fields->omega, cosine = steady ? 1 : cos(omega * time),
                 sine = steady ? 0 : sin(omega * time);
    for (int i = 0; i < 2 && !exposure->phases[1]; i++) {
        double *phase = exposure->phases[0];
        if (i == 0 || !steady) {
            CW_ALLOCATE(&exposure->pool, phase, count, error);
            CW_TRY(rasterize(exposure, moment, i * CW_PI / 2 / omega, phase, error));
        }
        exposure->phases[i] = phase;
    }
    for (size_t k = 0; k < count; k++)
        values[k] = cosine * exposure->phases[0][k] + sine * exposure->phases[1][k];
    return CW_OK;
}

/* The function sees only the points at which there is a field. */
static cw_status apply_function(const cw_exposure *exposure, size_t count, const double *both, double *values,
                                cw_error *error) {
    const cw_field_function function = exposure->plan.panel->function;
    for (size_t first = 0, end; first < count; first = end) {
        for (end = first; end < count && end - first < BATCH && !isnan(both[6 * end]);) end++;
        if (end == first) {
            values[end++] = NAN;
            continue;
        }
        CW_TRY(cw_progress(exposure->plan.observer, 0, error));
        cw_error_set(error, CW_CALLBACK, "the picture's function failed");
        CW_TRY(function.call(function.user, end - first, both + 6 * first, values + first, error));
    }
    return CW_OK;
}

static cw_status sample(cw_exposure *exposure, const cw_moment *moment, double time, double *values,
                        cw_error *error) {
    const size_t count = value_count(exposure, moment);
    if (exposure->plan.role != CW_COLORS || !exposure->plan.panel->function.call)
        return read_field(exposure, moment, time, count, values, error);
    CW_SCRATCH(pool);
    double *both;
    CW_ALLOCATE(&pool, both, 6 * count, error);
    CW_TRY(read_field(exposure, moment, time, 6 * count, both, error));
    return apply_function(exposure, count, both, values, error);
}

/* ---- Averages ---- */

/* A simulation's windows begin no earlier than it does. */
static double window_start(const cw_exposure *exposure, const cw_moment *moment) {
    const double start = moment->time - exposure->plan.panel->average;
    return exposure->plan.fields->omega > 0 ? start : fmax(start, 0);
}

/* A product of two fields has twice their frequency. So, it is assumed, has the user's function. */
static double highest_frequency(const cw_exposure *exposure) {
    const cw_fields *fields = exposure->plan.fields;
    const cw_layer_plan *layer = &exposure->plan.panel->layers[exposure->plan.role];
    const bool linear = layer->quantity.kind == CW_QUANTITY_FIELD && !layer->squared;
    return (linear ? 1 : 2) * (fields->omega > 0 ? fields->omega : fields->info.omega_max);
}

static cw_status make_room(cw_exposure *exposure, const cw_moment *moment, cw_error *error) {
    const cw_exposure_plan *plan = &exposure->plan;
    const double samples = highest_frequency(exposure) * (moment->time - window_start(exposure, moment)) / 2;
    if (samples > CW_AVERAGE_MOST_SAMPLES)
        return CW_FAIL(error, CW_LIMIT,
                       "an average over %g needs %.2g samples, past the limit of %.0f; shorten 'average'",
                       plan->panel->average, samples, CW_AVERAGE_MOST_SAMPLES);
    if (exposure->sums) return CW_OK;
    size_t most = 1;
    for (size_t first = 0, end = 0; first < plan->moment_count && plan->fields->omega == 0; first++) {
        const double latest = plan->moments[first].time * (1 + 2 * ROUNDING);
        while (end < plan->moment_count && window_start(exposure, &plan->moments[end]) <= latest) end++;
        if (end - first > most) most = end - first;
    }
    const double bytes = (double)most * (double)value_count(exposure, moment) * sizeof(double);
    if (bytes > CW_AVERAGE_MOST_BYTES)
        return CW_FAIL(
            error, CW_LIMIT,
            "the averages of %zu frames overlap, and need %.1f GB, past the limit of %.0f GB; shorten "
            "'average', lower 'size' or take fewer frames",
            most, bytes / 1e9, CW_AVERAGE_MOST_BYTES / 1e9);
    CW_ALLOCATE(&exposure->pool, exposure->sums, most, error);
    exposure->sum_count = most;
    return CW_OK;
}

static cw_status move_replay(cw_exposure *exposure, double time, cw_error *error) {
    if (exposure->plan.fields->omega > 0) return CW_OK;
    if (exposure->replay && exposure->replay->time <= time)
        return cw_fields_advance(exposure->replay, time, error);
    cw_slice_free(exposure->slice);
    if (exposure->replay) cw_fields_free(exposure->replay);
    exposure->slice = NULL;
    exposure->replay = NULL;
    return cw_fields_replay(exposure->plan.fields, time, &exposure->replay, error);
}

/* Adds one sample in time to every open window. Those with the same view share it. */
static cw_status add_sample(cw_exposure *exposure, schedule all, double time, double weight, double *values,
                            cw_error *error) {
    const bool squared = exposure->plan.panel->layers[exposure->plan.role].squared;
    const size_t count = value_count(exposure, all.moments);
    CW_TRY(cw_progress(exposure->plan.observer, 0, error));
    CW_TRY(move_replay(exposure, time, error));
    for (size_t i = exposure->first_open; i < exposure->end_open; i++) {
        const cw_moment *moment = &all.moments[i];
        if (i == exposure->first_open || !same_view(moment, moment - 1))
            CW_TRY(sample(exposure, moment, time, values, error));
        double *sum = exposure->sums[i % exposure->sum_count];
        for (size_t k = 0; k < count; k++) sum[k] += weight * values[k] * (squared ? values[k] : 1);
    }
    return CW_OK;
}

/* Gauss's rule with n nodes integrates exp(i w x) over [-1, 1] once n passes w / 2, and then gains digits on
 * the scale of the cube root of w. The margin here leaves an error of 1e-3 at the very edge of the band. */
static cw_status integrate(cw_exposure *exposure, schedule all, double to, double *values, cw_error *error) {
    const double from = exposure->reached, phase = highest_frequency(exposure) * (to - from) / 2;
    const int rules = 1 + (int)(phase / CW_AVERAGE_RULE_PHASE);
    const double w = phase / rules, half = (to - from) / rules / 2;
    const int count = (int)ceil(w / 2 + 1.5 * cbrt(w) + 0.5);
    double nodes[MOST_NODES], weights[MOST_NODES];
    cw_gauss(count, nodes, weights);
    for (int rule = 0; rule < rules; rule++)
        for (int i = 0; i < count; i++)
            CW_TRY(add_sample(exposure, all, from + (2 * rule + 1 + nodes[i]) * half, weights[i] * half,
                              values, error));
    exposure->reached = to;
    return CW_OK;
}

/* The rules end wherever any window does, also one that is skipped, so that a shard gets the same sums. */
static cw_status sum_up_to(cw_exposure *exposure, schedule all, size_t index, double *values,
                           cw_error *error) {
    const size_t count = value_count(exposure, all.moments);
    const double end = all.moments[index].time;
    const double slack = fmin(ROUNDING * fabs(end), 1e-3 * exposure->plan.panel->average);
    exposure->first_open = index;
    if (exposure->end_open <= index) {
        exposure->end_open = index;
        exposure->reached = window_start(exposure, &all.moments[index]);
    }
    while (true) {
        double next = end;
        for (; exposure->end_open < all.count; exposure->end_open++) {
            const double start = window_start(exposure, &all.moments[exposure->end_open]);
            if (start > exposure->reached + slack) {
                next = fmin(next, start);
                break;
            }
            double **sum = &exposure->sums[exposure->end_open % exposure->sum_count];
            if (!*sum) CW_ALLOCATE(&exposure->pool, *sum, count, error);
            memset(*sum, 0, count * sizeof **sum);
        }
        if (end <= exposure->reached + slack) return CW_OK;
        for (size_t i = index; i > 0 && all.moments[i - 1].time > exposure->reached + slack; i--)
            next = fmin(next, all.moments[i - 1].time);
        CW_TRY(integrate(exposure, all, next, values, error));
    }
}

static cw_status take_average(cw_exposure *exposure, const cw_moment *moment, double *values,
                              cw_error *error) {
    const cw_exposure_plan *plan = &exposure->plan;
    const double length = moment->time - window_start(exposure, moment),
                 slack = ROUNDING * fabs(moment->time);
    CW_TRY(make_room(exposure, moment, error));
    if (length <= 1e3 * slack) {
        CW_TRY(move_replay(exposure, moment->time, error));
        return sample(exposure, moment, moment->time, values, error);
    }
    size_t index = exposure->first_open;
    while (index < plan->moment_count && plan->moments[index].time < moment->time - slack) index++;
    const bool expected = plan->fields->omega == 0 && index < plan->moment_count &&
                          plan->moments[index].time <= moment->time + slack &&
                          same_view(&plan->moments[index], moment);
    if (!expected) index = exposure->end_open = 0;
    const schedule all = expected ? (schedule){plan->moment_count, plan->moments} : (schedule){1, moment};
    const cw_status status = sum_up_to(exposure, all, index, values, error);
    if (!expected || status != CW_OK) exposure->first_open = exposure->end_open = 0;
    CW_TRY(status);
    const double *sum = exposure->sums[index % exposure->sum_count];
    const bool squared = plan->panel->layers[plan->role].squared;
    for (size_t k = value_count(exposure, moment); k-- > 0;)
        values[k] = squared ? sqrt(sum[k] / length) : sum[k] / length;
    return CW_OK;
}

cw_status cw_exposure_take(cw_exposure *exposure, const cw_moment *moment, double *values, cw_error *error) {
    if (exposure->plan.panel->layers[exposure->plan.role].averaged)
        return take_average(exposure, moment, values, error);
    return sample(exposure, moment, moment->time, values, error);
}

void cw_exposure_release(cw_exposure *exposure) {
    cw_slice_free(exposure->slice);
    if (exposure->replay) cw_fields_free(exposure->replay);
    cw_pool_release(&exposure->pool);
    *exposure = (cw_exposure){.plan = exposure->plan};
}
