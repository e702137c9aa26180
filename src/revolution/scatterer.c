/* A body of revolution at one frequency. */
#include "revolution/internal.h"

#include "base/parallel.h"

#include <cblas.h>
#include <string.h>

typedef cw_revolution_scatterer meshed_body;

/* A fit's solution serves a wave that differs from its own by this share of the accuracy. */
static const double SAME_WAVE = 0.05;

static int least(int a, int b) {
    return a < b ? a : b;
}

/* From the body's frame. */
static cw_status give(const meshed_body *self, const double complex *own, double complex *leaving,
                      cw_error *error) {
    const int degree = least(self->degree, self->base.lmax);
    memset(leaving, 0, cw_multipole_count(self->base.lmax) * sizeof *leaving);
    memcpy(leaving, own, cw_multipole_count(degree) * sizeof *leaving);
    return cw_turn_multipoles(self->body->request.assembly, true, degree, leaving, error);
}

/* ---- The T-matrix, which keeps each azimuthal order apart ---- */

typedef struct {
    const cw_block_matrices *made;
    cw_equations equations;
    size_t first;
} matrix_work;

static cw_status solve_matrix(void *context, size_t task, int thread, cw_error *error) {
    (void)thread;
    CW_SCRATCH(scratch);
    const matrix_work *self = context;
    const size_t block = self->first + task, count = self->made->counts[block];
    if (count == 0) return CW_OK;
    double complex *matrix = self->made->values[block];
    for (size_t i = 0; i < count; i++)
        matrix[i * self->equations.model->blocks[block].multipole_count + i] = 1;
    return cw_block_solve(&self->equations, (int)block, count, matrix, &scratch, NULL, error);
}

cw_status cw_block_matrices_new(const cw_revolution *body, const cw_uniform *outside, int lmax,
                                const cw_observer *observer, cw_pool *pool, cw_block_matrices *matrices,
                                cw_error *error) {
    CW_SCRATCH(scratch);
    const cw_model *model = body->model;
    matrix_work work = {.made = matrices};
    *matrices = (cw_block_matrices){outside->omega, .lmax = lmax};
    CW_ALLOCATE(pool, matrices->values, model->block_count, error);
    CW_ALLOCATE(pool, matrices->counts, model->block_count, error);
    for (size_t b = 0; b < model->block_count; b++) {
        const int m = cw_block_order((int)b), top = least(lmax, model->degree);
        if (!model->blocks[b].orders || m > least(top, body->degree)) continue;
        matrices->counts[b] = (size_t)(m > 0 ? 2 * (top - m + 1) : top);
        CW_ALLOCATE(pool, matrices->values[b], matrices->counts[b] * model->blocks[b].multipole_count, error);
    }
    CW_TRY(cw_equations_new(model, outside, &scratch, &work.equations, error));
    const size_t batch =
        observer ? CW_BLOCKS_PER_REPORT * (size_t)work.equations.threads : model->block_count;
    for (; work.first < model->block_count; work.first += batch) {
        const size_t left = model->block_count - work.first;
        if (observer) CW_TRY(cw_progress(observer, (double)work.first / (double)model->block_count, error));
        CW_TRY(cw_parallel(work.equations.threads, left < batch ? left : batch, solve_matrix, &work, error));
    }
    return CW_OK;
}

static cw_status apply_matrices(const meshed_body *self, const double complex *arriving,
                                double complex *leaving, cw_error *error) {
    CW_SCRATCH(scratch);
    const cw_equations equations = {.model = self->model, .outside = self->wall.basis.medium};
    const int degree = least(self->degree, self->base.lmax);
    cw_trial trial;
    double complex *own, *in, *out;
    CW_TRY(cw_trial_of(self->body, &(cw_arrival){.lmax = self->base.lmax, .arriving = arriving}, &scratch,
                       &trial, error));
    CW_ALLOCATE(&scratch, own, cw_multipole_count(degree), error);
    CW_ALLOCATE(&scratch, in, 2 * self->model->degree, error);
    CW_ALLOCATE(&scratch, out, 2 * self->model->degree, error);
    for (int b = 0; b < (int)self->model->block_count; b++)
        for (int sign = b < CW_SCALAR_BLOCKS ? 1 : -1; sign <= 1 && self->matrices.counts[b] > 0; sign += 2) {
            const size_t length = self->model->blocks[b].multipole_count;
            cw_block_take(&equations, b, sign, trial.drive.lmax, trial.drive.arriving, in);
            memset(out, 0, length * sizeof *out);
            bool reached = false;
            for (size_t i = 0; i < self->matrices.counts[b]; i++) {
                if (in[i] == 0) continue;
                cblas_zaxpy((int)length, &in[i], self->matrices.values[b] + i * length, 1, out, 1);
                reached = true;
            }
            if (reached) cw_block_give(&equations, b, sign, degree, out, own);
        }
    return give(self, own, leaving, error);
}

