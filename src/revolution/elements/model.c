/* Elements, the unknowns of each block, and their projections on multipoles. */
#include "revolution/elements/model.h"

#include "base/parallel.h"
#include "numerics/quadrature.h"
#include "numerics/vector.h"
#include "revolution/elements/forms.h"

#include <string.h>

cw_status cw_element_prepare(cw_stock *stock, const cw_half_disc *mesh, size_t triangle, int order,
                             cw_pool *pool, cw_finite_element *element, cw_error *error) {
    const int filling = mesh->patches[mesh->triangles[triangle].patch].filling;
    element->material = filling < 0 ? NULL : &stock->materials[filling];
    element->order = element->material && element->material->filling->conductor ? 0 : order;
    if (element->order == 0) return CW_OK;
    if (stock->rules[order].count == 0) {
        cw_rule made;
        CW_TRY(cw_rule_new(&stock->shapes, order, stock->pool, &made, error));
        stock->rules[order] = made;
    }
    const cw_rule *rule = element->rule = &stock->rules[order];
    cw_map_value *places;
    CW_ALLOCATE(pool, places, rule->count, error);
    for (int q = 0; q < rule->count; q++)
        places[q] = cw_triangle_map(mesh, &mesh->triangles[triangle], rule->points[q]);
    element->places = places;
    if (!element->material || !element->material->varies) return CW_OK;
    double *table;
    CW_ALLOCATE(pool, table, (size_t)rule->count * element->material->numbers, error);
    element->table = table;
    return cw_material_tabulate(element->material, rule, places, table, error);
}

/* ---- Blocks ---- */

/* An edge has the lower order of its elements. A conductor fixes the tangential E, but leaves H_phi free. */
static cw_status number_unknowns(const cw_model *model, int index, cw_order_block *block, cw_pool *pool,
                                 cw_error *error) {
    unsigned char *orders;
    int *starts;
    CW_ALLOCATE(pool, orders, model->node_count, error);
    CW_ALLOCATE(pool, starts, model->node_count + 1, error);
    for (size_t e = 0; e < model->mesh.triangle_count; e++)
        for (int i = 0; i < 6 && model->elements[e].order > 0; i++) {
            unsigned char *order = &orders[model->elements[e].nodes[i]];
            if (*order == 0 || block->orders[e] < *order) *order = block->orders[e];
        }
    for (size_t i = 0; i < model->node_count; i++) {
        const bool fixed = orders[i] == 0 || (model->nodes[i].conductor && index != CW_ELECTRIC_BLOCK);
        starts[i + 1] = starts[i] + (fixed                      ? 0
                                     : !model->nodes[i].edge    ? 1
                                     : index < CW_SCALAR_BLOCKS ? orders[i] - 1
                                                                : 2 * orders[i] - 1);
    }
    for (size_t i = 0; i < model->arc_node_count; i++)
        block->arc_count += (size_t)(starts[model->arc_nodes[i] + 1] - starts[model->arc_nodes[i]]);
    block->node_orders = orders;
    block->starts = starts;
    return CW_OK;
}

/* With Y_lm = P(theta) exp(i m phi), fills tau = dP/dtheta and pi = m P / sin theta, both over sqrt(l (l +
 * 1)), from degree max(m, 1). Then X_lm = -(pi theta + i tau phi) exp(i m phi). The recurrence is for P / sin
 * theta. */
static void angular_functions(int m, int degree, double theta, double (*values)[2]) {
    const int n = m > 0 ? m : 1;
    const double x = cos(theta), sine = sin(theta);
    double now = -sqrt(3 / (8 * CW_PI)), before = 0;
    for (int k = 2; k <= n; k++) now *= -sine * sqrt(1 + 0.5 / k);
    for (int l = n; l <= degree; l++) {
        const double link = sqrt((double)(l * l - n * n) / (4 * l * l - 1)), norm = 1 / sqrt(l * (l + 1.0));
        values[l - n][0] = m == 0 ? sine * now : (l * x * now - (2 * l + 1) * link * before) * norm;
        values[l - n][1] = m * now * norm;
        const double next =
            (x * now - link * before) * sqrt((4.0 * (l + 1) * (l + 1) - 1) / ((l + 1) * (l + 1) - n * n));
        before = now;
        now = next;
    }
}

/* Adds one point of an edge on the arc. `places` gives the edge's first vertex, its second, and itself on the
 * arc. */
static void project_point(const cw_model *model, int index, const cw_order_block *block, int node,
                          const size_t places[3], double s, double weight, double *projections) {
    const int m = cw_block_order(index), order = block->node_orders[node];
    const double *angles = model->nodes[node].angles, span = angles[1] - angles[0],
                 theta = angles[0] + s * span;
    const double rho = sin(theta), rho_slope = cos(theta);
    double u[CW_HIGHEST_ORDER + 1], slopes[CW_HIGHEST_ORDER + 1], angular[CW_MAX_ARC_DEGREE][2] = {{0}};
    cw_side_functions(order, s, u, slopes);
    angular_functions(m, model->degree, theta, angular);
    weight *= fabs(span) * rho;
    for (int k = 0; k <= order; k++)
        for (int vector = 0; vector < (m > 0 && k > 0 ? 2 : 1);
             vector++) { /* k = 0 and 1 are the vertices of u */
            const double value = k > 1 ? u[k] : k ? s : 1 - s, slope = k > 1 ? slopes[k] : 2 * k - 1;
            const double along =
                weight * (vector ? rho * slopes[k] / span : rho_slope * value + rho * slope / span);
            const double across = vector ? 0 : weight * (m > 0 ? m : rho) * value;
            const cw_shape_function function = {.vector = vector, .order = k};
            double *column =
                projections + (k < 2 && !vector ? places[k] : places[2] + (size_t)cw_slot(&function, m == 0));
            for (size_t i = 0; i < block->multipole_count; i++) {
                const double *f = angular[m > 0 ? i / 2 : i];
                column[i * block->arc_count] +=
                    m == 0 ? f[0] * across : f[i % 2] * along + f[!(i % 2)] * across;
            }
        }
}

