/* Sums of plane waves and dipoles at one frequency, and the choice of a wave's kind. */
#include "sources/frequency/source.h"

#include "numerics/vector.h"
#include "sources/frequency/kinds.h"
#include "sources/planes/planes.h"

/* ---- Plane waves ---- */

static double length_of(const double vector[3]) {
    return hypot(hypot(vector[0], vector[1]), vector[2]);
}

static void list_planes(const cw_source *self, const cw_tone *tone, size_t first, size_t count,
                        cw_plane_phasor *planes) {
    for (size_t i = 0; i < count; i++) {
        const cw_plane_wave *plane = &self->wave->planes[first + i];
        const double length = length_of(plane->direction);
        const double complex phase = cexp(I * tone->medium.omega * plane->delay);
        for (int c = 0; c < 3; c++) {
            planes[i].direction[c] = plane->direction[c] / length;
            planes[i].amplitude[c] =
                phase * (tone->signal[0] * plane->amplitude[c] + tone->signal[1] * plane->quadrature[c]);
        }
    }
}

static cw_status plane_fields(const cw_source *self, const cw_tone *tone, size_t count, const double *points,
                              cw_phasors *fields, cw_error *error) {
    CW_SCRATCH(scratch);
    cw_plane_phasor *planes;
    CW_ALLOCATE(&scratch, planes, self->plane_count, error);
    self->planes(self, tone, 0, self->plane_count, planes);
    cw_plane_fields(&tone->medium, self->plane_count, planes, count, points, fields);
    return CW_OK;
}

static cw_status plane_multipoles(const cw_source *self, const cw_tone *tone, const cw_basis *basis,
                                  cw_multipole_kind kind, double complex *coefficients, cw_error *error) {
    if (kind == CW_OUTGOING) return CW_OK;
    CW_SCRATCH(scratch);
    cw_plane_phasor *planes;
    CW_ALLOCATE(&scratch, planes, self->plane_count, error);
    self->planes(self, tone, 0, self->plane_count, planes);
    return cw_multipoles_of_planes(basis, self->plane_count, planes, coefficients, error);
}

static cw_status planes_new(const cw_wave *wave, cw_source *source, cw_error *error) {
    CW_TRY(cw_planes_check(wave, error));
    *source = (cw_source){wave, .fields = plane_fields, .multipoles = plane_multipoles,
                          .plane_count = wave->plane_count, .planes = list_planes};
    return CW_OK;
}

/* ---- Dipoles ---- */

static cw_dipole_phasor dipole_at(const cw_source *self, const cw_tone *tone) {
    cw_dipole_phasor dipole = {0};
    for (int c = 0; c < 3; c++) {
        dipole.position[c] = self->position[c];
        (self->wave->magnetic ? dipole.magnetic : dipole.electric)[c] =
            tone->signal[0] * cw_wave_factor(self->wave) * self->wave->moment[c];
    }
    return dipole;
}

static cw_status dipole_fields(const cw_source *self, const cw_tone *tone, size_t count, const double *points,
                               cw_phasors *fields, cw_error *error) {
    (void)error;
    const cw_dipole_phasor dipole = dipole_at(self, tone);
    cw_dipole_fields(&tone->medium, 1, &dipole, count, points, fields);
    return CW_OK;
}

static cw_status dipole_multipoles(const cw_source *self, const cw_tone *tone, const cw_basis *basis,
                                   cw_multipole_kind kind, double complex *coefficients, cw_error *error) {
    const cw_dipole_phasor dipole = dipole_at(self, tone);
    return cw_multipoles_of_dipoles(basis, kind, 1, &dipole, coefficients, error);
}

static cw_status dipole_new(const cw_wave *wave, cw_source *source, cw_error *error) {
    if (!isfinite(cw_norm(wave->position)) || !isfinite(cw_norm(wave->moment)))
        return CW_FAIL(error, CW_INVALID, "a dipole's 'position' and 'moment' must be finite");
    *source = (cw_source){wave, .local = true, .fields = dipole_fields, .multipoles = dipole_multipoles,
                          .dipole = dipole_at};
    for (int c = 0; c < 3; c++) source->position[c] = wave->position[c];
    return CW_OK;
}

/* ---- The choice of a kind ---- */

bool cw_source_has_signal(const cw_wave *wave) {
    if (wave->kind == CW_WAVE_PLANES) return !wave->gate.call && wave->gate.value == 0;
    return wave->kind == CW_WAVE_DIPOLE || wave->kind == CW_WAVE_LENS || wave->kind == CW_WAVE_CONES;
}

cw_status cw_source_new(const cw_wave *wave, const cw_source_request *request, cw_pool *pool,
                        const cw_source **source, cw_error *error) {
    if ((unsigned)wave->kind > CW_WAVE_POTENTIAL)
        return CW_FAIL(error, CW_INVALID, "a wave is of an unknown kind, %d", (int)wave->kind);
    if (wave->kind == CW_WAVE_CURRENT) return cw_current_source_new(wave, request, pool, source, error);
    if (request->in_time && !cw_source_has_signal(wave))
        return cw_history_source_new(wave, request, pool, source, error);
    if (wave->kind == CW_WAVE_CUSTOM || wave->kind == CW_WAVE_POTENTIAL)
        return cw_formula_source_new(wave, request, pool, source, error);
    if (wave->kind != CW_WAVE_PLANES && wave->kind != CW_WAVE_DIPOLE)
        return cw_profile_source_new(wave, request, pool, source, error);
    cw_source *made;
    CW_ALLOCATE(pool, made, 1, error);
    *source = made;
    return wave->kind == CW_WAVE_PLANES ? planes_new(wave, made, error) : dipole_new(wave, made, error);
}
