/* Solving all blocks for one wave, and turning their unknowns into fields. */
#include "revolution/interior.h"

#include "base/parallel.h"
#include "numerics/vector.h"

#include <cblas.h>
#include <string.h>

/* A block whose share of the wave is below this gets only the rounding of a rotation. */
static const double ROUNDING = 1e-13;

cw_status cw_block_strengths(const cw_uniform *outside, double radius, int lmax, int top,
                             const double complex *arriving, double *squares, cw_error *error) {
    CW_SCRATCH(scratch);
    cw_spherical_wave *waves;
    CW_ALLOCATE(&scratch, waves, lmax + 1, error);
    const double complex x = outside->k * radius;
    cw_spherical_waves(lmax, x, waves);
    memset(squares, 0, (size_t)(lmax + 2) * sizeof *squares);
    for (int l = 1; l <= lmax && l <= top; l++) {
        const double value = cw_abs_squared(waves[l].psi * waves[l].xi / (x * x)),
                     slope = cw_abs_squared(waves[l].psi_slope * waves[l].xi / (x * x));
        const double size = (value * (1 + l * (l + 1.0) / cw_abs_squared(x)) + slope) / (8 * CW_PI);
        for (int m = -l; m <= l; m++)
            for (int kind = CW_ELECTRIC; kind <= CW_MAGNETIC; kind++) {
                const int block = m != 0                ? 1 + (m > 0 ? m : -m)
                                  : kind == CW_ELECTRIC ? CW_ELECTRIC_BLOCK
                                                        : CW_MAGNETIC_BLOCK;
                squares[block] += size * cw_abs_squared(arriving[cw_multipole_index(l, m, kind)]);
            }
    }
    return CW_OK;
}

/* ---- One element ---- */

typedef struct {
    const cw_equations *equations;
    int block, signs;
    double absorbed;
    double unknowns[2][4][CW_MOST_FUNCTIONS]; /* [u, w][sign, real or imaginary][function] */
    double values[2][4 * 3 * CW_MOST_POINTS]; /* [u, w][the same][as in cw_rule][point] */
    double complex fields[CW_MOST_POINTS * 2 * 4 * 3], series[CW_MOST_SCALARS * 2 * 4 * 3];
} converter;

typedef struct {
    int count, length;
    const double *table;                  /* [count][length] */
    double (*factors)[CW_MOST_FUNCTIONS]; /* [4][count] */
    double *sums;                         /* [4][length] */
} combination;

/* BLAS would spend longer in packing the table than in this product. */
static void combine(const combination *job) {
    const int n = job->length;
    double *restrict sums = job->sums;
    memset(sums, 0, 4 * (size_t)n * sizeof *sums);
    for (int f = 0; f < job->count;
         f += 3) { /* three at a time; the last may be repeated, with the factor 0 */
        const double *rows[3];
        double factors[4][3];
        for (int k = 0; k < 3; k++) {
            rows[k] = job->table + (f + k < job->count ? f + k : f) * n;
            for (int i = 0; i < 4; i++) factors[i][k] = f + k < job->count ? job->factors[i][f + k] : 0;
        }
#pragma omp simd
        for (int q = 0; q < n; q++) {
            const double a = rows[0][q], b = rows[1][q], c = rows[2][q];
#pragma GCC unroll 4
            for (int i = 0; i < 4; i++)
                sums[i * n + q] = sums[i * n + q] + factors[i][0] * a + factors[i][1] * b + factors[i][2] * c;
        }
    }
}

CW_DISPATCH(dispatch_combine, combine, const combination *)

static void evaluate(converter *self, const cw_block_solution *solution, size_t e) {
    const cw_model *model = self->equations->model;
    const cw_rule *rule = model->elements[e].rule;
    const bool scalar = self->block < CW_SCALAR_BLOCKS;
    const int order = model->blocks[self->block].orders[e],
              counts[2] = {cw_scalar_count(order), scalar ? 0 : cw_vector_count(order)};
    const cw_shape_function *functions = scalar ? model->stock->shapes.scalars : model->stock->shapes.all;
    for (int sign = 0; sign < self->signs; sign++) {
        double complex coefficients[CW_MOST_FUNCTIONS] = {0};
        cw_block_coefficients(solution, e, (size_t)sign, coefficients);
        for (int f = 0; f < counts[0] + counts[1]; f++) {
            self->unknowns[functions[f].vector][2 * sign][functions[f].index] = creal(coefficients[f]);
            self->unknowns[functions[f].vector][2 * sign + 1][functions[f].index] = cimag(coefficients[f]);
        }
    }
    for (int kind = 0; kind < 2 && counts[kind] > 0; kind++) {
        const combination job = {counts[kind], 3 * rule->count, kind ? rule->vectors : rule->scalars,
                                 self->unknowns[kind], self->values[kind]};
        dispatch_combine(cw_lanes_vector(), &job);
    }
}

