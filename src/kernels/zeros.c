/* The zeros of u = sqrt(z) K_(l+1/2)(z) and of u', by following u'' = (1 + l (l + 1) / z^2) u.
 *
 * They lie on an arc from the turning point i (l + 1/2) to the negative real axis. Along it u oscillates
 * and neither solution grows, so Taylor steps from one zero to the next lose no digits. */
#include "kernels/zeros.h"

#include "kernels/arithmetic.h"
#include "numerics/vector.h"

#include <stdbool.h>

enum { MAX_TERMS = 100, NEWTON_STEPS = 20 };

/* u and u' at z, up to a common factor. */
typedef struct {
    double beta; /* l (l + 1) */
    double complex z, value, slope;
} solution;

/* u_(l-1) / u_l, by a recurrence that is stable for Re z >= 0. Then u' / u = -l / z - ratio. */
static double complex lower_ratio(int degree, double complex z) {
    double complex inverse = cw_reciprocal(z), ratio = 1;
    for (int l = 1; l <= degree; l++) ratio = cw_reciprocal(ratio + (2 * l - 1) * inverse);
    return ratio;
}

/* u'' / u */
static double complex potential(const solution *u, double complex z) {
    return 1 + u->beta * cw_reciprocal(z * z);
}

/* Sums the series of u(z + h t) at t = 1. With e = h / z, (1 + e t)^2 u_tt = (h^2 (1 + e t)^2 + beta e^2) u.
 */
static void taylor_step(solution *u, double complex target) {
    const double complex h = target - u->z;
    if (h == 0) return;
    const double complex e = h * cw_reciprocal(u->z), e2 = e * e, h2 = h * h;
    const double complex constant = h2 + u->beta * e2, linear = 2 * e * h2, quadratic = e2 * h2;
    double complex oldest = 0, older = 0, old = u->value, last = h * u->slope, value = 0, slope = 0;
    const double negligible = 1e-18 * (cw_size(old) + cw_size(last));
    for (int k = 0; k < MAX_TERMS; k++) {
        double complex next = (constant - k * (k - 1) * e2) * old + linear * older + quadratic * oldest;
        next = next * (1.0 / ((k + 2) * (k + 1))) - 2.0 * k / (k + 2) * e * last;
        value += next;
        slope += (k + 2) * next;
        if (cw_size(next) + cw_size(last) + cw_size(old) < negligible) break;
        oldest = older;
        older = old;
        old = last;
        last = next;
    }
    u->value += h * u->slope + value;
    u->slope += slope * cw_reciprocal(h);
    u->z = target;
}

/* In steps well within the series' radius of convergence, |z|. */
static void move_to(solution *u, double complex target) {
    for (;;) {
        double fraction = 0.4 * cw_size(u->z) / cw_size(target - u->z);
        if (!(fraction < 1)) break;
        taylor_step(u, u->z + fraction * (target - u->z));
    }
    taylor_step(u, target);
}

static double complex nearest_zero(cw_zeros_kind kind, solution *u) {
    double complex step = 0;
    for (int i = 0; i < NEWTON_STEPS; i++) {
        step = kind == CW_ZEROS_SIGMA ? -u->value * cw_reciprocal(u->slope)
                                      : -u->slope * cw_reciprocal(potential(u, u->z) * u->value);
        if (cw_size(step) < 1e-9) break;
        move_to(u, u->z + step);
    }
    return u->z + step;
}

/* Half a local wavelength down the arc. */
static double complex spacing(const solution *u, double complex z) {
    return -I * CW_PI * cw_reciprocal(csqrt(potential(u, z)));
}

void cw_kernel_zeros(cw_zeros_kind kind, int degree, double complex *zeros) {
    const size_t count = cw_zero_count(kind, degree);
    if (degree == 0) { /* u = exp(-z): only the factor z of z u' vanishes */
        if (count > 0) zeros[0] = 0;
        return;
    }
    const double order = degree + 0.5;
    const double complex turning = I * order;
    solution u = {degree * (degree + 1.0), turning, 1, -degree / turning - lower_ratio(degree, turning)};

    /* Near the turning point u is an Airy function: these are the first zeros of Ai and Ai', over 2^(1/3). */
    const double airy = kind == CW_ZEROS_SIGMA ? 1.8558 : 0.8086;
    double complex guess = turning - airy * cbrt(order) * (sqrt(0.75) + 0.5 * I);
    for (size_t j = 0; 2 * j < count; j++) {
        move_to(&u, guess);
        double complex zero = nearest_zero(kind, &u);
        bool is_real = 2 * j + 1 == count;
        zeros[j] = conj(zero);
        zeros[count - 1 - j] = is_real ? creal(zero) : zero;
        guess = zero + spacing(&u, zero + 0.5 * spacing(&u, zero));
    }
}
