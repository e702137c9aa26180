/* What results lack because high degrees are not stepped. The pulse hardly drives those, but one of them may
 * have a resonance so sharp that it answers in full at a frequency that is asked for. No record shows that,
 * so under a plane wave the sphere's own response to these degrees joins the errors. */
#include "radial/measures/tap.h"

#include "numerics/vector.h"
#include "radial/frequency/sphere.h"
#include "radial/measures/tuning.h"

/* The degrees that are not stepped cost a result up to a part of the tolerance. Round a body much smaller
 * than the wavelength they cost more, since each degree is weaker than the one before by k r, and so is H
 * beside E. */
static void add_truncation(const cw_tap_spectra *from, cw_measurement *found) {
    const cw_setting *setting = &from->tap->solver->setting;
    const cw_measure_request *request = from->tap->request;
    size_t numbers = 6 * request->point_count;
    for (size_t k = 0; k < request->count; k++) {
        bool small = from->index * request->omega[k] * setting->interface_radius < CW_SMALL_BODY;
        double relative = (small ? CW_SMALL_BODY_NOISE : 0.5) * setting->tolerance;
        found->value_errors[k] += relative * cw_largest(numbers, (const double *)found->values + k * numbers);
        cw_estimate *powers[] = {&found->radiated[k], &found->absorbed[k], &found->total[k]};
        for (int i = 0; i < 3; i++) powers[i]->error += relative * fabs(powers[i]->value);
    }
}

/* The highest degree that a layer can trap by total reflection, or 0 where that is too costly to look at. */
static int highest_degree(const cw_body *body, int stepped, double omega) {
    double highest = stepped;
    for (const cw_layer *layer = body->layers; layer < body->layers + body->layer_count; layer++) {
        if (layer->graded) return 0;
        for (int family = 0; family < 2; family++) {
            double complex size =
                omega * layer->outer *
                csqrt(cw_layer_value(layer, family ? CW_EPS_TANGENTIAL : CW_EPS_RADIAL, layer->outer, omega) *
                      cw_layer_value(layer, family ? CW_MU_RADIAL : CW_MU_TANGENTIAL, layer->outer, omega));
            if (fabs(cimag(size)) < 1) highest = fmax(highest, creal(size));
        }
    }
    return (int)fmin(highest, 2.0 * stepped + CW_OMITTED_DEGREES) + 2;
}

static cw_status add_at_frequency(const cw_tap_spectra *from, const cw_scatterer_plan *plan, int highest,
                                  size_t k, cw_measurement *found, cw_error *error) {
    const cw_radial *solver = from->tap->solver;
    const cw_body *body = solver->setting.body;
    const cw_uniform outside =
        cw_uniform_at(from->tap->request->omega[k], body->background_eps, body->background_mu);
    CW_SCRATCH(scratch);
    const cw_scatterer *sphere;
    double complex *inverse;
    CW_TRY(plan->at(plan, &outside, highest, NULL, &scratch, &sphere, error));
    CW_ALLOCATE(&scratch, inverse, highest + 1, error);
    cw_basis_inverse_hankel(&sphere->walls->basis, inverse);
    double wavenumber = creal(outside.k), size = wavenumber * body->radius;
    for (int l = solver->expansion.lmax + 1; l <= highest; l++)
        for (int family = 0; family < 2; family++) {
            /* Off resonance the scaled response is below 1 / (size (2 l + 1)). Mie's coefficient is -t. */
            double complex response = sphere->diagonal[cw_degree_index(l, family)],
                           t = response * inverse[l] * inverse[l];
            double area = 2 * CW_PI * (2 * l + 1) / (wavenumber * wavenumber),
                   gain = cabs(response) * size * (2 * l + 1);
            if (!(gain > CW_RESONANT_GAIN)) continue;
            found->radiated[k].error += 1.1 * area * cabs(t) * cabs(t);
            if (found->absorbed[k].error > 0) found->absorbed[k].error += 1.1 * area * fabs(creal(t));
            found->total[k].error += 1.1 * area * fabs(creal(t));
            found->value_errors[k] += CW_RESONANT_GAIN * gain * cabs(inverse[l]) / size * fmax(1, l / size);
        }
    return CW_OK;
}

cw_status cw_add_omitted(const cw_tap_spectra *from, cw_measurement *found, cw_error *error) {
    const cw_radial *solver = from->tap->solver;
    const cw_measure_request *request = from->tap->request;
    add_truncation(from, found);
    cw_body body = *solver->setting.body;
    if (!cw_lone_plane_wave(&solver->scene) || body.radius == 0 || request->part == CW_PART_INCIDENT)
        return CW_OK;
    while (body.layers[body.layer_count - 1].outer > body.radius) body.layer_count--;
    CW_SCRATCH(scratch);
    const cw_scatterer_plan *plan = NULL;
    for (size_t k = 0; k < request->count; k++) {
        int highest = highest_degree(&body, solver->expansion.lmax, request->omega[k]);
        if (highest == 0 || isnan(creal(from->amplitudes->unit[k]))) continue;
        if (!plan) CW_TRY(cw_sphere_plan_new(&(cw_sphere_request){.body = &body}, &scratch, &plan, error));
        /* A body that the series refuses, as for its size or for a pole at this frequency, goes unchecked. */
        cw_status status = add_at_frequency(from, plan, highest, k, found, error);
        if (status == CW_NO_MEMORY) return status;
    }
    return CW_OK;
}
