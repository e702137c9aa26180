/* Waves from a profile at one frequency. Each is a sum of plane waves that holds in a ball about the origin:
 * one for the spheres of the request, and larger ones that are made when points farther out are asked for. */
#include "numerics/vector.h"
#include "signals/sampling.h"
#include "sources/frequency/kinds.h"
#include "sources/profiles/aperture.h"
#include "sources/profiles/cones.h"
#include "sources/profiles/synthesis.h"
#include "sources/tuning.h"

enum { BALLS = 200 }; /* their radii span 1e35 */

typedef struct {
    size_t count; /* 0 until it is made */
    cw_wave sum;  /* of a lens or a beam */
    cw_aperture_directions directions;
    cw_plane_phasor *planes; /* of a wave from a plane, at the request's frequency */
} ball;

typedef struct {
    cw_source source;
    cw_pool *pool;
    cw_uniform background;
    cw_spectrum spectrum;
    cw_observer observer;
    cw_wave_needs needs; /* of the first ball */
    cw_aperture aperture;
    double complex weights[2]; /* of its terms */
    ball *balls;
} profile_source;

static cw_status make_ball(const profile_source *p, size_t index, cw_error *error) {
    const cw_wave *wave = p->source.wave;
    ball *b = &p->balls[index];
    cw_wave_needs needs = p->needs;
    needs.radius *= pow(CW_REACH_GROWTH, (double)index);
    if (wave->kind == CW_WAVE_LENS || wave->kind == CW_WAVE_CONES) {
        CW_TRY(cw_cones_sample(wave, &needs, 0, p->pool, &b->sum, error));
        b->count = b->sum.plane_count;
        return CW_OK;
    }
    if (wave->kind == CW_WAVE_FROM_PLANE && p->aperture.peak > 0)
        CW_TRY(cw_aperture_sample(&p->aperture, &needs, p->pool, &b->directions, error));
    CW_ALLOCATE(p->pool, b->planes, b->directions.count + 1, error);
    if (wave->kind == CW_WAVE_EVANESCENT) {
        CW_TRY(cw_evanescent_plane(wave, &p->background, b->planes, error));
        for (int c = 0; c < 3; c++) b->planes->amplitude[c] *= cw_wave_factor(wave);
    } else if (b->directions.count) {
        CW_TRY(
            cw_aperture_planes(&p->aperture, &b->directions, p->background.k, p->weights, b->planes, error));
    }
    b->count = b->directions.count ? b->directions.count : 1;
    return CW_OK;
}

static cw_status list_planes(const profile_source *p, const ball *b, const cw_tone *tone, cw_pool *pool,
                             cw_plane_phasor **planes, cw_error *error) {
    CW_ALLOCATE(pool, *planes, b->count, error);
    for (size_t i = 0; i < b->count; i++) {
        cw_plane_phasor *plane = &(*planes)[i];
        if (b->planes) {
            *plane = b->planes[i];
            for (int c = 0; c < 3; c++) plane->amplitude[c] *= tone->signal[0];
            continue;
        }
        const cw_plane_wave *given = &b->sum.planes[i];
        const double complex phase =
            cexp(I * (tone->medium.omega * given->delay -
                      tone->medium.k * cw_dot(given->direction, p->source.wave->position)));
        for (int c = 0; c < 3; c++) {
            plane->direction[c] = given->direction[c];
            plane->amplitude[c] =
                phase * (tone->signal[0] * given->amplitude[c] + tone->signal[1] * given->quadrature[c]);
        }
    }
    return CW_OK;
}

