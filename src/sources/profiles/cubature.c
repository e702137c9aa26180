/* Adaptive iterated integration of a profile with edges. */
#include "sources/profiles/cubature.h"

#include "numerics/quadrature.h"
#include "numerics/sort.h"
#include "numerics/vector.h"
#include "sources/tuning.h"

#include <string.h>

enum { S, T, NODES = 16, RULES = 4, PROBES = 4, SEEDS = 32, MOST_JUMPS = 64, FIRST_LOOK = 4096 };

/* The short rules serve between known edges that lie close together. */
static const int RULE_NODES[RULES] = {4, 6, 10, NODES};

typedef struct {
    int count;
    double nodes[NODES], weights[NODES], tails[2][NODES]; /* `tails` give the two last Legendre terms */
} rule;

/* The middle of a short stretch between two jumps of a row. The rows near it are sampled there too, so that
 * the tip of a shape is not lost between their nodes. */
typedef struct {
    double s, t, length;
} seed;

typedef struct {
    const cw_cubature_request *request;
    cw_cubature *result;
    cw_pool pool;
    rule rules[RULES];
    size_t widths[2], stride; /* of each integrand, and of a node */
    double *samples[2], *cuts[2];
    double longest[2], allowed[2]; /* the longest piece; the error of an integrand's mean */
    double row, calls, budget;
    bool gave_up;
    size_t count, room; /* of the nodes that wait for their rows' weights */
    double *nodes;
    size_t row_ends[NODES], seed_count, jump_count;
    seed seeds[SEEDS];
    double jumps[MOST_JUMPS];
} cubature;

static void release(cubature *c) {
    cw_pool_release(&c->pool);
}

static void make_rule(int count, rule *r) {
    r->count = count;
    cw_lobatto(count, r->nodes, r->weights);
    for (int j = 0; j < count; j++) {
        double legendre[NODES];
        cw_legendre(count, r->nodes[j], legendre);
        r->tails[0][j] = 0.5 * (count - 1) * r->weights[j] * legendre[count - 1];
        r->tails[1][j] = count < NODES ? 0 : (count - 1.5) * r->weights[j] * legendre[count - 2];
    }
    r->nodes[0] += 1e-10; /* a jump on a piece's end is then no concern of it */
    r->nodes[count - 1] -= 1e-10;
}

/* Writes `count` nodes of the current row after those that wait, and their weighted values to `samples`. */
static cw_status sample_profile(cubature *c, size_t count, const double *places, double *samples,
                                cw_error *error) {
    const cw_cubature_request *request = c->request;
    if (c->count + count > c->room) {
        double *nodes;
        c->room = 2 * (c->count + count) + 1024;
        CW_ALLOCATE(&c->pool, nodes, c->room * c->stride, error);
        if (c->count) memcpy(nodes, c->nodes, c->count * c->stride * sizeof *nodes);
        c->nodes = nodes;
    }
    double points[NODES][3] = {0}, values[NODES][CW_PROFILE_WIDTH], *nodes = c->nodes + c->count * c->stride;
    for (size_t j = 0; j < count; j++) {
        const double weight = request->place(request->context, c->row, places[j], points[j]);
        memcpy(nodes + j * c->stride, (double[]){c->row, places[j], points[j][0], points[j][1], weight},
               CW_NODE_VALUES * sizeof *nodes);
    }
    for (size_t k = 0; k < request->time_count; k++) {
        CW_TRY(cw_sample(&(cw_sampler){request->profile, CW_PROFILE_WIDTH}, count, points[0],
                         request->times[k], values[0], error));
        for (size_t j = 0; j < count; j++)
            for (size_t i = 0; i < CW_PROFILE_WIDTH; i++) {
                double *node = nodes + j * c->stride;
                node[CW_NODE_VALUES + k * CW_PROFILE_WIDTH + i] = values[j][i];
                samples[j * c->widths[T] + k * CW_PROFILE_WIDTH + i] = node[CW_NODE_WEIGHT] * values[j][i];
            }
    }
    c->calls += (double)count;
    c->gave_up = c->gave_up || c->calls > c->budget;
    return CW_OK;
}

static void plant_seeds(cubature *c) {
    const size_t count = cw_sort_unique(c->jumps, c->jump_count);
    for (size_t i = 1; i < count; i++) {
        const seed found = {c->row, 0.5 * (c->jumps[i] + c->jumps[i - 1]), c->jumps[i] - c->jumps[i - 1]};
        if (found.length > c->longest[T] / 3) continue;
        size_t k = 0;
        while (k < c->seed_count && k < SEEDS &&
               !(fabs(c->seeds[k].t - found.t) < found.length + c->seeds[k].length &&
                 fabs(c->seeds[k].s - found.s) < c->longest[S]))
            k++;
        if (k == c->seed_count || k == SEEDS)
            c->seeds[c->seed_count++ % SEEDS] = found;
        else if (found.length < c->seeds[k].length)
            c->seeds[k] = found;
    }
}

