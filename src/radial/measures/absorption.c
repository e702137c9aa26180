/* What the body absorbs, in two forms, of which the one with the smaller error counts: from the loss itself,
 * which does not cancel, and as all that the wave gives up less what is radiated. */
#include "radial/measures/tap.h"

#include "numerics/spherical_waves.h"
#include "numerics/vector.h"
#include "radial/stepping/operator.h"

/* The integral of |component|^2 over all directions, summed over one family's modes at one radius. */
static cw_estimate square(const cw_tap_spectra *from, const cw_station *at, size_t node, cw_family family,
                          cw_relation component, size_t k) {
    cw_estimate sum = {0};
    for (const cw_mode_pair *pair = from->pairs.list; pair < from->pairs.list + from->pairs.count; pair++) {
        const cw_mode *mode = &from->tap->solver->expansion.modes[pair->a];
        if (mode->family != family) continue;
        double norm = pair->overlap * (component == CW_RADIAL ? 1 : mode->degree * (mode->degree + 1.0));
        cw_complex_estimate u = cw_component_at(from, pair->a, at, component, node, k);
        cw_complex_estimate v = cw_component_at(from, pair->b, at, component, node, k);
        sum.value += norm * creal(conj(u.value) * v.value);
        sum.error += fabs(norm) * (2 * sqrt(cw_abs_squared(u.value)) + u.error) * v.error;
    }
    return sum;
}

/* The mean loss is the integral of omega (Im eps |E|^2 + Im mu |H|^2) / 2, by the elements' own rule. */
static cw_estimate loss(const cw_tap_spectra *from, size_t k) {
    const cw_radial_tap *tap = from->tap;
    const cw_mesh *mesh = tap->solver->expansion.mesh;
    double omega = tap->request->omega[k];
    cw_estimate sum = {0};
    for (const cw_station *at = tap->stations; at < tap->stations + tap->station_count; at++)
        for (size_t node = 0; at->kind == CW_AT_VOLUME && node < at->count; node++) {
            double r = at->radii[node],
                   volume = mesh->weights[node] / 2 * (at->radii[at->count - 1] - at->radii[0]) * r * r;
            for (int i = 0; i < 2 * CW_RELATIONS; i++) {
                cw_family family = (cw_family)(i / CW_RELATIONS);
                cw_relation component = (cw_relation)(i % CW_RELATIONS);
                double weight = from->impedance * omega * volume *
                                cimag(cw_layer_value(mesh->layers[at->element],
                                                     cw_coefficient_of(family, component), r, omega));
                if (weight == 0) continue;
                cw_estimate part = square(from, at, node, family, component, k);
                sum.value += weight * part.value;
                sum.error += fabs(weight) * part.error;
            }
        }
    return sum;
}

/* The optical theorem: 4 pi / k Im(conj(e) . F) ahead, with e the incident E at the origin. Each mode's share
 * of F is at most its W times the length of its pattern times sqrt(l (l + 1) (2 l + 1) / (8 pi)). */
static cw_status find_extinction(const cw_tap_spectra *from, cw_measurement *found, cw_error *error) {
    const cw_expansion *expansion = &from->tap->solver->expansion;
    const cw_measure_request *request = from->tap->request;
    const double *given = expansion->excitations[0]->wave->planes->direction;
    double direction[3];
    for (int i = 0; i < 3; i++) direction[i] = given[i] / cw_norm(given);
    CW_SCRATCH(scratch);
    double complex *ahead;
    CW_ALLOCATE(&scratch, ahead, 3 * request->count, error);
    CW_TRY(found->amplitude(found, direction, ahead, error));
    for (size_t k = 0; k < request->count; k++) {
        cw_plane_phasor wave;
        cw_planes_at(from, 0, k, &wave);
        double wavenumber = from->index * request->omega[k], factor = 4 * CW_PI / wavenumber;
        for (size_t i = 0; i < 3; i++)
            found->total[k].value += factor * cimag(conj(wave.amplitude[i]) * ahead[3 * k + i]);
        for (const cw_mode_pair *pair = from->pairs.list; pair < from->pairs.list + from->pairs.count;
             pair++) {
            int l = expansion->modes[pair->a].degree;
            double miss = from->outgoing[k * expansion->mode_count + pair->a].error;
            if (pair->a != pair->b) continue;
            miss = creal(cw_scale(miss, -from->exponents[k * ((size_t)expansion->lmax + 1) + (size_t)l]));
            found->total[k].error +=
                factor * miss * sqrt(pair->overlap * l * (l + 1) * (2 * l + 1) / (8 * CW_PI));
        }
    }
    return CW_OK;
}

/* A dipole works on the field that comes back to it: over its rate without bounds, it emits
 * 1 + 6 pi / k^3 Im(eps conj(p) . E + conj(m) . H) / (|p|^2 + |m|^2), with k and eps of its own medium. */
static void find_emission(const cw_tap_spectra *from, cw_measurement *found) {
    for (size_t k = 0; k < from->tap->request->count; k++) {
        cw_uniform medium;
        cw_dipole_phasor dipole = cw_dipole_at(from, 0, k, &medium);
        bool magnetic = from->tap->request->field == CW_FIELD_H;
        const double complex *moment = magnetic ? dipole.magnetic : dipole.electric;
        double squares = 0, work = 0, cube = pow(cabs(medium.k), 3);
        for (size_t i = 0; i < 3; i++) {
            squares += creal(conj(moment[i]) * moment[i]);
            work += cimag(conj(moment[i]) * found->values[3 * k + i]);
        }
        double factor = from->impedance * creal(medium.omega) * (magnetic ? creal(medium.mu) : 1);
        found->unbounded[k] =
            fabs(factor * squares * cube / (6 * CW_PI * (magnetic ? 1 : creal(medium.eps))));
        found->total[k] = (cw_estimate){found->unbounded[k] + factor * work,
                                        fabs(factor) * sqrt(3 * squares) * found->value_errors[k]};
    }
}

cw_status cw_find_absorption(const cw_tap_spectra *from, cw_measurement *found, cw_error *error) {
    const cw_radial_tap *tap = from->tap;
    bool lossless = cw_absorbs_nothing(tap->solver->setting.body);
    if (tap->request->kind == CW_MEASURE_DECAY)
        find_emission(from, found);
    else if (!lossless)
        CW_TRY(find_extinction(from, found, error));
    for (size_t k = 0; k < tap->request->count; k++) {
        cw_estimate radiated = found->radiated[k], *total = &found->total[k], *absorbed = &found->absorbed[k];
        /* A multipole absorbs 1 - |S|^2 of a plane wave with |S| <= 1, so that errs no more than Re S does.
         */
        bool covered = tap->request->kind == CW_MEASURE_EXTINCTION && radiated.error < radiated.value / 100;
        *absorbed =
            (cw_estimate){total->value - radiated.value, total->error + (covered ? 0 : radiated.error)};
        cw_estimate lost = tap->lossy && !lossless ? loss(from, k) : (cw_estimate){0 * radiated.value, 0};
        if (!lossless && !(tap->lossy && lost.error < absorbed->error)) continue;
        *absorbed = lost;
        *total = (cw_estimate){radiated.value + lost.value, radiated.error + lost.error};
    }
    return CW_OK;
}
