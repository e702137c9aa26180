/* Dividing a body into segments, from its surface inwards, until every degree has died out. */
#include "radial/frequency/path.h"

#include "radial/frequency/tuning.h"

#include <float.h>

enum { TERMS = CW_TABLE_TERMS, TAIL = 2, MAX_SEGMENTS = 100000 };

static const double MAX_NOISE = 1e-5;   /* that rounding may explain in 1 / eps_r */
static const double NARROWEST = 1e-14;  /* segment, relative to its radius */
static const double EXACT_ZERO = 1e-30; /* stands for a permittivity or a permeability of 0 */
static const double MAX_STATES = 5e6, MAX_RECURRENCE = 2e7;

typedef struct {
    cw_path *path;
    cw_pool *pool;
    cw_error *error;
    int lmax;      /* the highest degree that gets this deep */
    bool dropping; /* whether degrees may die out here */
    /* The path outwards from the next room below, whose degrees this one must keep too, as far as it is left.
     */
    cw_segment *const *from_below;
    size_t left_below;
    bool outwards; /* it is itself such a path */
    double *decay; /* of each degree's field so far, as a logarithm */
    double recurrence;
    size_t capacity;
    double cosines[TERMS][TERMS]; /* T_k at node j, once a series needs them */
} planner;

/* A trial segment's coefficients at the Chebyshev nodes, and their largest sizes. */
typedef struct {
    double complex eps_t[TERMS], barrier[TERMS], mu_t[TERMS];
    double eps_t_size, barrier_size, mu_t_size, least_eps_r;
} samples;

cw_radial_medium cw_path_medium(const cw_path *path, const cw_layer *layer, double x) {
    const double complex omega = path->outside.omega, phase = omega / path->scale;
    const double r = x / path->scale;
    const bool magnetic = path->polarization == CW_MAGNETIC;
    if (layer->background) {
        double complex own = phase * (magnetic ? path->outside.mu : path->outside.eps);
        return (cw_radial_medium){own, own, phase * (magnetic ? path->outside.eps : path->outside.mu)};
    }
    cw_radial_medium m = {cw_layer_value(layer, magnetic ? CW_MU_TANGENTIAL : CW_EPS_TANGENTIAL, r, omega), 0,
                          cw_layer_value(layer, magnetic ? CW_EPS_TANGENTIAL : CW_MU_TANGENTIAL, r, omega)};
    m.eps_r = layer->anisotropic ? cw_layer_value(layer, magnetic ? CW_MU_RADIAL : CW_EPS_RADIAL, r, omega)
                                 : m.eps_t;
    if (layer->graded && layer->dispersive && phase == 1 && fabs(cimag(m.eps_r)) < CW_TRACE_OF_LOSS) {
        double nearness = creal(m.eps_r) / CW_NEAR_ZERO;
        if (fabs(nearness) < 5)
            m.eps_r += I * ((CW_TRACE_OF_LOSS - cimag(m.eps_r)) * exp(-nearness * nearness));
    }
    return (cw_radial_medium){phase * (m.eps_t != 0 ? m.eps_t : EXACT_ZERO),
                              phase * (m.eps_r != 0 ? m.eps_r : EXACT_ZERO),
                              phase * (m.mu_t != 0 ? m.mu_t : EXACT_ZERO)};
}

static cw_status singular(const planner *plan, double x) {
    return CW_FAIL(plan->error, CW_NUMERICAL,
                   "at omega = %g the medium is singular at r = %g, as happens where a lossless pole "
                   "resonates or cancels a radial value; give the pole a 'gamma' above 0",
                   creal(plan->path->outside.omega), x / plan->path->scale);
}

static cw_status medium_at(const planner *plan, cw_segment *segment, double x, cw_radial_medium *m) {
    *m = cw_path_medium(plan->path, segment->layer, x);
    if (cimag(m->eps_t) != 0 || cimag(m->eps_r) != 0 || cimag(m->mu_t) != 0) segment->lossy = true;
    return isfinite(cw_size_of(m->eps_t) * cw_size_of(m->mu_t) + cw_size_of(m->eps_r)) ? CW_OK
                                                                                       : singular(plan, x);
}

