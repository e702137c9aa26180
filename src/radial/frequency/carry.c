/* Carrying a radial solution across one segment, and evaluating it within. */
#include "numerics/lanes.h"
#include "radial/frequency/path.h"

enum { MAX_TERMS = 96, U = 0, P = 1 };

/* Moves a state to the far side of a segment. `gain` is what the segment adds to the flux, with the new
 * exponent. */
static void arrive(double complex u, double complex p, double exponent, double gain, cw_radial_state *state) {
    const int shift = cw_normalize_pair(&u, &p);
    double flux = creal(cw_scale(gain, -2.0 * shift));
    if (state->flux != 0) flux += creal(cw_scale(state->flux, 2 * (state->exponent - exponent - shift)));
    *state = (cw_radial_state){u, p, exponent + shift, flux};
}

/* ---- Uniform segments ---- */

static cw_radial_state combine(const cw_segment *segment, const cw_segment_solution *solution,
                               const cw_spherical_wave *w) {
    double regular = solution->exponents[0] - w->exponent, outgoing = solution->exponents[1] + w->exponent;
    if (segment->inner == 0) outgoing = regular; /* xi has no weight there */
    double exponent = regular > outgoing ? regular : outgoing;
    double complex a = regular < exponent - 900 ? 0 : cw_scale(solution->weights[0], regular - exponent);
    double complex b = outgoing < exponent - 900 ? 0 : cw_scale(solution->weights[1], outgoing - exponent);
    return (cw_radial_state){a * w->psi + b * w->xi,
                             segment->admittance * (a * w->psi_slope + b * w->xi_slope),
                             .exponent = exponent};
}

/* Below this |n| x, the integral of |u|^2 is a series, whose 12 terms then reach rounding. */
static const double SMALL_ARGUMENT = 2;

/* For a real n^2, the integral of |u|^2 is (d'' / 2 - d V) |u|^2 - d' Re(conj(u) u') + d |u'|^2, where
 * V = beta / x^2 - n^2 and d''' / 2 - 2 d' V - d V' = 1. Lommel's d is x / (2 n^2) (DLMF 10.22.5). Its terms
 * cancel at a small n x, where d is a power series instead. */
static double integral_of_square(const cw_segment *segment, int degree, double x, double complex u,
                                 double complex slope) {
    const double square = creal(segment->index_squared), beta = degree * (degree + 1.0);
    double d[3] = {0}; /* with its derivatives */
    if (cw_size_of(segment->index) * segment->outer < SMALL_ARGUMENT) {
        double term = x * x * x / (3 - 4 * beta);
        for (int m = 3; m < 27 && fabs(term) > 1e-17 * fabs(d[0]); m += 2) {
            d[0] += term;
            d[1] += m * term / x;
            d[2] += m * (m - 1) * term / (x * x);
            term *= -4 * m * square * x * x / ((m + 1) * (m * (m + 2) - 4 * beta));
        }
    } else {
        d[1] = 1 / (2 * square);
        d[0] = x * d[1];
    }
    return (d[2] / 2 - d[0] * (beta / (x * x) - square)) * cw_abs_squared(u) - d[1] * creal(conj(u) * slope) +
           d[0] * cw_abs_squared(slope);
}

/* With n the index and u' = eps p, the flux is Im(conj(u) u') Re(1 / eps) + Re(conj(u) u') Im(1 / eps), and
 * the first Im changes by -Im(n^2) times the integral of |u|^2. This is the flux so found, up to a constant.
 */
static double weak_flux(const cw_segment *segment, int degree, double x, const cw_radial_state *state) {
    const double complex slope = segment->eps * state->p, inverse = cw_reciprocal(segment->eps);
    return creal(conj(state->u) * slope) * cimag(inverse) -
           cimag(segment->index_squared) * integral_of_square(segment, degree, x, state->u, slope) *
               creal(inverse);
}

/* The error of that flux is the loss across the layer's radius, and that of Im(conj(u) p) itself is the
 * rounding over the loss across its thickness. Returns whether the first is less. */
static bool loss_is_weak(const cw_segment *segment) {
    const double x = segment->outer, size = cw_size_of(segment->index) * x;
    const double loss = fabs(cimag(segment->index_squared)) * x * x / fmax(1, size);
    return loss * loss * (1 - segment->inner / x) < 1e-16 && loss < 1e-4;
}