static double complex times_i(double complex z, double factor) {
    return CMPLX(-factor * cimag(z), factor * creal(z));
}

/* The block's field, and its curl over i, along rho, phi and z. */
static void field_and_curl(const converter *self, const cw_finite_element *element, int q, int sign,
                           double complex field[3], double complex curl[3]) {
    const int n = element->rule->count, m = cw_block_order(self->block);
    const cw_map_value *place = &element->places[q];
    const double(*j)[2] = place->jacobian, rho = place->point[0], inverse = 1 / cw_determinant(place),
          s = sign ? -1 : 1;
    double complex given[2][3] = {{0}};
    for (int kind = 0; kind < (m > 0 ? 2 : 1); kind++)
        for (int i = 0; i < 3; i++)
            given[kind][i] = CMPLX(self->values[kind][(6 * sign + i) * n + q],
                                   self->values[kind][(6 * sign + 3 + i) * n + q]);
    const double complex u = given[0][0], u_rho = (j[1][1] * given[0][1] - j[1][0] * given[0][2]) * inverse,
                         u_z = (j[0][0] * given[0][2] - j[0][1] * given[0][1]) * inverse;
    const double complex w_rho = (j[1][1] * given[1][0] - j[1][0] * given[1][1]) * inverse,
                         w_z = (j[0][0] * given[1][1] - j[0][1] * given[1][0]) * inverse;
    field[0] = m > 0 ? u + rho * (u_rho + w_rho) : 0;
    field[1] = times_i(u, m > 0 ? s * m : rho);
    field[2] = m > 0 ? rho * (u_z + w_z) : 0;
    curl[0] = m > 0 ? s * m * w_z : -rho * u_z;
    curl[1] = times_i(rho * inverse * given[1][2] + w_z, 1);
    curl[2] = m > 0 ? -s * m * w_rho : 2 * u + rho * u_rho;
}

/* Without the C library's care for infinities. */
static double complex times(double complex a, double complex b) {
    return CMPLX(creal(a) * creal(b) - cimag(a) * cimag(b), creal(a) * cimag(b) + cimag(a) * creal(b));
}

static void multiply(const cw_dyad *tensor, const double complex in[3], double complex out[3]) {
    out[0] = times(tensor->rho, in[0]) + times(tensor->rho_z, in[2]);
    out[1] = times(tensor->phi, in[1]);
    out[2] = times(tensor->rho_z, in[0]) + times(tensor->z, in[2]);
}

/* conj(F) . Im(tensor) F */
static double loss(const cw_dyad *tensor, const double complex f[3]) {
    return cimag(tensor->rho) * cw_abs_squared(f[0]) + cimag(tensor->phi) * cw_abs_squared(f[1]) +
           cimag(tensor->z) * cw_abs_squared(f[2]) +
           2 * cimag(tensor->rho_z) * (creal(f[0]) * creal(f[2]) + cimag(f[0]) * cimag(f[2]));
}