static cw_status add_fields(const cw_source *self, const cw_tone *tone, size_t count, const double *points,
                            cw_phasors *fields, cw_error *error) {
    CW_SCRATCH(scratch);
    const profile_source *p = (const profile_source *)self;
    double farthest = p->needs.radius;
    for (size_t i = 0; i < count && self->calls_back; i++) farthest = fmax(farthest, cw_norm(points + 3 * i));
    const double steps = fmax(0, ceil(log(farthest / p->needs.radius) / log(CW_REACH_GROWTH) - 1e-9));
    if (!(steps < BALLS))
        return CW_FAIL(error, CW_LIMIT, "a point at %g from the origin is past the limit for this wave",
                       farthest);
    const ball *b = &p->balls[(size_t)steps];
    cw_plane_phasor *planes;
    if (b->count == 0) CW_TRY(make_ball(p, (size_t)steps, error));
    CW_TRY(list_planes(p, b, tone, &scratch, &planes, error));
    cw_plane_fields(&tone->medium, b->count, planes, count, points, fields);
    return CW_OK;
}

static cw_status add_multipoles(const cw_source *self, const cw_tone *tone, const cw_basis *basis,
                                cw_multipole_kind kind, double complex *coefficients, cw_error *error) {
    if (kind == CW_OUTGOING) return CW_OK;
    CW_SCRATCH(scratch);
    const profile_source *p = (const profile_source *)self;
    cw_plane_phasor *planes;
    if (self->calls_back && cw_norm(basis->center) + basis->radius > p->needs.radius * (1 + 1e-9))
        return CW_FAIL(error, CW_INVALID,
                       "the wave was not prepared for a sphere of radius %g at %g from the origin",
                       basis->radius, cw_norm(basis->center));
    CW_TRY(list_planes(p, p->balls, tone, &scratch, &planes, error));
    return cw_multipoles_of_planes(basis, p->balls->count, planes, coefficients, error);
}

/* A profile that oscillates at omega is its value at t = 0 plus i times that a quarter period later. */
static cw_status prepare_aperture(profile_source *p, cw_error *error) {
    const cw_wave *wave = p->source.wave;
    const double omega = creal(p->background.omega), times[2] = {0, CW_PI / (2 * omega)};
    const bool timed = cw_signal_is_absent(&wave->signal);
    CW_TRY(cw_aperture_check(wave, error));
    if (timed)
        CW_TRY(cw_check_oscillation(&(cw_sampler){wave->profile.function, 4}, "E", (double[3]){0},
                                    wave->extent, omega, p->needs.tolerance, error));
    p->weights[0] = cw_wave_factor(wave) * cexp(I * omega * wave->delay);
    p->weights[1] = I * p->weights[0];
    return cw_aperture_new(wave, 2, timed ? times : NULL, &p->needs, cabs(p->background.k), p->pool,
                           &p->aperture, error);
}

cw_status cw_profile_source_new(const cw_wave *wave, const cw_source_request *request, cw_pool *pool,
                                const cw_source **source, cw_error *error) {
    profile_source *p;
    CW_ALLOCATE(pool, p, 1, error);
    const double index = creal(request->background.k / request->background.omega);
    *p = (profile_source){{wave, .calls_back = wave->kind != CW_WAVE_EVANESCENT, .fields = add_fields,
                           .multipoles = add_multipoles},
                          pool,
                          request->background,
                          cw_spectrum_line(cabs(request->background.k) / index),
                          .observer = *request->observer};
    p->needs = (cw_wave_needs){&p->spectrum, index, 1 / cabs(request->background.k), request->tolerance,
                               &p->observer};
    if (!(index > 0))
        return CW_FAIL(
            error, CW_INVALID,
            "a wave from a profile needs a background whose refractive index has a real part above 0");
    for (size_t i = 0; i < request->basis_count; i++)
        p->needs.radius = fmax(p->needs.radius, cw_norm(request->bases[i].center) + request->bases[i].radius);
    CW_ALLOCATE(pool, p->balls, BALLS, error);
    if (wave->kind == CW_WAVE_FROM_PLANE) CW_TRY(prepare_aperture(p, error));
    CW_TRY(make_ball(p, 0, error));
    p->observer.warn = NULL; /* larger balls would only repeat the warnings */
    *source = &p->source;
    return CW_OK;
}
