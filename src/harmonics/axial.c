/* The table of a translation along z.
 *
 * A regular multipole of helicity lambda is a sum of plane waves with the amplitude i^-l y_l^m(cos theta),
 * where y_l^m is Wigner's d^l_(m,lambda), normalized on [-1, 1]. A shift by d multiplies each by exp(i k d
 * cos theta). So it keeps m and lambda, and takes the degree n to the degree l with the factor i^(l-n) I(l,
 * n), where
 *
 *     I(l, n) = integral from -1 to 1 of y_l^m(x) y_n^m(x) exp(i k d x) dx.
 *
 * That is a finite sum of j_p(k d). With h_p in their place it takes outgoing waves to regular ones.
 *
 * The table holds I(l, n) times the powers of two of both ends, by m >= 0, then n of the second end, then l
 * of the first. Its lanes are the real and imaginary parts for m lambda > 0 and then for m lambda < 0. All
 * are halved, because translation.c adds the two. */
#include "harmonics/translator.h"
#include "numerics/spherical_waves.h"

/* Rounding errors grow along the recurrence in n between spheres of many wavelengths. Against long double,
 * equal spheres almost in contact lost 2.3, 5.2 and 11.3 digits at k R = 30, 60 and 120, and the loss fell in
 * proportion to their distance. Past this many, the recurrences run in quadruple precision. */
static const double DIGITS_PER_SIZE = 0.1, MOST_DIGITS_LOST = 3.5;

typedef struct {
    const cw_translator *translator;
    const cw_link *link;
    int rows, columns; /* the larger and the smaller degree */
    const cw_lanes
        *waves; /* i^p z_p(k d), times the powers of two of degree p at the first end and 1 at the second */
    void *space;
    cw_lanes *table;
} axial;

static const cw_lanes HELICITY = {1, 1, -1, -1};

#define NAMED(name) name##_double
#define real double
#define value cw_lanes
#define CONSTANTS in_double
#define READ(lanes) (lanes)
#define WRITE(lanes, from) (lanes) = (from)
#include "harmonics/axial_recurrence.h"

#define NAMED(name) name##_quad
#define real cw_quad
#define value cw_quad
#define CONSTANTS in_quad
#define READ(lanes) ((cw_quad)(lanes)[lane])
#define WRITE(lanes, from) (lanes)[lane] = (double)(from)
#include "harmonics/axial_recurrence.h" // NOLINT(readability-duplicate-include): a template

static void fill_all_lanes(const axial *job) {
    fill_double(job, 0);
}

CW_DISPATCH(fill_dispatched, fill_all_lanes, const axial *)

void cw_scaled_hankel(int top, double complex z, double complex *values, double *exponents) {
    const double complex inverse = cw_reciprocal(z);
    const double halvings = -cimag(z) / log(2);
    double exponent = floor(halvings);
    double complex below = exp2(halvings - exponent) * CMPLX(cos(creal(z)), sin(creal(z))) * inverse;
    double complex value = -I * below;
    for (int l = 0; l <= top; l++) {
        exponent += cw_normalize_pair(&value, &below);
        values[l] = value;
        exponents[l] = exponent;
        const double complex next = (2.0 * l + 1) * inverse * value - below;
        below = value;
        value = next;
    }
}

/* j_l(z) in the same form. */
static void scaled_bessel(int top, double complex z, cw_spherical_wave *scratch, double complex *values,
                          double *exponents) {
    for (int l = 0; l <= top; l++) values[l] = exponents[l] = 0;
    values[0] = 1;
    if (z == 0) return;
    const double complex inverse = cw_reciprocal(z);
    cw_spherical_waves(top, z, scratch);
    for (int l = 1; l <= top; l++) {
        values[l] = scratch[l].psi * inverse;
        exponents[l] = -scratch[l].exponent;
    }
    values[0] = (scratch[1].psi_slope + values[1]) * inverse;
    exponents[0] = exponents[1];
}

size_t cw_axial_workspace(int lmax) {
    return 12 * (size_t)(2 * lmax + 2);
}

size_t cw_link_size(const int degrees[2]) {
    const size_t a = (size_t)degrees[0], b = (size_t)degrees[1], n = a < b ? a : b;
    return a * b + n * a * b - (a + b) * n * (n - 1) / 2 + (n - 1) * n * (2 * n - 1) / 6;
}

static bool needs_quad(const cw_link *link, int columns) {
    const double k = sqrt(cw_abs_squared(link->ends[0]->basis.medium.k));
    const double large = link->ends[0]->basis.radius, small = link->ends[1]->basis.radius;
    const double nearness = link->distance > large + small ? (large + small) / link->distance : 1;
    return DIGITS_PER_SIZE * fmin(k * small, columns) * nearness > MOST_DIGITS_LOST;
}

void cw_link_tabulate(const cw_translator *translator, const cw_link *link, cw_lanes *workspace,
                      cw_lanes *table) {
    const int *degrees = link->degrees, top = degrees[0] + degrees[1];
    const int columns = degrees[0] < degrees[1] ? degrees[0] : degrees[1];
    const double complex z = link->ends[0]->basis.medium.k * link->distance;
    cw_lanes *waves = workspace, *space = waves + top + 1;
    double complex *values = (double complex *)space, turn = 1;
    double *exponents = (double *)(space + top + 1);
    if (link->regular)
        scaled_bessel(top, z, (cw_spherical_wave *)(space + 2 * (top + 1)), values, exponents);
    else
        cw_scaled_hankel(top, z, values, exponents);
    for (int p = 0; p <= top; p++) {
        const double exponent = exponents[p] + link->ends[0]->exponent[p] + link->ends[1]->exponent[1] - 1;
        const double complex f = cw_scale(turn * values[p], exponent);
        waves[p] = (cw_lanes){creal(f), cimag(f), creal(f), cimag(f)};
        turn = CMPLX(-cimag(turn), creal(turn));
    }
    const axial job = {translator, link, top - columns, columns, waves, space, table};
    if (needs_quad(link, columns))
        for (int lane = 0; lane < CW_LANES; lane++) fill_quad(&job, lane);
    else
        fill_dispatched(translator->vector, &job);
}
