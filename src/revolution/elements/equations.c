/* Assembling and solving one block. */
#include "revolution/elements/equations.h"

#include "base/parallel.h"
#include "numerics/vector.h"
#include "revolution/elements/forms.h"

#include <cblas.h>
#include <omp.h>
#include <string.h>

typedef struct {
    const cw_equations *equations;
    cw_forms *forms;
    cw_pool *pools; /* by thread */
} tuning_work;

static cw_status tune_element(void *context, size_t e, int thread, cw_error *error) {
    const tuning_work *self = context;
    const cw_model *model = self->equations->model;
    self->forms[e] = model->elements[e].forms;
    if (model->elements[e].order == 0 || cw_element_is_uniform(&model->elements[e])) return CW_OK;
    return cw_forms_new(&model->stock->shapes, &model->elements[e], self->equations->outside.omega,
                        self->equations->size, &self->pools[thread], &self->forms[e], error);
}

cw_status cw_equations_new(const cw_model *model, const cw_uniform *outside, cw_pool *pool,
                           cw_equations *equations, cw_error *error) {
    const double radius = model->stock->assembly->ball.radius;
    const int threads = omp_in_parallel() ? 1 : model->stock->threads;
    tuning_work work = {.equations = equations};
    cw_spherical_wave *waves;
    double complex(*media)[2];
    CW_ALLOCATE(pool, waves, model->degree + 1, error);
    CW_ALLOCATE(pool, media, model->mesh.triangle_count, error);
    CW_ALLOCATE(pool, work.forms, model->mesh.triangle_count, error);
    CW_ALLOCATE(pool, work.pools, threads, error);
    cw_spherical_waves(model->degree, outside->k * radius, waves);
    for (size_t e = 0; e < model->mesh.triangle_count; e++) {
        const cw_finite_element *element = &model->elements[e];
        cw_dyad values[2] = {cw_isotropic(outside->eps), cw_isotropic(outside->mu)};
        if (element->order > 0 && element->material && element->material->uniform)
            cw_element_medium(element, 0, outside->omega, values);
        for (int which = CW_EPS; which <= CW_MU; which++) media[e][which] = values[which].phi;
    }
    *equations = (cw_equations){model,   *outside,   outside->omega * radius,
                                waves,   work.forms, (const double complex(*)[2])media,
                                threads, NULL};
    const cw_status status = cw_parallel(threads, model->mesh.triangle_count, tune_element, &work, error);
    for (int i = 0; i < threads; i++) cw_pool_merge(pool, &work.pools[i]);
    return status;
}

/* ---- Multipoles ---- */

static int degree_of(int block, size_t multipole) {
    return block < CW_SCALAR_BLOCKS ? 1 + (int)multipole : cw_block_order(block) + (int)multipole / 2;
}

static bool is_electric(int block, size_t multipole) {
    return block >= CW_SCALAR_BLOCKS && multipole % 2 == 0;
}

/* A block's multipole over the coefficient at `*index`. The order -m is the mirror image of m, and H of an
 * electric multipole is -i admittance times E of a magnetic one. */
static double complex conversion(const cw_equations *self, int block, int sign, size_t multipole,
                                 size_t *index) {
    const int m = cw_block_order(block);
    const bool electric = block == CW_ELECTRIC_BLOCK || is_electric(block, multipole);
    *index = cw_multipole_index(degree_of(block, multipole), sign * m, electric ? CW_ELECTRIC : CW_MAGNETIC);
    if (block == CW_ELECTRIC_BLOCK) return -I * self->outside.admittance;
    return sign > 0 || (m % 2 == 0) == electric ? 1 : -1;
}

void cw_block_take(const cw_equations *equations, int block, int sign, int lmax,
                   const double complex *coefficients, double complex *multipoles) {
    for (size_t i = 0, index; i < equations->model->blocks[block].multipole_count; i++) {
        const double complex factor = conversion(equations, block, sign, i, &index);
        multipoles[i] = degree_of(block, i) <= lmax ? factor * coefficients[index] : 0;
    }
}

void cw_block_give(const cw_equations *equations, int block, int sign, int lmax,
                   const double complex *multipoles, double complex *coefficients) {
    for (size_t i = 0, index;
         i < equations->model->blocks[block].multipole_count && degree_of(block, i) <= lmax; i++) {
        const double complex factor = conversion(equations, block, sign, i, &index);
        coefficients[index] += multipoles[i] / factor;
    }
}

/* ---- One block ---- */