static cw_status append(planner *plan, const cw_segment *segment) {
    cw_path *path = plan->path;
    path->states += segment->lmax;
    path->lossy = path->lossy || segment->lossy;
    if (path->states > MAX_STATES || plan->recurrence > MAX_RECURRENCE || path->segment_count == MAX_SEGMENTS)
        return CW_FAIL(
            plan->error, CW_LIMIT,
            "the layers down to r = %g are too many wavelengths thick: the limits are %d radial steps, "
            "%g steps times degrees, and %g radians in uniform layers. " CW_UNITS_HINT,
            segment->inner / path->scale, MAX_SEGMENTS, MAX_STATES, MAX_RECURRENCE);
    if (path->segment_count == plan->capacity) {
        cw_segment **longer;
        plan->capacity = 2 * plan->capacity + 8;
        // NOLINTNEXTLINE(bugprone-sizeof-expression): an array of pointers
        CW_ALLOCATE(plan->pool, longer, plan->capacity, plan->error);
        for (size_t i = 0; i < path->segment_count; i++) longer[i] = path->segments[i];
        path->segments = longer;
    }
    cw_segment *kept;
    CW_ALLOCATE(plan->pool, kept, 1, plan->error);
    *kept = *segment;
    path->segments[path->segment_count++] = kept;
    if (!segment->series) return CW_OK;
    CW_ALLOCATE(plan->pool, kept->series, 1, plan->error);
    *kept->series = *segment->series;
    return CW_OK;
}

static double magnitude(double complex z) {
    return sqrt(cw_abs_squared(z));
}

static cw_status sample(const planner *plan, cw_segment *segment, samples *s) {
    *s = (samples){.least_eps_r = INFINITY};
    for (int j = 0; j < TERMS; j++) {
        double x = segment->inner + (segment->outer - segment->inner) * (1 + plan->cosines[1][j]) / 2;
        cw_radial_medium m;
        CW_TRY(medium_at(plan, segment, x, &m));
        s->eps_t[j] = m.eps_t;
        s->barrier[j] = cw_reciprocal(m.eps_r * x * x);
        s->mu_t[j] = m.mu_t;
        s->eps_t_size = fmax(s->eps_t_size, magnitude(m.eps_t));
        s->barrier_size = fmax(s->barrier_size, magnitude(s->barrier[j]));
        s->mu_t_size = fmax(s->mu_t_size, magnitude(m.mu_t));
        s->least_eps_r = fmin(s->least_eps_r, magnitude(m.eps_r));
    }
    return CW_OK;
}

/* The interpolant in powers of t. False if it misses by more than `allowed`. */
static bool fit(const planner *plan, const double complex *values, double size, double allowed,
                cw_polynomial *polynomial) {
    double complex series[TERMS] = {0};
    int count = 1;
    for (int k = TERMS; k-- > 0;) {
        for (int j = 0; j < TERMS; j++) series[k] += values[j] * plan->cosines[k][j];
        series[k] *= (k ? 2.0 : 1.0) / TERMS;
        if (k >= TERMS - TAIL && magnitude(series[k]) > allowed) return false;
    }
    for (int k = 1; k < TERMS; k++) /* a weak loss keeps digits of its own */
        if (magnitude(series[k]) > 8 * DBL_EPSILON * size ||
            fabs(cimag(series[k])) > CW_SEGMENT_TOLERANCE * fabs(cimag(series[0])))
            count = k + 1;
    *polynomial = (cw_polynomial){.count = count};
    double chebyshev[TERMS][TERMS] = {{1}, {0, 1}}; /* T_k in powers */
    for (int k = 0; k < count; k++)
        for (int n = k % 2; n <= k; n += 2) {
            if (k > 1) chebyshev[k][n] = (n > 0 ? 2 * chebyshev[k - 1][n - 1] : 0) - chebyshev[k - 2][n];
            polynomial->powers[n] += series[k] * chebyshev[k][n];
        }
    return true;
}

