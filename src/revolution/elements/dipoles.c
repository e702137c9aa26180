/* The field of dipoles on a body's surface. */
#include "revolution/elements/dipoles.h"

#include "numerics/quadrature.h"
#include "numerics/spherical_waves.h"
#include "numerics/vector.h"

#include <cblas.h>
#include <string.h>

/* No edge is longer than its ends' distance from a dipole, so Legendre's series falls by 3.7 or more with
 * each of this many Gauss points. */
enum { POINTS = 20 };

enum { SPARE_ORDERS = 2 }; /* past the model's, to see what it leaves out */

/* An edge between an element of the medium round the body and one of the body. */
typedef struct cw_surface_edge {
    int node;
    double outwards; /* 1 or -1: n is this times (t_z, -t_rho) */
    struct {
        double s, weight, rho, z, tangent[2];
        double complex (*orders)[2][3]; /* [top + m][E, H][rho, phi, z] */
    } points[POINTS];
} surface_edge;

/* On a ring, the field is singular at the imaginary azimuth eta, with cosh eta = 1 + distance^2 / (2 rho
 * rho'). So its orders fall as exp(-eta m) once they pass k rho. That is least at the surface's nearest
 * points. */
double cw_dipole_share(const cw_assembly *assembly, const double position[3], double size, int m) {
    double at[2], least = INFINITY, widest = 0;
    cw_meridian_point(assembly, position, at);
    if (m <= 1) return 1;
    for (const cw_filling *filling = assembly->fillings;
         filling < assembly->fillings + assembly->filling_count; filling++) {
        const cw_meridian *outline = &filling->outline;
        for (size_t i = 0; i < outline->point_count; i++) {
            const double *a = outline->points[i], *b = outline->points[(i + 1) % outline->point_count],
                         radius = assembly->ball.radius;
            const double distance =
                cw_segment_distance((const double[]){radius * at[0], radius * at[1]}, a, b) / radius;
            const double far = (a[0] > b[0] ? a[0] : b[0]) / radius,
                         rho = far < at[0] + distance ? far : at[0] + distance;
            if (rho > 0 && distance * distance < least * rho) least = distance * distance / rho;
            if (far > widest) widest = far;
        }
    }
    const double eta = acosh(1 + least / (2 * at[0] + 1e-30)), phase = size * fmin(widest, at[0]),
                 beyond = m - 1;
    if (beyond <= phase) return 1;
    const double ratio = phase / beyond, root = sqrt(1 - ratio * ratio);
    /* Debye's decay of J_m(k rho) bounds it too, where the rings are far apart. */
    const double exponent = beyond * fmin(eta * root, ratio > 0 ? acosh(1 / ratio) - root : INFINITY);
    return (1 + exponent) * (1 + exponent) * exp(-exponent);
}

static void trace_edge(const cw_model *model, size_t e, int side, surface_edge *edge) {
    double nodes[POINTS], weights[POINTS];
    cw_gauss(POINTS, nodes, weights);
    const int a = cw_side_vertex(side, 0), b = cw_side_vertex(side, 1);
    const double from[2] = {a == 1, a == 2}, step[2] = {(b == 1) - from[0], (b == 2) - from[1]};
    edge->node = model->elements[e].nodes[3 + side];
    edge->outwards = (cw_determinant(model->elements[e].places) > 0) == (side == 1) ? 1 : -1;
    for (int q = 0; q < POINTS; q++) {
        const double s = (1 + nodes[q]) / 2;
        const cw_map_value map =
            cw_triangle_map(&model->mesh, &model->mesh.triangles[e],
                            (const double[]){from[0] + s * step[0], from[1] + s * step[1]});
        edge->points[q].s = s;
        edge->points[q].weight = weights[q] / 2;
        edge->points[q].rho = map.point[0];
        edge->points[q].z = map.point[1];
        for (int i = 0; i < 2; i++)
            edge->points[q].tangent[i] = map.jacobian[i][0] * step[0] + map.jacobian[i][1] * step[1];
    }
}

static cw_status list_edges(cw_surface_field *self, cw_pool *pool, cw_error *error) {
    CW_SCRATCH(scratch);
    const cw_model *model = self->model;
    bool *in_body;
    CW_ALLOCATE(&scratch, in_body, model->node_count, error);
    for (size_t i = 0; i < 3 * model->mesh.triangle_count; i++)
        if (model->elements[i / 3].material) in_body[model->elements[i / 3].nodes[3 + i % 3]] = true;
    for (int pass = 0; pass < 2; pass++) {
        if (pass == 1) CW_ALLOCATE(pool, self->edges, self->edge_count, error);
        self->edge_count = 0;
        for (size_t i = 0; i < 3 * model->mesh.triangle_count; i++) {
            if (model->elements[i / 3].material || !in_body[model->elements[i / 3].nodes[3 + i % 3]])
                continue;
            if (pass == 1) trace_edge(model, i / 3, (int)(i % 3), &self->edges[self->edge_count]);
            self->edge_count++;
        }
    }
    return CW_OK;
}