typedef struct {
    const cw_equations *equations;
    const cw_model *model;
    const cw_order_block *block;
    int index;
    bool scalar, dual; /* dual: the unknown is H */
    cw_sparse matrix;
    int *offsets; /* by neighbour: where its rows begin in each of the node's columns */
    int *arc;     /* the unknowns on the arc */
    cw_pool *scratch;
    cw_error *error;
} solver;

static int unknowns_of(const cw_order_block *block, int node) {
    return block->starts[node + 1] - block->starts[node];
}

static cw_status make_pattern(solver *self) {
    const cw_model *model = self->model;
    const int *starts = self->block->starts;
    cw_sparse *matrix = &self->matrix;
    matrix->size = starts[model->node_count];
    CW_ALLOCATE(self->scratch, matrix->starts, matrix->size + 1, self->error);
    CW_ALLOCATE(self->scratch, self->offsets, model->neighbour_starts[model->node_count], self->error);
    CW_ALLOCATE(self->scratch, self->arc, self->block->arc_count, self->error);
    for (size_t node = 0; node < model->node_count; node++) {
        int height = 0;
        for (int i = model->neighbour_starts[node]; i < model->neighbour_starts[node + 1]; i++) {
            self->offsets[i] = height;
            height += unknowns_of(self->block, model->neighbours[i]);
        }
        for (int column = starts[node]; column < starts[node + 1]; column++)
            matrix->starts[column + 1] = matrix->starts[column] + height;
    }
    CW_ALLOCATE(self->scratch, matrix->rows, matrix->starts[matrix->size], self->error);
    CW_ALLOCATE(self->scratch, matrix->values, matrix->starts[matrix->size], self->error);
    int *row = matrix->rows, *arc = self->arc;
    for (size_t node = 0; node < model->node_count; node++)
        for (int column = starts[node]; column < starts[node + 1]; column++)
            for (int i = model->neighbour_starts[node]; i < model->neighbour_starts[node + 1]; i++)
                for (int k = starts[model->neighbours[i]]; k < starts[model->neighbours[i] + 1]; k++)
                    *row++ = k;
    for (size_t i = 0; i < model->arc_node_count; i++)
        for (int k = starts[model->arc_nodes[i]]; k < starts[model->arc_nodes[i] + 1]; k++) *arc++ = k;
    return CW_OK;
}

/* What to add to a column's start, and to one of the unknowns of `neighbour`, for the place of that entry. */
static int offset_of(const solver *self, int node, int neighbour) {
    int i = self->model->neighbour_starts[node];
    while (self->model->neighbours[i] != neighbour) i++;
    return self->offsets[i] - self->block->starts[neighbour];
}

static const cw_shape_function *functions_of(const solver *self) {
    return self->scalar ? self->model->stock->shapes.scalars : self->model->stock->shapes.all;
}

static void list_rows(const solver *self, size_t e, cw_condensed *local) {
    const cw_shape_function *functions = functions_of(self);
    const int order = self->block->orders[e],
              count = cw_scalar_count(order) + (self->scalar ? 0 : cw_vector_count(order));
    int rows = 0;
    for (short f = 0; f < count; f++)
        if (functions[f].node == CW_INTERIOR) local->functions[rows++] = f;
    while (rows % CW_LANES) local->functions[rows++] = -1;
    const int inner = rows;
    for (short f = 0; f < count; f++) {
        if (functions[f].node == CW_INTERIOR) continue;
        const int node = self->model->elements[e].nodes[functions[f].node],
                  slot = cw_slot(&functions[f], self->scalar);
        const bool unknown = slot < unknowns_of(self->block, node),
                   lifted = self->equations->dipoles && !self->model->elements[e].material;
        if (!unknown && !(lifted && functions[f].order <= self->block->node_orders[node])) continue;
        local->unknowns[rows - inner] = unknown ? self->block->starts[node] + slot : -1;
        local->functions[rows++] = f;
    }
    for (; rows % CW_LANES; rows++) local->unknowns[rows - inner] = local->functions[rows] = -1;
    local->matrix = (cw_panels){.inner = inner / CW_LANES, .size = rows / CW_LANES};
}

typedef struct {
    const cw_condensed *local;
    double (*entries)[4];
    double complex x, y;  /* the weights of X and Y, */
    double first, second; /* and of the two parts of each */
} gathering;

