/* Checking a request for spectra, measuring them, and warning of what may miss its tolerance. */
#include "monitors/spectra.h"

#include "geometry/tree.h"
#include "monitors/record.h"
#include "monitors/tuning.h"
#include "numerics/vector.h"

#include <stdio.h>
#include <string.h>

static const double MAX_SAMPLES = 5e6, MAX_BYTES = 4e9, MAX_VALUES = 5.2e6;

struct cw_monitor {
    cw_measure_request request; /* frequencies past the band are lowered to its edge; their results are NaN */
    const double *omega;        /* as they were asked for */
    double tolerance;
    cw_record record;
    cw_tap *tap; /* NULL where the solver takes each frequency alone */
};

/* A dipole in an absorbing medium loses an infinite power, and in an opaque one it has no rate of its own. */
static cw_status check_emitter(const cw_scene *scene, const cw_measure_request *request, cw_error *error) {
    CW_SCRATCH(scratch);
    cw_scene silent = *scene;
    silent.observer.warn = NULL;
    cw_tree tree;
    double r;
    CW_TRY(cw_tree_new(&silent, &scratch, &tree, error));
    const cw_layer *layer = cw_tree_layer_at(&tree, cw_scene_wave(scene, 0)->position, &r);
    for (size_t k = 0; layer && k < request->count; k++) {
        double complex eps = cw_layer_value(layer, CW_EPS_RADIAL, r, request->omega[k]);
        double complex mu = cw_layer_value(layer, CW_MU_RADIAL, r, request->omega[k]);
        if (cimag(eps) != 0 || cimag(mu) != 0 || !(creal(eps * mu) > 0))
            return CW_FAIL(error, CW_INVALID,
                           "a decay rate needs a dipole in a transparent medium, but at omega = %g its own "
                           "absorbs or is opaque; put it in a small sphere of a medium without poles",
                           request->omega[k]);
    }
    return CW_OK;
}

static cw_status check_request(const cw_fields *fields, const cw_measure_request *request, cw_error *error) {
    if (fields->info.peak == 0)
        return CW_FAIL(error, CW_INVALID,
                       "there is no spectrum, because no wave or source acts during the run");
    if (request->kind == CW_MEASURE_EXTINCTION && !cw_lone_plane_wave(fields->scene))
        return CW_FAIL(
            error, CW_INVALID,
            "a cross section needs one plane wave and no other wave or source; cw.monitors.far_field "
            "gives the power that any of them scatters or radiates");
    if (request->kind == CW_MEASURE_DECAY && !cw_lone_wave(fields->scene, CW_WAVE_DIPOLE))
        return CW_FAIL(error, CW_INVALID, "a decay rate needs one dipole and no other wave or source");
    if (request->kind == CW_MEASURE_DECAY) CW_TRY(check_emitter(fields->scene, request, error));
    if ((double)request->point_count * (double)request->count > MAX_VALUES)
        return CW_FAIL(error, CW_LIMIT,
                       "%zu points at %zu frequencies are past the limit of %.2g values; ask for fewer",
                       request->point_count, request->count, MAX_VALUES);
    for (const double *point = request->points; point < request->points + 3 * request->point_count;
         point += 3)
        if (!(cw_norm(point) <= fields->radius * (1 + 1e-12)))
            return CW_FAIL(
                error, CW_INVALID,
                "the point (%g, %g, %g) lies outside the ball of radius %g; raise the simulation's "
                "'radius', or leave it out",
                point[0], point[1], point[2], fields->radius);
    return CW_OK;
}

static cw_status copy_request(const cw_info *info, const cw_measure_request *request, cw_pool *pool,
                              cw_monitor *self, cw_error *error) {
    size_t count = request->count;
    double *omega, *points;
    CW_ALLOCATE(pool, omega, 2 * count, error);
    CW_ALLOCATE(pool, points, 3 * request->point_count, error);
    for (size_t k = 0; k < count; k++) {
        omega[k] = request->omega[k];
        omega[count + k] = fmin(omega[k], info->omega_max);
    }
    if (request->point_count > 0) memcpy(points, request->points, 3 * request->point_count * sizeof *points);
    self->omega = omega;
    self->request = *request;
    self->request.omega = omega + count;
    self->request.points = points;
    return CW_OK;
}