static cw_status integrate(cubature *c, int axis, double low, double high, cw_error *error);

/* The integrand in s: the row's integrals with some waves, among them the fastest. Their wavenumbers share no
 * period with a ring, so no symmetry of the profile can cancel them all. */
// NOLINTNEXTLINE(misc-no-recursion): the integral in s calls that in t
static cw_status sample_row(cubature *c, double s, double *sample, cw_error *error) {
    static const double SHARES[PROBES] = {0, 0.13, 0.47, 0.97};
    const cw_cubature_request *request = c->request;
    const size_t first = c->count;
    const double slowest = 2.33 / (request->high[T] - request->low[T]);
    c->row = s;
    c->jump_count = 0;
    CW_TRY(integrate(c, T, request->disc ? -cos(s) : request->low[T],
                     request->disc ? cos(s) : request->high[T], error));
    plant_seeds(c);
    memset(sample, 0, c->widths[S] * sizeof *sample);
    for (const double *node = c->nodes + first * c->stride; node < c->nodes + c->count * c->stride;
         node += c->stride)
        for (size_t k = 0; k < PROBES; k++) {
            const double wave = cos((SHARES[k] * request->wavenumber[T] + slowest) * node[CW_NODE_T] + 1);
            for (size_t i = 0; i < c->widths[T]; i++)
                sample[k * c->widths[T] + i] += wave * node[CW_NODE_WEIGHT] * node[CW_NODE_VALUES + i];
        }
    return CW_OK;
}

// NOLINTNEXTLINE(misc-no-recursion): likewise
static cw_status sample(cubature *c, int axis, size_t count, const double *places, double *samples,
                        cw_error *error) {
    if (axis == T) return sample_profile(c, count, places, samples, error);
    c->count = 0;
    for (size_t j = 0; j < count; j++) {
        CW_TRY(sample_row(c, places[j], samples + j * c->widths[S], error));
        c->row_ends[j] = c->count;
    }
    return cw_progress(c->request->observer, 0, error);
}

/* Gives the nodes just sampled the rule's weights. Those of finished rows go to the caller. */
static void accept(cubature *c, int axis, const rule *r, double half_length) {
    if (axis == T) {
        for (int j = 0; j < r->count; j++)
            c->nodes[c->count++ * c->stride + CW_NODE_WEIGHT] *= half_length * r->weights[j];
        return;
    }
    for (size_t i = 0, j = 0; i < c->count; i++) {
        double *node = c->nodes + i * c->stride;
        while (i >= c->row_ends[j]) j++;
        node[CW_NODE_WEIGHT] *= half_length * r->weights[j];
        c->result->mass += node[CW_NODE_WEIGHT] * cw_largest(c->widths[T], node + CW_NODE_VALUES);
    }
    if (c->count) c->request->add(c->request->context, c->count, c->nodes);
}

/* The error that a piece may leave: its share by length, but at least that of one among fifty. */
static double allowance(const cubature *c, int axis, double length) {
    return c->allowed[axis] * fmax(length, (c->request->high[axis] - c->request->low[axis]) / 50);
}

static bool has_converged(const cubature *c, int axis, const rule *r, double length) {
    const size_t width = c->widths[axis];
    const double level = fmax(allowance(c, axis, length) / length,
                              1e-13 * cw_largest((size_t)r->count * width, c->samples[axis]));
    for (size_t i = 0; i < 2 * width; i++) {
        double term = 0;
        for (int j = 0; j < r->count; j++)
            term += r->tails[i % 2][j] * c->samples[axis][(size_t)j * width + i / 2];
        if (fabs(term) > level) return false;
    }
    return true;
}

static double gap(size_t width, const double *a, const double *b) {
    double largest = 0;
    for (size_t i = 0; i < width; i++) largest = fmax(largest, fabs(a[i] - b[i]));
    return largest;
}

/* Bisects the largest step between the nodes. If it is a jump, `cut` becomes the places just before and after
 * it. */