/* B = curl E / (i omega), and D = -curl H / (i omega) in the block of H. */
static void fields_at_points(converter *self, size_t e, int fields) {
    const cw_equations *equations = self->equations;
    const cw_finite_element *element = &equations->model->elements[e];
    const int own = self->block == CW_ELECTRIC_BLOCK ? CW_FIELD_H : CW_FIELD_E, other = !own;
    const double complex factor = (own == CW_FIELD_E ? 1 : -1) / equations->size;
    const double complex uniform_factor = factor / equations->media[e][other];
    const bool absorbs = element->material && cimag(equations->outside.omega) == 0;
    cw_dyad media[2] = {cw_isotropic(equations->media[e][CW_EPS]), cw_isotropic(equations->media[e][CW_MU])},
            inverse = media[0];
    double complex(*out)[3] = (double complex(*)[3])self->fields;
    for (int q = 0; q < element->rule->count; q++) {
        if (fields > 2) {
            memcpy(media, equations->forms[e].media[q], sizeof media);
            inverse = cw_dyad_inverse(&media[other]);
        }
        const cw_map_value *place = &element->places[q];
        for (int sign = 0; sign < self->signs; sign++, out += fields) {
            double complex *curl = out[fields > 2 ? other + 2 : other];
            field_and_curl(self, element, q, sign, out[own], curl);
            for (int i = 0; i < 3; i++) curl[i] = times(fields > 2 ? factor : uniform_factor, curl[i]);
            if (fields > 2) {
                multiply(&inverse, curl, out[other]);
                multiply(&media[own], out[own], out[own + 2]);
            }
            if (absorbs)
                self->absorbed +=
                    element->rule->weights[q] * fabs(cw_determinant(place)) * place->point[0] *
                    (loss(&media[CW_EPS], out[CW_FIELD_E]) + loss(&media[CW_MU], out[CW_FIELD_H]));
        }
    }
}

static void convert(converter *self, const cw_block_solution *solution, size_t e, const cw_piece *piece) {
    const cw_rule *rule = self->equations->model->elements[e].rule;
    const int count = cw_scalar_count(piece->degree), vectors = piece->signs * piece->fields;
    evaluate(self, solution, e);
    fields_at_points(self, e, piece->fields);
    cblas_dgemm(CblasRowMajor, CblasNoTrans, CblasNoTrans, count, 6 * vectors, rule->count, 1,
                rule->projection, rule->count, (const double *)self->fields, 6 * vectors, 0,
                (double *)self->series, 6 * vectors);
    for (int v = 0; v < vectors; v++)
        for (int k = 0; k < count; k++)
            memcpy(piece->values + 3 * (v * count + k), self->series + 3 * (k * vectors + v),
                   3 * sizeof *piece->values);
}

/* ---- All blocks ---- */

typedef struct {
    cw_equations equations;
    int lmax, *blocks; /* those to solve */
    size_t first;
    const double complex *arriving;
    double complex *leaving;
    cw_piece *pieces;
    double *absorbed; /* by block */
} work;

static cw_status solve_block(void *context, size_t task, int thread, cw_error *error) {
    (void)thread;
    CW_SCRATCH(scratch);
    const work *self = context;
    const cw_model *model = self->equations.model;
    const int block = self->blocks[self->first + task], signs = block < CW_SCALAR_BLOCKS ? 1 : 2;
    const size_t count = model->blocks[block].multipole_count;
    double complex *multipoles;
    converter *convertor;
    CW_ALLOCATE(&scratch, multipoles, 2 * count, error);
    CW_ALLOCATE(&scratch, convertor, 1, error);
    for (int sign = 0; sign < signs; sign++)
        cw_block_take(&self->equations, block, 1 - 2 * sign, self->lmax, self->arriving,
                      multipoles + (size_t)sign * count);
    cw_block_solution solution;
    CW_TRY(cw_block_solve(&self->equations, block, (size_t)signs, multipoles, &scratch, &solution, error));
    for (int sign = 0; sign < signs; sign++)
        cw_block_give(&self->equations, block, 1 - 2 * sign, model->degree, multipoles + (size_t)sign * count,
                      self->leaving);
    convertor->equations = &self->equations;
    convertor->block = block;
    convertor->signs = signs;
    for (size_t e = 0; e < model->mesh.triangle_count; e++)
        if (model->elements[e].order > 0)
            convert(convertor, &solution, e, &self->pieces[e * model->block_count + (size_t)block]);
    self->absorbed[block] = convertor->absorbed;
    return CW_OK;
}

static cw_status make_pieces(const cw_model *model, int block, cw_pool *pool, cw_piece *pieces,
                             cw_error *error) {
    size_t length = 0;
    double complex *values = NULL;
    for (int pass = 0; pass < 2; pass++) {
        if (pass == 1) CW_ALLOCATE(pool, values, length, error);
        length = 0;
        for (size_t e = 0; e < model->mesh.triangle_count; e++) {
            if (model->elements[e].order == 0) continue;
            cw_piece *piece = &pieces[e * model->block_count + (size_t)block];
            *piece = (cw_piece){block < CW_SCALAR_BLOCKS ? 1 : 2,
                                cw_element_is_uniform(&model->elements[e]) ? 2 : 4,
                                model->blocks[block].orders[e], values ? values + length : NULL};
            length += (size_t)(piece->signs * piece->fields) * cw_piece_length(piece);
        }
    }
    return CW_OK;
}

