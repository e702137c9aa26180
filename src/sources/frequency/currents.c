/* A current at one frequency, in a uniform medium. It is expanded in harmonics about its own position, as for
 * the radial solver. By Lorentz reciprocity, the part of J within a radius r sends out the multipoles
 *
 *     a_lm = integral of J . E_lm(regular) dV / W_l,    W_l = R^2 l (l + 1) (psi_regular phi_outgoing -
 * psi_outgoing phi_regular),
 *
 * and the part beyond r sends in the same with the two kinds exchanged. Where J flows, E also has J_r / (i
 * omega eps). */
#include "harmonics/harmonics.h"
#include "numerics/quadrature.h"
#include "numerics/vector.h"
#include "signals/sampling.h"
#include "sources/excitation.h"
#include "sources/frequency/kinds.h"
#include "sources/moved.h"

#include <cblas.h>
#include <string.h>

enum { MOST_NODES = 48, PARTS = 3 };

typedef struct {
    cw_drives methods;
    cw_pool *pool;
    cw_volume_drive drive; /* of no terms if the current is zero */
    cw_timeline timeline;  /* of a sum in time */
    double complex factor; /* otherwise, of its one term */
    double nodes[MOST_NODES], barycentric[MOST_NODES];
} expansion;

typedef struct {
    cw_source source;
    bool in_time;
    double end, taper, tolerance;
    int count, lmax;
    expansion parts[2]; /* a J of time that oscillates has two: at t = 0, and a quarter period later */
} current_source;

/* ---- Multipoles ---- */

/* Sums the terms of one piece at a frequency: J as [node][radial, psi, phi][harmonic]. */
static cw_status density_at(const current_source *c, const expansion *e, const cw_tone *tone, cw_pool *pool,
                            double complex **J, cw_error *error) {
    const cw_volume_drive *drive = &e->drive;
    const size_t size =
                     drive->piece_count * (size_t)drive->piece_nodes * PARTS * cw_harmonic_count(drive->lmax),
                 samples = e->timeline.sample_count;
    double complex *weights;
    CW_ALLOCATE(pool, *J, size, error);
    CW_ALLOCATE(pool, weights, samples, error);
    cw_transform_weights(&e->timeline, c->end, c->taper, tone->medium.omega, weights);
    for (size_t k = 0; k < drive->term_count; k++) {
        double complex factor = e->factor;
        for (size_t j = 0; j < samples; j++)
            factor -= I * tone->medium.omega * weights[j] * drive->histories[k * samples + j]; /* J = dQ/dt */
        factor *= tone->signal[0];
        cblas_daxpy((int)size, creal(factor), drive->coefficients + k * size, 1, (double *)*J, 2);
        cblas_daxpy((int)size, cimag(factor), drive->coefficients + k * size, 1, (double *)*J + 1, 2);
    }
    return CW_OK;
}

/* Adds the integrals of J . E_lm from `low` to `high`, which lie in one piece, by the index of real
 * multipoles. */
static cw_status add_stretch(const expansion *e, const double complex *J, size_t piece, double low,
                             double high, const cw_basis *basis, cw_multipole_kind kind,
                             double complex *integrals, cw_error *error) {
    CW_SCRATCH(scratch);
    const size_t nodes = (size_t)e->drive.piece_nodes, harmonics = cw_harmonic_count(e->drive.lmax),
                 degrees = 2 * (size_t)basis->lmax;
    const int count =
        e->drive.piece_nodes / 2 + basis->lmax / 2 + (int)(cabs(basis->medium.k) * (high - low) / 2) + 10;
    const double *edges = e->drive.edges + piece;
    double *radii, *weights, lagrange[MOST_NODES];
    cw_mode_profile *profiles, *sums;
    CW_ALLOCATE(&scratch, radii, count, error);
    CW_ALLOCATE(&scratch, weights, count, error);
    CW_ALLOCATE(&scratch, profiles, (size_t)count * degrees, error);
    CW_ALLOCATE(&scratch, sums, nodes * degrees, error);
    cw_gauss(count, radii, weights);
    for (int q = 0; q < count; q++) radii[q] = low + (high - low) * (1 + radii[q]) / 2;
    CW_TRY(cw_multipole_profiles(basis, kind, (size_t)count, radii, profiles, error));
    for (int q = 0; q < count; q++) {
        cw_lagrange((int)nodes, e->nodes, e->barycentric,
                    2 * (radii[q] - edges[0]) / (edges[1] - edges[0]) - 1, lagrange);
        cblas_dger(CblasRowMajor, (int)nodes, 6 * (int)degrees,
                   weights[q] * (high - low) / 2 * radii[q] * radii[q], lagrange, 1,
                   (const double *)(profiles + (size_t)q * degrees), 1, (double *)sums, 6 * (int)degrees);
    }
    for (size_t j = 0; j < nodes; j++)
        for (int l = 1; l <= basis->lmax && l <= e->drive.lmax; l++) {
            const cw_mode_profile *p = sums + j * degrees + cw_degree_index(l, CW_ELECTRIC);
            const double complex *part =
                J + (piece * nodes + j) * PARTS * harmonics + cw_harmonic_index(l, -l);
            for (int m = -l; m <= l; m++, part++) {
                integrals[cw_multipole_index(l, m, CW_ELECTRIC)] +=
                    p[0].radial * part[0] + l * (l + 1.0) * p[0].psi * part[harmonics];
                integrals[cw_multipole_index(l, m, CW_MAGNETIC)] +=
                    l * (l + 1.0) * p[1].phi * part[2 * harmonics];
            }
        }
    return CW_OK;
}