// NOLINTNEXTLINE(misc-no-recursion): the integral in s calls that in t
static cw_status find_jump(cubature *c, int axis, const double *places, double cut[2], cw_error *error) {
    const size_t width = c->widths[axis];
    double *samples = c->samples[axis], *middle = samples + NODES * width;
    size_t j = 0;
    for (size_t i = 1; i + 1 < NODES; i++)
        if (gap(width, samples + i * width, samples + (i + 1) * width) >
            gap(width, samples + j * width, samples + (j + 1) * width))
            j = i;
    double *sides[2] = {samples + j * width, samples + (j + 1) * width}, ends[2] = {places[j], places[j + 1]};
    const double first = gap(width, sides[0], sides[1]);
    for (int halving = 0; halving < 45 && (ends[1] - ends[0]) * first > 0.03 * allowance(c, axis, 0);
         halving++) {
        const double place = 0.5 * (ends[0] + ends[1]);
        CW_TRY(sample(c, axis, 1, &place, middle, error));
        const int side = gap(width, sides[0], middle) > gap(width, middle, sides[1]);
        memcpy(sides[side], middle, width * sizeof *middle);
        ends[side] = place;
        if (gap(width, sides[0], sides[1]) < first / 3) return CW_OK;
    }
    memcpy(cut, ends, sizeof ends);
    if (axis == T && c->jump_count < MOST_JUMPS) c->jumps[c->jump_count++] = ends[0];
    return CW_OK;
}

/* A Lobatto rule of n + 1 nodes integrates exp(i phase x) to about (e phase / 4 n)^(2 n). */
static int first_rule(const cubature *c, int axis, double length) {
    if (c->request->edge_counts[axis] == 0) return RULES - 1;
    const double phase = 0.5 * length * c->request->wavenumber[axis];
    int k = 0;
    while (k < RULES - 1 &&
           pow(0.68 * phase / (RULE_NODES[k] - 1), 2 * RULE_NODES[k] - 2) > c->result->accuracy)
        k++;
    return k;
}

// NOLINTNEXTLINE(misc-no-recursion): a piece is cut until it is 1e-13 of the range
static cw_status integrate_piece(cubature *c, int axis, double low, double high, cw_error *error) {
    const double length = high - low, least = 1e-13 * (c->request->high[axis] - c->request->low[axis]);
    double places[NODES] = {0}, cut[2] = {low + length / 2, low + length / 2};
    if (length <= least || c->gave_up) return CW_OK;
    for (const rule *r = c->rules + first_rule(c, axis, length); r < c->rules + RULES; r++) {
        for (int j = 0; j < r->count; j++) places[j] = cut[0] + 0.5 * length * r->nodes[j];
        CW_TRY(sample(c, axis, (size_t)r->count, places, c->samples[axis], error));
        if (!has_converged(c, axis, r, length)) continue;
        accept(c, axis, r, length / 2);
        return CW_OK;
    }
    c->result->smooth = false;
    c->gave_up = c->gave_up || c->request->only_smooth;
    if (!c->gave_up) CW_TRY(find_jump(c, axis, places, cut, error));
    CW_TRY(integrate_piece(c, axis, low, cut[0], error));
    return integrate_piece(c, axis, cut[1], high, error);
}

// NOLINTNEXTLINE(misc-no-recursion): the integral in s calls that in t
static cw_status integrate(cubature *c, int axis, double low, double high, cw_error *error) {
    double *cuts = c->cuts[axis];
    size_t count = 0;
    cuts[count++] = low;
    for (size_t i = 0; i < c->request->edge_counts[axis]; i++) cuts[count++] = c->request->edges[axis][i];
    const size_t known = count;
    for (size_t k = 0; axis == T && k < c->seed_count && k < SEEDS; k++)
        if (fabs(c->seeds[k].s - c->row) < c->longest[S]) cuts[count++] = c->seeds[k].t;
    for (size_t i = 1; i < count; i++) cuts[i] = fmin(fmax(cuts[i], low), high);
    cuts[count++] = high;
    if (count > known + 1) count = cw_sort_unique(cuts, count);
    for (size_t i = 0; i + 1 < count; i++) {
        const double length = cuts[i + 1] - cuts[i];
        const size_t pieces = (size_t)ceil(length / c->longest[axis] - 1e-9);
        for (size_t k = 0; k < pieces; k++)
            CW_TRY(integrate_piece(c, axis, cuts[i] + length * (double)k / (double)pieces,
                                   cuts[i] + length * (double)(k + 1) / (double)pieces, error));
    }
    return CW_OK;
}

