/* Preparing a sum of plane waves: its signals, gate, size, times and band. */
#include "sources/planes/planes.h"

#include "numerics/vector.h"
#include "signals/band.h"
#include "signals/hilbert.h"
#include "signals/sampling.h"
#include "sources/tuning.h"

enum { GATE_PROBES = 3, SIZE_PROBES = 48 };

static const double NONSMOOTH_START_ACCURACY = 1e-3;

/* Where cw_norm would underflow, a weak wave would count as silent. */
static double length_of(const double vector[3]) {
    return hypot(hypot(vector[0], vector[1]), vector[2]);
}

cw_status cw_planes_check(const cw_wave *wave, cw_error *error) {
    if (wave->plane_count == 0 || !wave->planes)
        return CW_FAIL(error, CW_INVALID, "a sum of plane waves needs at least one");
    if (wave->plane_count > CW_MAX_PLANES)
        return CW_FAIL(error, CW_LIMIT, "%zu plane waves are more than the limit of %d", wave->plane_count,
                       CW_MAX_PLANES);
    for (const cw_plane_wave *plane = wave->planes; plane < wave->planes + wave->plane_count; plane++) {
        const double length = length_of(plane->direction);
        const double size = length_of(plane->amplitude) + length_of(plane->quadrature);
        if (!(length > 0 && isfinite(length) && size < 1e150 && isfinite(plane->delay)))
            return CW_FAIL(
                error, CW_INVALID,
                "a plane wave needs a direction that is not 0, a finite delay and an amplitude below 1e150");
        const double unit[3] = {plane->direction[0] / length, plane->direction[1] / length,
                                plane->direction[2] / length};
        if (fmax(fabs(cw_dot(unit, plane->amplitude)), fabs(cw_dot(unit, plane->quadrature))) >
            1e-9 * size + 1e-300)
            return CW_FAIL(error, CW_INVALID,
                           "a plane wave's amplitude must be perpendicular to its direction");
    }
    return CW_OK;
}

static cw_status copy_planes(const cw_wave *wave, cw_pool *pool, cw_bundle *bundle, cw_error *error) {
    CW_TRY(cw_planes_check(wave, error));
    cw_plane_wave *planes;
    CW_ALLOCATE(pool, planes, wave->plane_count, error);
    bundle->planes = planes;
    bundle->count = wave->plane_count;
    bundle->least_delay = bundle->most_delay = wave->planes[0].delay;
    bundle->signal_count = 1;
    for (size_t i = 0; i < bundle->count; i++) {
        planes[i] = wave->planes[i];
        for (int c = 0; c < 3; c++) planes[i].direction[c] /= length_of(wave->planes[i].direction);
        bundle->least_delay = fmin(bundle->least_delay, planes[i].delay);
        bundle->most_delay = fmax(bundle->most_delay, planes[i].delay);
        if (length_of(planes[i].quadrature) > 0) bundle->signal_count = 2;
    }
    return CW_OK;
}

static cw_status prepare_signals(const cw_wave *wave, cw_pool *pool, cw_bundle *bundle, cw_error *error) {
    const cw_setting *setting = bundle->setting;
    const double reach = bundle->index * setting->radius;
    bundle->gated = wave->gate.call || wave->gate.value != 0;
    cw_waveform_request request = {.least_lag = bundle->least_delay - reach,
                                   .most_lag = bundle->most_delay + reach,
                                   .duration = setting->duration,
                                   .tolerance = setting->tolerance,
                                   .gated = bundle->gated,
                                   .observer = cw_signal_observer(setting)};
    CW_TRY(cw_waveform_pair(&wave->signal, &wave->quadrature_signal, bundle->signal_count, &request, pool,
                            bundle->signals, &bundle->ungated, error));
    bundle->gated =
        bundle->gated || bundle->signals[0].abrupt || bundle->signals[bundle->signal_count - 1].abrupt;
    const double size = bundle->ungated.omega_max * bundle->index * setting->interface_radius;
    if (size > CW_MAX_DEGREE)
        return CW_FAIL(
            error, CW_LIMIT,
            "frequencies up to omega = %g at the radius %g need degrees past the limit of %d. " CW_UNITS_HINT,
            bundle->ungated.omega_max, setting->interface_radius, CW_MAX_DEGREE);
    return CW_OK;
}

