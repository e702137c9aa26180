/* A point dipole as an excitation. Its scattered-field region is the uniform layer that holds it, so the
 * solver never meets its singular field. */
#include "sources/dipole/dipole.h"

#include "numerics/vector.h"

#include <string.h>

enum { POINTS_AT_ONCE = 64, PEAK_RINGS = 5 };

static cw_status add_points(const cw_dipole *dipole, const cw_field_query *query, size_t count,
                            const double *points, double weight, double *values, cw_error *error) {
    double n[POINTS_AT_ONCE][3], distances[POINTS_AT_ONCE], all[CW_AMPLITUDES * POINTS_AT_ONCE];
    bool electric = query->field == CW_FIELD_E || query->field == CW_FIELD_D;
    bool density = query->field == CW_FIELD_D || query->field == CW_FIELD_B;
    for (size_t i = 0; i < count; i++) {
        for (size_t c = 0; c < 3; c++) n[i][c] = points[3 * i + c] - dipole->position[c];
        distances[i] = cw_norm(n[i]);
        /* At the dipole itself n = 0, and its own infinite field is left out. */
        if (distances[i] <= 1e-14 * dipole->setting->radius) {
            distances[i] = dipole->setting->radius;
            memset(n[i], 0, sizeof n[i]);
        }
        for (size_t c = 0; c < 3; c++) n[i][c] /= distances[i];
    }
    CW_TRY(cw_radiator_amplitudes(&dipole->radiator, count, distances, 1, &query->time, all, error));
    for (size_t i = 0; i < count; i++) {
        const double *amplitudes = all + (density ? CW_DENSITY * count : 0) + i, *p = dipole->moment;
        double along = amplitudes[CW_ALONG * count] * cw_dot(n[i], p), swirl[3];
        if (cw_dot(n[i], n[i]) == 0) continue;
        cw_cross(p, n[i], swirl);
        for (size_t c = 0; c < 3; c++)
            values[3 * i + c] += weight * (electric == dipole->radiator.magnetic
                                               ? amplitudes[CW_SWIRL * count] * swirl[c]
                                               : along * n[i][c] - amplitudes[CW_ACROSS * count] * p[c]);
    }
    return CW_OK;
}

static cw_status add_field(const cw_excitation *self, const cw_field_query *query, double weight,
                           double *values, cw_error *error) {
    for (size_t first = 0; first < query->count; first += POINTS_AT_ONCE) {
        size_t count = query->count - first < POINTS_AT_ONCE ? query->count - first : POINTS_AT_ONCE;
        CW_TRY(add_points((const cw_dipole *)self, query, count, query->points + 3 * first, weight,
                          values + 3 * first, error));
    }
    return CW_OK;
}

/* Beyond the body that is the background, even if the last shell reaches the ball's surface. */
static cw_status find_region(cw_dipole *dipole, cw_pool *pool, const cw_layer **host, cw_error *error) {
    const cw_setting *setting = dipole->setting;
    const cw_body *body = setting->body;
    cw_excitation *self = &dipole->excitation;
    const cw_layer *layer = *host = cw_body_layer_at(body, dipole->offset);
    if (dipole->offset > body->radius || body->radius == 0) {
        cw_geometry empty = {.background_eps = body->background_eps, .background_mu = body->background_mu};
        cw_body space;
        CW_TRY(cw_body_new(&empty, setting->radius, setting->observer, pool, &space, error));
        *host = space.layers;
        self->scattered_inner =
            dipole->offset > setting->interface_radius ? setting->interface_radius : body->radius;
        self->scattered_outer = INFINITY;
        return CW_OK;
    }
    self->scattered_inner = layer->inner;
    self->scattered_outer = layer->outer;
    if (!layer->conductor && !layer->graded && !layer->anisotropic) return CW_OK;
    return CW_FAIL(error, CW_INVALID,
                   "the dipole's 'position' (r = %g) is in %s, from r = %g to %g; move it to a uniform, "
                   "isotropic layer%s",
                   dipole->offset,
                   layer->conductor ? "a perfect conductor"
                   : layer->graded  ? "a graded layer"
                                    : "an anisotropic layer",
                   layer->inner, layer->outer, layer->conductor ? "" : ", or use a small cw.sources.current");
}

/* Degree l goes as j_l(k inner) h_l(k outer), which tends to (inner / outer)^l, times the l^2 of a dipole. */
static int degrees_for(double inner, double outer, double wavenumber, double level) {
    double k = fmax(wavenumber, 1e-3 / outer), closeness = 1 - inner / outer;
    int l = 1;
    for (; l <= CW_MAX_DEGREE && inner > 1e-14 * outer; l++) {
        double decay = cw_evanescence(l - 0.5, k * inner) - cw_evanescence(l - 0.5, k * outer);
        if (decay - 2 * log1p(l * closeness) > -log(level)) break;
    }
    return l;
}

static cw_status choose_degrees(cw_dipole *dipole, double edge, cw_error *error) {
    double inner = fmin(edge, dipole->offset), outer = fmax(edge, dipole->offset);
    double level = dipole->setting->tolerance / 1000, k = dipole->radiator.wavenumber;
    int lmax = degrees_for(inner, outer, k, level);
    if (lmax > dipole->excitation.lmax) dipole->excitation.lmax = lmax;
    if (lmax <= CW_MAX_DEGREE) return CW_OK;
    if (k * inner > CW_MAX_DEGREE / 2.0)
        return CW_FAIL(error, CW_LIMIT,
                       "the dipole's wavenumbers up to %g need more than the limit of %d degrees at r = "
                       "%g. " CW_UNITS_HINT,
                       k, CW_MAX_DEGREE, inner);
    return CW_FAIL(
        error, CW_LIMIT,
        "the dipole's 'position' (r = %g) is so close to the interface at r = %g that it needs more "
        "than the limit of %d degrees; keep it about %.2g away, or raise 'tolerance'",
        dipole->offset, edge, CW_MAX_DEGREE, edge * (9 - log(level)) / CW_MAX_DEGREE);
}