cw_status cw_monitor_new(cw_fields *fields, const cw_measure_request *request, double tolerance,
                         cw_pool *pool, cw_monitor **monitor, cw_error *error) {
    const cw_info *info = &fields->info;
    cw_monitor *self;
    CW_TRY(check_request(fields, request, error));
    CW_ALLOCATE(pool, self, 1, error);
    CW_TRY(copy_request(info, request, pool, self, error));
    if (request->kind == CW_MEASURE_DECAY) { /* the field that comes back to the dipole */
        const cw_wave *dipole = cw_scene_wave(fields->scene, 0);
        self->request.field = dipole->magnetic ? CW_FIELD_H : CW_FIELD_E;
        self->request.point_count = 1;
        self->request.points = dipole->position;
    }
    self->tolerance = tolerance > 0 ? tolerance : fmin(fmax(100 * info->tolerance, 1e-4), 0.5);
    double spectrum_bytes = (double)request->count * (double)(sizeof(double complex) + sizeof(double));
    double channel_bytes = sizeof(double) * info->duration / cw_record_interval(info) + spectrum_bytes;
    if (fields->measures->tap)
        CW_TRY(fields->measures->tap(fields, &self->request, channel_bytes, pool, &self->tap, error));
    CW_TRY(cw_record_new(fields, self->tap ? self->tap->radius : 0, pool, &self->record, error));
    double samples = (double)self->record.times.length;
    double channels = self->tap ? (double)self->tap->edges[self->tap->group_count] : 0;
    double bytes = channels * (sizeof(double) * samples + spectrum_bytes) +
                   2 * (double)self->record.wave_count * spectrum_bytes;
    if (samples > MAX_SAMPLES || bytes > MAX_BYTES)
        return CW_FAIL(
            error, CW_LIMIT,
            "this monitor would keep %.3g samples in %.3g GB, past the limit of %.0f samples or %g "
            "GB; shorten 'duration', or ask for fewer points or frequencies",
            samples, bytes / 1e9, MAX_SAMPLES, MAX_BYTES / 1e9);
    if (self->tap) CW_TRY(self->tap->start(self->tap, self->record.times, error));
    *monitor = self;
    return CW_OK;
}

void cw_monitor_stop(cw_monitor *monitor) {
    if (monitor && monitor->tap) monitor->tap->stop(monitor->tap);
}

bool cw_monitor_records(const cw_monitor *monitor) {
    return monitor->tap != NULL;
}

/* ---- Warnings ---- */

/* Below this share, the simulation's own error may exceed the monitor's tolerance. */
static double least_share(const cw_monitor *self) {
    double tolerance = self->record.fields->info.tolerance;
    return self->tap ? fmin(CW_SPECTRUM_NOISE * tolerance / self->tolerance, 0.1) : tolerance;
}

static void warn_of_band(const cw_monitor *self, const cw_analysis *analysis, const cw_observer *observer) {
    size_t outside = 0, worst = 0, count = self->request.count;
    for (size_t k = 0; k < count; k++) {
        outside += analysis->shares[k] <= least_share(self);
        if (analysis->shares[k] < analysis->shares[worst]) worst = k;
    }
    if (outside > 0)
        cw_warn(observer,
                "%zu of %zu frequencies lie outside the pulse's band: at omega = %g it has %.1g of its "
                "amplitude, so the result there is %s; centre the pulse on the frequencies, or shorten it",
                outside, count, self->omega[worst], analysis->shares[worst],
                isnan(creal(analysis->scales[worst])) ? "NaN" : "less accurate");
}

/* The largest relative error of any result within the band. There is one for each cw_limitation. */
typedef struct {
    double error;
    size_t frequency;
    const char *noun;
} worst_result;

