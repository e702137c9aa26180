/* Element matrices by Gauss's rule, as matrix products. */
#include "revolution/elements/forms.h"

#include "numerics/lanes.h"

#include <cblas.h>
#include <math.h>
#include <string.h>

enum { PANEL = 64 }; /* rows of the lower triangle in one product */

/* Each integrand is a vector in the half plane, and a scalar across it, from the functions of basis.h:
 *
 *     part       vector                           scalar
 *     CONSTANT   E: grad(rho u) + rho w           curl E: rho curl w + w_z
 *     SQUARE     curl E / m: (w_z, -w_rho)        E / m: u
 *     SCALAR     curl E: (-rho u_z, 2 u + rho u_rho)   E: rho u */
typedef enum { CONSTANT, SQUARE, SCALAR } part;

typedef struct {
    const cw_shapes *shapes;
    const cw_finite_element *element;
    double complex size;
    cw_forms *forms;
    part kind;
    int scalars, count;            /* the functions of u, which come first here, and all */
    int places[CW_MOST_FUNCTIONS]; /* of each in the forms */
    double *values;                /* [function][3][point] */
    double *weighted, *product;
    double weights[4][CW_MOST_POINTS]; /* of rho rho, rho z, z z and the scalar */
    double inverse[4][CW_MOST_POINTS], rho[CW_MOST_POINTS], reciprocal[CW_MOST_POINTS],
        volume[CW_MOST_POINTS];
    cw_dyad (*media)[2];
} integrator;

static inline void function_values(const integrator *self, bool vector, int index, part kind,
                                   double *restrict out) {
    const cw_rule *rule = self->element->rule;
    const int n = rule->count;
    const double *table = (vector ? rule->vectors : rule->scalars) + 3 * n * index;
    const double *x = vector ? table : table + n, *y = x + n, *other = vector ? y + n : table;
#pragma omp simd
    for (int q = 0; q < n; q++) {
        const double rho = self->rho[q];
        const double r = self->inverse[0][q] * x[q] + self->inverse[1][q] * y[q];
        const double z = self->inverse[2][q] * x[q] + self->inverse[3][q] * y[q];
        const double u = vector ? 0 : other[q], curl = vector ? rho * other[q] * self->reciprocal[q] + z : 0;
        if (kind != SQUARE || vector) {
            out[q] = kind == CONSTANT ? u + rho * r : kind == SCALAR ? -rho * z : z;
            out[n + q] = kind == CONSTANT ? rho * z : kind == SCALAR ? 2 * u + rho * r : -r;
        }
        if (vector == (kind == CONSTANT))
            out[2 * n + q] = kind == CONSTANT ? curl : kind == SCALAR ? rho * u : u;
    }
}

/* Each call has constant arguments, so that its loop has no branch. */
static void list_values(integrator *self) {
    for (int f = 0; f < self->count; f++) {
        const cw_shape_function *function =
            self->kind == SCALAR ? &self->shapes->scalars[f] : &self->shapes->all[f];
        const int row = function->index + (function->vector ? self->scalars : 0);
        double *out = self->values + 3 * self->element->rule->count * row;
        self->places[row] = f;
        if (self->kind == SCALAR)
            function_values(self, false, function->index, SCALAR, out);
        else if (self->kind == CONSTANT && function->vector)
            function_values(self, true, function->index, CONSTANT, out);
        else if (self->kind == CONSTANT)
            function_values(self, false, function->index, CONSTANT, out);
        else if (function->vector)
            function_values(self, true, function->index, SQUARE, out);
        else
            function_values(self, false, function->index, SQUARE, out);
    }
}

static bool any(const double *values, int count) {
    for (int i = 0; i < count; i++)
        if (values[i] != 0) return true;
    return false;
}

static void weigh_values(const integrator *self, bool plane, const double *restrict in,
                         double *restrict out) {
    const int n = self->element->rule->count;
    const double(*w)[CW_MOST_POINTS] = self->weights;
    if (plane) {
#pragma omp simd
        for (int q = 0; q < n; q++) {
            out[q] = w[0][q] * in[q] + w[1][q] * in[n + q];
            out[n + q] = w[1][q] * in[q] + w[2][q] * in[n + q];
        }
        return;
    }
#pragma omp simd
    for (int q = 0; q < n; q++) out[q] = w[3][q] * in[q];
}

/* Adds the integrals of the vector in the plane, or of the scalar, for the functions that have it. */
static void integrate(const integrator *self, bool plane, int slot) {
    const int n = self->element->rule->count, length = plane ? 2 * n : n;
    if (!(plane ? any(self->weights[0], n) || any(self->weights[2], n) : any(self->weights[3], n))) return;
    const int first = self->kind == (plane ? SQUARE : CONSTANT) ? self->scalars : 0;
    const int count = (self->kind == SQUARE && !plane ? self->scalars : self->count) - first;
    const double *values = self->values + 3 * n * first + (plane ? 0 : 2 * n);
    double(*entries)[4] = self->kind == SCALAR ? self->forms->scalar : self->forms->vector;
    for (int top = 0; top < count; top += PANEL) {
        const int end = top + PANEL < count ? top + PANEL : count;
        for (int f = top; f < end; f++)
            weigh_values(self, plane, values + 3 * n * f, self->weighted + (f - top) * length);
        cblas_dgemm(CblasRowMajor, CblasNoTrans, CblasTrans, end - top, end, length, 1, self->weighted,
                    length, values, 3 * n, 0, self->product, end);
        for (int row = top; row < end; row++)
            for (int column = 0; column <= row; column++) {
                const int i = self->places[first + row], j = self->places[first + column];
                entries[i > j ? i * (i + 1) / 2 + j : j * (j + 1) / 2 + i][slot] +=
                    self->product[(row - top) * end + column];
            }
    }
}