/* |E| at a point, were the signal harmonic. */
static double harmonic_size(const cw_bundle *bundle, double omega, const double point[3]) {
    double real[3] = {0}, imaginary[3] = {0};
    for (const cw_plane_wave *plane = bundle->planes; plane < bundle->planes + bundle->count; plane++) {
        const double angle = omega * (plane->delay + bundle->index * cw_dot(plane->direction, point));
        const double cosine = cos(angle), sine = sin(angle);
        for (int i = 0; i < 3; i++) {
            real[i] += cosine * plane->amplitude[i] - sine * plane->quadrature[i];
            imaginary[i] += sine * plane->amplitude[i] + cosine * plane->quadrature[i];
        }
    }
    return fmax(length_of(real), length_of(imaginary));
}

/* The size of E per unit of signal. The amplitudes of a beam mostly cancel, so their sum would overstate it
 * and loosen the tolerance. It is probed on a spiral that winds out from the centre. */
static double combined_size(cw_bundle *bundle) {
    double size = 0, sum = 0;
    for (size_t i = 0; i < bundle->count; i++) {
        const double length =
            fmax(length_of(bundle->planes[i].amplitude), length_of(bundle->planes[i].quadrature));
        size = fmax(size, length);
        sum += length;
    }
    const double omega = cw_spectrum_mean(&bundle->ungated);
    for (int i = 0; i < SIZE_PROBES && bundle->count > 1; i++) {
        double point[3];
        cw_spread_on_sphere((size_t)i, (double[3]){0}, bundle->setting->radius * i / SIZE_PROBES, point);
        size = fmax(size, harmonic_size(bundle, omega, point));
    }
    bundle->weight = size > 0 ? sum / size : 1;
    return size;
}

/* What is injected at the front, the middle and the back of the interface. */
static cw_status gated_histories(const void *context, double time, double *values, cw_error *error) {
    (void)error;
    const cw_bundle *bundle = context;
    const double reach = bundle->index * bundle->setting->interface_radius,
                 gate = cw_bundle_gate(bundle, time);
    const double first = bundle->least_delay - reach, last = bundle->most_delay + reach;
    for (int i = 0; i < GATE_PROBES * bundle->signal_count; i++)
        values[i] =
            gate * cw_waveform_at(&bundle->signals[i / GATE_PROBES], 0,
                                  time - first - (last - first) * (i % GATE_PROBES) / (GATE_PROBES - 1));
    return CW_OK;
}

/* A corner at t = 0 lies on the edge of a step, and costs far less than a later one. */
static void warn_of_nonsmooth_gate(const cw_bundle *bundle) {
    const cw_setting *setting = bundle->setting;
    if (bundle->gate.break_count > 0 && bundle->gate.breaks[0] < setting->duration)
        cw_warn(setting->observer,
                "the gate has a jump or a kink at t = %g, so the fields will miss the tolerance; "
                "a smooth gate would meet it",
                bundle->gate.breaks[0]);
    else if (setting->tolerance < NONSMOOTH_START_ACCURACY)
        cw_warn(setting->observer,
                "the gate starts with a jump or a kink, whose fronts are rounded off, so the fields may err "
                "by %g "
                "even after these have left the ball; set that tolerance, or use cw.signals.continuous",
                NONSMOOTH_START_ACCURACY);
}