/* u = A psi + B xi, with A and B from the Wronskian at the entry. */
static void carry_uniform(const cw_segment *segment, cw_multipole_kind kind, cw_spherical_wave *scratch,
                          cw_radial_state *states) {
    const bool outwards = kind == CW_REGULAR, core = segment->inner == 0;
    const bool weak = segment->lossy && loss_is_weak(segment);
    const double complex impedance = cw_reciprocal(segment->admittance);
    cw_spherical_wave *to = scratch, *from = scratch + segment->lmax + 1;
    cw_spherical_waves(segment->lmax, segment->index * (outwards ? segment->outer : segment->inner), to);
    if (!core)
        cw_spherical_waves(segment->lmax, segment->index * (outwards ? segment->inner : segment->outer),
                           from);
    for (int l = 1; l <= segment->lmax; l++) {
        cw_segment_solution *solution = &segment->solutions[kind][l];
        if (core) {
            *solution = (cw_segment_solution){.weights = {1}};
            states[l] = (cw_radial_state){0};
        } else {
            const double complex u = states[l].u, slope = states[l].p * impedance;
            *solution = (cw_segment_solution){
                {-I * (u * from[l].xi_slope - slope * from[l].xi),
                 -I * (slope * from[l].psi - u * from[l].psi_slope)},
                {states[l].exponent + from[l].exponent, states[l].exponent - from[l].exponent}};
        }
        cw_radial_state exit = combine(segment, solution, &to[l]);
        double gain = 0;
        if (weak) {
            gain = weak_flux(segment, l, outwards ? segment->outer : segment->inner, &exit);
            if (!core)
                gain -= creal(
                    cw_scale(weak_flux(segment, l, outwards ? segment->inner : segment->outer, &states[l]),
                             2 * (states[l].exponent - exit.exponent)));
        } else if (segment->lossy) {
            gain = cimag(conj(exit.u) * exit.p);
            states[l].flux = 0;
        }
        arrive(exit.u, exit.p, exit.exponent, gain, &states[l]);
    }
}

/* ---- Series, for several degrees side by side ---- */

/* One solution: u and p in powers of t. */
typedef cw_complex_lanes series[MAX_TERMS][2];

typedef struct {
    const cw_segment *segment;
    cw_multipole_kind kind;
    int lmax;
    size_t count, stride;
    const double *x;
    cw_radial_state *states;
} series_job;

/* What multiplies p in du/dt, and u in dp/dt. */
typedef struct {
    int counts[2];
    cw_complex_lanes powers[2][CW_TABLE_TERMS];
} rates;

static inline void set_rates(const cw_segment *segment, int first, rates *r) {
    const struct cw_segment_series *s = segment->series;
    const double half_width = (segment->outer - segment->inner) / 2;
    cw_lanes beta = {0}, half = {0};
    half += half_width;
    for (int i = 0; i < CW_LANES; i++) {
        int l = first + i < segment->lmax ? first + i : segment->lmax;
        beta[i] = l * (l + 1.0);
    }
    r->counts[U] = s->eps_t.count;
    r->counts[P] = s->barrier.count > s->mu_t.count ? s->barrier.count : s->mu_t.count;
    for (int k = 0; k < CW_TABLE_TERMS; k++) {
        r->powers[U][k].re = half * creal(s->eps_t.powers[k]);
        r->powers[U][k].im = half * cimag(s->eps_t.powers[k]);
        r->powers[P][k].re = half * (beta * creal(s->barrier.powers[k]) - creal(s->mu_t.powers[k]));
        r->powers[P][k].im = half * (beta * cimag(s->barrier.powers[k]) - cimag(s->mu_t.powers[k]));
    }
}

