/* Dividing a body into segments, from its surface inwards, until every degree has died out. */
#include "radial/frequency/mie_radial.h"

#include <float.h>
#include <math.h>

enum { TERMS = CW_TABLE_TERMS, TAIL = 2, MAX_SEGMENTS = 100000 };

static const double TOLERANCE = 1e-12;
static const double MAX_NOISE = 1e-5;  /* that rounding may explain in 1 / eps_r */
static const double MAX_PHASE = 6;     /* of any degree across a segment */
static const double DARK = 40;         /* a field that has decayed by exp(-DARK) is dropped */
static const double NARROWEST = 1e-14; /* segment, relative to its radius */
static const double MAX_STATES = 5e6, MAX_RECURRENCE = 2e7;

typedef struct {
    cw_mie_path *path;
    cw_pool *pool;
    cw_error *error;
    int lmax;      /* the highest degree that gets this deep */
    double *decay; /* of each degree's field so far, as a logarithm */
    double recurrence;
    size_t segment_count;
    double cosines[TERMS][TERMS]; /* T_k at node j */
} planner;

/* A trial segment's coefficients at the Chebyshev nodes, and their largest sizes. */
typedef struct {
    double complex eps_t[TERMS], barrier[TERMS], mu_t[TERMS];
    double eps_t_size, barrier_size, mu_t_size, least_eps_r;
    bool lossy;
} samples;

static bool is_lossy(cw_mie_medium m) {
    return cimag(m.eps_t) != 0 || cimag(m.eps_r) != 0 || cimag(m.mu_t) != 0;
}

static cw_status unresolved(const planner *plan, double x) {
    return CW_FAIL(plan->error, CW_NUMERICAL,
                   "at omega = %g the medium is singular at r = %g, as happens where a lossless pole "
                   "resonates or cancels a radial value; give the pole a 'gamma' above 0",
                   plan->path->omega, x / plan->path->omega);
}

static cw_status medium_at(const planner *plan, const cw_layer *layer, double x, cw_mie_medium *medium) {
    *medium = cw_mie_medium_at(plan->path, layer, x);
    return isfinite(cabs(medium->eps_t * medium->mu_t) + cabs(medium->eps_r)) ? CW_OK : unresolved(plan, x);
}

static cw_status prepend(planner *plan, const cw_mie_segment *segment) {
    plan->path->states += segment->lmax;
    if (plan->path->states > MAX_STATES || plan->recurrence > MAX_RECURRENCE ||
        ++plan->segment_count > MAX_SEGMENTS)
        return CW_FAIL(
            plan->error, CW_LIMIT,
            "the layers down to r = %g are too many wavelengths thick: the limits are %d radial steps, "
            "%g steps times degrees, and %g radians in uniform layers. " CW_UNITS_HINT,
            segment->inner / plan->path->omega, MAX_SEGMENTS, MAX_STATES, MAX_RECURRENCE);
    cw_mie_segment *kept;
    CW_ALLOCATE(plan->pool, kept, 1, plan->error);
    *kept = *segment;
    kept->next = plan->path->first;
    plan->path->first = kept;
    return CW_OK;
}

static cw_status sample(const planner *plan, const cw_mie_segment *segment, samples *s) {
    *s = (samples){.least_eps_r = INFINITY};
    for (int j = 0; j < TERMS; j++) {
        double x = segment->inner + (segment->outer - segment->inner) * (1 + plan->cosines[1][j]) / 2;
        cw_mie_medium m;
        CW_TRY(medium_at(plan, segment->layer, x, &m));
        s->eps_t[j] = m.eps_t;
        s->barrier[j] = 1 / (m.eps_r * x * x);
        s->mu_t[j] = m.mu_t;
        s->eps_t_size = fmax(s->eps_t_size, cabs(m.eps_t));
        s->barrier_size = fmax(s->barrier_size, cabs(s->barrier[j]));
        s->mu_t_size = fmax(s->mu_t_size, cabs(m.mu_t));
        s->least_eps_r = fmin(s->least_eps_r, cabs(m.eps_r));
        s->lossy = s->lossy || is_lossy(m);
    }
    return CW_OK;
}

/* The interpolant in powers of t. False if it misses by more than `allowed`. */
static bool fit(const planner *plan, const double complex *values, double size, double allowed,
                cw_mie_polynomial *polynomial) {
    double complex series[TERMS] = {0};
    int count = 1;
    for (int k = 0; k < TERMS; k++) {
        for (int j = 0; j < TERMS; j++) series[k] += values[j] * (plan->cosines[k][j] * (k ? 2 : 1) / TERMS);
        if (k >= TERMS - TAIL && cabs(series[k]) > allowed) return false;
        if (cabs(series[k]) > 8 * DBL_EPSILON * size) count = k + 1;
    }
    *polynomial = (cw_mie_polynomial){.count = count};
    double chebyshev[TERMS][TERMS] = {{1}, {0, 1}}; /* T_k in powers */
    for (int k = 0; k < count; k++)
        for (int n = 0; n <= k; n++) {
            if (k > 1) chebyshev[k][n] = (n > 0 ? 2 * chebyshev[k - 1][n - 1] : 0) - chebyshev[k - 2][n];
            polynomial->powers[n] += series[k] * chebyshev[k][n];
        }
    return true;
}