/* Tabulates the gate, and finds the spectrum of its product with the signal. */
static cw_status prepare_gate(const cw_wave *wave, cw_pool *pool, cw_bundle *bundle, cw_error *error) {
    const cw_setting *setting = bundle->setting;
    const double omega = bundle->ungated.omega_max;
    const double taper =
        fmin(setting->duration + 2 * bundle->index * setting->radius, CW_TAPER_PHASE / omega);
    const cw_function gate =
        wave->gate.call || wave->gate.value != 0 ? wave->gate : (cw_function){.value = 1};
    const cw_table_request request = {.high = setting->duration + taper,
                                      .tolerance = fmax(1e-4 * setting->tolerance, 1e-13),
                                      .first_pieces = 32,
                                      .name = "gate",
                                      .variable = "t"};
    CW_TRY(cw_table_new(&gate, &request, pool, &bundle->gate, error));
    const double gate_spacing = cw_table_spacing(&bundle->gate, CW_SILENCE * setting->tolerance);
    const double spacing = 1 / (1 / gate_spacing + omega / 2);
    const cw_band_request histories = {.at = gated_histories,
                                       .context = bundle,
                                       .series_count = GATE_PROBES * (size_t)bundle->signal_count,
                                       .high = request.high,
                                       .taper_out = taper,
                                       .spacing = spacing,
                                       .tabulated = true,
                                       .tolerance = setting->tolerance,
                                       .noise = bundle->gate.accuracy};
    cw_excitation *excitation = &bundle->excitation;
    double peak;
    CW_TRY(cw_band_find(&histories, &excitation->spectrum, &peak, error));
    if (excitation->spectrum.nonsmooth && !bundle->signals[0].abrupt && !setting->closed_form_only)
        warn_of_nonsmooth_gate(bundle);
    excitation->peak = fmin(peak, excitation->peak * bundle->gate.peak);
    excitation->begin = fmax(excitation->begin, 0);
    excitation->idle = setting->duration - excitation->end;
    excitation->end = setting->duration; /* a gate can leave a static field behind */
    return CW_OK;
}

cw_status cw_planes_new(const cw_wave *wave, bool incident, const cw_setting *setting, cw_pool *pool,
                        cw_excitation **excitation, cw_error *error) {
    (void)incident;
    cw_bundle *bundle;
    CW_ALLOCATE(pool, bundle, 1, error);
    bundle->setting = setting;
    bundle->index = sqrt(setting->body->background_eps * setting->body->background_mu);
    bundle->impedance = sqrt(setting->body->background_mu / setting->body->background_eps);
    CW_TRY(copy_planes(wave, pool, bundle, error));
    CW_TRY(prepare_signals(wave, pool, bundle, error));

    const double reach = bundle->index * setting->interface_radius, size = combined_size(bundle);
    const cw_waveform *first = bundle->signals, *last = &bundle->signals[bundle->signal_count - 1];
    cw_excitation *made = &bundle->excitation;
    *made = (cw_excitation){
        .drive = cw_bundle_drive,
        .add_field = cw_bundle_add_field,
        .incident = true,
        .scattered_inner = setting->interface_radius,
        .scattered_outer = INFINITY,
        .begin = fmin(setting->duration, fmin(first->begin, last->begin) + bundle->least_delay - reach),
        .end = fmin(setting->duration, fmax(first->end, last->end) + bundle->most_delay + reach),
        .peak = fmax(first->peak, last->peak),
        .lmax = cw_spectrum_degree(&bundle->ungated, reach, 1e-3 * setting->tolerance / bundle->weight),
        .spectrum = bundle->ungated};
    if (bundle->gated)
        CW_TRY(prepare_gate(wave, pool, bundle, error));
    else
        made->planes = (cw_plane_sum){bundle->count, cw_bundle_series, cw_bundle_list};
    if (first->signal.kind == CW_SIGNAL_FUNCTION || last->signal.kind == CW_SIGNAL_FUNCTION)
        made->local_fields = CW_ALL_FIELDS;
    made->peak *= size;
    *excitation = made;
    return CW_OK;
}