/* Term n + 1 from those before it. The newest comes last, so that terms overlap in the processor. */
static inline void extend(const rates *r, series terms, int n) {
    const double step = 1.0 / (n + 1);
    for (int c = U; c <= P; c++) {
        cw_lanes real_real = {0}, real_imaginary = {0}, imaginary_real = {0}, imaginary_imaginary = {0};
        for (int k = r->counts[c] <= n ? r->counts[c] - 1 : n; k >= 0; k--) {
            const cw_complex_lanes *a = &r->powers[c][k], *b = &terms[n - k][!c];
            real_real += a->re * b->re;
            real_imaginary += a->re * b->im;
            imaginary_real += a->im * b->re;
            imaginary_imaginary += a->im * b->im;
        }
        terms[n + 1][c].re = step * (real_real - imaginary_imaginary);
        terms[n + 1][c].im = step * (real_imaginary + imaginary_real);
    }
}

static inline void sum_series(series terms, int count, double t, cw_complex_lanes sum[2]) {
    cw_complex_lanes u = {0}, p = {0};
    for (int n = count - 1; n >= 0; n--) {
        u = (cw_complex_lanes){u.re * t + terms[n][U].re, u.im * t + terms[n][U].im};
        p = (cw_complex_lanes){p.re * t + terms[n][P].re, p.im * t + terms[n][P].im};
    }
    sum[U] = u;
    sum[P] = p;
}

/* The two solutions that are (1, 0) and (0, 1) at t = 0. The entries that start at 1 tell when both have
 * converged, as the others feed them. Returns the number of terms. */
static inline int expand_both(const rates *r, series both[2]) {
    memset(both[0][0], 0, sizeof both[0][0]);
    memset(both[1][0], 0, sizeof both[1][0]);
    both[0][0][U].re += 1;
    both[1][0][P].re += 1;
    int n = 0;
    for (int small = 0; n + 1 < MAX_TERMS && (n < CW_TABLE_TERMS || small < 3); n++) {
        extend(r, both[0], n);
        extend(r, both[1], n);
        const cw_complex_lanes *u = &both[0][n + 1][U], *p = &both[1][n + 1][P];
        cw_lanes squares = u->re * u->re + u->im * u->im + p->re * p->re + p->im * p->im;
        small = squares[0] + squares[1] + squares[2] + squares[3] < 1e-29 ? small + 1 : 0;
    }
    return n + 1;
}

/* The flux of a first + b second, less the part that their Wronskian makes, which is constant. What is left
 * comes from their imaginary parts, which the loss alone causes, so nothing cancels. */
static inline double lossy_flux(cw_complex_lanes both[2][2], int lane, double complex a, double complex b,
                                double complex u, double complex p) {
    return creal(conj(a * both[0][P].im[lane] + b * both[1][P].im[lane]) * u -
                 conj(a * both[0][U].im[lane] + b * both[1][U].im[lane]) * p);
}

static void carry_series(series_job *job) {
    const cw_segment *segment = job->segment;
    const double t = job->kind == CW_REGULAR ? 1 : -1; /* at the exit */
    for (int first = 1; first <= segment->lmax; first += CW_LANES) {
        rates r;
        series both[2];
        cw_complex_lanes entry[2][2], exit[2][2];
        set_rates(segment, first, &r);
        int count = expand_both(&r, both);
        if (count > segment->series->terms) segment->series->terms = count;
        for (int i = 0; i < 2; i++) {
            sum_series(both[i], count, -t, entry[i]);
            sum_series(both[i], count, t, exit[i]);
        }
        for (int i = 0; i < CW_LANES && first + i <= segment->lmax; i++) {
            cw_radial_state *state = &job->states[first + i]; /* the matrix `entry` has determinant 1 */
            double complex a = cw_lane(&entry[1][P], i) * state->u - cw_lane(&entry[1][U], i) * state->p;
            double complex b = cw_lane(&entry[0][U], i) * state->p - cw_lane(&entry[0][P], i) * state->u;
            segment->solutions[job->kind][first + i] =
                (cw_segment_solution){{a, b}, {state->exponent, state->exponent}};
            const double complex u = a * cw_lane(&exit[0][U], i) + b * cw_lane(&exit[1][U], i);
            const double complex p = a * cw_lane(&exit[0][P], i) + b * cw_lane(&exit[1][P], i);
            const double gain =
                lossy_flux(exit, i, a, b, u, p) - lossy_flux(entry, i, a, b, state->u, state->p);
            arrive(u, p, state->exponent, gain, state);
        }
    }
}

