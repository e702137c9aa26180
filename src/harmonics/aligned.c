/* Multipoles in the frame of their source. By the addition theorem, with c = n . x for a unit vector x,
 *
 *     sum over m of (R Y_lm(n) + T . Psi_lm(n)) Y_lm(x) = (2 l + 1) / (4 pi) (R P_l(c) + (T . x) P_l'(c)). */
#include "harmonics/aligned.h"

#include "harmonics/harmonics.h"
#include "numerics/polynomial.h"
#include "numerics/spherical_waves.h"
#include "numerics/vector.h"

static cw_status aligned_new(int lmax, const double direction[3], cw_pool *pool, cw_aligned *aligned,
                             cw_error *error) {
    const double across = hypot(direction[0], direction[1]), length = hypot(across, direction[2]);
    const double cosine = length > 0 ? direction[2] / length : 1, sine = across > 0 ? across / length : 0;
    const double x = across > 0 ? direction[0] / across : 1, y = across > 0 ? direction[1] / across : 0;
    *aligned =
        (cw_aligned){lmax, {{sine * x, sine * y, cosine}, {cosine * x, cosine * y, -sine}, {-y, x, 0}}, NULL};
    CW_ALLOCATE(pool, aligned->terms, 2 * lmax, error);
    return CW_OK;
}

static void to_frame(const cw_aligned *aligned, double complex factor, const double complex vector[3],
                     double complex local[3]) {
    for (int i = 0; i < 3; i++)
        local[i] = factor * (vector[0] * aligned->axes[i][0] + vector[1] * aligned->axes[i][1] +
                             vector[2] * aligned->axes[i][2]);
}

/* E = e exp(i k n . x) has b = 4 pi i^l conj(X_lm(n)) . e, and a the same with i n x e. */
cw_status cw_aligned_of_plane(const cw_basis *basis, const cw_plane_phasor *plane, cw_pool *pool,
                              cw_aligned *aligned, cw_error *error) {
    const double direction[3] = {creal(plane->direction[0]), creal(plane->direction[1]),
                                 creal(plane->direction[2])};
    double complex e[3], *inverse, phase = 4 * CW_PI;
    CW_TRY(aligned_new(basis->lmax, direction, pool, aligned, error));
    CW_ALLOCATE(pool, inverse, basis->lmax + 1, error);
    cw_basis_inverse_hankel(basis, inverse);
    to_frame(aligned, cexp(I * basis->medium.k * cw_dot(direction, basis->center)), plane->amplitude, e);
    for (int l = 1; l <= basis->lmax; l++) {
        phase *= I;
        const double complex weight = phase * inverse[l] * (1 / sqrt(l * (l + 1.0)));
        double complex(*pair)[3] = aligned->terms + cw_degree_index(l, 0);
        pair[CW_ELECTRIC][1] = -weight * e[1];
        pair[CW_ELECTRIC][2] = -weight * e[2];
        pair[CW_MAGNETIC][1] = I * weight * e[2];
        pair[CW_MAGNETIC][2] = -I * weight * e[1];
    }
    return CW_OK;
}

/* By the expansion of the Green tensor, the coefficient of a real multipole is -i k omega^2 mu times
 * E . p - mu H . m, with the fields at the dipole of the same multipole of the other kind. */
cw_status cw_aligned_of_dipole(const cw_basis *basis, cw_multipole_kind kind, const cw_dipole_phasor *dipole,
                               cw_pool *pool, cw_aligned *aligned, cw_error *error) {
    CW_SCRATCH(scratch);
    const cw_uniform *medium = &basis->medium;
    const double complex factor = -I * medium->k * medium->omega * medium->omega * medium->mu;
    double offset[3];
    double complex moments[2][3];
    cw_mode_profile *profiles;
    for (int c = 0; c < 3; c++) offset[c] = dipole->position[c] - basis->center[c];
    const double r = cw_norm(offset);
    CW_TRY(aligned_new(basis->lmax, offset, pool, aligned, error));
    CW_ALLOCATE(&scratch, profiles, 2 * basis->lmax, error);
    CW_TRY(
        cw_multipole_profiles(basis, kind == CW_REGULAR ? CW_OUTGOING : CW_REGULAR, 1, &r, profiles, error));
    to_frame(aligned, factor, dipole->electric, moments[CW_ELECTRIC]);
    to_frame(aligned, -factor * medium->mu, dipole->magnetic, moments[CW_MAGNETIC]);
    for (int i = 0; i < 2 * basis->lmax; i++) {
        const double complex *own = moments[i % 2], *dual = moments[1 - i % 2];
        aligned->terms[i][0] = profiles[i].radial * own[0];
        aligned->terms[i][1] = profiles[i].psi * own[1] - profiles[i].phi * dual[2];
        aligned->terms[i][2] = profiles[i].psi * own[2] + profiles[i].phi * dual[1];
    }
    return CW_OK;
}

/* A direction in the frame, and the Legendre polynomial with its first two derivatives, stepped upwards. */
typedef struct {
    double cosine, sine, x, y; /* of the polar angle, and of the azimuth */
    double r[3], theta[3], phi[3];
    cw_polynomial legendre;
} bearing;