/* The multipoles of `kind` in a basis about the current's position: outgoing ones of the J within its sphere,
 * or regular ones of the J beyond it. Outgoing profiles fall as a power of r, so their stretches at most
 * double the radius. */
static cw_status multipoles_of(const current_source *c, double complex *const J[2], const cw_basis *basis,
                               cw_multipole_kind kind, double complex *coefficients, cw_error *error) {
    CW_SCRATCH(scratch);
    const double R = basis->radius;
    const size_t degrees = 2 * (size_t)basis->lmax;
    cw_mode_profile *profiles;
    memset(coefficients, 0, cw_multipole_count(basis->lmax) * sizeof *coefficients);
    for (int n = 0; n < c->count; n++)
        for (size_t piece = 0; piece < c->parts[n].drive.piece_count; piece++) {
            const double *edges = c->parts[n].drive.edges + piece;
            if (kind == CW_OUTGOING && edges[0] < R)
                CW_TRY(add_stretch(&c->parts[n], J[n], piece, edges[0], fmin(R, edges[1]), basis, CW_REGULAR,
                                   coefficients, error));
            const double low = fmax(R, edges[0]);
            for (int k = 0; kind == CW_REGULAR && ldexp(low, k) < edges[1]; k++)
                CW_TRY(add_stretch(&c->parts[n], J[n], piece, ldexp(low, k),
                                   fmin(ldexp(low, k + 1), edges[1]), basis, CW_OUTGOING, coefficients,
                                   error));
        }
    CW_ALLOCATE(&scratch, profiles, 2 * degrees, error);
    CW_TRY(cw_multipole_profiles(basis, CW_REGULAR, 1, &R, profiles, error));
    CW_TRY(cw_multipole_profiles(basis, CW_OUTGOING, 1, &R, profiles + degrees, error));
    for (size_t i = 0; i < degrees; i++) {
        const int l = (int)i / 2 + 1;
        const double complex W =
            R * R * l * (l + 1) *
            (profiles[i].psi * profiles[degrees + i].phi - profiles[degrees + i].psi * profiles[i].phi);
        for (int m = -l; m <= l; m++) coefficients[cw_multipole_index(l, m, (int)i % 2)] /= W;
    }
    cw_multipoles_from_real(basis->lmax, coefficients, coefficients);
    return CW_OK;
}

/* ---- Fields ---- */

/* Adds the part of E and D that J causes on the spot. */
static void add_local(const expansion *e, const double complex *J, const cw_tone *tone,
                      const cw_harmonic_values *at, double r, cw_phasors *field) {
    const size_t nodes = (size_t)e->drive.piece_nodes, harmonics = cw_harmonic_count(e->drive.lmax);
    double lagrange[MOST_NODES];
    for (size_t piece = 0; piece < e->drive.piece_count; piece++) {
        const double *edges = e->drive.edges + piece;
        if (!(r > edges[0] && r <= edges[1])) continue;
        double complex radial = 0;
        cw_lagrange((int)nodes, e->nodes, e->barycentric, 2 * (r - edges[0]) / (edges[1] - edges[0]) - 1,
                    lagrange);
        for (size_t j = 0; j < nodes; j++)
            for (size_t i = 0; i < harmonics; i++)
                radial += lagrange[j] * at->y[i] * J[(piece * nodes + j) * PARTS * harmonics + i];
        for (int i = 0; i < 3; i++) {
            field->of[CW_FIELD_D][i] += radial * at->r[i] / (I * tone->medium.omega);
            field->of[CW_FIELD_E][i] += radial * at->r[i] / (I * tone->medium.omega * tone->medium.eps);
        }
    }
}