static void gather_panels(const gathering *job) {
    static const double NOTHING[4] = {0};
    const short *functions = job->local->functions;
    for (int top = 0; top < CW_LANES * job->local->matrix.size; top += CW_LANES) {
        cw_complex_lanes *panel = job->local->matrix.entries + cw_panel_start(top / CW_LANES);
        for (int column = 0; column < top + CW_LANES; column++) {
            const double *e[CW_LANES];
#pragma GCC unroll 4
            for (int lane = 0; lane < CW_LANES; lane++) {
                const int i = functions[top + lane], j = functions[column], high = i > j ? i : j,
                          low = i > j ? j : i;
                e[lane] =
                    low < 0 ? NOTHING : job->entries[((unsigned)(high * (high + 1)) >> 1) + (unsigned)low];
            }
            const cw_lanes a = job->first * (cw_lanes){e[0][0], e[1][0], e[2][0], e[3][0]} +
                               job->second * (cw_lanes){e[0][1], e[1][1], e[2][1], e[3][1]};
            const cw_lanes b = job->first * (cw_lanes){e[0][2], e[1][2], e[2][2], e[3][2]} +
                               job->second * (cw_lanes){e[0][3], e[1][3], e[2][3], e[3][3]};
            panel[column].re = creal(job->x) * a + creal(job->y) * b;
            panel[column].im = cimag(job->x) * a + cimag(job->y) * b;
        }
        for (int lane = 0; lane < CW_LANES; lane++)
            if (functions[top + lane] < 0) panel[top + lane].re[lane] = 1;
    }
}

CW_DISPATCH(dispatch_gather, gather_panels, const gathering *)

static void gather(const solver *self, size_t e, const cw_condensed *local) {
    const cw_equations *equations = self->equations;
    const bool uniform = cw_element_is_uniform(&self->model->elements[e]);
    const int m = cw_block_order(self->index);
    const gathering job = {local,
                           self->scalar ? equations->forms[e].scalar : equations->forms[e].vector,
                           uniform ? 1 / equations->media[e][!self->dual] : 1,
                           uniform ? -equations->size * equations->size * equations->media[e][self->dual] : I,
                           !self->dual,
                           self->scalar ? self->dual : m * m};
    dispatch_gather(cw_lanes_vector(), &job);
}

static void scatter(const solver *self, size_t e, const cw_condensed *local) {
    const int *nodes = self->model->elements[e].nodes, inner = CW_LANES * local->matrix.inner,
              size = CW_LANES * local->matrix.size;
    const cw_shape_function *functions = functions_of(self);
    int offsets[6][6];
    for (int i = 0; i < 36; i++) offsets[i / 6][i % 6] = offset_of(self, nodes[i / 6], nodes[i % 6]);
    for (int i = inner; i < size && local->functions[i] >= 0; i++) {
        const int a = functions[local->functions[i]].node, row = local->unknowns[i - inner];
        for (int j = inner; j <= i && row >= 0; j++) {
            const int b = functions[local->functions[j]].node, column = local->unknowns[j - inner];
            if (column < 0) continue;
            const double complex value = cw_panel_entry(&local->matrix, i, j);
            self->matrix.values[self->matrix.starts[column] + offsets[b][a] + row] += value;
            if (i != j) self->matrix.values[self->matrix.starts[row] + offsets[a][b] + column] += value;
        }
    }
}

/* Unless they are kept, the elements take turns in one matrix. */
static cw_status add_elements(const solver *self, bool keep, cw_pool *pool, cw_condensed *locals) {
    size_t length = 0;
    for (size_t e = 0; e < self->model->mesh.triangle_count; e++) {
        if (self->model->elements[e].order > 0) list_rows(self, e, &locals[e]);
        const size_t own = cw_panel_start(locals[e].matrix.size);
        length = keep ? length + own : own > length ? own : length;
    }
    cw_complex_lanes *entries;
    CW_ALLOCATE(pool, entries, length, self->error);
    for (size_t e = 0; e < self->model->mesh.triangle_count; e++) {
        if (self->model->elements[e].order == 0) continue;
        locals[e].matrix.entries = entries;
        gather(self, e, &locals[e]);
        cw_condense(&locals[e].matrix);
        scatter(self, e, &locals[e]);
        if (keep) entries += cw_panel_start(locals[e].matrix.size);
    }
    return CW_OK;
}

static double complex outgoing_slope(const solver *self, size_t multipole) {
    const cw_spherical_wave *wave = &self->equations->waves[degree_of(self->index, multipole)];
    return wave->xi_slope / wave->xi;
}

/* k R, and the permeability that the block sees outside. */
static double complex outer_size(const solver *self, double complex *mu) {
    const cw_uniform *outside = &self->equations->outside;
    *mu = self->dual ? outside->eps : outside->mu;
    return outside->k * self->model->stock->assembly->ball.radius;
}

