/* Finding every resonance by counting. By the argument principle, the turns of the characteristic function D
 * round a cell are the number of its zeros inside, and the integral of omega d(log D) / (2 pi i) is their
 * sum. Cells are halved until each degree has one zero in its cell, to which the secant method then
 * converges. One walk round a cell serves all degrees. */
#include "radial/frequency/resonances.h"

#include "numerics/vector.h"
#include "radial/frequency/characteristic.h"
#include "radial/frequency/sphere.h"
#include "radial/frequency/tuning.h"

#include <stdlib.h>

enum { MAX_DEPTH = 90, SECANT_STEPS = 40 };

typedef struct {
    const cw_resonance_window *window;
    cw_characteristic function;
    double rate; /* away from zeros, log D changes by at most about this, times the change of log omega */
    cw_resonance *found;
    size_t count, capacity, done, expected;
    double least_noisy_q;
    cw_pool *pool;
    cw_error *error;
} search;

/* By degree: whether it is still looked for, its number of zeros in the cell, and their sum. */
typedef struct {
    bool wanted;
    double complex turns, sum;
} tally;

static double complex change(double complex from, double complex to) {
    return CMPLX(creal(to - from), remainder(cimag(to - from), 2 * CW_PI));
}

static cw_status lost_count(const search *s, double complex omega) {
    return CW_FAIL(
        s->error, CW_NUMERICAL,
        "the resonances near omega = %.9g with Q = %.3g cannot be counted: the medium has a continuous "
        "spectrum there, or their damping is lost in rounding; move the window, or raise 'min_q'",
        creal(omega), creal(omega) / (2 * fabs(cimag(omega))));
}

/* A step stands if log D changes little over both its halves, which no pair of zeros can hide from. */
static cw_status walk(search *s, const cw_frequency_cell *cell, int lmax, tally *tallies) {
    CW_SCRATCH(scratch);
    double complex *logs[3];
    for (int i = 0; i < 3; i++) CW_ALLOCATE(&scratch, logs[i], lmax + 1, s->error);
    CW_TRY(cw_characteristic_logs(&s->function, cw_cell_edge(cell, 0), lmax, logs[0], s->error));
    double turn = 0, step = 1;
    for (size_t steps = 1; turn < 4; steps++) {
        const double side = floor(turn);
        const double complex start = cw_cell_edge(cell, turn);
        const double length = cabs(cw_cell_edge(cell, side + 1) - cw_cell_edge(cell, side)) / cabs(start);
        step = fmin(fmin(step, 0.5), 2 * CW_WALK_STEP / (s->rate * length));
        const double end = fmin(turn + step, side + 1);
        const double complex at[3] = {start, cw_cell_edge(cell, (turn + end) / 2), cw_cell_edge(cell, end)};
        bool smooth = true;
        for (int i = 1; i < 3 && smooth; i++) {
            CW_TRY(cw_characteristic_logs(&s->function, at[i], lmax, logs[i], s->error));
            for (int l = 1; l <= lmax && smooth; l++)
                smooth = !tallies[l].wanted ||
                         cw_abs_squared(change(logs[i - 1][l], logs[i][l])) < CW_WALK_CHANGE * CW_WALK_CHANGE;
        }
        if (steps % 256 == 0)
            CW_TRY(cw_progress(s->window->observer,
                               (s->function.polarization + (double)s->done / (double)(s->expected + 1)) / 2,
                               s->error));
        if (!smooth) {
            step /= 2;
            if (step * length < 1e-15 || step < 1e-15) return lost_count(s, start);
            continue;
        }
        for (int l = 1; l <= lmax; l++)
            for (int i = 1; i < 3 && tallies[l].wanted; i++) {
                const double complex turns = change(logs[i - 1][l], logs[i][l]) / (2 * CW_PI * I);
                tallies[l].turns += turns;
                tallies[l].sum += turns * (at[i - 1] + at[i]) / 2;
            }
        memcpy(logs[0], logs[2], ((size_t)lmax + 1) * sizeof **logs);
        turn = end;
        step *= 1.5;
    }
    return CW_OK;
}

static bool holds(const cw_frequency_cell *cell, double complex omega, double margin) {
    const double re = creal(omega), tilt = cimag(omega) / re;
    const double across = margin * (cell->re[1] - cell->re[0]), up = margin * (cell->tilt[1] - cell->tilt[0]);
    return re > 0 && re >= cell->re[0] - across && re <= cell->re[1] + across && tilt >= cell->tilt[0] - up &&
           tilt <= cell->tilt[1] + up;
}