/* At a point within the current's extent. One at its very position is moved off it by a hair. */
static cw_status add_within(const current_source *c, double complex *const J[2], const cw_tone *tone,
                            const double point[3], cw_phasors *field, cw_error *error) {
    CW_SCRATCH(scratch);
    double x[3];
    for (int i = 0; i < 3; i++) x[i] = point[i] - c->source.position[i];
    if (cw_norm(x) < 1e-3 * c->tolerance * c->source.extent) x[2] += 2e-3 * c->tolerance * c->source.extent;
    const cw_basis basis = {.radius = cw_norm(x), .medium = tone->medium, .lmax = c->lmax};
    double complex *coefficients;
    CW_ALLOCATE(&scratch, coefficients, cw_multipole_count(c->lmax), error);
    for (cw_multipole_kind kind = CW_REGULAR; kind <= CW_OUTGOING; kind++) {
        CW_TRY(multipoles_of(c, J, &basis, kind, coefficients, error));
        CW_TRY(cw_multipole_fields(&basis, kind, coefficients, 1, x, field, error));
    }
    for (int n = 0; n < c->count; n++) {
        const cw_harmonics *harmonics;
        cw_harmonic_values at;
        CW_TRY(cw_harmonics_new(c->parts[n].drive.lmax, &scratch, &harmonics, error));
        CW_TRY(cw_harmonic_values_new(c->parts[n].drive.lmax, &scratch, &at, error));
        cw_harmonics_at(harmonics, x, &at);
        add_local(&c->parts[n], J[n], tone, &at, basis.radius, field);
    }
    return CW_OK;
}

static cw_status add_fields(const cw_source *self, const cw_tone *tone, size_t count, const double *points,
                            cw_phasors *fields, cw_error *error) {
    CW_SCRATCH(scratch);
    const current_source *c = (const current_source *)self;
    const double *at = self->position;
    const cw_basis basis = {{at[0], at[1], at[2]}, self->extent, tone->medium, c->lmax};
    double complex *J[2] = {0}, *outgoing;
    for (int n = 0; n < c->count; n++) CW_TRY(density_at(c, &c->parts[n], tone, &scratch, &J[n], error));
    CW_ALLOCATE(&scratch, outgoing, cw_multipole_count(c->lmax), error);
    CW_TRY(multipoles_of(c, J, &basis, CW_OUTGOING, outgoing, error));
    for (size_t first = 0, end = 0; first < count; first = end + 1) {
        const double *x = points + 3 * first;
        for (end = first; end < count && hypot(hypot(x[0] - at[0], x[1] - at[1]), x[2] - at[2]) >=
                                             (1 - 1e-12) * self->extent;
             end++)
            x += 3;
        if (end > first)
            CW_TRY(cw_multipole_fields(&basis, CW_OUTGOING, outgoing, end - first, points + 3 * first,
                                       fields + first, error));
        if (end < count) CW_TRY(add_within(c, J, tone, x, &fields[end], error));
    }
    return CW_OK;
}

/* The basis holds what the current has on its sphere, but for a tail that a somewhat finer grid keeps from
 * aliasing. */
static cw_status add_multipoles(const cw_source *self, const cw_tone *tone, const cw_basis *basis,
                                cw_multipole_kind kind, double complex *coefficients, cw_error *error) {
    const current_source *c = (const current_source *)self;
    const int own = cw_multipole_degree(cabs(tone->medium.k) * basis->radius, c->tolerance) +
                    (kind == CW_OUTGOING ? c->lmax : 0);
    return cw_sample_multipoles(self, tone, basis, kind,
                                basis->lmax + (own > basis->lmax ? own : basis->lmax) / 2 + 2, coefficients,
                                error);
}

