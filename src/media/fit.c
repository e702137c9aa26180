/* Poles are added one at a time, as in matching pursuit: a grid of trial poles is scored against what the fit
 * still misses, and the best of each zone of frequency starts a Levenberg-Marquardt descent of all parameters
 * (Marquardt, J. SIAM 11, 431, 1963). Then a few poles at a time are taken out and sought anew. GSL's
 * nonlinear least squares would serve for the descent, but it aborts when memory runs out. */
#include "media/fit.h"

#include <cblas.h>
#include <lapacke.h>
#include <math.h>
#include <string.h>

enum {
    SEARCH_SAMPLES = 160, /* the search sees every n-th sample, and the last descent all */
    ZONES = 6,            /* below the band, its four quarters, and above it */
    ZONE_FREQUENCIES = 10,
    TRIAL_DAMPINGS = 9,
    TRIAL_STEPS = 40, /* of a descent that only ranks a trial */
    FULL_STEPS = 150,
    MAX_ROUNDS = 300,
    MOST_EXTRA = 2, /* poles that the search may hold beyond the limit */
    MAX_TERMS = CW_MAX_POLES + MOST_EXTRA,
    MAX_PARAMETERS = 1 + 3 * MAX_TERMS
};

/* A further pole must lower the squared misfit by this factor; less is fitting noise. */
static const double WORTHWHILE = 0.97;

/* The narrowest line, over the gap between measurements. On the six files of docs/materials.md, 0.7 leaves a
 * misfit up to 15% above that of 0.1, but no ripple between the rows. */
static const double SMOOTH_WIDTH = 0.7, SHARP_WIDTH = 0.1;

/* The search moves on to a model that is up to this much worse than its best, to leave a local minimum. */
static const double DETOUR = 1.6;

/* Entries of Jacobians that a search may compute. A count, unlike a clock, repeats; these take about 0.4 s
 * and 0.1 s on an EPYC of family 25. */
static const double FULL_WORK = 5e7, QUICK_WORK = 1e7;

/* Beyond this multiple of the band a pole acts as a constant or a conductivity, and only stiffens a run. */
static const double FARTHEST = 300;

/* Parameters that no value can make active: high_frequency = 1 + p[0]^2, and for each pole the logarithm of
 * its strength, its frequency, and the logarithm of its damping above the least that its place allows. */
typedef struct {
    int poles;
    double p[MAX_PARAMETERS];
    double cost; /* the sum of the squared residuals */
} model;

enum { STRENGTH, FREQUENCY, DAMPING };

typedef struct {
    const cw_fit_request *request;
    double low, high; /* of the samples */
    size_t stride;
    int rows;                             /* of residuals: a real and an imaginary part for each sample */
    double *residuals, *jacobian, *trial; /* the Jacobian by columns */
    double *normal, *factor, *work;
} fitter;

static int parameter_count(const model *m) {
    return 1 + 3 * m->poles;
}

static void set_stride(fitter *f, size_t stride) {
    f->stride = stride;
    f->rows = 2 * (int)((f->request->count + stride - 1) / stride);
}

static const cw_fit_sample *sample_of(const fitter *f, int row) {
    return &f->request->samples[(size_t)(row / 2) * f->stride];
}

/* A line narrower than the gaps between measurements could hide there, or fit one sample's noise. */
static double least_damping(const fitter *f, double frequency) {
    const cw_fit_sample *samples = f->request->samples;
    size_t first = 0, last = f->request->count - 1;
    while (last - first > 1) {
        const size_t middle = (first + last) / 2;
        *(samples[middle].omega < frequency ? &first : &last) = middle;
    }
    while (first > 0 && samples[first].weight < 0.5) first--;
    while (last + 1 < f->request->count && samples[last].weight < 0.5) last++;
    const double beyond = fmax(0, fmax(f->low - frequency, frequency - f->high));
    const bool guarded = beyond > 0 && frequency > f->request->guard[0] && frequency < f->request->guard[1];
    const double gap = (samples[last].omega - samples[first].omega) * (double)f->stride;
    return fmax(guarded ? 0.05 * frequency : 0,
                (f->request->sharp ? SHARP_WIDTH : SMOOTH_WIDTH) * fmin(gap, frequency) - beyond);
}

static cw_term term_of(const fitter *f, const double *p) {
    return (cw_term){2, exp(p[STRENGTH]), least_damping(f, fabs(p[FREQUENCY])) + exp(p[DAMPING]),
                     p[FREQUENCY] * p[FREQUENCY]};
}

/* 1 / (stiffness - omega^2 - i damping omega) */
static double complex line_shape(const cw_term *term, double omega) {
    const double re = term->stiffness - omega * omega, im = term->damping * omega;
    return CMPLX(re, im) * (1 / (re * re + im * im));
}

