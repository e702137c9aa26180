/* Passes of solving and refining. */
#include "revolution/adapt.h"

#include <math.h>
#include <string.h>

/* Each degree of a series shrinks with the triangle, but only by this power of its size where a singularity
 * is near. */
static const double SHRINKING_POWER = 0.7;

/* A triangle that is below this fraction of its parent's size is not bisected again in the same pass. */
static const double HALVED = 0.62;

/* A layer divides a sharp edge's error by about this: CW_LAYER_RATIO^(-2/3). */
static const double LAYER_GAIN = 2.2;

enum {
    ONE_BISECTION = 3 /* the orders that it saves */,
    FIRST_DOUBT = 3 /* of an order that the first pass foresees */
};
enum { MOST_NEW_LAYERS = 4 };

typedef struct {
    size_t count;
    const cw_trial *trials;
    const cw_interior *interiors;
    const cw_model *model;
    double (*peaks)[2]; /* by trial */
    double *excess;     /* [trial][element] */
    bool first;         /* orders may also fall */
    cw_draft *next;
} refiner;

/* The least order whose error is within `aim` once the triangle has shrunk by a factor. */
static int order_for(const cw_decay *decay, double aim, double shrinkage) {
    double error = 0, factor = pow(shrinkage, CW_LEAST_ORDER);
    const int leap = 2 * decay->order - 4; /* a short series tells little of the rest */
    int order = CW_LEAST_ORDER;
    for (; order < decay->order + leap; order++) {
        error = order <= decay->order
                    ? decay->errors[order]
                    : error * decay->ratio * cw_error_over_tail(order) / cw_error_over_tail(order - 1);
        if (error * factor <= aim) break;
        factor *= shrinkage;
    }
    return order;
}

/* Sets the orders of an element's child in the next draft, and returns the highest that it wants. The blocks
 * share the error that is allowed equally. */
static int choose_orders(const refiner *self, size_t e, size_t child, double shrinkage) {
    const cw_model *model = self->model;
    double blocks = 0;
    for (size_t b = 0; b < model->block_count; b++) blocks += model->blocks[b].orders != NULL;
    int highest = 0, wanted[CW_MAX_ARC_DEGREE + 2] = {0};
    for (size_t t = 0; t < self->count; t++) {
        const double aim = CW_AIM *
                           cw_allowed_error(model->stock->assembly, &model->mesh, e, &self->trials[t]) /
                           sqrt(blocks);
        const bool content = !self->first && shrinkage == 1 &&
                             self->excess[t * model->mesh.triangle_count + e] < (1 + CW_AIM) / 2;
        for (size_t b = 0; b < model->block_count && !content; b++) {
            const cw_piece *piece = &self->interiors[t].pieces[e * model->block_count + b];
            if (piece->signs == 0) continue;
            const cw_decay decay = cw_piece_decay(piece, self->peaks[t]);
            const int order = order_for(&decay, aim, shrinkage);
            if (order > wanted[b]) wanted[b] = order;
        }
    }
    for (size_t b = 0; b < model->block_count; b++) {
        if (wanted[b] == 0 || !model->blocks[b].orders) continue;
        const int had = model->blocks[b].orders[e],
                  order = wanted[b] > had || self->first || shrinkage < 1 ? wanted[b] : had;
        self->next->orders[b][child] = (unsigned char)(order < CW_HIGHEST_ORDER ? order : CW_HIGHEST_ORDER);
        if (order > highest) highest = order;
    }
    return highest;
}

static double excess_of(const refiner *self, size_t e) {
    double worst = 0;
    for (size_t t = 0; t < self->count; t++)
        worst = fmax(worst, self->excess[t * self->model->mesh.triangle_count + e]);
    return worst;
}

/* Chooses orders, and marks how often to bisect each triangle and the layers that each corner is to get. */
static void mark(const refiner *self, int *splits, int *layers) {
    const cw_half_disc *mesh = &self->model->mesh;
    for (size_t e = 0; e < mesh->triangle_count; e++) {
        const cw_corner *corner = cw_corner_of(mesh, e);
        const double excess = excess_of(self, e), size = cw_triangle_size(mesh, &mesh->triangles[e]);
        if (self->model->elements[e].order == 0) {
            for (size_t b = 0; b < self->next->block_count; b++)
                if (self->next->orders[b]) self->next->orders[b][e] = CW_LEAST_ORDER;
        } else if (corner) { /* at a singularity, only smaller triangles help */
            const double room = log(CW_SMALLEST_TRIANGLE / size) / log(CW_LAYER_RATIO);
            const double more = excess > (1 + CW_AIM) / 2 ? ceil(log(excess / CW_AIM) / log(LAYER_GAIN)) : 0;
            int *own = &layers[corner - mesh->corners];
            *own = (int)fmax(*own, fmin(fmin(more, room), MOST_NEW_LAYERS));
        } else {
            const int beyond =
                choose_orders(self, e, e, 1) - CW_HIGHEST_ORDER - (self->first ? FIRST_DOUBT : 0);
            if (beyond > 0 && size > CW_SMALLEST_TRIANGLE) splits[e] = beyond > ONE_BISECTION ? 2 : 1;
        }
    }
}

