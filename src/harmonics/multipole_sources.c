/* Plane waves, dipoles and sampled fields as multipoles, and the first two in closed form. */
#include "harmonics/aligned.h"
#include "harmonics/transform.h"
#include "numerics/spherical_waves.h"
#include "numerics/vector.h"

static void cross(const double complex a[3], const double complex b[3], double complex product[3]) {
    for (int i = 0; i < 3; i++)
        product[i] = a[(i + 1) % 3] * b[(i + 2) % 3] - a[(i + 2) % 3] * b[(i + 1) % 3];
}

static double complex along(const double complex vector[3], const double direction[3]) {
    return vector[0] * direction[0] + vector[1] * direction[1] + vector[2] * direction[2];
}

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
        double complex theta = -I * along(vectors[p], g->at.theta), phi = I * along(vectors[p], g->at.phi);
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
        double complex vectors[2][3], shift = cexp(I * basis->medium.k * along(d, basis->center));
        for (int c = 0; c < 3; c++) vectors[CW_MAGNETIC][c] = shift * plane->amplitude[c];
        cross((double complex[3]){I * d[0], I * d[1], I * d[2]}, vectors[CW_MAGNETIC], vectors[CW_ELECTRIC]);
        if (cimag(d[0]) == 0 && cimag(d[1]) == 0 && cimag(d[2]) == 0) {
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

void cw_plane_fields(const cw_uniform *medium, size_t plane_count, const cw_plane_phasor *planes,
                     size_t count, const double *points, cw_phasors *fields) {
    for (size_t i = 0; i < count; i++) {
        double complex E[3] = {0}, H[3] = {0}, turned[3];
        for (const cw_plane_phasor *plane = planes; plane < planes + plane_count; plane++) {
            double complex wave = cexp(I * medium->k * along(plane->direction, points + 3 * i));
            cross(plane->direction, plane->amplitude, turned);
            for (int c = 0; c < 3; c++) {
                E[c] += wave * plane->amplitude[c];
                H[c] += wave * turned[c];
            }
        }
        for (int c = 0; c < 3; c++) H[c] *= medium->admittance;
        cw_phasors_add(&fields[i], medium, E, H);
    }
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

/* Jackson, equations 9.18, 9.35 and 9.36. */
static void add_dipole(const cw_uniform *medium, const cw_dipole_phasor *dipole, const double point[3],
                       double complex E[3], double complex H[3]) {
    double n[3];
    for (int c = 0; c < 3; c++) n[c] = point[c] - dipole->position[c];
    const double distance = cw_norm(n);
    if (!(distance > 1e-14 * cw_norm(point))) return;
    for (int c = 0; c < 3; c++) n[c] /= distance;
    const double complex k = medium->k, wave = cexp(I * k * distance) / (4 * CW_PI * distance);
    const double complex rate = 1 / distance - I * k, near = wave * rate / distance, far = -wave * k * k;
    const double complex swirl = -I * medium->omega * wave * rate, unit[3] = {n[0], n[1], n[2]};
    const double complex *p = dipole->electric, *m = dipole->magnetic;
    const double complex p_along = (3 * near + far) * along(p, n), m_along = (3 * near + far) * along(m, n);
    double complex p_turned[3], m_turned[3], inverse_eps = cw_reciprocal(medium->eps);
    cross(p, unit, p_turned);
    cross(m, unit, m_turned);
    for (int c = 0; c < 3; c++) {
        E[c] += (p_along * n[c] - (near + far) * p[c]) * inverse_eps - medium->mu * swirl * m_turned[c];
        H[c] += m_along * n[c] - (near + far) * m[c] + swirl * p_turned[c];
    }
}

void cw_dipole_fields(const cw_uniform *medium, size_t dipole_count, const cw_dipole_phasor *dipoles,
                      size_t count, const double *points, cw_phasors *fields) {
    for (size_t i = 0; i < count; i++) {
        double complex E[3] = {0}, H[3] = {0};
        for (size_t j = 0; j < dipole_count; j++) add_dipole(medium, &dipoles[j], points + 3 * i, E, H);
        cw_phasors_add(&fields[i], medium, E, H);
    }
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