/* ---- One wave ---- */

static bool same_dipoles(const cw_dipoles *a, const cw_dipoles *b) {
    bool same = a->count == b->count;
    for (size_t i = 0; i < 3 * a->count && same; i++)
        same = a->list[i / 3].electric[i % 3] == b->list[i / 3].electric[i % 3] &&
               a->list[i / 3].magnetic[i % 3] == b->list[i / 3].magnetic[i % 3];
    return same;
}

/* The solution of the last fit for this wave, if it has one. */
static cw_status recall(const meshed_body *self, const cw_trial *trial, const cw_interior **interior,
                        cw_error *error) {
    const cw_revolution *body = self->body;
    for (size_t t = 0; t < body->trial_count && body->model == self->model; t++) {
        const cw_trial *known = &body->trials[t];
        if (known->drive.outside.omega != trial->drive.outside.omega || known->drive.lmax > trial->drive.lmax)
            continue;
        if (!same_dipoles(&known->drive.dipoles, &trial->drive.dipoles)) continue;
        CW_SCRATCH(scratch);
        double complex *difference;
        double *squares, sum = 0;
        CW_ALLOCATE(&scratch, difference, cw_multipole_count(trial->drive.lmax), error);
        CW_ALLOCATE(&scratch, squares, trial->drive.lmax + 2, error);
        for (size_t i = 0; i < cw_multipole_count(trial->drive.lmax); i++)
            difference[i] = trial->drive.arriving[i] -
                            (i < cw_multipole_count(known->drive.lmax) ? known->drive.arriving[i] : 0);
        CW_TRY(cw_block_strengths(&trial->drive.outside, body->plan.radius, trial->drive.lmax,
                                  trial->drive.lmax, difference, squares, error));
        for (int b = 0; b < trial->drive.lmax + 2; b++) sum += squares[b];
        if (sqrt(sum) <= SAME_WAVE * trial->accuracy.far * body->interiors[t].arriving)
            *interior = &body->interiors[t];
    }
    return CW_OK;
}

cw_status cw_revolution_bind(const cw_scatterer *scatterer, const cw_arrival *arrival,
                             const cw_observer *observer, cw_pool *pool, const cw_scatterer **bound,
                             cw_error *error) {
    meshed_body *self;
    CW_ALLOCATE(pool, self, 1, error);
    *self = *(const meshed_body *)scatterer;
    self->base.walls = &self->wall;
    self->interior = NULL;
    CW_TRY(cw_trial_of(self->body, arrival, pool, &self->trial, error));
    CW_TRY(recall(self, &self->trial, &self->interior, error));
    if (!self->interior) {
        cw_interior *interior;
        CW_ALLOCATE(pool, interior, 1, error);
        CW_TRY(cw_interior_new(self->model, &self->trial.drive, observer, pool, interior, error));
        self->interior = interior;
    }
    double tails[CW_MAX_ARC_DEGREE + 1];
    CW_TRY(cw_outgoing_tails(self->interior, self->trial.accuracy.fields, tails, error));
    self->base.error = self->trial.accuracy.fields * cw_interior_excess(self->interior, &self->trial, NULL) +
                       tails[self->degree] + self->interior->dropped;
    *bound = &self->base;
    return CW_OK;
}

/* A scatterer that is not bound solves anew. */
static cw_status interior_for(const cw_scatterer *base, const double complex *arriving, cw_pool *pool,
                              const cw_interior **interior, cw_error *error) {
    const meshed_body *self = (const meshed_body *)base;
    const cw_arrival arrival = {self->wall.basis.medium, self->body->request.tolerance, base->lmax,
                                .arriving = arriving};
    if (!self->interior) CW_TRY(cw_revolution_bind(base, &arrival, NULL, pool, &base, error));
    *interior = ((const meshed_body *)base)->interior;
    return CW_OK;
}

static cw_status apply(const cw_scatterer *base, const double complex *arriving, double complex *leaving,
                       cw_error *error) {
    const meshed_body *self = (const meshed_body *)base;
    if (self->matrices.values && !self->interior) return apply_matrices(self, arriving, leaving, error);
    CW_SCRATCH(scratch);
    const cw_interior *interior;
    CW_TRY(interior_for(base, arriving, &scratch, &interior, error));
    return give(self, interior->leaving, leaving, error);
}