static void put(double *column, int row, double complex value) {
    column[row] = creal(value);
    column[row + 1] = cimag(value);
}

/* Sets the cost and the residuals, weight (fit - eps) / |eps|, and their derivatives unless `jacobian` is
 * NULL. */
static void evaluate(const fitter *f, model *m, double *residuals, double *jacobian) {
    cw_term terms[MAX_TERMS];
    double excess[MAX_TERMS];
    for (int j = 0; j < m->poles; j++) {
        terms[j] = term_of(f, m->p + 1 + 3 * j);
        excess[j] = exp(m->p[1 + 3 * j + DAMPING]);
    }
    for (int row = 0; row < f->rows; row += 2) {
        const cw_fit_sample *sample = sample_of(f, row);
        const double scale = sample->weight / cabs(sample->eps);
        double complex sum = scale * (1 + m->p[0] * m->p[0] - sample->eps);
        if (jacobian) put(jacobian, row, 2 * scale * m->p[0]);
        for (int j = 0; j < m->poles; j++) {
            const double complex shape = line_shape(&terms[j], sample->omega);
            const double complex value = scale * creal(terms[j].strength) * shape, slope = value * shape;
            sum += value;
            if (!jacobian) continue;
            double *columns = jacobian + (1 + 3 * j) * f->rows;
            put(columns + STRENGTH * f->rows, row, value);
            put(columns + FREQUENCY * f->rows, row, -2 * m->p[1 + 3 * j + FREQUENCY] * slope);
            put(columns + DAMPING * f->rows, row,
                CMPLX(-cimag(slope), creal(slope)) * (sample->omega * excess[j]));
        }
        put(residuals, row, sum);
    }
    m->cost = cblas_ddot(f->rows, residuals, 1, residuals, 1);
    if (!isfinite(m->cost)) m->cost = INFINITY;
}

static void take_step(const fitter *f, const double *step, model *m) {
    const double farthest = FARTHEST * f->high;
    m->p[0] -= step[0];
    for (int j = 0; j < m->poles; j++) {
        double *p = m->p + 1 + 3 * j;
        const double *by = step + 1 + 3 * j;
        p[STRENGTH] -= fmax(-3, fmin(3, by[STRENGTH]));
        p[FREQUENCY] = fmin(fabs(p[FREQUENCY] - by[FREQUENCY]), farthest);
        p[DAMPING] = fmin(p[DAMPING] - fmax(-3, fmin(3, by[DAMPING])), log(farthest));
        p[DAMPING] = fmax(p[DAMPING], log(1e-14 * f->low));
    }
}

/* Solves (J^T J + lambda diag) step = J^T r, with the largest diagonal met so far as the scale (More, 1978).
 */
static void descend(const fitter *f, int steps, model *m) {
    const int n = parameter_count(m);
    double lambda = 1e-2, scales[MAX_PARAMETERS] = {0}, gradient[MAX_PARAMETERS], step[MAX_PARAMETERS];
    for (int slow = 0; steps-- > 0 && slow < 3;) {
        evaluate(f, m, f->residuals, f->jacobian);
        *f->work += (f->rows + 2 * n) * n;
        cblas_dsyrk(CblasColMajor, CblasLower, CblasTrans, n, f->rows, 1, f->jacobian, f->rows, 0, f->normal,
                    n);
        cblas_dgemv(CblasColMajor, CblasTrans, f->rows, n, 1, f->jacobian, f->rows, f->residuals, 1, 0,
                    gradient, 1);
        for (int i = 0; i < n; i++) scales[i] = fmax(0.5 * scales[i], f->normal[i * (n + 1)]);
        model next = *m;
        while (!(next.cost < m->cost)) {
            if (lambda > 1e8) return;
            memcpy(f->factor, f->normal, (size_t)(n * n) * sizeof *f->factor);
            memcpy(step, gradient, sizeof step);
            for (int i = 0; i < n; i++) f->factor[i * (n + 1)] += lambda * scales[i] + 1e-300;
            next = *m;
            if (LAPACKE_dposv_work(LAPACK_COL_MAJOR, 'L', n, 1, f->factor, n, step, n) == 0) {
                take_step(f, step, &next);
                evaluate(f, &next, f->trial, NULL);
            }
            lambda = next.cost < m->cost ? fmax(lambda / 5, 1e-12) : lambda * 4;
        }
        slow = next.cost > (1 - 1e-4) * m->cost ? slow + 1 : 0;
        *m = next;
    }
}

