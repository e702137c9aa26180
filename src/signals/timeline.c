/* The times at which drives are sampled, and calculus on histories. */
#include "signals/timeline.h"

#include "base/limits.h"
#include "numerics/quadrature.h"
#include "signals/spectrum.h"

#include <math.h>
#include <string.h>

enum { NODES = CW_PANEL_NODES };

/* Interpolating cos(omega t) on a panel errs by about J_NODES(omega width / 2). This returns the argument at
 * which Debye's form of that is tolerance / 10, by bisection. */
static double phase_of_half_panel(double tolerance) {
    double low = 0, high = 1;
    for (int i = 0; i < 20; i++) {
        double ratio = 0.5 * (low + high);
        *(cw_evanescence(NODES, NODES * ratio) > log(10 / tolerance) ? &low : &high) = ratio;
    }
    return NODES * low;
}

cw_status cw_timeline_new(double begin, double end, double omega_max, double tolerance, cw_pool *pool,
                          cw_timeline *timeline, cw_error *error) {
    if (!(begin <= end && isfinite(end - begin) && omega_max >= 0 && tolerance > 0))
        return CW_FAIL(error, CW_INVALID, "cannot sample the times from %g to %g up to omega = %g", begin,
                       end, omega_max);
    double extent = fmax(fabs(begin), fabs(end));
    double width = fmin(2 * phase_of_half_panel(tolerance) / omega_max, extent > 0 ? extent : 1);
    /* With `end` on an edge, no wave is needed beyond it. */
    double last = ceil(end / width);
    if (end > 0.25 * width) width = end / last;
    double first = fmin(floor(begin / width), last - 1);
    if (!((last - first) * NODES <= CW_MAX_STEPS))
        return CW_FAIL(error, CW_LIMIT,
                       "frequencies up to omega = %g from t = %g to %g need more than the limit of %d "
                       "samples. " CW_UNITS_HINT,
                       omega_max, begin, end, CW_MAX_STEPS);

    *timeline = (cw_timeline){.begin = first * width, .width = width, .panel_count = (size_t)(last - first)};
    timeline->sample_count = timeline->panel_count * NODES;
    cw_gauss(NODES, timeline->nodes, timeline->weights);
    cw_barycentric(NODES, timeline->nodes, timeline->barycentric);
    double *times;
    CW_ALLOCATE(pool, times, timeline->sample_count, error);
    for (size_t panel = 0; panel < timeline->panel_count; panel++)
        for (size_t j = 0; j < NODES; j++)
            times[panel * NODES + j] = (first + (double)panel + 0.5 * (1 + timeline->nodes[j])) * width;
    timeline->times = times;
    return CW_OK;
}

bool cw_timeline_stencil(const cw_timeline *timeline, double time, bool from_left, size_t *first,
                         double weights[CW_PANEL_NODES]) {
    double place = time / timeline->width, edge = round(place);
    if (fabs(place - edge) <= 1e-14 * fmax(1, fabs(edge))) place = edge; /* on an edge but for rounding */
    double panel = from_left ? ceil(place) - 1 : floor(place);
    double index = panel - round(timeline->begin / timeline->width);
    if (!(index >= 0 && index < (double)timeline->panel_count)) return false;
    *first = (size_t)index * NODES;
    cw_lagrange(NODES, timeline->nodes, timeline->barycentric, 2 * (place - panel) - 1, weights);
    return true;
}

static double dot(const double *a, const double *b) {
    double sum = 0;
#pragma omp simd reduction(+ : sum)
    for (int j = 0; j < NODES; j++) sum += a[j] * b[j];
    return sum;
}

/* panel = offset + scale matrix panel */
static void transform_panel(const double *matrix, double scale, double offset, double *panel) {
    double values[NODES];
    memcpy(values, panel, sizeof values);
    for (size_t i = 0; i < NODES; i++) panel[i] = offset + scale * dot(matrix + i * NODES, values);
}

/* The integral from -1 to node i of node j's Lagrange polynomial, w_j sum (k + 1/2) P_k(x_j) P_k(x). */
static void integration_matrix(const cw_timeline *timeline, double *matrix) {
    double legendre[NODES][NODES + 1];
    for (int i = 0; i < NODES; i++) cw_legendre(NODES + 1, timeline->nodes[i], legendre[i]);
    for (size_t i = 0; i < NODES; i++) {
        double integrals[NODES] = {1 + timeline->nodes[i]};
        for (int k = 1; k < NODES; k++) integrals[k] = legendre[i][k + 1] - legendre[i][k - 1];
        for (size_t j = 0; j < NODES; j++)
            matrix[i * NODES + j] = 0.5 * timeline->weights[j] * dot(integrals, legendre[j]);
    }
}

void cw_timeline_integrate(const cw_timeline *timeline, size_t count, double *histories) {
    double matrix[NODES * NODES];
    integration_matrix(timeline, matrix);
    const double scale = 0.5 * timeline->width;
    for (size_t history = 0; history < count; history++) {
        double before = 0;
        for (size_t panel = 0; panel < timeline->panel_count; panel++, histories += NODES) {
            double whole = scale * dot(timeline->weights, histories);
            transform_panel(matrix, scale, before, histories);
            before += whole;
        }
    }
}

void cw_timeline_differentiate(const cw_timeline *timeline, size_t count, double *histories) {
    double matrix[NODES * NODES];
    cw_differentiation(NODES, timeline->nodes, timeline->barycentric, matrix);
    for (size_t panel = 0; panel < count * timeline->panel_count; panel++)
        transform_panel(matrix, 2 / timeline->width, 0, histories + panel * NODES);
}