static bearing bearing_of(const cw_aligned *aligned, const double direction[3]) {
    const bool zero = direction[0] == 0 && direction[1] == 0 && direction[2] == 0;
    const double *d = zero ? (const double[3]){0, 0, 1} : direction;
    const double z = cw_dot(d, aligned->axes[0]), x = cw_dot(d, aligned->axes[1]),
                 y = cw_dot(d, aligned->axes[2]);
    const double across = hypot(x, y), length = hypot(across, z);
    bearing b = {z / length, across / length, across > 0 ? x / across : 1, across > 0 ? y / across : 0,
                 .legendre = CW_POLYNOMIAL_ZERO};
    for (int c = 0; c < 3; c++) {
        const double outward = b.x * aligned->axes[1][c] + b.y * aligned->axes[2][c];
        b.r[c] = b.sine * outward + b.cosine * aligned->axes[0][c];
        b.theta[c] = b.cosine * outward - b.sine * aligned->axes[0][c];
        b.phi[c] = b.x * aligned->axes[2][c] - b.y * aligned->axes[1][c];
    }
    return b;
}

/* The sum above, and its surface gradient along theta and phi. */
static inline void pattern(const bearing *b, int l, const double complex term[3], double complex sum[3]) {
    const double norm = (2.0 * l + 1) * (0.25 / CW_PI), slope = norm * b->legendre.slope;
    const double complex outward = term[1] * b->x + term[2] * b->y;
    sum[0] = term[0] * (norm * b->legendre.value) + outward * (b->sine * slope);
    sum[1] = outward * (b->cosine * slope - b->sine * b->sine * norm * b->legendre.curvature) -
             term[0] * (b->sine * slope);
    sum[2] = (term[2] * b->x - term[1] * b->y) * slope;
}

void cw_aligned_synthesis(const cw_aligned *aligned, int lmax, const double direction[3],
                          const cw_mode_profile *profiles, cw_phasors *fields) {
    bearing b = bearing_of(aligned, direction);
    double complex sums[2][3] = {0};
    for (int l = 1; l <= lmax && l <= aligned->lmax; l++) {
        b.legendre = cw_polynomial_next(b.legendre, l - 1, b.cosine);
        for (int p = 0; p < 2; p++, profiles++) {
            double complex angular[3];
            pattern(&b, l, aligned->terms[cw_degree_index(l, p)], angular);
            sums[p][0] += profiles->radial * angular[0];
            sums[p][1] += profiles->psi * angular[1];
            sums[p][2] += profiles->psi * angular[2];
            sums[!p][1] += profiles->phi * angular[2];
            sums[!p][2] -= profiles->phi * angular[1];
        }
    }
    for (int field = CW_FIELD_E; field <= CW_FIELD_H; field++)
        for (int c = 0; c < 3; c++)
            fields->of[field][c] +=
                sums[field][0] * b.r[c] + sums[field][1] * b.theta[c] + sums[field][2] * b.phi[c];
}

void cw_aligned_products(const cw_aligned *a, const cw_aligned *b, double complex *products) {
    bearing at = bearing_of(b, a->axes[0]);
    const double cosine = cw_dot(at.theta, a->axes[1]), sine = cw_dot(at.theta, a->axes[2]);
    if (at.sine < 1e-15) at.cosine = copysign(1, at.cosine); /* P_l' magnifies its rounding by l^2 */
    for (int l = 1; l <= a->lmax && l <= b->lmax; l++) {
        at.legendre = cw_polynomial_next(at.legendre, l - 1, at.cosine);
        for (int p = 0; p < 2; p++) {
            const double complex *term = a->terms[cw_degree_index(l, p)];
            double complex angular[3];
            pattern(&at, l, b->terms[cw_degree_index(l, p)], angular);
            *products++ = conj(term[0]) * angular[0] + conj(term[1] * cosine + term[2] * sine) * angular[1] +
                          conj(term[2] * cosine - term[1] * sine) * angular[2];
        }
    }
}

cw_status cw_aligned_spread(const cw_aligned *aligned, int lmax, double complex *real, cw_error *error) {
    CW_SCRATCH(scratch);
    const cw_harmonics *harmonics;
    cw_harmonic_values at;
    if (lmax > aligned->lmax) lmax = aligned->lmax;
    CW_TRY(cw_harmonics_new(lmax, &scratch, &harmonics, error));
    CW_TRY(cw_harmonic_values_new(lmax, &scratch, &at, error));
    cw_harmonics_at(harmonics, aligned->axes[0], &at);
    const double cosine = cw_dot(at.theta, aligned->axes[1]), sine = cw_dot(at.theta, aligned->axes[2]);
    for (int l = 1; l <= lmax; l++)
        for (int p = 0; p < 2; p++) {
            const double complex *term = aligned->terms[cw_degree_index(l, p)];
            const double complex polar = term[1] * cosine + term[2] * sine,
                                 azimuthal = term[2] * cosine - term[1] * sine;
            for (int m = -l; m <= l; m++) {
                const size_t i = cw_harmonic_index(l, m);
                real[cw_multipole_index(l, m, p)] +=
                    term[0] * at.y[i] + polar * at.psi_theta[i] + azimuthal * at.psi_phi[i];
            }
        }
    return CW_OK;
}

/* At the pole, Y_l0 = sqrt((2 l + 1) / (4 pi)), and Psi of the cosine harmonic is sqrt(l (l + 1) / 2) times
 * that, along the first axis. */
void cw_aligned_orders(const cw_aligned *aligned, int degree, int polarization, double complex orders[3]) {
    const double complex *term = aligned->terms[cw_degree_index(degree, polarization)];
    const double zonal = sqrt((2.0 * degree + 1) / (4 * CW_PI)),
                 half = zonal * sqrt(degree * (degree + 1.0)) / 2;
    orders[0] = half * (term[1] + I * term[2]);
    orders[1] = zonal * term[0];
    orders[2] = -half * (term[1] - I * term[2]);
}