/* Takes out of a column its parts along `count` orthonormal ones, and returns its squared length. */
static double project_out(int rows, int count, const double *basis, double *column) {
    double parts[MAX_PARAMETERS];
    if (count > 0) {
        cblas_dgemv(CblasColMajor, CblasTrans, rows, count, 1, basis, rows, column, 1, 0, parts, 1);
        cblas_dgemv(CblasColMajor, CblasNoTrans, rows, count, -1, basis, rows, parts, 1, 1, column, 1);
    }
    return cblas_ddot(rows, column, 1, column, 1);
}

/* Leaves the residuals, and in the Jacobian's place an orthonormal basis of what other strengths can do. */
static int span_strengths(const fitter *f, model *m) {
    evaluate(f, m, f->residuals, f->jacobian);
    int count = 0;
    for (int j = -1; j < m->poles; j++) {
        double *column = f->jacobian + count * f->rows;
        memmove(column, f->jacobian + (j < 0 ? 0 : 1 + 3 * j) * f->rows, (size_t)f->rows * sizeof *column);
        const double before = cblas_ddot(f->rows, column, 1, column, 1);
        const double square = project_out(f->rows, count, f->jacobian, column);
        if (!(square > 1e-12 * before)) continue;
        cblas_dscal(f->rows, 1 / sqrt(square), column, 1);
        count++;
    }
    return count;
}

static double trial_frequency(const fitter *f, int zone, double fraction) {
    if (zone == 0) return f->low * fraction;
    if (zone == ZONES - 1) return f->high * pow(10, fraction * fraction);
    return f->low * pow(f->high / f->low, (zone - 1 + fraction) / (ZONES - 2));
}

/* The pole of a zone that would lower the cost most, with a positive strength. False if there is none. */
static bool best_trial(const fitter *f, int basis_count, int zone, double best[3]) {
    double most = 0;
    const double shift = fmod(0.6180339887 * *f->work, 1); /* the grid moves from one search to the next */
    for (int i = 0; i < ZONE_FREQUENCIES * TRIAL_DAMPINGS; i++) {
        const int place = i / TRIAL_DAMPINGS;
        const double frequency =
            trial_frequency(f, zone, (place + (place > 0 ? shift : 0.05)) / ZONE_FREQUENCIES);
        const double damping = fmax(frequency, f->low) * 10 * pow(0.35, i % TRIAL_DAMPINGS);
        const double p[3] = {0, frequency, log(damping)};
        const cw_term term = term_of(f, p);
        for (int row = 0; row < f->rows; row += 2) {
            const cw_fit_sample *sample = sample_of(f, row);
            put(f->trial, row, sample->weight / cabs(sample->eps) * line_shape(&term, sample->omega));
        }
        const double square = project_out(f->rows, basis_count, f->jacobian, f->trial);
        const double along = -cblas_ddot(f->rows, f->trial, 1, f->residuals, 1);
        if (!(along > 0 && square > 0 && along * along > most * square)) continue;
        most = along * along / square;
        memcpy(best, p, sizeof p);
        best[STRENGTH] = log(along / square);
    }
    return most > 0;
}

/* The best model with one pole more, in one zone or for ZONES in any; its cost is infinite if no pole helps.
 */
static model with_new_pole(const fitter *f, model m, int only) {
    double trials[ZONES][3];
    int count = 0;
    const int basis_count = span_strengths(f, &m);
    for (int zone = 0; zone < ZONES; zone++)
        if (only == ZONES || only == zone) count += best_trial(f, basis_count, zone, trials[count]);
    model best = {.cost = INFINITY};
    for (int i = 0; i < count; i++) {
        model grown = m;
        grown.p[0] = fmax(fabs(m.p[0]), 0.1); /* a parameter at its bound has no slope */
        for (double *p = grown.p + 1; p < grown.p + parameter_count(&m); p += 3) {
            p[FREQUENCY] = fmax(p[FREQUENCY], 0.02 * f->low);
            p[DAMPING] = fmax(p[DAMPING], log(1e-2 * sqrt(m.cost / f->rows) * fmax(p[FREQUENCY], f->low)));
        }
        memcpy(grown.p + parameter_count(&m), trials[i], sizeof trials[i]);
        grown.poles++;
        descend(f, TRIAL_STEPS, &grown);
        if (grown.cost < best.cost) best = grown;
    }
    if (best.poles > 0) descend(f, FULL_STEPS, &best);
    return best;
}

static model without_pole(const fitter *f, model m, int pole) {
    m.poles--;
    memmove(m.p + 1 + 3 * pole, m.p + 4 + 3 * pole, (size_t)(3 * (m.poles - pole)) * sizeof *m.p);
    descend(f, TRIAL_STEPS, &m);
    return m;
}

