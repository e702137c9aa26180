/* Making a table: from left to right, each piece is about as wide as its series allows. A piece that runs
 * into a kink or a jump is extended up to it by bisection. */
#include "numerics/table.h"

#include <float.h>
#include <math.h>
#include <string.h>

enum {
    TERMS = CW_TABLE_TERMS,
    TAIL = 3,            /* the coefficients that must be negligible */
    SLACK = 8,           /* a value may miss by this many tolerances */
    NUDGE = 4,           /* a piece's ends are tested this many roundings inside it */
    NARROWEST = 64,      /* piece, in roundings */
    SHARP_HALVINGS = 5,  /* a window that still does not fit after these holds a break */
    MAX_UNRESOLVED = 32, /* more pieces that miss the tolerance mean noise */
    RELAXATION = 16,     /* of the tolerance, on noise */
    MAX_FIRST_PIECES = 1 << 22
};

typedef struct {
    double low, high, series[TERMS];
    double misfit; /* over the tolerance: the piece fits if this is at most 1 */
} piece;

typedef struct {
    const cw_function *function;
    const cw_table_request *request;
    cw_error *error;
    cw_pool *scratch;
    double cosines[TERMS][TERMS]; /* T_k at node j; the nodes descend */
    double rounding, tolerance;
    size_t scan_count;
    double *scan; /* values that every piece must match, so that a wide one skips no narrow feature */
    double scan_peak, peak;
    piece *pieces;
    size_t count, capacity;
} builder;

static cw_status evaluate(builder *b, double x, double *value) {
    *value = b->function->value;
    if (b->function->call) CW_TRY(b->function->call(b->function->user, x, value, b->error));
    if (!isfinite(*value))
        return CW_FAIL(b->error, CW_INVALID, "'%s' is %s at %s = %g; it must be a finite number",
                       b->request->name, isnan(*value) ? "NaN" : "infinite", b->request->variable, x);
    b->peak = fmax(b->peak, fabs(*value));
    return CW_OK;
}

/* One point in each cell, shifted irregularly so that a periodic function cannot alias to a constant. */
static double scan_point(const builder *b, size_t index) {
    double shift = 0.25 + (double)(index * 40503 % 65536) / 131072;
    return b->request->low +
           (b->request->high - b->request->low) * (((double)index + shift) / (double)b->scan_count);
}

static cw_status scan(builder *b) {
    b->scan_count = TERMS * (b->function->call && b->request->first_pieces ? b->request->first_pieces : 1);
    CW_ALLOCATE(b->scratch, b->scan, b->scan_count, b->error);
    for (size_t i = 0; i < b->scan_count; i++) CW_TRY(evaluate(b, scan_point(b, i), &b->scan[i]));
    b->scan_peak = b->peak;
    return CW_OK;
}

/* The error that rounding the argument causes. It takes the second steepest slope: a jump has only one. */
static double argument_noise(const builder *b, const piece *p, const double *values) {
    double steepest = 0, second = 0;
    for (int j = 1; j < TERMS; j++) {
        double slope = fabs(values[j] - values[j - 1]) / (b->cosines[1][j - 1] - b->cosines[1][j]);
        second = fmax(second, fmin(slope, steepest));
        steepest = fmax(steepest, slope);
    }
    return 2 * second * (DBL_EPSILON * fmax(fabs(p->low), fabs(p->high)) / (p->high - p->low));
}

/* Coefficients at the level of rounding are dropped, so that polynomials keep their order. */
static void expand(const builder *b, const double *values, double size, double *series) {
    for (int k = 0; k < TERMS; k++) {
        double sum = 0;
        for (int j = 0; j < TERMS; j++) sum += (values[j] - values[0]) / TERMS * b->cosines[k][j];
        series[k] = k == 0 ? values[0] + sum : 2 * sum;
    }
    for (int k = TERMS - 1; k > 0 && fabs(series[k]) < 2 * DBL_EPSILON * size; k--) series[k] = 0;
}

static double miss(const piece *p, double x, double value) {
    return fabs(cw_chebyshev(p->series, ((x - p->low) - (p->high - x)) / (p->high - p->low)) - value) / SLACK;
}