/* Sets `phase` to the most that any degree turns or grows across the segment: infinity if it does not fit. */
static cw_status try_segment(const planner *plan, cw_segment *segment, double *phase) {
    samples s;
    CW_TRY(sample(plan, segment, &s));
    const cw_layer *layer = segment->layer;
    double width = segment->outer - segment->inner;
    double force = segment->lmax * (segment->lmax + 1.0) * s.barrier_size + s.mu_t_size;
    *phase = width * sqrt(s.eps_t_size * force);
    if (*phase > CW_SEGMENT_PHASE) return CW_OK;
    /* A coefficient that changes the state little needs fewer digits: this steps over a table's seams. */
    double rate = 1 + segment->lmax / segment->outer; /* about p / u */
    double in_u = CW_SEGMENT_TOLERANCE / fmin(1, *phase + width * s.eps_t_size * rate);
    double in_p = CW_SEGMENT_TOLERANCE / fmin(1, *phase + width * force / rate);
    double in_mu = CW_SEGMENT_TOLERANCE / fmin(1, *phase + width * s.mu_t_size / rate);
    double rounding = 4 * DBL_EPSILON * (1 + layer->outer / (layer->outer - layer->inner));
    if (layer->graded && layer->dispersive) in_p += fmin(rounding / s.least_eps_r, MAX_NOISE);
    if (!fit(plan, s.barrier, s.barrier_size, in_p * s.barrier_size, &segment->series->barrier) ||
        !fit(plan, s.eps_t, s.eps_t_size, in_u * s.eps_t_size + rounding, &segment->series->eps_t) ||
        !fit(plan, s.mu_t, s.mu_t_size, in_mu * s.mu_t_size + rounding, &segment->series->mu_t))
        *phase = INFINITY;
    return CW_OK;
}

/* Adds the WKB decay across a segment. The field is about u / x^2, and falls that much more slowly. */
static void attenuate(planner *plan, const cw_segment *segment) {
    const struct cw_segment_series *s = segment->series;
    double width = segment->outer - segment->inner, middle = segment->inner + width / 2;
    for (int l = 1; l <= plan->lmax; l++) {
        double complex square =
            s->eps_t.powers[0] * (l * (l + 1.0) * s->barrier.powers[0] - s->mu_t.powers[0]);
        double rate = sqrt(fmax(0, magnitude(square) + creal(square)) / 2); /* Re sqrt(square) */
        plan->decay[l] += width * fmax(0, rate - (plan->outwards ? 0 : 2.5 / middle));
    }
    while (plan->lmax > 0 && plan->decay[plan->lmax] > CW_SEGMENT_DECAY) plan->lmax--;
}

/* The highest degree of a segment whose inner end is at x. */
static int degree_at(const planner *plan, double x) {
    size_t i = plan->left_below;
    while (i > 0 && plan->from_below[i - 1]->inner > x) i--;
    if (i == 0) return plan->lmax;
    const int below = plan->from_below[i - 1]->outer > x ? plan->from_below[i - 1]->lmax : 1;
    return below > plan->lmax ? below : plan->lmax;
}

static cw_status plan_by_series(planner *plan, const cw_layer *layer) {
    const cw_path *path = plan->path;
    if (plan->cosines[0][0] == 0) cw_chebyshev_cosines(plan->cosines);
    const double centre = path->analytic ? CW_SEGMENT_FIXED_CENTRE : CW_SEGMENT_CENTRE;
    const double outer = layer->outer * path->scale,
                 inner = layer->inner > 0 ? layer->inner * path->scale : centre * outer;
    const double end = plan->outwards ? outer : inner;
    double x = plan->outwards ? inner : outer, width = x / 2;
    while (x != end && (plan->lmax > 0 || plan->left_below > 0)) {
        const double next = 1.05 * width < fabs(end - x) ? x + copysign(width, end - x) : end;
        struct cw_segment_series series = {0};
        cw_segment segment = {layer, fmin(x, next), fmax(x, next), degree_at(plan, fmin(x, next)),
                              .series = &series};
        double phase;
        CW_TRY(try_segment(plan, &segment, &phase));
        width = segment.outer - segment.inner;
        if (phase <= CW_SEGMENT_PHASE) {
            CW_TRY(append(plan, &segment));
            if (plan->dropping) attenuate(plan, &segment);
            x = next;
            while (plan->left_below > 1 && plan->from_below[plan->left_below - 1]->inner > x)
                plan->left_below--;
            width = fmin(x / 2, width * fmin(1.5, 0.9 * CW_SEGMENT_PHASE / phase));
        } else if (width > NARROWEST * x) {
            width *= 0.6;
        } else {
            return singular(plan, x);
        }
    }
    return CW_OK;
}

