/* Plane waves, dipoles and sampled fields as multipoles. */
#include "harmonics/aligned.h"
#include "harmonics/transform.h"
#include "numerics/complex_vector.h"
#include "numerics/spherical_waves.h"
#include "numerics/vector.h"

/* Coefficients of the real harmonics, as they are gathered. */
typedef struct {
    int lmax;
    const cw_harmonics *harmonics;
    cw_harmonic_values at;
    double complex *real;
} gathering;

static cw_status gathering_new(int lmax, cw_pool *pool, gathering *g, cw_error *error) {
    g->lmax = lmax;
    CW_TRY(cw_harmonics_new(lmax, pool, &g->harmonics, error));
    CW_ALLOCATE(pool, g->real, cw_multipole_count(lmax), error);
    return cw_harmonic_values_new(lmax, pool, &g->at, error);
}

/* ---- Plane waves. E = e exp(i k d . x) has b = 4 pi i^l conj(X_lm(d)) . e, and a the same with i d x e
 * (Jackson, "Classical Electrodynamics", section 10.3, for any direction) ---- */

/* Adds conj(X) . vector for a real direction, less the factor 1 / sqrt(l (l + 1)): conj(X) is -i Phi. */
static void gather_real_direction(gathering *g, const double direction[3], double complex vectors[2][3]) {
    cw_harmonics_at(g->harmonics, direction, &g->at);
    double weights[2][4];
    for (size_t p = 0; p < 2; p++) {
        double complex theta = -I * cw_along_vector(vectors[p], g->at.theta),
                       phi = I * cw_along_vector(vectors[p], g->at.phi);
        memcpy(&weights[0][2 * p], &theta, sizeof theta);
        memcpy(&weights[1][2 * p], &phi, sizeof phi);
    }
    double *sums = (double *)g->real;
    for (size_t i = 1; i < cw_harmonic_count(g->lmax); i++, sums += 4) {
        const double azimuthal = g->at.psi_phi[i], polar = g->at.psi_theta[i];
#pragma omp simd
        for (int j = 0; j < 4; j++) sums[j] += azimuthal * weights[0][j] + polar * weights[1][j];
    }
}

/* The same for a complex direction, in the complex harmonics. There conj(Y_lm) stands for its continuation,
 * (x - i y)^m times a polynomial in z, and L Y_lm comes from the ladder operators. */
static void gather_complex_direction(int lmax, const double complex d[3], double complex vectors[2][3],
                                     double complex *y, double complex *sums) {
    double complex diagonal[2] = {sqrt(0.25 / CW_PI), sqrt(0.25 / CW_PI)};
    for (int m = 0; m <= lmax; m++) {
        for (int side = 0; side < 2; side++) {
            if (m > 0) diagonal[side] *= sqrt(1 + 0.5 / m) * (side ? d[0] + I * d[1] : -d[0] + I * d[1]);
            double complex value = diagonal[side], below = 0;
            for (int l = m; l <= lmax; l++) {
                y[cw_harmonic_index(l, side ? -m : m)] = value;
                double up = sqrt((l + 1.0 - m) * (l + 1.0 + m) / ((2.0 * l + 1) * (2.0 * l + 3)));
                double down = l > m ? sqrt((double)(l - m) * (l + m) / (4.0 * l * l - 1)) : 0;
                double complex next = (d[2] * value - down * below) / up;
                below = value;
                value = next;
            }
        }
    }
    for (int l = 1; l <= lmax; l++)
        for (int m = -l; m <= l; m++) {
            const double complex *at = y + cw_harmonic_index(l, m);
            double complex raised = m < l ? 0.5 * sqrt((l - m) * (l + m + 1.0)) * at[1] : 0;
            double complex lowered = m > -l ? 0.5 * sqrt((l + m) * (l - m + 1.0)) * at[-1] : 0;
            for (int p = 0; p < 2; p++)
                sums[cw_multipole_index(l, m, p)] += (raised + lowered) * vectors[p][0] +
                                                     I * (raised - lowered) * vectors[p][1] +
                                                     m * at[0] * vectors[p][2];
        }
}