/* The discrete Fourier transform round a ring. */
typedef struct {
    int count;
    double frame[3][3], (*points)[3];
    double complex *turns, *matrix, (*values)[2][3];
    cw_phasors *fields;
} ring;

static void transform_ring(const cw_surface_field *self, const ring *r, const cw_dipoles *dipoles, double rho,
                           double z, double complex (*orders)[2][3]) {
    const cw_ball *ball = &self->model->stock->assembly->ball;
    for (int j = 0; j < r->count; j++)
        for (int i = 0; i < 3; i++)
            r->points[j][i] = ball->center[i] + ball->radius * (rho * (creal(r->turns[j]) * r->frame[0][i] +
                                                                       cimag(r->turns[j]) * r->frame[1][i]) +
                                                                z * r->frame[2][i]);
    memset(r->fields, 0, (size_t)r->count * sizeof *r->fields);
    cw_dipole_fields(&self->outside, dipoles->count, dipoles->list, (size_t)r->count, r->points[0],
                     r->fields);
    for (int j = 0; j < r->count; j++)
        for (int field = CW_FIELD_E; field <= CW_FIELD_H; field++) {
            const double complex *v = r->fields[j].of[field];
            double complex own[3];
            for (int i = 0; i < 3; i++)
                own[i] = r->frame[i][0] * v[0] + r->frame[i][1] * v[1] + r->frame[i][2] * v[2];
            r->values[j][field][0] = creal(r->turns[j]) * own[0] + cimag(r->turns[j]) * own[1];
            r->values[j][field][1] = creal(r->turns[j]) * own[1] - cimag(r->turns[j]) * own[0];
            r->values[j][field][2] = own[2];
        }
    const double complex one = 1, zero = 0;
    cblas_zgemm(CblasRowMajor, CblasNoTrans, CblasNoTrans, r->count, 6, r->count, &one, r->matrix, r->count,
                r->values, 6, &zero, orders, 6);
}

/* At the order 0, the block of magnetic multipoles has E_phi, H_rho and H_z. */
static void measure_ring(const cw_surface_field *self, double complex (*orders)[2][3]) {
    const double admittance = cw_abs_squared(self->outside.admittance);
    for (int block = 0; block < self->top + 2; block++) {
        const int m = cw_block_order(block);
        double sum = 0;
        for (int i = 0; i < 6; i++) {
            const bool magnetic = (i % 3 == 1) == (i < 3);
            if (m == 0 && magnetic != (block == CW_MAGNETIC_BLOCK)) continue;
            sum += (cw_abs_squared(orders[self->top + m][i / 3][i % 3]) +
                    cw_abs_squared(orders[self->top - m][i / 3][i % 3])) /
                   (i < 3 ? 1 : admittance);
        }
        self->squares[block] = fmax(self->squares[block], sum / (m == 0 ? 4 : 2));
    }
}

cw_status cw_surface_field_new(const cw_model *model, const cw_uniform *outside, const cw_dipoles *dipoles,
                               cw_pool *pool, cw_surface_field *field, cw_error *error) {
    CW_SCRATCH(scratch);
    *field = (cw_surface_field){model, *outside,
                                .top = cw_block_order((int)model->block_count - 1) + SPARE_ORDERS};
    ring r = {.count = 2 * field->top + 1};
    CW_TRY(list_edges(field, pool, error));
    CW_ALLOCATE(pool, field->squares, field->top + 2, error);
    CW_ALLOCATE(&scratch, r.points, r.count, error);
    CW_ALLOCATE(&scratch, r.turns, r.count, error);
    CW_ALLOCATE(&scratch, r.matrix, r.count * r.count, error);
    CW_ALLOCATE(&scratch, r.values, r.count, error);
    CW_ALLOCATE(&scratch, r.fields, r.count, error);
    cw_assembly_frame(model->stock->assembly, r.frame);
    for (int j = 0; j < r.count; j++) r.turns[j] = cexp(2 * CW_PI * I * j / r.count);
    for (int i = 0; i < r.count * r.count; i++)
        r.matrix[i] = conj(r.turns[(i / r.count + field->top + 1) * (i % r.count) % r.count]) / r.count;
    for (surface_edge *edge = field->edges; edge < field->edges + field->edge_count; edge++) {
        double complex(*orders)[2][3];
        CW_ALLOCATE(pool, orders, POINTS * r.count, error);
        for (int q = 0; q < POINTS; q++, orders += r.count) {
            transform_ring(field, &r, dipoles, edge->points[q].rho, edge->points[q].z, orders);
            measure_ring(field, edge->points[q].orders = orders);
        }
    }
    return CW_OK;
}