/* Raises the peak to the largest |E| on some rings of a sphere, which the dipole keeps clear of. */
static cw_status measure_peak(cw_dipole *dipole, double radius, double offset, cw_error *error) {
    CW_SCRATCH(scratch);
    cw_excitation *self = &dipole->excitation;
    cw_timeline timeline;
    double distances[PEAK_RINGS], *amplitudes, size = cw_norm(dipole->moment);
    double axial =
        dipole->offset > 0 ? fabs(cw_dot(dipole->moment, dipole->position)) / dipole->offset : size;
    double transverse = sqrt(fmax(0, (size - axial) * (size + axial)));
    CW_TRY(
        cw_timeline_new(self->begin, self->end, self->spectrum.omega_max, 0.1, &scratch, &timeline, error));
    size_t samples = timeline.sample_count, stride = PEAK_RINGS * samples;
    CW_ALLOCATE(&scratch, amplitudes, CW_AMPLITUDES * stride, error);
    for (size_t i = 0; i < PEAK_RINGS; i++)
        distances[i] = hypot(radius * sin(0.5 * (double)i), radius * cos(0.5 * (double)i) - offset);
    CW_TRY(cw_radiator_amplitudes(&dipole->radiator, PEAK_RINGS, distances, samples, timeline.times,
                                  amplitudes, error));
    for (size_t i = 0; i < PEAK_RINGS; i++) {
        double n_x = radius * sin(0.5 * (double)i) / distances[i], n_z = sqrt(fmax(0, 1 - n_x * n_x));
        double lengthwise = axial * n_z, sideways = hypot(axial * n_x, transverse);
        for (const double *a = amplitudes + i * samples; a < amplitudes + (i + 1) * samples; a++) {
            double along = a[CW_ALONG * stride], across = a[CW_ACROSS * stride];
            self->peak = fmax(self->peak, dipole->radiator.magnetic
                                              ? fabs(a[CW_SWIRL * stride]) * sideways
                                              : hypot((along - across) * lengthwise, across * sideways));
        }
    }
    return CW_OK;
}

/* The drives begin when the signal reaches the nearest edge, and end when it has passed the farthest. */
static void find_times(cw_dipole *dipole) {
    cw_excitation *self = &dipole->excitation;
    const cw_radiator *radiator = &dipole->radiator;
    double index = sqrt(radiator->eps * radiator->mu), duration = dipole->setting->duration;
    double nearest = fmax(0, dipole->offset - dipole->setting->radius);
    double farthest = dipole->offset + dipole->setting->radius;
    self->spectrum = radiator->waveform.spectrum;
    self->begin = fmin(duration, radiator->waveform.begin + index * nearest);
    self->end = radiator->line_count ? duration : fmin(duration, radiator->waveform.end + index * farthest);
    if (radiator->waveform.abrupt) {
        self->begin = 0;
        cw_spectrum_cut(&self->spectrum, 1 / dipole->setting->radius);
    }
    self->end = fmax(self->end, self->begin);
}

static cw_status size_up(cw_dipole *dipole, cw_error *error) {
    const cw_excitation *self = &dipole->excitation;
    const double edges[2] = {self->scattered_inner, self->scattered_outer}, radius = dipole->setting->radius;
    if (edges[0] == 0 && isinf(edges[1]))
        return measure_peak(dipole, radius, dipole->offset > 1.1 * radius ? dipole->offset : 0, error);
    for (int i = 0; i < 2; i++) {
        if (edges[i] == 0 || isinf(edges[i])) continue;
        CW_TRY(choose_degrees(dipole, edges[i], error));
        CW_TRY(measure_peak(dipole, edges[i], dipole->offset, error));
    }
    return CW_OK;
}

cw_status cw_dipole_new(const cw_wave *wave, bool incident, const cw_setting *setting, cw_pool *pool,
                        cw_excitation **excitation, cw_error *error) {
    if (!isfinite(cw_norm(wave->position)) || !isfinite(cw_norm(wave->moment)))
        return CW_FAIL(error, CW_INVALID, "a dipole's 'position' and 'moment' must be finite");
    const cw_body *body = setting->body;
    const cw_layer *host;
    cw_dipole *dipole;
    CW_ALLOCATE(pool, dipole, 1, error);
    *dipole = (cw_dipole){.excitation = {.drive = cw_dipole_drive, .add_field = add_field},
                          .setting = setting,
                          .offset = cw_norm(wave->position)};
    memcpy(dipole->position, wave->position, sizeof dipole->position);
    memcpy(dipole->moment, wave->moment, sizeof dipole->moment);
    CW_TRY(find_region(dipole, pool, &host, error));
    CW_TRY(cw_radiator_new(wave, host, setting, pool, &dipole->radiator, error));
    *excitation = &dipole->excitation;
    dipole->excitation.incident = incident && !host->dispersive &&
                                  dipole->radiator.eps == body->background_eps &&
                                  dipole->radiator.mu == body->background_mu;
    find_times(dipole);
    /* A table of the signal reaches from its beginning to what the nearest point of the ball hears last. */
    const bool covered = dipole->offset <= setting->radius && isfinite(dipole->radiator.waveform.begin);
    if (wave->signal.kind == CW_SIGNAL_FUNCTION && !covered && !host->dispersive)
        dipole->excitation.local_fields = CW_ALL_FIELDS;
    if (setting->closed_form_only) dipole->excitation.scattered_inner = 0;
    return dipole->radiator.waveform.peak > 0 ? size_up(dipole, error) : CW_OK;
}
