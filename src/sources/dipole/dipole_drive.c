/* A dipole's drives on the edges of its scattered-field region.
 *
 * Take z from the centre through the dipole, and x along the rest of its moment. Each degree then has three
 * terms, by the addition theorem: the moment's z part, with the pattern Y(z) and the shape P_l; its x part,
 * with x . Psi(z) and sin(theta) P_l' cos(phi); and the other family's field of that part, with y . Psi(z)
 * and sin(theta) P_l' sin(phi). The integrals over phi are done by hand, those over theta on Gauss rings. */
#include "sources/dipole/dipole.h"

#include "harmonics/harmonics.h"
#include "numerics/polynomial.h"
#include "numerics/quadrature.h"
#include "numerics/vector.h"

#include <cblas.h>

enum { BLOCK = 32 /* degrees in one matrix product */ };
enum { AXIAL, TRANSVERSE, SWIRLING, TERMS };

typedef struct {
    double axes[3][3];
    double axial, transverse; /* parts of the moment */
    cw_harmonic_values at_axis;
} frame;

typedef struct {
    double x, sine, weight; /* cos and sin of theta; 2 pi times the Gauss weight */
    double n_r, n_theta;    /* the direction from the dipole */
    cw_polynomial legendre;
} ring;

typedef struct {
    const cw_dipole *dipole;
    const frame *frame;
    double radius;
    size_t ring_count, samples;
    ring *rings;
    double *amplitudes; /* [CW_AMPLITUDES][ring][sample] */
    double *weights;    /* [degree in the block][term][U, flux][along, across or swirl][ring] */
    double *histories;  /* [degree in the block][term][U, flux][sample] */
    double *patterns;
} projection;

static cw_status make_frame(const cw_dipole *dipole, int lmax, cw_pool *pool, frame *f, cw_error *error) {
    double *x = f->axes[0], *y = f->axes[1], *z = f->axes[2];
    const cw_harmonics *harmonics;
    CW_TRY(cw_harmonics_new(lmax, pool, &harmonics, error));
    CW_TRY(cw_harmonic_values_new(lmax, pool, &f->at_axis, error));
    cw_harmonics_at(harmonics, dipole->position, &f->at_axis);
    double along_theta = cw_dot(dipole->moment, f->at_axis.theta);
    double along_phi = cw_dot(dipole->moment, f->at_axis.phi), angle = atan2(along_phi, along_theta);
    for (int c = 0; c < 3; c++) {
        z[c] = f->at_axis.r[c];
        x[c] = cos(angle) * f->at_axis.theta[c] + sin(angle) * f->at_axis.phi[c];
    }
    cw_cross(z, x, y);
    f->axial = cw_dot(dipole->moment, z);
    f->transverse = hypot(along_theta, along_phi);
    return CW_OK;
}

static cw_status sample_rings(projection *p, const cw_timeline *timeline, cw_pool *pool, cw_error *error) {
    double *x, *weights, *distances, a = p->radius, d = p->dipole->offset;
    CW_ALLOCATE(pool, x, p->ring_count, error);
    CW_ALLOCATE(pool, weights, p->ring_count, error);
    CW_ALLOCATE(pool, distances, p->ring_count, error);
    CW_ALLOCATE(pool, p->rings, p->ring_count, error);
    CW_ALLOCATE(pool, p->amplitudes, CW_AMPLITUDES * p->ring_count * p->samples, error);
    cw_gauss((int)p->ring_count, x, weights);
    for (size_t i = 0; i < p->ring_count; i++) {
        double sine = sqrt((1 - x[i]) * (1 + x[i])), R = hypot(a * sine, a * x[i] - d);
        distances[i] = R;
        p->rings[i] = (ring){x[i],
                             sine,
                             2 * CW_PI * weights[i],
                             (a - d * x[i]) / R,
                             d * sine / R,
                             cw_polynomial_next(CW_POLYNOMIAL_ZERO, 0, x[i])};
    }
    return cw_radiator_amplitudes(&p->dipole->radiator, p->ring_count, distances, p->samples, timeline->times,
                                  p->amplitudes, error);
}

/* One ring's weights for one degree; then its Legendre functions move on to the next. */
static void weigh_ring(const projection *p, int degree, ring *r, double *weights) {
    double l = degree, beta = l * (l + 1), x = r->x, sine = r->sine;
    double P = r->legendre.value, pi = r->legendre.slope, tau = beta * P - x * pi;
    double n_z = r->n_r * x - r->n_theta * sine, n_x = r->n_r * sine + r->n_theta * x;
    double U = r->weight * p->radius * p->radius / beta, flux = r->weight * p->radius / beta;
    double axial = p->frame->axial, transverse = p->frame->transverse / beta;
    const double table[2 * TERMS][2] = {
        {U * axial * P * r->n_r * n_z, -U * axial * P * x},
        {-flux * axial * sine * pi * r->n_theta * n_z, -flux * axial * sine * pi * sine},
        {U * transverse * sine * pi * r->n_r * n_x, -U * transverse * sine * pi * sine},
        {flux * transverse * tau * r->n_theta * n_x, -flux * transverse * (tau * x + pi)},
        {U * transverse * sine * pi * r->n_theta, 0},
        {-flux * transverse * (tau * r->n_r + pi * n_z), 0},
    };
    for (size_t row = 0; row < (size_t)2 * TERMS; row++)
        for (size_t column = 0; column < 2; column++)
            weights[(2 * row + column) * p->ring_count] = table[row][column];
    r->legendre = cw_polynomial_next(r->legendre, degree, x);
}