/* With a the coefficients of j_l and p those of h_l, the power that enters is -Y (Re conj(a) p + |p|^2) / (2
 * k^2). The elements conserve energy exactly, so this is their absorption, but for rounding. */
static cw_status inflow(const meshed_body *self, const double complex *arriving, double *power,
                        cw_error *error) {
    CW_SCRATCH(scratch);
    const cw_basis *basis = &self->wall.basis;
    double complex *leaving, *inverse;
    CW_ALLOCATE(&scratch, leaving, cw_multipole_count(basis->lmax), error);
    CW_ALLOCATE(&scratch, inverse, basis->lmax + 1, error);
    CW_TRY(apply_matrices(self, arriving, leaving, error));
    cw_basis_inverse_hankel(basis, inverse);
    double sum = 0;
    for (int l = 1; l <= basis->lmax && cw_size_of(inverse[l]) > 0; l++) {
        const double complex phase = cexp(2 * I * carg(inverse[l]));
        for (size_t i = cw_multipole_count(l - 1); i < cw_multipole_count(l); i++)
            sum -= creal(conj(arriving[i]) * leaving[i] * phase) + cw_abs_squared(inverse[l] * leaving[i]);
    }
    *power = sum * creal(basis->medium.admittance) / (2 * cw_abs_squared(basis->medium.k));
    return CW_OK;
}

static cw_status absorption(const cw_scatterer *base, const double complex *arriving, double *power,
                            cw_error *error) {
    const meshed_body *self = (const meshed_body *)base;
    const cw_uniform *outside = &self->wall.basis.medium;
    if (self->matrices.values && !self->interior && cimag(outside->k) == 0 && cimag(outside->admittance) == 0)
        return inflow(self, arriving, power, error);
    CW_SCRATCH(scratch);
    const cw_interior *interior;
    CW_TRY(interior_for(base, arriving, &scratch, &interior, error));
    *power = interior->absorbed;
    return CW_OK;
}

static cw_status fields(const cw_scatterer *base, const double complex *arriving, size_t count,
                        const double *points, cw_phasors *values, cw_error *error) {
    CW_SCRATCH(scratch);
    const cw_interior *interior;
    CW_TRY(interior_for(base, arriving, &scratch, &interior, error));
    return cw_interior_fields(interior, count, points, values, error);
}

static bool is_lossless(const cw_model *model, const cw_uniform *outside) {
    bool lossless = cimag(outside->omega) == 0 && cimag(outside->eps) == 0 && cimag(outside->mu) == 0;
    for (size_t e = 0; e < model->mesh.triangle_count && lossless; e++) {
        const cw_finite_element *element = &model->elements[e];
        if (element->order == 0 || !element->material) continue;
        for (int q = 0; q < (element->material->uniform ? 1 : element->rule->count); q++) {
            cw_dyad media[2];
            cw_element_medium(element, q, outside->omega, media);
            for (int i = 0; i < 2; i++)
                lossless &= cimag(media[i].rho) == 0 && cimag(media[i].phi) == 0 && cimag(media[i].z) == 0;
        }
    }
    return lossless;
}

cw_status cw_revolution_at(const cw_scatterer_plan *plan, const cw_uniform *outside, int lmax,
                           const cw_observer *observer, cw_pool *pool, const cw_scatterer **scatterer,
                           cw_error *error) {
    const cw_revolution *body = (const cw_revolution *)plan;
    if (!body->model)
        return CW_FAIL(error, CW_INVALID, "a body of revolution has no mesh before its cluster is settled");
    meshed_body *self;
    CW_ALLOCATE(pool, self, 1, error);
    *self = (meshed_body){
        .base = {.lmax = lmax,
                 .wall_count = 1,
                 .walls = &self->wall,
                 .lossless = is_lossless(body->model, outside),
                 .apply = apply,
                 .absorption = absorption,
                 .fields = fields},
        .wall = {{{plan->center[0], plan->center[1], plan->center[2]}, plan->radius, *outside, lmax},
                 .room = -1},
        .body = body,
        .model = body->model,
        .degree = body->degree};
    *scatterer = &self->base;
    if (body->matrices.omega == outside->omega && body->matrices.lmax >= lmax)
        self->matrices = body->matrices;
    if (self->matrices.values || !(body->request.coupled || body->request.far_only)) return CW_OK;
    return cw_block_matrices_new(body, outside, lmax, observer, pool, &self->matrices, error);
}
