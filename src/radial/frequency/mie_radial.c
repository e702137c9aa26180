/* Carrying the regular radial solution across one segment. */
#include "radial/frequency/mie_radial.h"

#include <math.h>

enum { MAX_ORDER = 96 };

/* Errors of this size come from the loss itself, and from the rounding of an eps_r this small. */
static const double TRACE_OF_LOSS = 1e-9;
static const double NEAR_ZERO = 0.02;
static const double EXACT_ZERO = 1e-30;

cw_mie_medium cw_mie_medium_at(const cw_mie_path *path, const cw_layer *layer, double x) {
    double omega = path->omega, r = x / omega;
    bool te = path->magnetic;
    cw_mie_medium m = {cw_layer_value(layer, te ? CW_MU_TANGENTIAL : CW_EPS_TANGENTIAL, r, omega),
                       cw_layer_value(layer, te ? CW_MU_RADIAL : CW_EPS_RADIAL, r, omega),
                       cw_layer_value(layer, te ? CW_EPS_TANGENTIAL : CW_MU_TANGENTIAL, r, omega)};
    if (layer->graded && layer->dispersive && fabs(cimag(m.eps_r)) < TRACE_OF_LOSS) {
        double nearness = creal(m.eps_r) / NEAR_ZERO;
        if (fabs(nearness) < 5) m.eps_r += I * ((TRACE_OF_LOSS - cimag(m.eps_r)) * exp(-nearness * nearness));
    }
    if (m.eps_r == 0) m.eps_r = EXACT_ZERO;
    if (m.eps_t == 0) m.eps_t = EXACT_ZERO;
    if (m.mu_t == 0) m.mu_t = EXACT_ZERO;
    return m;
}

double complex cw_mie_index(cw_mie_medium medium) {
    double complex index = csqrt(medium.eps_t * medium.mu_t);
    return cimag(index) < 0 ? -index : index;
}

static cw_mie_state normalized(cw_mie_state state) {
    state.exponent += cw_normalize_pair(&state.u, &state.p);
    return state;
}

/* u = A psi + B xi, with A and B from the Wronskian at the entry. */
static void carry_uniform(const cw_mie_path *path, const cw_mie_segment *segment, double x,
                          cw_spherical_wave *scratch, cw_mie_state *states) {
    cw_mie_medium medium = cw_mie_medium_at(path, segment->layer, segment->outer);
    double complex index = cw_mie_index(medium), admittance = index / medium.eps_t;
    cw_spherical_wave *to = scratch, *from = scratch + segment->lmax + 1;
    cw_spherical_waves(segment->lmax, index * x, to);
    if (segment->inner == 0) {
        for (int l = 1; l <= segment->lmax; l++)
            states[l] = normalized((cw_mie_state){to[l].psi, admittance * to[l].psi_slope, -to[l].exponent});
        return;
    }
    cw_spherical_waves(segment->lmax, index * segment->inner, from);
    for (int l = 1; l <= segment->lmax; l++) {
        cw_mie_state entry = segment->entry[l];
        double complex slope = entry.p / admittance;
        double growth = from[l].exponent - to[l].exponent, taken = fabs(growth);
        double complex a = cw_scale(-I * (entry.u * from[l].xi_slope - slope * from[l].xi), growth - taken);
        double complex b =
            cw_scale(-I * (slope * from[l].psi - entry.u * from[l].psi_slope), -growth - taken);
        states[l] = normalized((cw_mie_state){a * to[l].psi + b * to[l].xi,
                                              admittance * (a * to[l].psi_slope + b * to[l].xi_slope),
                                              entry.exponent + taken});
    }
}

/* The two solutions that are (1, 0) and (0, 1) at t = 0, as series in t. */
typedef struct {
    int count;
    double complex u[MAX_ORDER + 1][2], p[MAX_ORDER + 1][2];
} series;

static double size_of(double complex z) {
    return fabs(creal(z)) + fabs(cimag(z));
}

/* Term n + 1 of the integral of a polynomial times both series. Real arithmetic, as it vectorizes. */
static void integrate(const cw_mie_polynomial *factor, double complex terms[][2], int n, double half_width,
                      double complex next[2]) {
    double by_real[4] = {0}, by_imaginary[4] = {0};
    for (int k = 0; k < factor->count && k <= n; k++) {
        const double term[4] = {creal(terms[n - k][0]), cimag(terms[n - k][0]), creal(terms[n - k][1]),
                                cimag(terms[n - k][1])};
        for (int i = 0; i < 4; i++) {
            by_real[i] += creal(factor->powers[k]) * term[i];
            by_imaginary[i] += cimag(factor->powers[k]) * term[i];
        }
    }
    double step = half_width / (n + 1);
    next[0] = step * (by_real[0] - by_imaginary[1]) + I * (step * (by_real[1] + by_imaginary[0]));
    next[1] = step * (by_real[2] - by_imaginary[3]) + I * (step * (by_real[3] + by_imaginary[2]));
}

static void expand(const cw_mie_segment *segment, int degree, series *s) {
    cw_mie_polynomial force = {
        segment->barrier.count > segment->mu_t.count ? segment->barrier.count : segment->mu_t.count, {0}};
    for (int k = 0; k < force.count; k++)
        force.powers[k] = degree * (degree + 1.0) * segment->barrier.powers[k] - segment->mu_t.powers[k];
    double half_width = (segment->outer - segment->inner) / 2;
    s->u[0][0] = s->p[0][1] = 1;
    s->u[0][1] = s->p[0][0] = 0;
    /* The entries that start at 1 tell when the series have converged, as the others feed them. */
    int n = 0;
    for (int small = 0; n < MAX_ORDER && (n < CW_TABLE_TERMS || small < 4); n++) {
        integrate(&segment->eps_t, s->p, n, half_width, s->u[n + 1]);
        integrate(&force, s->u, n, half_width, s->p[n + 1]);
        small = size_of(s->u[n + 1][0]) + size_of(s->p[n + 1][1]) < 1e-15 ? small + 1 : 0;
    }
    s->count = n + 1;
}

static void sum_series(const series *s, double t, double complex u[2], double complex p[2]) {
    u[0] = u[1] = p[0] = p[1] = 0;
    for (int n = s->count - 1; n >= 0; n--)
        for (int i = 0; i < 2; i++) {
            u[i] = u[i] * t + s->u[n][i];
            p[i] = p[i] * t + s->p[n][i];
        }
}

static cw_mie_state carry_by_series(const cw_mie_segment *segment, int degree, double x) {
    series s;
    double complex u[2], p[2];
    cw_mie_state entry = segment->entry[degree];
    expand(segment, degree, &s);
    sum_series(&s, -1, u, p); /* a matrix of determinant 1 */
    double complex first = p[1] * entry.u - u[1] * entry.p, second = u[0] * entry.p - p[0] * entry.u;
    sum_series(&s, ((x - segment->inner) - (segment->outer - x)) / (segment->outer - segment->inner), u, p);
    return normalized(
        (cw_mie_state){first * u[0] + second * u[1], first * p[0] + second * p[1], entry.exponent});
}

void cw_mie_carry(const cw_mie_path *path, const cw_mie_segment *segment, double x,
                  cw_spherical_wave *scratch, cw_mie_state *states) {
    if (segment->uniform)
        carry_uniform(path, segment, x, scratch, states);
    else
        for (int l = 1; l <= segment->lmax; l++) states[l] = carry_by_series(segment, l, x);
}