static void project_block(projection *p, int first, int count) {
    size_t rings = p->ring_count, row_size = 2 * rings;
    for (int k = 0; k < count; k++)
        for (size_t i = 0; i < rings; i++)
            weigh_ring(p, first + k, &p->rings[i], p->weights + (size_t)k * 2 * TERMS * row_size + i);
    for (size_t row = 0; row < (size_t)2 * TERMS; row++) {
        bool swirling = row / 2 == SWIRLING;
        size_t amplitude = (row % 2 ? 0 : (size_t)CW_DENSITY) + (swirling ? CW_SWIRL : CW_ALONG);
        cblas_dgemm(CblasRowMajor, CblasNoTrans, CblasNoTrans, count, (int)p->samples,
                    (int)(swirling ? rings : row_size), 1, p->weights + row * row_size,
                    2 * TERMS * (int)row_size, p->amplitudes + amplitude * rings * p->samples,
                    (int)p->samples, 0, p->histories + row * p->samples, 2 * TERMS * (int)p->samples);
    }
}

static cw_status add_degree(const projection *p, int degree, const double *histories, cw_drives *drives,
                            cw_error *error) {
    const cw_harmonic_values *at = &p->frame->at_axis;
    size_t orders = 2 * (size_t)degree + 1, first = cw_harmonic_index(degree, -degree);
    for (size_t m = 0; m < orders; m++) {
        p->patterns[m] = at->y[first + m];
        for (size_t axis = 0; axis < 2; axis++)
            p->patterns[(axis + 1) * orders + m] =
                at->psi_theta[first + m] * cw_dot(p->frame->axes[axis], at->theta) +
                at->psi_phi[first + m] * cw_dot(p->frame->axes[axis], at->phi);
    }
    bool magnetic = p->dipole->radiator.magnetic;
    cw_surface_drive drive = {.degree = degree,
                              .family = magnetic ? CW_TE : CW_TM,
                              .radius = p->radius,
                              .outer_edge = p->radius == p->dipole->excitation.scattered_outer,
                              .count = 2,
                              .patterns = p->patterns,
                              .histories = histories};
    CW_TRY(drives->add_surface(drives, &drive, error));
    drive.family = magnetic ? CW_TM : CW_TE;
    drive.count = 1;
    drive.patterns += SWIRLING * orders;
    drive.histories += (size_t)2 * SWIRLING * p->samples;
    return drives->add_surface(drives, &drive, error);
}

static cw_status drive_edge(projection *p, const cw_timeline *timeline, int lmax, cw_drives *drives,
                            cw_error *error) {
    CW_SCRATCH(scratch);
    size_t degree_size = (size_t)2 * TERMS * p->samples;
    CW_TRY(sample_rings(p, timeline, &scratch, error));
    CW_ALLOCATE(&scratch, p->weights, (size_t)BLOCK * 4 * TERMS * p->ring_count, error);
    CW_ALLOCATE(&scratch, p->histories, BLOCK * degree_size, error);
    CW_ALLOCATE(&scratch, p->patterns, TERMS * (2 * lmax + 1), error);
    for (int first = 1; first <= lmax; first += BLOCK) {
        int count = lmax + 1 - first < BLOCK ? lmax + 1 - first : BLOCK;
        CW_TRY(cw_progress(p->dipole->setting->observer, (double)first / lmax, error));
        project_block(p, first, count);
        for (int k = 0; k < count; k++)
            CW_TRY(add_degree(p, first + k, p->histories + (size_t)k * degree_size, drives, error));
    }
    return CW_OK;
}

cw_status cw_dipole_drive(const cw_excitation *self, const cw_timeline *timeline, int lmax, cw_drives *drives,
                          cw_error *error) {
    CW_SCRATCH(scratch);
    const cw_dipole *dipole = (const cw_dipole *)self;
    frame f = {0};
    if (lmax > self->lmax) lmax = self->lmax;
    if (lmax < 1 || self->peak == 0) return CW_OK;
    CW_TRY(make_frame(dipole, lmax, &scratch, &f, error));
    const double edges[2] = {self->scattered_inner, self->scattered_outer};
    for (int i = 0; i < 2; i++) {
        if (edges[i] == 0 || isinf(edges[i])) continue;
        projection p = {.dipole = dipole,
                        .frame = &f,
                        .radius = edges[i],
                        .ring_count = (size_t)self->lmax + 2,
                        .samples = timeline->sample_count};
        CW_TRY(drive_edge(&p, timeline, lmax, drives, error));
    }
    return CW_OK;
}