/* ---- Expanding J ---- */

static cw_status keep_drive(cw_drives *self, const cw_volume_drive *drive, cw_error *error) {
    expansion *e = (expansion *)self;
    const size_t size = drive->term_count * e->timeline.sample_count;
    double *histories, weights[MOST_NODES];
    CW_ALLOCATE(e->pool, histories, size, error);
    e->drive = *drive; /* its edges and coefficients are in the pool already */
    if (size) e->drive.histories = memcpy(histories, drive->histories, size * sizeof *histories);
    cw_gauss(drive->piece_nodes, e->nodes, weights);
    cw_barycentric(drive->piece_nodes, e->nodes, e->barycentric);
    return CW_OK;
}

typedef struct {
    cw_vector_function J;
    double time;
} snapshot;

static cw_status call_snapshot(void *user, size_t count, const double *points, double time, double *values,
                               cw_error *error) {
    (void)time;
    const snapshot *s = user;
    return s->J.call(s->J.user, count, points, s->time, values, error);
}

static cw_status expand(current_source *c, const cw_wave *wave, const cw_setting *setting, double highest,
                        expansion *e, cw_error *error) {
    cw_excitation *excitation;
    e->methods.add_volume = keep_drive;
    CW_TRY(cw_current_new(wave, false, setting, e->pool, &excitation, error));
    if (!(excitation->peak > 0)) return CW_OK;
    if (excitation->lmax > c->lmax) c->lmax = excitation->lmax;
    if (c->in_time)
        CW_TRY(cw_timeline_new(excitation->begin, setting->duration,
                               fmax(excitation->spectrum.omega_max, highest), setting->tolerance / 30,
                               e->pool, &e->timeline, error));
    return excitation->drive(excitation, &e->timeline, excitation->lmax, &e->methods, error);
}

cw_status cw_current_source_new(const cw_wave *wave, const cw_source_request *request, cw_pool *pool,
                                const cw_source **source, cw_error *error) {
    CW_SCRATCH(scratch);
    if (!(wave->extent > 0 && wave->J.call))
        return CW_FAIL(error, CW_INVALID,
                       "here a current needs its 'J', and an 'extent' round its 'position' that keeps clear "
                       "of the bodies");
    const double omega = fabs(creal(request->background.omega));
    const bool timed = cw_signal_is_absent(&wave->signal);
    current_source *c;
    CW_ALLOCATE(pool, c, 1, error);
    *c = (current_source){{wave,
                           true,
                           {wave->position[0], wave->position[1], wave->position[2]},
                           wave->extent,
                           .fields = add_fields,
                           .multipoles = add_multipoles},
                          request->in_time,
                          request->end,
                          request->taper,
                          request->tolerance,
                          .count = timed && !request->in_time ? 2 : 1,
                          .lmax = 1};
    const cw_observer observer = {request->in_time ? NULL : request->observer->warn,
                                  request->observer->progress, request->observer->user};
    cw_body body;
    cw_wave *own;
    CW_TRY(cw_body_new(&(cw_geometry){0}, wave->extent, &observer, &scratch, &body, error));
    CW_TRY(cw_wave_seen_from(wave, wave->position, 0, &scratch, &own, error));
    const cw_setting setting = {&body,
                                wave->extent,
                                c->in_time ? request->end + request->taper : 60 / omega,
                                request->tolerance,
                                .threads = 1,
                                .observer = &observer,
                                .open = true};
    if (c->count == 2)
        CW_TRY(cw_check_oscillation(&(cw_sampler){own->J, 3}, "J", own->position, wave->extent, omega,
                                    request->tolerance, error));
    for (int n = 0; n < c->count; n++) {
        cw_wave part = *own;
        snapshot at = {own->J, n * CW_PI / (2 * omega)};
        c->parts[n].pool = pool;
        if (!c->in_time) { /* any pulse at this frequency gives the same expansion in space */
            part.J = (cw_vector_function){call_snapshot, &at};
            part.signal =
                (cw_signal){CW_SIGNAL_GAUSSIAN, .omega = omega, .delay = 30 / omega, .width = 4 / omega};
            c->parts[n].factor = cw_wave_factor(wave) * (n ? I : 1);
        }
        CW_TRY(expand(c, &part, &setting, omega, &c->parts[n], error));
    }
    *source = &c->source;
    return CW_OK;
}