/* The weights of X or Y. `which` is the medium that multiplies the field; the other divides its curl. */
static void weigh(integrator *self, int which, bool y) {
    const part kind = self->kind;
    const bool uniform = cw_element_is_uniform(self->element);
    for (int q = 0; q < self->element->rule->count; q++) {
        const cw_dyad field = uniform ? cw_isotropic(I) : self->media[q][which];
        const cw_dyad curl = uniform ? cw_isotropic(1) : cw_dyad_inverse(&self->media[q][!which]);
        const double complex factor = uniform ? 1 : -self->size * self->size,
                             plane = kind == CONSTANT ? factor : 1;
        const cw_dyad *tensor = kind == CONSTANT ? &field : &curl;
        const double complex values[4] = {plane * tensor->rho, plane * tensor->rho_z, plane * tensor->z,
                                          kind == CONSTANT ? curl.phi : factor * field.phi};
        for (int i = 0; i < 4; i++)
            self->weights[i][q] = self->volume[q] * (y ? cimag(values[i]) : creal(values[i]));
    }
}

static void read_points(integrator *self, double complex omega) {
    const cw_finite_element *element = self->element;
    for (int q = 0; q < element->rule->count; q++) {
        const cw_map_value *place = &element->places[q];
        const double determinant = cw_determinant(place);
        self->rho[q] = place->point[0];
        self->reciprocal[q] = 1 / determinant;
        self->volume[q] = element->rule->weights[q] * fabs(determinant) * place->point[0];
        self->inverse[0][q] = place->jacobian[1][1] / determinant; /* J^-T */
        self->inverse[1][q] = -place->jacobian[1][0] / determinant;
        self->inverse[2][q] = -place->jacobian[0][1] / determinant;
        self->inverse[3][q] = place->jacobian[0][0] / determinant;
        if (!cw_element_is_uniform(element)) cw_element_medium(element, q, omega, self->media[q]);
    }
}

static void integrate_all(integrator *self) {
    for (self->kind = CONSTANT; self->kind <= SCALAR; self->kind++) {
        const bool scalar = self->kind == SCALAR;
        const int order = self->element->orders[!scalar];
        if (order == 0) continue;
        self->scalars = cw_scalar_count(order);
        self->count = self->scalars + (scalar ? 0 : cw_vector_count(order));
        list_values(self);
        for (int y = 0; y < 2; y++)
            for (int which = CW_EPS; which <= (scalar ? CW_MU : CW_EPS); which++) {
                weigh(self, which, y);
                for (int plane = 0; plane < 2; plane++)
                    integrate(self, plane, 2 * y + (scalar ? which : (int)self->kind));
            }
    }
}

CW_DISPATCH(dispatch_integrate, integrate_all, integrator *)

/* Of the scalar blocks, or of the others. */
static size_t entry_count(const cw_finite_element *element, bool vector) {
    const int order = element->orders[vector],
              count = cw_scalar_count(order) + (vector ? cw_vector_count(order) : 0);
    return order > 0 ? (size_t)(count * (count + 1) / 2) : 0;
}

cw_status cw_forms_copy(const cw_forms *from, const cw_finite_element *element, cw_pool *pool,
                        cw_forms *forms, cw_error *error) {
    CW_ALLOCATE(pool, forms->vector, entry_count(element, true), error);
    CW_ALLOCATE(pool, forms->scalar, entry_count(element, false), error);
    memcpy(forms->vector, from->vector, entry_count(element, true) * sizeof *forms->vector);
    memcpy(forms->scalar, from->scalar, entry_count(element, false) * sizeof *forms->scalar);
    return CW_OK;
}

cw_status cw_forms_new(const cw_shapes *shapes, const cw_finite_element *element, double complex omega,
                       double complex size, cw_pool *pool, cw_forms *forms, cw_error *error) {
    CW_SCRATCH(scratch);
    const int most = cw_scalar_count(element->order) + cw_vector_count(element->order),
              points = element->rule->count;
    integrator *self;
    CW_ALLOCATE(&scratch, self, 1, error);
    *self = (integrator){shapes, element, size, .forms = forms};
    CW_ALLOCATE(&scratch, self->values, 3 * most * points, error);
    CW_ALLOCATE(&scratch, self->weighted, 2 * PANEL * points, error);
    CW_ALLOCATE(&scratch, self->product, most * PANEL, error);
    CW_ALLOCATE(pool, forms->vector, entry_count(element, true), error);
    CW_ALLOCATE(pool, forms->scalar, entry_count(element, false), error);
    if (!cw_element_is_uniform(element)) CW_ALLOCATE(pool, self->media, points, error);
    forms->media = (const cw_dyad(*)[2])self->media;
    read_points(self, omega);
    dispatch_integrate(cw_lanes_vector(), self);
    return CW_OK;
}