static cw_status add_capacity(const solver *self) {
    const cw_model *model = self->model;
    const size_t size = self->block->arc_count, count = self->block->multipole_count;
    const double *projections = self->block->projections;
    double complex *weighted, *dense, mu;
    CW_ALLOCATE(self->scratch, weighted, count * size, self->error);
    CW_ALLOCATE(self->scratch, dense, size * size, self->error);
    const double complex x = outer_size(self, &mu);
    for (size_t i = 0; i < count; i++) {
        const double complex slope = outgoing_slope(self, i),
                             factor = 2 * CW_PI * x / mu * (is_electric(self->index, i) ? 1 / slope : -slope);
        for (size_t k = 0; k < size; k++) weighted[i * size + k] = factor * projections[i * size + k];
    }
    cblas_dgemm(CblasRowMajor, CblasTrans, CblasNoTrans, (int)size, 2 * (int)size, (int)count, 1, projections,
                (int)size, (const double *)weighted, 2 * (int)size, 0, (double *)dense, 2 * (int)size);
    for (size_t a = 0, first_column = 0; a < model->arc_node_count; a++) {
        const int node = model->arc_nodes[a];
        for (size_t b = 0, first_row = 0; b < model->arc_node_count; b++) {
            const int other = model->arc_nodes[b], offset = offset_of(self, node, other);
            const size_t end = first_row + (size_t)unknowns_of(self->block, other);
            for (size_t j = first_column; j < first_column + (size_t)unknowns_of(self->block, node); j++)
                for (size_t i = first_row; i < end; i++)
                    self->matrix.values[self->matrix.starts[self->arc[j]] + offset + self->arc[i]] +=
                        dense[j * size + i];
            first_row = end;
        }
        first_column += (size_t)unknowns_of(self->block, node);
    }
    return CW_OK;
}

static void load(const solver *self, const double complex *multipoles, double complex *vector) {
    double complex mu;
    const double complex x = outer_size(self, &mu);
    for (size_t i = 0; i < self->block->multipole_count; i++) {
        if (multipoles[i] == 0) continue;
        const double complex factor =
            multipoles[i] / (mu * x) * (is_electric(self->index, i) ? 1 / outgoing_slope(self, i) : I);
        for (size_t k = 0; k < self->block->arc_count; k++)
            vector[self->arc[k]] += factor * self->block->projections[i * self->block->arc_count + k];
    }
}

/* What an element takes from the unknown of a row after its inner ones. */
static double complex lift_of(const cw_block_solution *solution, size_t e, size_t excitation, int row) {
    const cw_finite_element *element = &solution->model->elements[e];
    const int f = solution->elements[e].functions[row];
    if (!solution->lifts || element->material || f < 0) return 0;
    const cw_shape_function *function = &solution->functions[f];
    return solution->lifts[excitation * solution->model->node_count + (size_t)element->nodes[function->node]]
                          [cw_slot(function, solution->scalar)];
}

static void load_dipoles(const solver *self, const cw_block_solution *solution, size_t excitation,
                         double complex *vector) {
    cw_surface_field_load(self->equations->dipoles, self->index, excitation ? -1 : 1,
                          solution->lifts + excitation * self->model->node_count, vector);
    for (size_t e = 0; e < self->model->mesh.triangle_count; e++) {
        const cw_condensed *local = &solution->elements[e];
        const int inner = CW_LANES * local->matrix.inner, size = CW_LANES * local->matrix.size;
        for (int j = inner; j < size; j++) {
            const double complex lift = lift_of(solution, e, excitation, j);
            for (int i = inner; i < size && lift != 0; i++)
                if (local->unknowns[i - inner] >= 0)
                    vector[local->unknowns[i - inner]] +=
                        lift * cw_panel_entry(&local->matrix, i > j ? i : j, i > j ? j : i);
        }
    }
}

/* The tangential field less that of the arriving wave. */
static void read_leaving(const solver *self, const double complex *vector, double complex *multipoles) {
    double complex mu;
    const double complex x = outer_size(self, &mu);
    for (size_t i = 0; i < self->block->multipole_count; i++) {
        const cw_spherical_wave *wave = &self->equations->waves[degree_of(self->index, i)];
        double complex q = 0;
        for (size_t k = 0; k < self->block->arc_count; k++)
            q += self->block->projections[i * self->block->arc_count + k] * vector[self->arc[k]];
        const double complex arriving = multipoles[i] * wave->xi / (x * x);
        multipoles[i] = is_electric(self->index, i)
                            ? (-2 * I * CW_PI * q - arriving * wave->psi_slope) / outgoing_slope(self, i)
                            : -2 * CW_PI * q - arriving * wave->psi;
    }
}