/* No result counts as less than `least` times the largest of its list, nor as less than `smallest`. */
static void find_worst(const cw_monitor *self, const cw_analysis *analysis, const char *noun,
                       const cw_estimate *results, double least, double smallest, worst_result *worst) {
    size_t count = self->request.count;
    for (size_t k = 0; k < count; k++)
        if (analysis->shares[k] > least_share(self)) smallest = fmax(smallest, least * results[k].value);
    for (size_t k = 0; k < count; k++) {
        double size = fmax(results[k].value, smallest);
        worst_result *own = &worst[self->tap ? analysis->limitations[k] : CW_LIMITED_BY_TOLERANCE];
        if (analysis->shares[k] <= least_share(self) || results[k].error <= own->error * size) continue;
        *own = (worst_result){isnan(results[k].error) ? INFINITY : results[k].error / size, k, noun};
    }
}

static cw_status judge(const cw_monitor *self, const cw_analysis *analysis, const cw_measurement *found,
                       worst_result *worst, cw_error *error) {
    const cw_measure_request *request = &self->request;
    if (request->kind == CW_MEASURE_POINTS) {
        CW_SCRATCH(scratch);
        cw_estimate *sizes;
        size_t numbers = 6 * request->point_count;
        CW_ALLOCATE(&scratch, sizes, request->count, error);
        for (size_t k = 0; k < request->count; k++)
            sizes[k] = (cw_estimate){cw_largest(numbers, (const double *)found->values + k * numbers),
                                     found->value_errors[k]};
        find_worst(self, analysis, "field", sizes, sqrt(CW_LEAST_POWER), 0, worst);
        return CW_OK;
    }
    bool areas = request->kind == CW_MEASURE_EXTINCTION;
    find_worst(self, analysis, areas ? "scattering" : "radiated power", found->radiated, CW_LEAST_POWER, 0,
               worst);
    if (request->kind == CW_MEASURE_RADIATION) return CW_OK;
    find_worst(self, analysis, areas ? "extinction" : "decay rate", found->total, CW_LEAST_POWER, 0, worst);
    if (areas) find_worst(self, analysis, "absorption", found->absorbed, CW_LEAST_POWER, 0, worst);
    return CW_OK;
}

static void warn_of_error(const cw_monitor *self, cw_limitation limitation, worst_result worst,
                          const cw_observer *observer) {
    const cw_fields *fields = self->record.fields;
    double omega = self->omega[worst.frequency];
    double finer = pow(10, floor(log10(fields->info.tolerance * self->tolerance / worst.error)));
    char advice[80];
    (void)snprintf(advice, sizeof advice, "give the simulation tolerance = %g, or else ", finer);
    if (!self->tap)
        cw_warn(
            observer,
            "the %s at omega = %g may have a relative error of %.2g, as where bodies touch or 'lmax' is low; "
            "widen the narrowest gaps, or raise the monitor's 'tolerance' from %g",
            worst.noun, omega, worst.error, self->tolerance);
    else if (limitation == CW_LIMITED_BY_RUN)
        cw_warn(
            observer,
            "the run was too short for this spectrum: the fields still ring at t = %.4g, and at omega = %g "
            "the relative error may be %.2g; run longer ('duration'), or raise the monitor's 'tolerance' "
            "from %g",
            fields->time, omega, worst.error, self->tolerance);
    else if (limitation == CW_LIMITED_BY_RESONANCE)
        cw_warn(
            observer,
            "omega = %.12g lies on a resonance that is too sharp for this run, and the %s there may have a "
            "relative error of %.2g; cw.solve gives it at that frequency, and cw.resonances its Q",
            omega, worst.noun, worst.error);
    else if (self->tap->accuracy > fields->info.tolerance)
        cw_warn(
            observer,
            "the simulation has warned that it misses its own tolerance, which may put the %s at omega = %g "
            "off by %.2g of its size; follow that warning's advice",
            worst.noun, omega, worst.error);
    else
        cw_warn(
            observer,
            "the simulation's own error may put the %s at omega = %g off by %.2g of its size, as where it "
            "is a small difference or lies on a resonance; %scw.solve gives it at that frequency",
            worst.noun, omega, worst.error, finer >= 0.99e-10 ? advice : "");
}