/* Raises `worst` to the series' error at the piece's ends and at the scanned points. */
static cw_status cross_check(builder *b, const piece *p, double *worst) {
    double nudge = fmin(NUDGE * b->rounding, (p->high - p->low) / 4);
    const double ends[] = {p->low + nudge, p->high - nudge};
    for (int i = 0; i < 2; i++) {
        double value;
        CW_TRY(evaluate(b, ends[i], &value));
        *worst = fmax(*worst, miss(p, ends[i], value));
    }
    double fraction = (p->low - b->request->low) / (b->request->high - b->request->low);
    for (size_t i = (size_t)(fraction * (double)b->scan_count); i < b->scan_count; i++) {
        double x = scan_point(b, i);
        if (x >= ends[1]) break;
        if (x > ends[0]) *worst = fmax(*worst, miss(p, x, b->scan[i]));
    }
    return CW_OK;
}

static cw_status fit(builder *b, double low, double high, piece *p) {
    double values[TERMS], size = 0, worst = 0, nudge = fmin(NUDGE * b->rounding, (high - low) / 4);
    *p = (piece){.low = low, .high = high};
    for (int j = 0; j < TERMS; j++) {
        double x = low + (high - low) * (1 + b->cosines[1][j]) / 2;
        CW_TRY(evaluate(b, fmin(fmax(x, low + nudge), high - nudge), &values[j]));
        size = fmax(size, fabs(values[j]));
    }
    expand(b, values, size, p->series);
    double allowed = b->tolerance * fmax(b->scan_peak, size) + argument_noise(b, p, values) + DBL_MIN;
    for (int k = TERMS - TAIL; k < TERMS; k++) worst = fmax(worst, fabs(p->series[k]));
    if (worst <= allowed) CW_TRY(cross_check(b, p, &worst));
    p->misfit = worst / allowed;
    return CW_OK;
}

/* Locates a break by bisection. `p` fits, but not if extended to `bad`. As long as a window round the
 * remainder does not fit either, the break lies in that window, and the piece is extended towards it. */
static cw_status approach(builder *b, double bad, piece *p) {
    piece trial;
    for (int halvings = 0; bad - p->high > 2 * b->rounding; halvings++) {
        if (halvings < SHARP_HALVINGS) {
            CW_TRY(fit(b, fmax(p->low, p->high - (bad - p->high) / 8), bad, &trial));
            if (trial.misfit <= 1) break;
        }
        CW_TRY(fit(b, p->low, p->high + (bad - p->high) / 2, &trial));
        if (trial.misfit <= 1)
            *p = trial;
        else
            bad = trial.high;
    }
    return CW_OK;
}

/* The piece that starts at `low`, given a guess at its width. */
static cw_status next_piece(builder *b, double low, double width, piece *p) {
    double end = b->request->high, bad = low;
    CW_TRY(fit(b, low, low + 1.25 * width < end ? low + width : end, p));
    while (p->misfit > 1 && p->high - low > NARROWEST * b->rounding) {
        bad = p->high;
        CW_TRY(fit(b, low, low + (bad - low) / 2, p));
    }
    return p->misfit <= 1 && bad > low ? approach(b, bad, p) : CW_OK;
}

/* Joins a piece to the last where one series fits both, as after a short step up to a break. */
static cw_status append(builder *b, const piece *p) {
    if (b->count > 0) {
        piece *last = &b->pieces[b->count - 1], joined;
        if (p->high - p->low < (last->high - last->low) / 2) {
            CW_TRY(fit(b, last->low, p->high, &joined));
            if (joined.misfit <= 1) {
                *last = joined;
                return CW_OK;
            }
        }
    }
    if (b->count == b->capacity) {
        piece *larger;
        b->capacity = 4 * b->capacity + 16;
        CW_ALLOCATE(b->scratch, larger, b->capacity, b->error);
        if (b->count > 0) memcpy(larger, b->pieces, b->count * sizeof *larger);
        b->pieces = larger;
    }
    b->pieces[b->count++] = *p;
    return CW_OK;
}