/* Sets `root` to 0 unless the steps converge within the cell. */
static cw_status converge(const search *s, const cw_frequency_cell *cell, int degree, double complex guess,
                          double complex *root) {
    CW_SCRATCH(scratch);
    double complex *logs, before = guess + 1e-3 * fmin(cell->re[1] - cell->re[0], cabs(guess) / s->rate),
                          at = guess;
    CW_ALLOCATE(&scratch, logs, degree + 1, s->error);
    *root = 0;
    if (!holds(cell, guess, 0.1)) return CW_OK;
    CW_TRY(cw_characteristic_logs(&s->function, before, degree, logs, s->error));
    for (int i = 0; i < SECANT_STEPS && holds(cell, at, 0.1); i++) {
        const double complex earlier = logs[degree];
        CW_TRY(cw_characteristic_logs(&s->function, at, degree, logs, s->error));
        const double complex step = (at - before) / (cexp(earlier - logs[degree]) - 1);
        const double size = cabs(step), last = cabs(at - before);
        if (last < CW_ROOT_NOISE * cabs(at) && !(size < last / 2 && size > 2e-16 * cabs(at))) {
            if (holds(cell, at, 0)) *root = size < last ? at + step : at;
            break;
        }
        before = at;
        at += step;
    }
    return CW_OK;
}

/* The factors that make D analytic can give it a zero where a layer's own value vanishes. */
static bool is_spurious(const search *s, double complex omega) {
    const cw_coefficient own = s->function.polarization == CW_ELECTRIC ? CW_EPS_TANGENTIAL : CW_MU_TANGENTIAL;
    for (const cw_layer *layer = s->window->body->layers;
         layer < s->window->body->layers + s->window->body->layer_count; layer++)
        if (layer->dispersive && cabs(cw_layer_value(layer, own, layer->outer, omega)) < 1e-10) return true;
    return false;
}

static cw_status keep(search *s, int degree, double complex omega) {
    const double re = creal(omega);
    double im = cimag(omega), rounding = 0;
    s->done++;
    if (re < s->window->low || re > s->window->high || is_spurious(s, omega)) return CW_OK;
    if (2 * fabs(im) * CW_SHARP_Q < re)
        CW_TRY(cw_characteristic_damping(&s->function, re, degree, CW_DERIVATIVE_STEP * re / s->rate, &im,
                                         &rounding, s->error));
    if (-2 * im * s->window->min_q > re) return CW_OK;
    if (rounding > 1e-6 * fabs(im))
        s->least_noisy_q = fmin(s->least_noisy_q, re / (2 * fmax(fabs(im), rounding)));
    if (s->count == s->capacity) {
        cw_resonance *longer;
        s->capacity = 2 * s->capacity + 16;
        CW_ALLOCATE(s->pool, longer, s->capacity, s->error);
        if (s->count > 0) memcpy(longer, s->found, s->count * sizeof *longer);
        s->found = longer;
    }
    s->found[s->count++] = (cw_resonance){CMPLX(re, -fabs(im)), degree, s->function.polarization};
    return CW_OK;
}

/* Counts the wanted degrees in a cell. Degrees with no zero are dropped. */
static cw_status count_zeros(search *s, const cw_frequency_cell *cell, int lmax, tally *tallies,
                             size_t *total) {
    CW_TRY(walk(s, cell, lmax, tallies));
    *total = 0;
    for (int l = 1; l <= lmax; l++) {
        const long zeros = lround(creal(tallies[l].turns));
        if (zeros < 0) return lost_count(s, cw_cell_edge(cell, 0.5));
        tallies[l].wanted = zeros > 0;
        *total += (size_t)zeros;
    }
    return CW_OK;
}

/* The halves are unequal, so that no cut follows the real axis or a round number. */
static void halve(const cw_frequency_cell *cell, cw_frequency_cell halves[2]) {
    const double share = 0.4871;
    halves[0] = halves[1] = *cell;
    if (cell->re[1] - cell->re[0] > CW_CELL_SHAPE * cell->re[1] * (cell->tilt[1] - cell->tilt[0]))
        halves[0].re[1] = halves[1].re[0] = cell->re[0] + share * (cell->re[1] - cell->re[0]);
    else
        halves[0].tilt[1] = halves[1].tilt[0] = cell->tilt[0] + share * (cell->tilt[1] - cell->tilt[0]);
}

/* Finds the zeros that `tallies` counts in a cell. */
// NOLINTNEXTLINE(misc-no-recursion): to MAX_DEPTH at most
static cw_status resolve(search *s, const cw_frequency_cell *cell, int lmax, tally *tallies, int depth) {
    int highest = 0;
    for (int l = 1; l <= lmax; l++) {
        double complex root = 0;
        if (tallies[l].wanted && lround(creal(tallies[l].turns)) == 1)
            CW_TRY(converge(s, cell, l, tallies[l].sum, &root));
        if (root != 0) CW_TRY(keep(s, l, root));
        tallies[l].wanted = tallies[l].wanted && root == 0;
        if (tallies[l].wanted) highest = l;
    }
    if (highest == 0) return CW_OK;
    if (depth == MAX_DEPTH) return lost_count(s, cw_cell_edge(cell, 0));
    CW_TRY(cw_progress(s->window->observer,
                       (s->function.polarization + (double)s->done / (double)(s->expected + 1)) / 2,
                       s->error));
    CW_SCRATCH(scratch);
    cw_frequency_cell halves[2];
    tally *first;
    size_t total;
    halve(cell, halves);
    CW_ALLOCATE(&scratch, first, highest + 1, s->error);
    for (int l = 1; l <= highest; l++) first[l].wanted = tallies[l].wanted;
    CW_TRY(count_zeros(s, &halves[0], highest, first, &total));
    for (int l = 1; l <= highest; l++) { /* the second half has the rest */
        if (!tallies[l].wanted) continue;
        tallies[l].turns -= first[l].turns;
        tallies[l].sum -= first[l].sum;
        if (lround(creal(tallies[l].turns)) < 0) return lost_count(s, cw_cell_edge(cell, 0));
        tallies[l].wanted = lround(creal(tallies[l].turns)) > 0;
        if (!holds(&halves[1], tallies[l].sum, 0))
            tallies[l].sum = (cw_cell_edge(&halves[1], 0) + cw_cell_edge(&halves[1], 2)) / 2;
    }
    CW_TRY(resolve(s, &halves[0], highest, first, depth + 1));
    return resolve(s, &halves[1], highest, tallies, depth + 1);
}