/* Scales rows and columns alike to a diagonal of size 1, since u and w differ by the frequency. */
static cw_status solve_scaled(const solver *self, size_t count, double complex *vectors) {
    const cw_sparse *matrix = &self->matrix;
    const size_t size = (size_t)matrix->size;
    double *scales, total = 0;
    CW_ALLOCATE(self->scratch, scales, size, self->error);
    for (int column = 0; column < matrix->size; column++) {
        int at = matrix->starts[column];
        while (matrix->rows[at] != column) at++;
        total += scales[column] = 1 / sqrt(cw_size_of(matrix->values[at]));
    }
    if (!isfinite(total))
        return CW_FAIL(
            self->error, CW_NUMERICAL,
            "the body of revolution with %s has no unique field at omega = %g, where a permittivity or a "
            "permeability is zero or infinite; give it some loss",
            self->model->stock->assembly->fillings[0].name.text, creal(self->equations->outside.omega));
    for (int column = 0; column < matrix->size; column++)
        for (int at = matrix->starts[column]; at < matrix->starts[column + 1]; at++)
            matrix->values[at] *= scales[column] * scales[matrix->rows[at]];
    for (size_t i = 0; i < count * size; i++) vectors[i] *= scales[i % size];
    CW_TRY(cw_sparse_solve(self->model->stock->solver, matrix, count, vectors, self->error));
    for (size_t i = 0; i < count * size; i++) vectors[i] *= scales[i % size];
    return CW_OK;
}

cw_status cw_block_solve(const cw_equations *equations, int block, size_t count, double complex *multipoles,
                         cw_pool *pool, cw_block_solution *solution, cw_error *error) {
    CW_SCRATCH(scratch);
    const cw_model *model = equations->model;
    solver self = {equations,
                   model,
                   &model->blocks[block],
                   block,
                   block < CW_SCALAR_BLOCKS,
                   block == CW_ELECTRIC_BLOCK,
                   .scratch = &scratch,
                   .error = error};
    CW_TRY(make_pattern(&self));
    const size_t size = (size_t)self.matrix.size, multipole_count = self.block->multipole_count;
    cw_condensed *locals;
    double complex *vectors;
    CW_ALLOCATE(pool, locals, model->mesh.triangle_count, error);
    CW_ALLOCATE(pool, vectors, count * size, error);
    CW_TRY(add_elements(&self, solution != NULL, pool, locals));
    CW_TRY(add_capacity(&self));
    for (size_t i = 0; i < count; i++) load(&self, multipoles + i * multipole_count, vectors + i * size);
    cw_block_solution made = {locals, size, vectors, model, functions_of(&self), self.scalar, NULL};
    if (equations->dipoles) CW_ALLOCATE(pool, made.lifts, count * model->node_count, error);
    for (size_t i = 0; i < count && made.lifts; i++) load_dipoles(&self, &made, i, vectors + i * size);
    CW_TRY(solve_scaled(&self, count, vectors));
    for (size_t i = 0; i < count; i++)
        read_leaving(&self, vectors + i * size, multipoles + i * multipole_count);
    if (solution) *solution = made;
    return CW_OK;
}

void cw_block_coefficients(const cw_block_solution *solution, size_t element, size_t excitation,
                           double complex *coefficients) {
    const cw_condensed *local = &solution->elements[element];
    const int inner = CW_LANES * local->matrix.inner, size = CW_LANES * local->matrix.size;
    cw_complex_lanes vector[CW_MOST_ROWS / CW_LANES + 1];
    memset(vector, 0, (size_t)local->matrix.size * sizeof *vector);
    for (int row = inner; row < size; row++) {
        const int unknown = local->unknowns[row - inner];
        const double complex value =
            unknown < 0 ? 0 : solution->skeleton[excitation * solution->size + (size_t)unknown];
        cw_set_lane(&vector[row / CW_LANES], row % CW_LANES,
                    value - lift_of(solution, element, excitation, row));
    }
    cw_condensed_extend(&local->matrix, vector);
    for (int row = 0; row < size; row++)
        if (local->functions[row] >= 0)
            coefficients[local->functions[row]] = cw_lane(&vector[row / CW_LANES], row % CW_LANES);
}