/* ---- One block ---- */

typedef struct {
    const cw_surface_field *field;
    const cw_order_block *block;
    int m, sign;
    bool dual;
    double complex (*lift)[CW_MOST_SLOTS], *vector;
} loader;

static void add_load(const loader *self, int node, int slot, double complex value) {
    if (slot < self->block->starts[node + 1] - self->block->starts[node])
        self->vector[self->block->starts[node] + slot] += value;
}

/* With F = curl E_d / mu, the integrand is outwards (F_phi v . t + i sign v_phi F . t) rho for the function
 * v. Returns u and w . t of E_d. By basis.h, curl E is i sign m (w_z, -w_rho) in the half plane. */
static void load_point(const loader *self, const surface_edge *edge, int q, double complex trace[2]) {
    const cw_model *model = self->field->model;
    const double rho = edge->points[q].rho, *t = edge->points[q].tangent, s = edge->points[q].s;
    double complex(*fields)[3] = edge->points[q].orders[self->field->top + self->sign * self->m];
    const double complex size = self->field->outside.omega * model->stock->assembly->ball.radius,
                         *other = fields[!self->dual];
    const double complex factor =
        (self->dual ? I : -I) * size * edge->outwards * edge->points[q].weight * rho;
    const double complex along = factor * other[1], across = factor * CMPLX(0, self->sign) *
                                                             (other[0] * t[0] + other[2] * t[1]) *
                                                             (self->m > 0 ? self->m : rho);
    trace[0] = CMPLX(0, -self->sign) * fields[self->dual][1] / (self->m > 0 ? self->m : rho);
    trace[1] = self->m > 0 ? self->sign * size * self->field->outside.mu *
                                 (other[0] * t[1] - other[2] * t[0]) / self->m
                           : 0;
    double u[CW_HIGHEST_ORDER + 1], slopes[CW_HIGHEST_ORDER + 1];
    const int order = self->block->node_orders[edge->node];
    cw_side_functions(order, s, u, slopes);
    for (int k = 0; k <= order; k++) { /* k = 0 and 1 are the vertices of u */
        const double value = k > 1 ? u[k] : k ? s : 1 - s, slope = k > 1 ? slopes[k] : 2 * k - 1;
        const double complex load = across * value + (self->m > 0 ? along * (t[0] * value + rho * slope) : 0);
        add_load(self, k > 1 ? edge->node : model->nodes[edge->node].ends[k],
                 k > 1 ? cw_slot(&(cw_shape_function){.order = k}, self->m == 0) : 0, load);
        if (self->m > 0 && k > 0)
            add_load(self, edge->node, cw_slot(&(cw_shape_function){.vector = true, .order = k}, false),
                     along * rho * slopes[k]);
    }
}

/* From Legendre's series of u and w . t. The function of u of order k is (P_k - P_(k-2)) / (2 k - 1). */
static void load_edge(const loader *self, const surface_edge *edge) {
    double complex series[POINTS + 2][2] = {{0}};
    for (int q = 0; q < POINTS; q++) {
        double complex trace[2];
        double legendre[POINTS];
        load_point(self, edge, q, trace);
        cw_legendre(POINTS, 2 * edge->points[q].s - 1, legendre);
        for (int n = 0; n < POINTS; n++)
            for (int i = 0; i < 2; i++)
                series[n][i] += (2 * n + 1) * edge->points[q].weight * legendre[n] * trace[i];
    }
    for (int n = POINTS - 1; n >= 0; n--) series[n][0] += series[n + 2][0];
    const int *ends = self->field->model->nodes[edge->node].ends;
    self->lift[ends[0]][0] = series[0][0] - series[1][0];
    self->lift[ends[1]][0] = series[0][0] + series[1][0];
    double complex *own = self->lift[edge->node];
    for (int k = 1; k <= self->block->node_orders[edge->node]; k++) {
        if (k > 1) own[cw_slot(&(cw_shape_function){.order = k}, self->m == 0)] = (2 * k - 1) * series[k][0];
        if (self->m > 0)
            own[cw_slot(&(cw_shape_function){.vector = true, .order = k}, false)] =
                series[k - 1][1] / (k > 1 ? 2 : 1);
    }
}

void cw_surface_field_load(const cw_surface_field *field, int block, int sign,
                           double complex (*lift)[CW_MOST_SLOTS], double complex *vector) {
    const loader self = {field, &field->model->blocks[block], cw_block_order(block),
                         sign,  block == CW_ELECTRIC_BLOCK,   lift,
                         vector};
    for (size_t i = 0; i < field->edge_count; i++) load_edge(&self, &field->edges[i]);
}
