/* Element matrices by Gauss's rule, as matrix products. */
#include "revolution/forms.h"

#include <cblas.h>
#include <math.h>

enum { PANEL = 48 }; /* rows of the lower triangle in one product */

/* Each integrand is a vector in the half plane, and a scalar across it, from the functions of basis.h:
 *
 *     part       vector                           scalar
 *     CONSTANT   E: grad(rho u) + rho w           curl E: rho curl w + w_z
 *     SQUARE     curl E / m: (w_z, -w_rho)        E / m: u
 *     SCALAR     curl E: (-rho u_z, 2 u + rho u_rho)   E: rho u */
typedef enum { CONSTANT, SQUARE, SCALAR } part;

/* The weights of rho rho, rho z, z z and the scalar, at each point. */
typedef double weights[4][CW_MOST_POINTS];

typedef struct {
    const cw_finite_element *element;
    int count;                 /* of functions */
    double *values, *weighted; /* [function][3][point] */
    double *product;
    double inverse[4][CW_MOST_POINTS], rho[CW_MOST_POINTS], reciprocal[CW_MOST_POINTS],
        volume[CW_MOST_POINTS];
    cw_dyad media[CW_MOST_POINTS][2];
} integrator;

static void function_values(const integrator *self, const cw_shape_function *function, part kind,
                            double *restrict out) {
    const cw_rule *rule = self->element->rule;
    const int n = rule->count;
    const double *table = (function->vector ? rule->vectors : rule->scalars) + 3 * n * function->index;
    const double *x = function->vector ? table : table + n, *y = x + n,
                 *other = function->vector ? y + n : table;
    const bool vector = function->vector;
#pragma omp simd
    for (int q = 0; q < n; q++) {
        const double rho = self->rho[q];
        const double r = self->inverse[0][q] * x[q] + self->inverse[1][q] * y[q];
        const double z = self->inverse[2][q] * x[q] + self->inverse[3][q] * y[q];
        const double u = vector ? 0 : other[q], curl = vector ? rho * other[q] * self->reciprocal[q] + z : 0;
        out[q] = kind == CONSTANT ? u + rho * r : kind == SCALAR ? -rho * z : vector ? z : 0;
        out[n + q] = kind == CONSTANT ? rho * z : kind == SCALAR ? 2 * u + rho * r : vector ? -r : 0;
        out[2 * n + q] = kind == CONSTANT ? curl : kind == SCALAR ? rho * u : u;
    }
}

static bool any(const double *values, int count) {
    for (int i = 0; i < count; i++)
        if (values[i] != 0) return true;
    return false;
}

static void integrate(const integrator *self, weights w, double (*entries)[4], int slot) {
    const int n = self->element->rule->count, stride = 3 * n;
    const int first = any(w[0], n) || any(w[2], n) ? 0 : 2 * n, last = any(w[3], n) ? 3 * n : 2 * n;
    if (first == last) return;
    for (int f = 0; f < self->count; f++) {
        const double *restrict in = self->values + f * stride;
        double *restrict out = self->weighted + f * stride;
#pragma omp simd
        for (int q = 0; q < n; q++) {
            out[q] = w[0][q] * in[q] + w[1][q] * in[n + q];
            out[n + q] = w[1][q] * in[q] + w[2][q] * in[n + q];
            out[2 * n + q] = w[3][q] * in[2 * n + q];
        }
    }
    for (int top = 0; top < self->count; top += PANEL) {
        const int end = top + PANEL < self->count ? top + PANEL : self->count;
        cblas_dgemm(CblasRowMajor, CblasNoTrans, CblasTrans, end - top, end, last - first, 1,
                    self->weighted + top * stride + first, stride, self->values + first, stride, 0,
                    self->product, end);
        for (int i = top; i < end; i++)
            for (int j = 0; j <= i; j++)
                entries[i * (i + 1) / 2 + j][slot] = self->product[(i - top) * end + j];
    }
}

/* The weights of X or Y. `which` is the medium that multiplies the field; the other divides its curl. */
static void weigh(const integrator *self, part kind, int which, bool y, double complex size, weights w) {
    const bool uniform = cw_element_is_uniform(self->element);
    for (int q = 0; q < self->element->rule->count; q++) {
        const cw_dyad field = uniform ? cw_isotropic(I) : self->media[q][which];
        const cw_dyad curl = uniform ? cw_isotropic(1) : cw_dyad_inverse(&self->media[q][!which]);
        const double complex factor = uniform ? 1 : -size * size, plane = kind == CONSTANT ? factor : 1;
        const cw_dyad *tensor = kind == CONSTANT ? &field : &curl;
        const double complex values[4] = {plane * tensor->rho, plane * tensor->rho_z, plane * tensor->z,
                                          kind == CONSTANT ? curl.phi : factor * field.phi};
        for (int i = 0; i < 4; i++) w[i][q] = self->volume[q] * (y ? cimag(values[i]) : creal(values[i]));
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

cw_status cw_forms_new(const cw_shapes *shapes, const cw_finite_element *element, double complex omega,
                       double complex size, cw_pool *pool, cw_forms *forms, cw_error *error) {
    CW_SCRATCH(scratch);
    const int scalars = element->orders[0] ? cw_scalar_count(element->orders[0]) : 0;
    const int vectors =
        element->orders[1] ? cw_scalar_count(element->orders[1]) + cw_vector_count(element->orders[1]) : 0;
    const int most = vectors > scalars ? vectors : scalars, stride = 3 * element->rule->count;
    integrator *self;
    CW_ALLOCATE(&scratch, self, 1, error);
    CW_ALLOCATE(&scratch, self->values, most * stride, error);
    CW_ALLOCATE(&scratch, self->weighted, most * stride, error);
    CW_ALLOCATE(&scratch, self->product, most * PANEL, error);
    CW_ALLOCATE(pool, forms->vector, vectors * (vectors + 1) / 2, error);
    CW_ALLOCATE(pool, forms->scalar, scalars * (scalars + 1) / 2, error);
    self->element = element;
    read_points(self, omega);
    weights w;
    for (part kind = CONSTANT; kind <= SCALAR; kind++) {
        self->count = kind == SCALAR ? scalars : vectors;
        for (int f = 0; f < self->count; f++)
            function_values(self, kind == SCALAR ? &shapes->scalars[f] : &shapes->all[f], kind,
                            self->values + f * stride);
        for (int y = 0; y < 2 && self->count > 0; y++)
            for (int which = CW_EPS; which <= (kind == SCALAR ? CW_MU : CW_EPS); which++) {
                weigh(self, kind, which, y, size, w);
                integrate(self, w, kind == SCALAR ? forms->scalar : forms->vector,
                          2 * y + (kind == SCALAR ? which : (int)kind));
            }
    }
    return CW_OK;
}
