/* Sums of pieces over frequencies. */
#include "revolution/snapshot.h"

#include "numerics/quadrature.h"
#include "revolution/internal.h"

#include <cblas.h>
#include <pthread.h>
#include <stdatomic.h>
#include <string.h>

/* One field on one element. The real part joins the orders m and -m in one piece. */
typedef struct {
    pthread_mutex_t lock;
    atomic_size_t stamp; /* of the weights that it is the sum for */
    cw_piece *pieces;    /* by block */
} element_sum;

struct cw_snapshot {
    const cw_model *model;
    size_t count, stamp;
    const cw_interior **interiors;
    double complex *weights;
    element_sum (*sums)[4]; /* by element and field */
};

static cw_status make_sum(const cw_model *model, size_t e, cw_pool *pool, element_sum sums[4],
                          cw_error *error) {
    cw_piece *pieces;
    double complex *values;
    size_t length = 0;
    for (size_t b = 0; b < model->block_count; b++)
        length += model->blocks[b].orders ? 3 * (size_t)cw_scalar_count(model->blocks[b].orders[e]) : 0;
    CW_ALLOCATE(pool, pieces, 4 * model->block_count, error);
    CW_ALLOCATE(pool, values, 4 * length, error);
    for (int field = 0; field < 4; field++, pieces += model->block_count) {
        sums[field].pieces = pieces;
        sums[field].lock = (pthread_mutex_t)PTHREAD_MUTEX_INITIALIZER;
        for (size_t b = 0; b < model->block_count; b++) {
            if (!model->blocks[b].orders) continue;
            pieces[b] = (cw_piece){1, 1, model->blocks[b].orders[e], values};
            values += cw_piece_length(&pieces[b]);
        }
    }
    return CW_OK;
}

cw_status cw_snapshot_new(size_t count, const cw_scatterer *const *scatterers, cw_pool *pool,
                          cw_snapshot **snapshot, cw_error *error) {
    cw_snapshot *self;
    CW_ALLOCATE(pool, self, 1, error);
    // NOLINTNEXTLINE(bugprone-sizeof-expression): a list of pointers
    CW_ALLOCATE(pool, self->interiors, count, error);
    CW_ALLOCATE(pool, self->weights, count, error);
    self->count = count;
    self->model = ((const cw_revolution_scatterer *)scatterers[0])->model;
    for (size_t i = 0; i < count; i++) {
        self->interiors[i] = ((const cw_revolution_scatterer *)scatterers[i])->interior;
        if (!self->interiors[i] || self->interiors[i]->model != self->model)
            return CW_FAIL(error, CW_INVALID,
                           "the frequencies of a body of revolution do not share one mesh");
    }
    CW_ALLOCATE(pool, self->sums, self->model->mesh.triangle_count, error);
    for (size_t e = 0; e < self->model->mesh.triangle_count; e++)
        if (self->model->elements[e].order > 0) CW_TRY(make_sum(self->model, e, pool, self->sums[e], error));
    *snapshot = self;
    return CW_OK;
}

void cw_snapshot_set(cw_snapshot *snapshot, const double complex *weights) {
    if (memcmp((const void *)snapshot->weights, (const void *)weights, snapshot->count * sizeof *weights) ==
        0)
        return;
    memcpy(snapshot->weights, weights, snapshot->count * sizeof *weights);
    snapshot->stamp++;
}

/* Re (c exp(-i m phi)) is Re (conj c exp(i m phi)). */
static void add_up(const cw_snapshot *self, size_t e, int field, size_t block, const cw_piece *sum) {
    const size_t length = cw_piece_length(sum);
    memset(sum->values, 0, length * sizeof *sum->values);
    for (int sign = block < CW_SCALAR_BLOCKS ? 0 : 1; sign >= 0; sign--) {
        for (size_t f = 0; f < self->count; f++) {
            const cw_piece *piece = &self->interiors[f]->pieces[e * self->model->block_count + block];
            if (piece->signs == 0 || self->weights[f] == 0) continue;
            const bool stored = field < piece->fields;
            const double complex weight =
                self->weights[f] * (stored ? 1 : self->interiors[f]->media[e][field - 2]);
            cblas_zaxpy((int)length, &weight, cw_piece_values(piece, sign, stored ? field : field - 2), 1,
                        sum->values, 1);
        }
        for (size_t i = 0; i < length && sign == 1; i++) sum->values[i] = conj(sum->values[i]);
    }
}

static const cw_piece *sum_of(const cw_snapshot *self, size_t e, int field) {
    element_sum *sum = &self->sums[e][field];
    if (sum->stamp == self->stamp) return sum->pieces;
    (void)pthread_mutex_lock(&sum->lock);
    for (size_t b = 0; b < self->model->block_count && sum->stamp != self->stamp; b++)
        if (sum->pieces[b].signs > 0) add_up(self, e, field, b, &sum->pieces[b]);
    sum->stamp = self->stamp;
    (void)pthread_mutex_unlock(&sum->lock);
    return sum->pieces;
}