/* Lists the blocks that the wave reaches, and measures what the model leaves out. */
static cw_status choose_blocks(work *self, cw_pool *scratch, cw_interior *interior, size_t *count,
                               cw_error *error) {
    const cw_model *model = interior->model;
    const double radius = model->stock->assembly->ball.radius;
    const cw_surface_field *near = self->equations.dipoles;
    const int blocks = (int)fmax(self->lmax, near ? near->top : 0) + 2;
    double *all, *taken, totals[2] = {0, 0}, dropped[2] = {0, 0};
    CW_ALLOCATE(scratch, all, blocks, error);
    CW_ALLOCATE(scratch, taken, blocks, error);
    CW_TRY(
        cw_block_strengths(&interior->outside, radius, self->lmax, self->lmax, self->arriving, all, error));
    CW_TRY(cw_block_strengths(&interior->outside, radius, self->lmax, model->degree, self->arriving, taken,
                              error));
    for (int block = 0; block < blocks; block++) totals[0] += all[block];
    for (int block = 0; near && block < near->top + 2; block++) totals[1] += near->squares[block];
    for (int block = 0; block < blocks; block++) {
        const double of_dipoles = near && block < near->top + 2 ? near->squares[block] : 0;
        const bool solved =
            block < (int)model->block_count && model->blocks[block].orders &&
            (taken[block] > ROUNDING * ROUNDING * totals[0] || of_dipoles > ROUNDING * ROUNDING * totals[1]);
        if (solved) self->blocks[(*count)++] = block;
        dropped[0] += solved ? all[block] - taken[block] : all[block];
        dropped[1] += solved ? 0 : of_dipoles;
    }
    interior->arriving = sqrt(totals[0]);
    for (int i = 0; i < 2; i++) interior->dropped += totals[i] > 0 ? sqrt(dropped[i] / totals[i]) : 0;
    return CW_OK;
}

cw_status cw_interior_new(const cw_model *model, const cw_body_drive *drive, const cw_observer *observer,
                          cw_pool *pool, cw_interior *interior, cw_error *error) {
    CW_SCRATCH(scratch);
    const cw_uniform *outside = &drive->outside;
    work self = {.lmax = drive->lmax, .arriving = drive->arriving};
    cw_surface_field near;
    double complex(*media)[2];
    size_t count = 0;
    CW_ALLOCATE(pool, self.leaving, cw_multipole_count(model->degree), error);
    CW_ALLOCATE(pool, self.pieces, model->mesh.triangle_count * model->block_count, error);
    CW_ALLOCATE(pool, media, model->mesh.triangle_count, error);
    CW_ALLOCATE(&scratch, self.blocks, model->block_count, error);
    CW_ALLOCATE(&scratch, self.absorbed, model->block_count, error);
    *interior = (cw_interior){model,          *outside,
                              drive->dipoles, (const double complex(*)[2])media,
                              self.pieces,    .leaving = self.leaving};
    CW_TRY(cw_equations_new(model, outside, &scratch, &self.equations, error));
    if (drive->dipoles.count > 0) {
        CW_TRY(cw_surface_field_new(model, outside, &drive->dipoles, &scratch, &near, error));
        self.equations.dipoles = &near;
    }
    CW_TRY(choose_blocks(&self, &scratch, interior, &count, error));
    memcpy(media, self.equations.media, model->mesh.triangle_count * sizeof *media);
    for (size_t i = 0; i < count; i++) CW_TRY(make_pieces(model, self.blocks[i], pool, self.pieces, error));
    const size_t batch = observer ? CW_BLOCKS_PER_REPORT * (size_t)self.equations.threads : count;
    for (; self.first < count; self.first += batch) {
        if (observer) CW_TRY(cw_progress(observer, (double)self.first / (double)count, error));
        CW_TRY(cw_parallel(self.equations.threads, count - self.first < batch ? count - self.first : batch,
                           solve_block, &self, error));
    }
    for (size_t block = 0; block < model->block_count; block++) interior->absorbed += self.absorbed[block];
    interior->absorbed *= CW_PI * creal(outside->omega) * pow(model->stock->assembly->ball.radius, 3);
    return CW_OK;
}