/* The bound on the degree is doubled until its highest few have no resonance. */
static cw_status search_all(search *s, const cw_frequency_cell *cell, int lmax, double size) {
    for (;; lmax *= 2) {
        if (lmax > CW_MAX_RESONANCE_DEGREE || size > CW_MAX_RESONANCE_DEGREE)
            return CW_FAIL(s->error, CW_LIMIT,
                           "resonances up to omega = %g may have degrees past the limit of %d; lower the "
                           "window, or set 'lmax'. " CW_UNITS_HINT,
                           s->window->high, CW_MAX_RESONANCE_DEGREE);
        CW_SCRATCH(scratch);
        tally *tallies;
        CW_ALLOCATE(&scratch, tallies, lmax + 1, s->error);
        for (int l = 1; l <= lmax; l++) tallies[l].wanted = true;
        s->rate = lmax + size + 2;
        s->done = 0;
        CW_TRY(count_zeros(s, cell, lmax, tallies, &s->expected));
        if (s->expected > CW_MAX_RESONANCES)
            return CW_FAIL(s->error, CW_LIMIT,
                           "the window holds %zu resonances of one kind, past the limit of %d; narrow it, or "
                           "raise 'min_q'",
                           s->expected, CW_MAX_RESONANCES);
        if (s->window->lmax > 0 ||
            !(tallies[lmax].wanted || tallies[lmax - 1].wanted || tallies[lmax - 2].wanted))
            return resolve(s, cell, lmax, tallies, 0);
    }
}

static int by_frequency(const void *a, const void *b) {
    const cw_resonance *x = a, *y = b;
    if (creal(x->omega) != creal(y->omega)) return creal(x->omega) < creal(y->omega) ? -1 : 1;
    return 2 * (x->degree - y->degree) + x->polarization - y->polarization;
}

cw_status cw_resonances(const cw_resonance_window *window, cw_pool *pool, cw_resonance **found, size_t *count,
                        cw_error *error) {
    if (!(window->low > 0 && window->low < window->high && isfinite(window->high) && window->min_q > 0))
        return CW_FAIL(error, CW_INVALID,
                       "the window of frequencies is empty; it needs 0 < low < high, and a 'min_q' above 0");
    const double size = cabs(csqrt(window->eps * window->mu)) * window->high * window->body->radius;
    CW_TRY(cw_sphere_check_size(size, error));
    /* The cell is a little wider than the window, so that a resonance on its edge does no harm. It reaches
     * above the real axis, where there is none, by about a tenth of their spacing. */
    cw_frequency_cell cell = {
        {window->low * (1 - CW_WINDOW_MARGIN), window->high * (1 + CW_WINDOW_MARGIN)},
        {-(1 + CW_WINDOW_MARGIN) / (2 * fmin(window->min_q, CW_SHARP_Q)), 0.3 / (10 + size)}};
    if (size * cell.tilt[0] < CW_LOWEST_IMAGINARY)
        return CW_FAIL(error, CW_LIMIT,
                       "at k r = %g, resonances with so low a Q overflow; set min_q = %g or more", size,
                       ceil(-size / CW_LOWEST_IMAGINARY));
    int lmax;
    double optical_size;
    CW_TRY(cw_resonance_bounds(window, &cell, &lmax, &optical_size, error));
    search s = {window,
                {window->body, window->eps, window->mu, 0},
                .least_noisy_q = INFINITY,
                .pool = pool,
                .error = error};
    for (; s.function.polarization < 2; s.function.polarization++)
        CW_TRY(search_all(&s, &cell, lmax, optical_size));
    if (isfinite(s.least_noisy_q))
        cw_warn(window->observer,
                "from Q = %.1g on, rounding in a weakly absorbing background may leave Q with fewer than six "
                "digits",
                s.least_noisy_q);
    if (s.count > 0) qsort(s.found, s.count, sizeof *s.found, by_frequency);
    *found = s.found;
    *count = s.count;
    return CW_OK;
}