/* Covers the interval at the builder's tolerance, or gives up with `covered` false. */
static cw_status cover(builder *b, bool *covered, bool *nonsmooth) {
    const cw_table_request *request = b->request;
    size_t limit = request->max_pieces ? request->max_pieces : 32768 + b->scan_count, unresolved = 0;
    double low = request->low, width = request->high - low;
    b->count = 0;
    for (size_t steps = 0; low < request->high && steps < limit && unresolved <= MAX_UNRESOLVED; steps++) {
        piece p;
        CW_TRY(next_piece(b, low, width, &p));
        if (p.misfit > 1) {
            unresolved++;
            memset(p.series + 1, 0, (TERMS - 1) * sizeof *p.series);
        }
        CW_TRY(append(b, &p));
        low = p.high;
        width = fmax((p.misfit < 0.02 ? 4 : 1.2) * (p.high - p.low), NARROWEST * b->rounding);
    }
    *covered = low >= request->high;
    *nonsmooth = unresolved > 0 || b->tolerance > request->tolerance;
    return CW_OK;
}

/* Pieces that ran out early in the interval must grow many times wider, as on a staircase of rounded values.
 * No tolerance is worth another pass until the last few fit as one. */
static cw_status relax(builder *b) {
    enum { FEW = 4, EARLY = 16 };
    const cw_table_request *request = b->request;
    double reached = b->pieces[b->count - 1].high;
    bool early =
        b->count > FEW * MAX_UNRESOLVED && EARLY * (reached - request->low) < request->high - request->low;
    piece joined = {0};
    do {
        b->tolerance *= RELAXATION;
        if (early) CW_TRY(fit(b, b->pieces[b->count - FEW].low, reached, &joined));
    } while (joined.misfit > 1 && b->tolerance < 1);
    return CW_OK;
}

/* A smooth function fits across an edge on a window far narrower than the pieces that meet there. */
static cw_status is_break(builder *b, const piece *left, const piece *right, bool *found) {
    double reach = fmin(left->high - left->low, right->high - right->low) / 8;
    reach = fmax(reach, NARROWEST * b->rounding);
    piece window;
    CW_TRY(fit(b, fmax(b->request->low, left->high - reach), fmin(b->request->high, left->high + 0.9 * reach),
               &window));
    *found = window.misfit > 4;
    return CW_OK;
}

static cw_status publish(builder *b, cw_pool *pool, cw_table *table) {
    double *edges, *coefficients, *breaks;
    CW_ALLOCATE(pool, edges, b->count + 1, b->error);
    CW_ALLOCATE(pool, coefficients, b->count * TERMS, b->error);
    CW_ALLOCATE(pool, breaks, b->count, b->error);
    edges[0] = b->request->low;
    table->constant = true;
    for (size_t i = 0; i < b->count; i++) {
        const piece *p = &b->pieces[i];
        bool found = false;
        if (i > 0) CW_TRY(is_break(b, p - 1, p, &found));
        if (found) breaks[table->break_count++] = p->low;
        edges[i + 1] = p->high;
        memcpy(coefficients + i * TERMS, p->series, sizeof p->series);
        for (int k = 0; k < TERMS; k++)
            if (p->series[k] != (k == 0 ? coefficients[0] : 0)) table->constant = false;
    }
    table->piece_count = b->count;
    table->edges = edges;
    table->coefficients = coefficients;
    table->breaks = breaks;
    table->peak = b->peak;
    table->accuracy = b->tolerance;
    return CW_OK;
}

cw_status cw_table_new(const cw_function *function, const cw_table_request *request, cw_pool *pool,
                       cw_table *table, cw_error *error) {
    if (!(request->low < request->high && isfinite(request->high - request->low) && request->tolerance > 0))
        return CW_FAIL(error, CW_INVALID, "'%s' cannot be tabulated from %s = %g to %g", request->name,
                       request->variable, request->low, request->high);
    if (request->first_pieces > MAX_FIRST_PIECES)
        return CW_FAIL(error, CW_LIMIT, "'%s' needs more than the limit of %d pieces to tabulate",
                       request->name, MAX_FIRST_PIECES);
    CW_SCRATCH(scratch);
    builder b = {.function = function, .request = request, .error = error, .scratch = &scratch};
    b.rounding = fmax(DBL_EPSILON * fmax(fabs(request->low), fabs(request->high)), DBL_MIN);
    b.tolerance = request->tolerance;
    cw_chebyshev_cosines(b.cosines);
    CW_TRY(scan(&b));
    *table = (cw_table){0};
    while (b.tolerance < 1e6) {
        bool covered;
        CW_TRY(cover(&b, &covered, &table->nonsmooth));
        if (covered) return publish(&b, pool, table);
        CW_TRY(relax(&b));
    }
    return CW_FAIL(error, CW_NUMERICAL, "'%s' is too irregular to tabulate", request->name);
}