/* Sets `phase` to the most that any degree turns or grows across the segment: infinity if it does not fit. */
static cw_status try_segment(planner *plan, cw_mie_segment *segment, double *phase) {
    samples s;
    CW_TRY(sample(plan, segment, &s));
    const cw_layer *layer = segment->layer;
    double width = segment->outer - segment->inner;
    double force = plan->lmax * (plan->lmax + 1.0) * s.barrier_size + s.mu_t_size;
    *phase = width * sqrt(s.eps_t_size * force);
    if (*phase > MAX_PHASE) return CW_OK;
    /* A coefficient that changes the state little needs fewer digits: this steps over a table's seams. */
    double rate = 1 + plan->lmax / segment->outer; /* about p / u */
    double in_u = TOLERANCE / fmin(1, *phase + width * s.eps_t_size * rate);
    double in_p = TOLERANCE / fmin(1, *phase + width * force / rate);
    double in_mu = TOLERANCE / fmin(1, *phase + width * s.mu_t_size / rate);
    double rounding = 4 * DBL_EPSILON * (1 + layer->outer / (layer->outer - layer->inner));
    if (layer->graded && layer->dispersive) in_p += fmin(rounding / s.least_eps_r, MAX_NOISE);
    if (!fit(plan, s.eps_t, s.eps_t_size, in_u * s.eps_t_size + rounding, &segment->eps_t) ||
        !fit(plan, s.mu_t, s.mu_t_size, in_mu * s.mu_t_size + rounding, &segment->mu_t) ||
        !fit(plan, s.barrier, s.barrier_size, in_p * s.barrier_size, &segment->barrier))
        *phase = INFINITY;
    if (s.lossy) plan->path->absorbing = true;
    return CW_OK;
}

/* Adds the WKB decay across a segment. The field is about u / x^2, and falls that much more slowly. */
static void attenuate(planner *plan, const cw_mie_segment *segment) {
    double width = segment->outer - segment->inner, middle = segment->inner + width / 2;
    for (int l = 1; l <= plan->lmax; l++) {
        double complex force = l * (l + 1.0) * segment->barrier.powers[0] - segment->mu_t.powers[0];
        plan->decay[l] += width * fmax(0, creal(csqrt(segment->eps_t.powers[0] * force)) - 2.5 / middle);
    }
    while (plan->lmax > 0 && plan->decay[plan->lmax] > DARK) plan->lmax--;
}

static cw_status plan_by_series(planner *plan, const cw_layer *layer) {
    double x = layer->outer * plan->path->omega;
    double end = layer->inner > 0 ? layer->inner * plan->path->omega : CW_MIE_CENTRE * x, width = x / 2;
    while (x > end && plan->lmax > 0) {
        cw_mie_segment segment = {layer, x - 1.05 * width > end ? x - width : end, x, plan->lmax,
                                  .uniform = false};
        double phase;
        CW_TRY(try_segment(plan, &segment, &phase));
        width = x - segment.inner;
        if (phase <= MAX_PHASE) {
            CW_TRY(prepend(plan, &segment));
            attenuate(plan, &segment);
            x = segment.inner;
            width = fmin(x / 2, width * fmin(1.5, 0.9 * MAX_PHASE / phase));
        } else if (width > NARROWEST * x) {
            width *= 0.6;
        } else {
            return unresolved(plan, x);
        }
    }
    return CW_OK;
}

static cw_status plan_layer(planner *plan, const cw_layer *layer) {
    double omega = plan->path->omega;
    cw_mie_medium medium;
    CW_TRY(medium_at(plan, layer, (layer->inner + layer->outer) / 2 * omega, &medium));
    if (layer->graded || (layer->anisotropic && medium.eps_r != medium.eps_t))
        return plan_by_series(plan, layer);
    if (is_lossy(medium)) plan->path->absorbing = true;
    plan->recurrence += cw_spherical_waves_cost(plan->lmax, cw_mie_index(medium) * layer->outer * omega);
    return prepend(plan, &(cw_mie_segment){layer, layer->inner * omega, layer->outer * omega, plan->lmax,
                                           .uniform = true});
}

cw_status cw_mie_plan(const cw_body *body, int lmax, cw_pool *pool, cw_mie_path *path, cw_error *error) {
    CW_SCRATCH(scratch);
    planner plan = {.path = path, .pool = pool, .error = error, .lmax = lmax};
    CW_ALLOCATE(&scratch, plan.decay, lmax + 1, error);
    cw_chebyshev_cosines(plan.cosines);
    for (size_t i = body->layer_count; i-- > 0 && plan.lmax > 0 && !path->on_conductor;) {
        path->on_conductor = body->layers[i].conductor;
        if (!path->on_conductor) CW_TRY(plan_layer(&plan, &body->layers[i]));
    }
    return CW_OK;
}