cw_status cw_multipoles_of_planes(const cw_basis *basis, size_t count, const cw_plane_phasor *planes,
                                  double complex *coefficients, cw_error *error) {
    CW_SCRATCH(scratch);
    const int lmax = basis->lmax;
    gathering g;
    double complex *inverse, *y = NULL, *evanescent = NULL, phase = 4 * CW_PI;
    CW_TRY(gathering_new(lmax, &scratch, &g, error));
    CW_ALLOCATE(&scratch, inverse, lmax + 1, error);
    for (const cw_plane_phasor *plane = planes; plane < planes + count; plane++) {
        const double complex *d = plane->direction;
        double complex vectors[2][3], shift = cexp(I * basis->medium.k * cw_along_vector(d, basis->center));
        for (int c = 0; c < 3; c++) vectors[CW_MAGNETIC][c] = shift * plane->amplitude[c];
        cw_complex_cross((double complex[3]){I * d[0], I * d[1], I * d[2]}, vectors[CW_MAGNETIC],
                         vectors[CW_ELECTRIC]);
        if (cw_is_real_vector(d)) {
            gather_real_direction(&g, (double[3]){creal(d[0]), creal(d[1]), creal(d[2])}, vectors);
            continue;
        }
        if (!y) CW_ALLOCATE(&scratch, y, cw_harmonic_count(lmax), error);
        if (!evanescent) CW_ALLOCATE(&scratch, evanescent, cw_multipole_count(lmax), error);
        gather_complex_direction(lmax, d, vectors, y, evanescent);
    }
    cw_multipoles_from_real(lmax, g.real, g.real);
    cw_basis_inverse_hankel(basis, inverse);
    for (int l = 1; l <= lmax && inverse[l] != 0; l++) {
        phase *= I;
        double complex weight = phase * inverse[l] / sqrt(l * (l + 1.0));
        for (size_t i = cw_multipole_count(l - 1); i < cw_multipole_count(l); i++)
            coefficients[i] += weight * (g.real[i] + (evanescent ? evanescent[i] : 0));
    }
    return CW_OK;
}

/* ---- Dipoles ---- */

static void add_from_real(int lmax, double complex *real, double complex *coefficients) {
    cw_multipoles_from_real(lmax, real, real);
    for (size_t i = 0; i < cw_multipole_count(lmax); i++) coefficients[i] += real[i];
}

cw_status cw_multipoles_of_dipoles(const cw_basis *basis, cw_multipole_kind kind, size_t count,
                                   const cw_dipole_phasor *dipoles, double complex *coefficients,
                                   cw_error *error) {
    CW_SCRATCH(scratch);
    double complex *real;
    CW_ALLOCATE(&scratch, real, cw_multipole_count(basis->lmax), error);
    for (size_t i = 0; i < count; i++) {
        CW_SCRATCH(pool);
        cw_aligned aligned;
        CW_TRY(cw_aligned_of_dipole(basis, kind, &dipoles[i], &pool, &aligned, error));
        CW_TRY(cw_aligned_spread(&aligned, basis->lmax, real, error));
    }
    add_from_real(basis->lmax, real, coefficients);
    return CW_OK;
}

/* ---- Samples. Each coefficient is the least-squares fit to its two tangential components ---- */

cw_status cw_multipoles_of_samples(const cw_basis *basis, cw_multipole_kind kind,
                                   const struct cw_transform *transform, const double complex *E,
                                   const double complex *H, double complex *coefficients, cw_error *error) {
    CW_SCRATCH(scratch);
    const size_t length = 3 * transform->point_count, modes = cw_harmonic_count(transform->lmax);
    double *values, *parts; /* Re E, Im E, Re H, Im H */
    double complex *real;
    cw_mode_profile *profiles;
    CW_ALLOCATE(&scratch, values, 4 * length, error);
    CW_ALLOCATE(&scratch, parts, 12 * modes, error);
    CW_ALLOCATE(&scratch, real, cw_multipole_count(basis->lmax), error);
    CW_ALLOCATE(&scratch, profiles, 2 * basis->lmax, error);
    for (size_t i = 0; i < length; i++) {
        const double four[4] = {creal(E[i]), cimag(E[i]), creal(H[i]), cimag(H[i])};
        for (size_t j = 0; j < 4; j++) values[j * length + i] = four[j];
    }
    CW_TRY(cw_transform_forward(transform, 4, values, parts, error));
    CW_TRY(cw_multipole_profiles(basis, kind, 1, &basis->radius, profiles, error));
    const double weights[2] = {cw_abs_squared(basis->medium.admittance), 1}; /* of E and of H */
    for (int l = 1; l <= basis->lmax; l++)
        for (int p = 0; p < 2; p++) {
            const cw_mode_profile f = profiles[cw_degree_index(l, p)];
            const double norm = weights[p] * cw_abs_squared(f.psi) + weights[!p] * cw_abs_squared(f.phi);
            for (int m = -l; m <= l; m++) {
                const double *psi = parts + (p ? 7 : 1) * modes + cw_harmonic_index(l, m);
                const double *phi = parts + (p ? 2 : 8) * modes + cw_harmonic_index(l, m);
                real[cw_multipole_index(l, m, p)] =
                    (weights[p] * conj(f.psi) * CMPLX(psi[0], psi[3 * modes]) +
                     weights[!p] * conj(f.phi) * CMPLX(phi[0], phi[3 * modes])) /
                    norm;
            }
        }
    add_from_real(basis->lmax, real, coefficients);
    return CW_OK;
}