static cw_status project(const cw_model *model, int index, cw_order_block *block, cw_pool *pool,
                         cw_error *error) {
    CW_SCRATCH(scratch);
    const int m = cw_block_order(index);
    block->multipole_count = (size_t)(m > 0 ? 2 * (model->degree - m + 1) : model->degree);
    size_t *places, used = 0;
    double *projections, *nodes, *weights;
    CW_ALLOCATE(&scratch, places, model->node_count, error);
    CW_ALLOCATE(&scratch, nodes, model->degree + 2 * CW_HIGHEST_ORDER, error);
    CW_ALLOCATE(&scratch, weights, model->degree + 2 * CW_HIGHEST_ORDER, error);
    CW_ALLOCATE(pool, projections, block->multipole_count * block->arc_count, error);
    for (size_t i = 0; i < model->arc_node_count; i++) {
        const int node = model->arc_nodes[i];
        places[node] = used;
        used += (size_t)(block->starts[node + 1] - block->starts[node]);
    }
    for (size_t i = 0; i < model->arc_node_count; i++) {
        const int node = model->arc_nodes[i];
        const cw_node *edge = &model->nodes[node];
        if (!edge->edge) continue;
        /* Gauss's rule needs a point for two degrees of the polynomial, and pi for each wavelength of the
         * harmonic. */
        const int count = block->node_orders[node] / 2 + 10 +
                          (int)(model->degree * fabs(edge->angles[1] - edge->angles[0]) / 2);
        cw_gauss(count, nodes, weights);
        for (int q = 0; q < count; q++)
            project_point(model, index, block, node,
                          (const size_t[]){places[edge->ends[0]], places[edge->ends[1]], places[node]},
                          (1 + nodes[q]) / 2, weights[q] / 2, projections);
    }
    block->projections = projections;
    return CW_OK;
}

/* ---- The model ---- */

typedef struct {
    const cw_model *model, *earlier;
    cw_finite_element *elements;
    cw_order_block *blocks;
    cw_pool *pools; /* by thread */
} work;

/* Tasks are the blocks and then the elements. */
static cw_status fill(void *context, size_t index, int thread, cw_error *error) {
    const work *self = context;
    const cw_model *model = self->model;
    if (index < model->block_count) {
        if (!self->blocks[index].orders) return CW_OK;
        CW_TRY(number_unknowns(model, (int)index, &self->blocks[index], &self->pools[thread], error));
        return project(model, (int)index, &self->blocks[index], &self->pools[thread], error);
    }
    cw_finite_element *element = &self->elements[index - model->block_count];
    if (element->order == 0 || !cw_element_is_uniform(element)) return CW_OK;
    const size_t e = index - model->block_count;
    const cw_model *earlier = self->earlier;
    if (earlier && e < earlier->mesh.triangle_count &&
        memcmp(earlier->mesh.triangles[e].vertices, model->mesh.triangles[e].vertices, 3 * sizeof(int)) ==
            0 &&
        earlier->elements[e].orders[0] >= element->orders[0] &&
        earlier->elements[e].orders[1] >= element->orders[1])
        return cw_forms_copy(&earlier->elements[e].forms, element, &self->pools[thread], &element->forms,
                             error);
    return cw_forms_new(&model->stock->shapes, element, 0, 0, &self->pools[thread], &element->forms, error);
}

cw_status cw_model_new(cw_stock *stock, const cw_model *earlier, const cw_half_disc *mesh, int degree,
                       size_t block_count, unsigned char *const *orders, cw_pool *pool, cw_model *model,
                       cw_error *error) {
    work self = {.model = model, .earlier = earlier};
    CW_ALLOCATE(pool, self.elements, mesh->triangle_count, error);
    CW_ALLOCATE(pool, self.blocks, block_count, error);
    CW_ALLOCATE(pool, self.pools, stock->threads, error);
    *model = (cw_model){stock, *mesh, degree, block_count, .blocks = self.blocks, .elements = self.elements};
    for (size_t e = 0; e < mesh->triangle_count; e++) {
        int *highest = self.elements[e].orders, order = 1;
        for (size_t b = 0; b < block_count; b++) {
            if (orders[b] && orders[b][e] > highest[b >= CW_SCALAR_BLOCKS])
                highest[b >= CW_SCALAR_BLOCKS] = orders[b][e];
            if (orders[b] && orders[b][e] > order) order = orders[b][e];
        }
        CW_TRY(cw_element_prepare(stock, mesh, e, order, pool, &self.elements[e], error));
    }
    for (size_t b = 0; b < block_count; b++) self.blocks[b].orders = orders[b];
    CW_TRY(cw_model_number_nodes(model, self.elements, pool, error));
    const cw_status status =
        cw_parallel(stock->threads, block_count + mesh->triangle_count, fill, &self, error);
    for (int i = 0; i < stock->threads; i++) cw_pool_merge(pool, &self.pools[i]);
    return status;
}