/* Adds the dipoles' own field at the chosen points. */
static cw_status add_dipoles(const cw_snapshot *self, cw_field field, size_t count, const size_t *chosen,
                             const double *points, double *values, cw_error *error) {
    CW_SCRATCH(scratch);
    double *own;
    cw_phasors *found;
    CW_ALLOCATE(&scratch, own, 3 * count, error);
    CW_ALLOCATE(&scratch, found, count, error);
    for (size_t i = 0; i < 3 * count; i++) own[i] = points[3 * chosen[i / 3] + i % 3];
    for (size_t f = 0; f < self->count; f++) {
        const cw_interior *interior = self->interiors[f];
        memset(found, 0, count * sizeof *found);
        cw_dipole_fields(&interior->outside, interior->dipoles.count, interior->dipoles.list, count, own,
                         found);
        for (size_t i = 0; i < 3 * count; i++)
            values[3 * chosen[i / 3] + i % 3] += creal(self->weights[f] * found[i / 3].of[field][i % 3]);
    }
    return CW_OK;
}

cw_status cw_snapshot_add(cw_snapshot *snapshot, cw_field field, size_t count, const double *points,
                          double *values, cw_error *error) {
    CW_SCRATCH(scratch);
    cw_walker walker = {.model = snapshot->model, .sum_count = count > 1 ? CW_REMEMBERED : 1};
    CW_ALLOCATE(&scratch, walker.sums, walker.sum_count, error);
    size_t *outside, outside_count = 0;
    CW_ALLOCATE(&scratch, outside, count, error);
    for (size_t p = 0; p < count; p++) {
        if (!cw_walker_move(&walker, points + 3 * p)) continue;
        if (!snapshot->model->elements[walker.element].material) outside[outside_count++] = p;
        double complex value[3];
        cw_walker_value(&walker, sum_of(snapshot, walker.element, (int)field), 0, value);
        for (size_t i = 0; i < 3; i++) values[3 * p + i] += creal(value[i]);
    }
    if (snapshot->interiors[0]->dipoles.count == 0 || outside_count == 0) return CW_OK;
    return add_dipoles(snapshot, field, outside_count, outside, points, values, error);
}

/* ---- The medium ---- */

/* A material that varies is interpolated between the Gauss points. */
static void medium_at(const cw_walker *walker, cw_dyad media[2]) {
    const cw_finite_element *element = &walker->model->elements[walker->element];
    const cw_material *material = element->material;
    double numbers[CW_MOST_NUMBERS], across[CW_MOST_SIDE_POINTS] = {0}, along[CW_MOST_SIDE_POINTS] = {0};
    if (material->varies) {
        const cw_rule *rule = element->rule;
        const double y = walker->at[1], x = y < 1 ? fmax(0, fmin(1, walker->at[0] / (1 - y))) : 0.5;
        cw_lagrange(rule->side, rule->nodes, rule->barycentric, 2 * x - 1, across);
        cw_lagrange(rule->side, rule->nodes, rule->barycentric, 2 * y - 1, along);
        memset(numbers, 0, material->numbers * sizeof *numbers);
        for (int q = 0; q < rule->count; q++)
            for (size_t i = 0; i < material->numbers; i++)
                numbers[i] += along[q / rule->side] * across[q % rule->side] *
                              element->table[(size_t)q * material->numbers + i];
    }
    cw_material_at(material, material->varies ? numbers : NULL, walker->meridian, INFINITY, media);
}

bool cw_revolution_medium(const cw_revolution *body, const double point[3], cw_principal_values *eps,
                          cw_principal_values *mu) {
    const cw_model *model = body ? body->model : NULL;
    cw_principal_values *const out[2] = {eps, mu};
    cw_walker walker = {.model = model};
    if (!model || !cw_walker_move(&walker, point) || !model->elements[walker.element].material) return false;
    cw_dyad media[2];
    medium_at(&walker, media);
    for (int which = CW_EPS; which <= CW_MU; which++) {
        const double a = creal(media[which].rho), b = creal(media[which].rho_z), c = creal(media[which].z);
        const double angle = atan2(2 * b, a - c) / 2, spread = hypot((a - c) / 2, b);
        *out[which] = (cw_principal_values){
            .values = {(a + c) / 2 + spread, creal(media[which].phi), (a + c) / 2 - spread}};
        for (int i = 0; i < 3; i++) {
            out[which]->axes[0][i] = cos(angle) * walker.units[0][i] + sin(angle) * walker.units[2][i];
            out[which]->axes[1][i] = walker.units[1][i];
            out[which]->axes[2][i] = cos(angle) * walker.units[2][i] - sin(angle) * walker.units[0][i];
        }
    }
    return true;
}