/* Descends on all samples, and gives the misfit at the measured ones. */
static double polish(fitter *f, model *m) {
    const size_t stride = f->stride;
    set_stride(f, 1);
    descend(f, FULL_STEPS, m);
    evaluate(f, m, f->residuals, NULL);
    double sum = 0, count = 0;
    for (int row = 0; row < f->rows; row++) {
        if (sample_of(f, row)->weight < 1) continue;
        sum += f->residuals[row] * f->residuals[row];
        count += 0.5;
    }
    set_stride(f, stride);
    return sqrt(sum / count);
}

/* A model after a few of its poles are taken out and others sought, the first in a zone that the round picks.
 * The picks follow an additive sequence of irrational steps, so they vary but always repeat. */
static model shaken(const fitter *f, model m, int round) {
    const int poles = m.poles, removed = 1 + round % 3;
    for (int i = 0; i < removed && m.poles > 0; i++)
        m = without_pole(f, m, (int)(fmod(0.6180339887 * (3 * round + i), 1) * m.poles));
    for (int zone = (int)(fmod(0.7548776662 * round, 1) * (ZONES + 1)); m.poles < poles; zone = ZONES) {
        const model grown = with_new_pole(f, m, zone);
        if (grown.poles > 0) m = grown;
        if (grown.poles == 0 && zone == ZONES) break;
    }
    return m;
}

/* The best model that adding some poles, and then taking out the least useful each time, leads to. */
static model pruned(const fitter *f, model m, int extra) {
    const int poles = m.poles;
    for (int i = 0; i < extra; i++) {
        const model grown = with_new_pole(f, m, ZONES);
        if (grown.poles > 0) m = grown;
    }
    while (m.poles > poles) {
        model best = without_pole(f, m, 0);
        for (int pole = 1; pole < m.poles; pole++) {
            const model other = without_pole(f, m, pole);
            if (other.cost < best.cost) best = other;
        }
        descend(f, FULL_STEPS, &best);
        m = best;
    }
    return m;
}

static cw_status search(fitter *f, model *best, cw_error *error) {
    const cw_fit_request *request = f->request;
    const double budget = request->quick ? QUICK_WORK : FULL_WORK;
    model m = {.p = {1}};
    descend(f, FULL_STEPS, &m);
    *best = m;
    double misfit = polish(f, best), record = m.cost;
    bool may_grow = true;
    for (int round = 0; misfit > request->tolerance;) {
        model next = {.cost = INFINITY};
        if (may_grow && m.poles < request->max_poles) next = with_new_pole(f, m, ZONES);
        if (!(next.cost < WORTHWHILE * m.cost)) {
            if (m.poles == 0 || *f->work > budget || round >= MAX_ROUNDS) break;
            next = round % 4 == 0 ? pruned(f, m, 1 + round / 4 % MOST_EXTRA) : shaken(f, m, round);
            round++;
        }
        CW_TRY(cw_progress(request->observer, fmin(1, *f->work / budget), error));
        may_grow = next.cost < 0.99 * record;
        if (next.cost < DETOUR * record) m = next;
        if (!(next.cost < 0.999 * record)) continue;
        record = next.cost;
        const double reached = polish(f, &next);
        if (next.cost > best->cost && reached > request->tolerance) continue;
        *best = next;
        misfit = reached;
    }
    return CW_OK;
}

cw_status cw_fit_poles(const cw_fit_request *request, cw_dispersion *fit, cw_error *error) {
    CW_SCRATCH(scratch);
    const size_t count = request->count, columns = 1 + 3 * ((size_t)request->max_poles + MOST_EXTRA);
    fitter f = {
        .request = request, .low = request->samples[0].omega, .high = request->samples[count - 1].omega};
    CW_ALLOCATE(&scratch, f.residuals, 2 * count, error);
    CW_ALLOCATE(&scratch, f.trial, 2 * count, error);
    CW_ALLOCATE(&scratch, f.jacobian, 2 * count * columns, error);
    CW_ALLOCATE(&scratch, f.normal, columns * columns, error);
    CW_ALLOCATE(&scratch, f.factor, columns * columns, error);
    CW_ALLOCATE(&scratch, f.work, 1, error);
    set_stride(&f, (count + SEARCH_SAMPLES - 1) / SEARCH_SAMPLES);
    model best;
    CW_TRY(search(&f, &best, error));
    set_stride(&f, 1);
    *fit = (cw_dispersion){.high_frequency = 1 + best.p[0] * best.p[0]};
    for (int j = 0; j < best.poles; j++) {
        cw_term term = term_of(&f, best.p + 1 + 3 * j);
        if (term.stiffness < 1e-9 * f.low * f.low) term.stiffness = 0;
        if (creal(term.strength) > 1e-14 * (term.stiffness + f.low * f.low))
            fit->terms[fit->term_count++] = term;
    }
    return CW_OK;
}