/* The mean magnitude at evenly spread points, which scales the errors that pieces may leave. */
static cw_status estimate_mean(cubature *c, size_t count, double *mean, cw_error *error) {
    const cw_cubature_request *request = c->request;
    *mean = 0;
    for (size_t i = 0; i < count; i++) {
        c->row = request->low[S] + (request->high[S] - request->low[S]) * ((double)i + 0.5) / (double)count;
        const double t = request->disc
                             ? cos(c->row) * (2 * cw_spread(i) - 1)
                             : request->low[T] + (request->high[T] - request->low[T]) * cw_spread(i);
        CW_TRY(sample_profile(c, 1, &t, c->samples[T], error));
        *mean += cw_largest(c->widths[T], c->samples[T]) / (double)count;
    }
    return CW_OK;
}

/* A range of s that is one value has one row, of weight 1. */
static cw_status attempt(cubature *c, double mean, cw_error *error) {
    const cw_cubature_request *request = c->request;
    c->allowed[T] = 0.1 * c->result->accuracy * mean;
    c->allowed[S] = c->result->accuracy * mean * (request->high[T] - request->low[T]);
    c->calls = c->result->mass = 0;
    c->gave_up = false;
    c->result->smooth = true;
    request->add(request->context, 0, NULL);
    if (request->high[S] > request->low[S]) return integrate(c, S, request->low[S], request->high[S], error);
    CW_TRY(sample(c, S, 1, request->low, c->samples[S], error));
    accept(c, S, &(rule){.weights = {1}}, 1);
    return CW_OK;
}

static cw_status prepare(cubature *c, double *mean, cw_error *error) {
    const cw_cubature_request *request = c->request;
    c->widths[T] = CW_PROFILE_WIDTH * request->time_count;
    c->widths[S] = PROBES * c->widths[T];
    c->stride = CW_NODE_VALUES + c->widths[T];
    for (int k = 0; k < RULES; k++) make_rule(RULE_NODES[k], &c->rules[k]);
    for (int axis = S; axis <= T; axis++) {
        CW_ALLOCATE(&c->pool, c->samples[axis], (NODES + 1) * c->widths[axis], error);
        CW_ALLOCATE(&c->pool, c->cuts[axis], request->edge_counts[axis] + SEEDS + 2, error);
    }
    c->budget = INFINITY;
    CW_TRY(estimate_mean(c, FIRST_LOOK, mean, error));
    const bool sparse = *mean == 0 && !request->only_smooth;
    if (sparse) CW_TRY(estimate_mean(c, (size_t)64 * FIRST_LOOK, mean, error));
    double least = 1;
    for (int axis = S; axis <= T; axis++) {
        const double range = request->high[axis] - request->low[axis];
        c->longest[axis] = fmin(2 * CW_PIECE_PHASE / request->wavenumber[axis],
                                range / (CW_LEAST_PIECES * (sparse ? 8 : 1)));
        if (range > 0)
            least *=
                fmax(NODES * range / c->longest[axis], RULE_NODES[0] * (double)request->edge_counts[axis]);
    }
    c->budget = CW_PROFILE_CALLS + 4 * least;
    if (least <= CW_MAX_PROFILE_NODES) return CW_OK;
    return CW_FAIL(error, CW_LIMIT,
                   "'%s' needs %.3g points, more than the limit of %.3g: it has too many pixels, or "
                   "spans too many wavelengths. " CW_UNITS_HINT,
                   request->name, least, (double)CW_MAX_PROFILE_NODES);
}

cw_status cw_cubature_run(const cw_cubature_request *request, cw_cubature *result, cw_error *error) {
    *result = (cw_cubature){.accuracy = request->accuracy};
    __attribute__((cleanup(release))) cubature c = {.request = request, .result = result};
    double mean;
    CW_TRY(prepare(&c, &mean, error));
    if (mean == 0 && request->only_smooth) return CW_OK;
    if (mean == 0) {
        cw_warn(request->observer, "'%s' is zero at all the %d points tried, so the wave is zero",
                request->name, 64 * FIRST_LOOK);
        return CW_OK;
    }
    CW_TRY(attempt(&c, mean, error));
    while (c.gave_up && !request->only_smooth) {
        if (result->accuracy > 1e-2)
            return CW_FAIL(error, CW_LIMIT,
                           "'%s' is noise, or has more edges than the limit of %.3g calls can find. "
                           "Give a mask of pixels as cw.image, with its sides along u and v",
                           request->name, c.budget);
        result->accuracy *= 100;
        CW_TRY(attempt(&c, mean, error));
    }
    if (result->accuracy > 30 * request->accuracy)
        cw_warn(request->observer,
                "'%s' has more edges than %.3g calls can find to the tolerance, so the wave may be off "
                "by %.0e of its peak; set that tolerance, or give a mask of pixels as cw.image, with its "
                "sides along u and v",
                request->name, c.budget, fmin(0.1, 30 * result->accuracy));
    return CW_OK;
}