static void disclaim(const cw_measure_request *request, cw_measurement *found) {
    for (size_t k = 0; k < request->count; k++)
        found->radiated[k].error = found->absorbed[k].error = found->total[k].error = found->value_errors[k] =
            INFINITY;
}

static cw_status warn(const cw_monitor *self, const cw_analysis *analysis, cw_measurement *found,
                      const cw_observer *observer, cw_error *error) {
    /* A solve needs the signals only for the ratios of several waves, or if one wave has none. */
    const cw_record *record = &self->record;
    bool exact = !self->tap && record->wave_count == 1 && record->waves[0].waveforms[0];
    bool unfinished = analysis->unfinished;
    for (size_t i = 0; !self->tap && i < record->wave_count; i++)
        unfinished = unfinished || (!record->waves[i].waveforms[0] && isinf(record->quiet));
    if (unfinished && !exact) {
        cw_warn(observer,
                "the run was too short for a spectrum: it ended at t = %g, before the wave had passed",
                self->tap ? record->fields->time : record->fields->info.duration);
        disclaim(&self->request, found);
        return CW_OK;
    }
    if (self->tap && self->tap->real_part)
        cw_warn(observer, "with plasma = \"complex\" this is the spectrum of the fields' real part, which is "
                          "not what cw.mie gives; leave 'plasma' out to compare them");
    warn_of_band(self, analysis, observer);
    worst_result worst[CW_LIMITATIONS] = {{0}};
    CW_TRY(judge(self, analysis, found, worst, error));
    for (cw_limitation kind = CW_LIMITED_BY_RUN; kind < CW_LIMITATIONS; kind++) {
        if (worst[kind].error <= self->tolerance) continue;
        if (kind == CW_LIMITED_BY_RUN &&
            analysis->start > self->tolerance * analysis->shares[worst[kind].frequency])
            cw_warn(observer,
                    "the spectrum is inaccurate, because the field that it measures jumps at t = 0; "
                    "delay the wave, or measure where the initial field is zero");
        else
            warn_of_error(self, kind, worst[kind], observer);
    }
    return CW_OK;
}

cw_status cw_monitor_measure(cw_monitor *monitor, bool dry, const cw_observer *observer, cw_pool *pool,
                             cw_measurement *measurement, cw_error *error) {
    const cw_measure_request *request = &monitor->request;
    const cw_fields *fields = monitor->record.fields;
    cw_tap *tap = monitor->tap;
    size_t count = request->count, length = dry ? 1 : monitor->record.times.length;
    *measurement = (cw_measurement){0};
    CW_ALLOCATE(pool, measurement->radiated, count, error);
    CW_ALLOCATE(pool, measurement->absorbed, count, error);
    CW_ALLOCATE(pool, measurement->total, count, error);
    CW_ALLOCATE(pool, measurement->unbounded, count, error);
    CW_ALLOCATE(pool, measurement->values, 3 * request->point_count * count, error);
    CW_ALLOCATE(pool, measurement->value_errors, count, error);
    CW_SCRATCH(scratch);
    cw_analysis analysis;
    if (tap) CW_TRY(tap->complete(tap, &length, error));
    CW_TRY(cw_analysis_new(&monitor->record, length, count, monitor->omega, &scratch, &analysis, error));
    for (size_t k = 0; dry && k < count; k++) analysis.amplitudes.unit[k] = CMPLX(NAN, NAN);
    if (tap) {
        cw_channel_spectra spectra;
        CW_TRY(cw_analysis_spectra(&analysis, tap, &scratch, &spectra, error));
        CW_TRY(tap->conclude(tap, &spectra, &analysis.amplitudes, pool, measurement, error));
    } else {
        CW_TRY(fields->measures->solve(fields, request, &analysis.amplitudes, observer, pool, measurement,
                                       error));
    }
    return dry ? CW_OK : warn(monitor, &analysis, measurement, observer, error);
}