static void evaluate_series(series_job *job) {
    const cw_segment *segment = job->segment;
    for (int first = 1; first <= job->lmax; first += CW_LANES) {
        const cw_segment_solution *solutions = &segment->solutions[job->kind][first];
        const int used = job->lmax - first < CW_LANES ? job->lmax - first + 1 : CW_LANES;
        rates r;
        series terms;
        set_rates(segment, first, &r);
        memset(terms[0], 0, sizeof terms[0]);
        for (int i = 0; i < used; i++)
            for (int c = U; c <= P; c++) cw_set_lane(&terms[0][c], i, solutions[i].weights[c]);
        for (int n = 0; n + 1 < segment->series->terms; n++) extend(&r, terms, n);
        for (size_t j = 0; j < job->count; j++) {
            cw_complex_lanes sum[2];
            double t = ((job->x[j] - segment->inner) - (segment->outer - job->x[j])) /
                       (segment->outer - segment->inner);
            sum_series(terms, segment->series->terms, t, sum);
            for (int i = 0; i < used; i++)
                job->states[j * job->stride + (size_t)(first + i)] = (cw_radial_state){
                    cw_lane(&sum[U], i), cw_lane(&sum[P], i), .exponent = solutions[i].exponents[0]};
        }
    }
}

CW_DISPATCH(dispatch_carry, carry_series, series_job *)
CW_DISPATCH(dispatch_evaluate, evaluate_series, series_job *)

/* The solution that grows across a segment, for the medium frozen at its entry. It is exact at the centre,
 * and elsewhere its error decays. Where neither grows, it is the one that carries energy in. A degree that
 * has been carried before and died out gets a huge exponent, so that nothing passes between its two
 * stretches. */
static void start_growing(const cw_path *path, const cw_segment *segment, cw_multipole_kind kind, int known,
                          cw_radial_state *states) {
    const double x = kind == CW_REGULAR ? segment->inner : segment->outer;
    const cw_radial_medium m = cw_path_medium(path, segment->layer, x);
    for (int l = known + 1; l <= segment->lmax; l++) {
        double complex root = csqrt(0.25 + m.eps_t * (l * (l + 1.0) / m.eps_r - m.mu_t * x * x));
        if (creal(root) == 0 && cimag(root / m.eps_t) > 0) root = -root;
        const double complex u = x * m.eps_t, p = kind == CW_REGULAR ? 0.5 + root : 0.5 - root;
        const bool before = states[l].u != 0 || states[l].p != 0;
        states[l] = (cw_radial_state){u, p, before ? states[l].exponent + 1e4 : 0, cimag(conj(u) * p)};
    }
}

cw_status cw_segment_carry(const cw_path *path, cw_segment *segment, cw_multipole_kind kind, int known,
                           cw_spherical_wave *scratch, cw_pool *pool, cw_radial_state *states,
                           cw_error *error) {
    if (segment->layer->conductor) {
        const bool magnetic = path->polarization == CW_MAGNETIC;
        for (int l = 1; l <= segment->lmax; l++) states[l] = (cw_radial_state){.u = !magnetic, .p = magnetic};
        return CW_OK;
    }
    CW_ALLOCATE(pool, segment->solutions[kind], segment->lmax + 1, error);
    if (known < segment->lmax && segment->inner > 0) start_growing(path, segment, kind, known, states);
    if (segment->series)
        dispatch_carry(cw_lanes_vector(), &(series_job){segment, kind, .states = states});
    else
        carry_uniform(segment, kind, scratch, states);
    return CW_OK;
}

void cw_segment_states(const cw_segment *segment, cw_multipole_kind kind, int lmax, size_t count,
                       const double *x, cw_spherical_wave *scratch, size_t stride, cw_radial_state *states) {
    if (segment->series) {
        dispatch_evaluate(cw_lanes_vector(), &(series_job){segment, kind, lmax, count, stride, x, states});
        return;
    }
    for (size_t i = 0; i < count; i++, states += stride) {
        cw_spherical_waves(lmax, segment->index * x[i], scratch);
        for (int l = 1; l <= lmax; l++)
            states[l] = combine(segment, &segment->solutions[kind][l], &scratch[l]);
    }
}