static cw_status plan_layer(planner *plan, const cw_layer *layer) {
    const double scale = plan->path->scale;
    cw_segment segment = {layer, layer->inner * scale, layer->outer * scale,
                          .lmax = degree_at(plan, layer->inner * scale)};
    if (layer->conductor) return append(plan, &segment);
    cw_radial_medium m;
    CW_TRY(medium_at(plan, &segment, (segment.inner + segment.outer) / 2, &m));
    if (layer->graded || m.eps_r != m.eps_t) return plan_by_series(plan, layer);
    segment.eps = m.eps_t;
    segment.index_squared = m.eps_t * m.mu_t;
    segment.index = csqrt(segment.index_squared);
    if (cimag(segment.index) < 0) segment.index = -segment.index;
    segment.admittance = segment.index / m.eps_t;
    plan->recurrence += cw_spherical_waves_cost(segment.lmax, segment.index * segment.outer);
    return append(plan, &segment);
}

static void restart(planner *plan) {
    plan->lmax = plan->path->lmax;
    memset(plan->decay, 0, ((size_t)plan->lmax + 1) * sizeof *plan->decay);
}

/* Finds how far each degree gets from the room that is next below the layer `top`. */
static cw_status look_below(planner *plan, size_t top, cw_pool *scratch) {
    const cw_path *path = plan->path;
    size_t room = path->deepest;
    for (size_t i = 0; i < path->room_count; i++)
        if (path->rooms[i] < top && path->rooms[i] > room) room = path->rooms[i];
    plan->left_below = 0;
    plan->dropping = !path->analytic && (room >= top || path->lmax >= CW_MANY_DEGREES);
    if (room >= top || !plan->dropping) return CW_OK;
    cw_path upwards = {path->body, path->outside, path->polarization, path->lmax, .scale = path->scale};
    planner own = {&upwards, scratch, plan->error, .dropping = true, .outwards = true, .decay = plan->decay};
    restart(&own);
    for (size_t i = room + 1; i < top && own.lmax > 0; i++) CW_TRY(plan_layer(&own, &path->body->layers[i]));
    plan->from_below = upwards.segments;
    plan->left_below = upwards.segment_count;
    return CW_OK;
}

cw_status cw_path_plan(cw_path *path, cw_pool *pool, cw_error *error) {
    CW_SCRATCH(scratch);
    planner plan = {.path = path, .pool = pool, .error = error, .lmax = path->lmax};
    CW_ALLOCATE(&scratch, plan.decay, path->lmax + 1, error);
    path->scale = cabs(path->outside.omega);
    path->deepest = path->body->layer_count;
    for (size_t i = 0; i < path->room_count; i++)
        if (path->rooms[i] < path->deepest) path->deepest = path->rooms[i];
    CW_TRY(look_below(&plan, path->body->layer_count, &scratch));
    restart(&plan);
    for (size_t i = path->body->layer_count; i-- > 0 && (plan.lmax > 0 || i >= path->deepest);) {
        const cw_layer *layer = &path->body->layers[i];
        for (size_t room = 0; room < path->room_count; room++) {
            if (path->rooms[room] != i) continue;
            CW_TRY(look_below(&plan, i, &scratch));
            restart(&plan);
        }
        CW_TRY(plan_layer(&plan, layer));
        if (layer->conductor && i < path->deepest) break;
    }
    for (size_t i = 0, j = path->segment_count; i + 1 < j; i++, j--) {
        cw_segment *outer = path->segments[i];
        path->segments[i] = path->segments[j - 1];
        path->segments[j - 1] = outer;
    }
    return CW_OK;
}