/* False in `*room` if the mesh is full. */
static cw_status refine(const refiner *self, bool *room, cw_error *error) {
    CW_SCRATCH(scratch);
    cw_half_disc *mesh = &self->next->mesh;
    const size_t before = mesh->triangle_count;
    int *splits;
    int *layers;
    CW_ALLOCATE(&scratch, splits, before, error);
    CW_ALLOCATE(&scratch, layers, mesh->corner_count, error);
    mark(self, splits, layers);
    *room = true;
    for (int sweep = 0; sweep < 2; sweep++)
        for (size_t e = 0, count = mesh->triangle_count; e < count; e++) {
            const int parent = mesh->triangles[e].parent;
            const double limit =
                HALVED * cw_triangle_size(&self->model->mesh, &self->model->mesh.triangles[parent]);
            if (splits[parent] > sweep && cw_triangle_size(mesh, &mesh->triangles[e]) > limit)
                *room &= cw_half_disc_bisect(mesh, e);
        }
    for (size_t i = 0; i < mesh->corner_count; i++)
        for (int layer = 0; layer < layers[i]; layer++)
            *room &= cw_half_disc_add_layer(mesh, mesh->corners[i].vertex);
    for (size_t b = 0; b < self->next->block_count; b++)
        for (size_t e = before; self->next->orders[b] && e < mesh->triangle_count; e++)
            self->next->orders[b][e] = self->next->orders[b][mesh->triangles[e].parent];
    for (size_t e = 0; e < mesh->triangle_count; e++) {
        const size_t parent = (size_t)mesh->triangles[e].parent;
        const cw_half_disc *old = &self->model->mesh;
        const double ratio =
            cw_triangle_size(mesh, &mesh->triangles[e]) / cw_triangle_size(old, &old->triangles[parent]);
        if (ratio < 1 && self->model->elements[parent].order > 0 && !cw_corner_of(old, parent))
            (void)choose_orders(self, parent, e, pow(ratio, SHRINKING_POWER));
    }
    return cw_draft_smooth(self->next, error);
}

static bool differs(const cw_draft *draft, const cw_model *model) {
    bool different = draft->mesh.triangle_count != model->mesh.triangle_count;
    for (size_t b = 0; b < model->block_count && !different; b++)
        different = draft->orders[b] &&
                    memcmp(draft->orders[b], model->blocks[b].orders, model->mesh.triangle_count) != 0;
    return different;
}

static cw_status solve(cw_stock *stock, const cw_draft *draft, refiner *self, const cw_observer *observer,
                       cw_pool *pool, cw_adaptation *result, cw_error *error) {
    const size_t elements = draft->mesh.triangle_count;
    cw_model *model;
    cw_interior *interiors;
    CW_ALLOCATE(pool, model, 1, error);
    CW_ALLOCATE(pool, interiors, self->count, error);
    CW_ALLOCATE(pool, self->peaks, self->count, error);
    CW_ALLOCATE(pool, self->excess, self->count * elements, error);
    CW_TRY(cw_model_new(stock, self->model, &draft->mesh, draft->degree, draft->block_count, draft->orders,
                        pool, model, error));
    *result = (cw_adaptation){.model = self->model = model, .interiors = self->interiors = interiors};
    for (size_t t = 0; t < self->count; t++) {
        const cw_trial *trial = &self->trials[t];
        CW_TRY(cw_interior_new(model, &trial->drive, observer, pool, &interiors[t], error));
        cw_interior_peaks(&interiors[t], self->peaks[t]);
        if (!isfinite(cw_interior_excess(&interiors[t], trial, self->excess + t * elements)))
            return CW_FAIL(error, CW_NUMERICAL, "the field of %s is not finite at omega = %g",
                           stock->assembly->fillings[0].name.text, creal(trial->drive.outside.omega));
    }
    for (size_t e = 0; e < elements; e++) {
        if (excess_of(self, e) <= result->excess) continue;
        result->excess = excess_of(self, e);
        const cw_map_value middle =
            cw_triangle_map(&model->mesh, &model->mesh.triangles[e], (const double[]){1.0 / 3, 1.0 / 3});
        memcpy(result->worst, middle.point, sizeof result->worst);
    }
    return CW_OK;
}

cw_status cw_adapt(cw_stock *stock, const cw_model *earlier, size_t count, const cw_trial *trials,
                   const cw_observer *observer, cw_pool *pool, cw_adaptation *result, cw_error *error) {
    CW_SCRATCH(last); /* the pass before, whose forms serve again */
    CW_SCRATCH(current);
    cw_draft draft;
    CW_TRY(cw_draft_new(stock, earlier, count, trials, &current, &draft, error));
    refiner self = {count, trials, .model = earlier, .next = &draft};
    for (int pass = 0;; pass++) {
        CW_TRY(solve(stock, &draft, &self, observer, &current, result, error));
        cw_pool_release(&last);
        if (result->excess <= 1 || pass + 1 == CW_MAX_PASSES) break;
        CW_SCRATCH(next);
        bool room;
        self.first = pass == 0 && !earlier;
        CW_TRY(cw_draft_of(self.model, 0, &next, &draft, error));
        CW_TRY(refine(&self, &room, error));
        if (!room || !differs(&draft, self.model) ||
            cw_draft_bytes(&draft, stock->threads) > CW_MAX_MODEL_BYTES)
            break;
        cw_pool_merge(&last, &current);
        cw_pool_merge(&current, &next);
    }
    cw_pool_merge(pool, &current);
    return CW_OK;
}
