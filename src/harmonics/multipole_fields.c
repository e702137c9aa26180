/* The near and far fields of multipoles, summed in real harmonics for several points side by side. */
#include "harmonics/legendre.h"
#include "harmonics/multipole_radial.h"
#include "numerics/lanes.h"
#include "numerics/vector.h"

enum { R, THETA, PHI };

typedef struct {
    const cw_harmonics *harmonics;
    double complex *real;       /* the coefficients of the real harmonics, times their norms */
    double (*rows)[CW_LANES];   /* two rows of lmax + 3 Legendre functions */
    cw_complex_lanes *azimuths; /* exp(i m phi) */

    /* Of the points in hand: */
    double cosine[CW_LANES], sine[CW_LANES];
    cw_complex_lanes *radial[2], *psi[2], *phi[2]; /* the profiles, by polarization and degree */
    cw_complex_lanes sums[2][3];                   /* E and H, along r, theta and phi */
} summation;

/* The sums over the orders of one degree of coefficient times Y, and times the two components of Psi. */
static inline void sum_orders(const summation *s, int l, cw_complex_lanes angular[2][3]) {
    const int width = s->harmonics->lmax + 3;
    double(*lower)[CW_LANES] = s->rows + (l - 1) % 2 * width, (*row)[CW_LANES] = s->rows + l % 2 * width;
    for (int m = 0; m <= l; m++) {
        double terms[3][CW_LANES], sign = m > 0 ? 1 : -1;
        const double *below = lower[m > 0 ? m - 1 : 1];
#pragma omp simd
        for (int i = 0; i < CW_LANES; i++) {
            cw_legendre_terms t = cw_legendre_step(s->harmonics, l, m, s->cosine[i], s->sine[i],
                                                   sign * below[i], lower[m][i], lower[m + 1][i]);
            terms[0][i] = row[m][i] = t.value;
            terms[1][i] = t.polar;
            terms[2][i] = t.azimuthal;
        }
        cw_lanes value, polar, azimuthal, cosine = s->azimuths[m].re, sine = s->azimuths[m].im;
        memcpy(&value, terms[0], sizeof value);
        memcpy(&polar, terms[1], sizeof polar);
        memcpy(&azimuthal, terms[2], sizeof azimuthal);
        const double complex *even = s->real + cw_multipole_index(l, m, 0);
        const double complex *odd = s->real + cw_multipole_index(l, -m, 0);
#pragma GCC unroll 2
        for (int p = 0; p < 2; p++) {
            cw_lanes re = creal(even[p]) * cosine + creal(odd[p]) * sine;
            cw_lanes im = cimag(even[p]) * cosine + cimag(odd[p]) * sine;
            angular[p][R].re += value * re;
            angular[p][R].im += value * im;
            angular[p][THETA].re += polar * re;
            angular[p][THETA].im += polar * im;
            angular[p][PHI].re += azimuthal * (creal(odd[p]) * cosine - creal(even[p]) * sine);
            angular[p][PHI].im += azimuthal * (cimag(odd[p]) * cosine - cimag(even[p]) * sine);
        }
    }
    memset(row[l + 1], 0, 2 * sizeof *row);
}

static void sum_degrees(summation *s) {
    memset(s->sums, 0, sizeof s->sums);
    memset(s->rows, 0, 3 * sizeof *s->rows);
    for (int i = 0; i < CW_LANES; i++) s->rows[0][i] = 1;
    for (int l = 1; l <= s->harmonics->lmax; l++) {
        cw_complex_lanes angular[2][3] = {0};
        if (l > 1) {
            s->azimuths[l] = (cw_complex_lanes){0};
            cw_lanes_add_product(&s->azimuths[l], &s->azimuths[l - 1], &s->azimuths[1], 1);
        }
        sum_orders(s, l, angular);
#pragma GCC unroll 2
        for (int p = 0; p < 2; p++) {
            cw_lanes_add_product(&s->sums[p][R], &s->radial[p][l], &angular[p][R], 1);
            cw_lanes_add_product(&s->sums[p][THETA], &s->psi[p][l], &angular[p][THETA], 1);
            cw_lanes_add_product(&s->sums[p][PHI], &s->psi[p][l], &angular[p][PHI], 1);
            cw_lanes_add_product(&s->sums[p][THETA], &s->phi[!p][l], &angular[!p][PHI], 1);
            cw_lanes_add_product(&s->sums[p][PHI], &s->phi[!p][l], &angular[!p][THETA], -1);
        }
    }
}

CW_DISPATCH(dispatch_degrees, sum_degrees, summation *)

/* In a uniform medium both polarizations share the profiles of N and M, whose common factor
 * i / sqrt(l (l + 1)) goes to the coefficients. The sums are then a N + b M and b N + a M. */
static cw_status summation_new(int lmax, const double complex *coefficients, bool uniform, cw_pool *pool,
                               summation *s, cw_error *error) {
    const size_t row = (size_t)lmax + 2;
    *s = (summation){0};
    CW_TRY(cw_harmonics_new(lmax, pool, &s->harmonics, error));
    CW_ALLOCATE(pool, s->real, cw_multipole_count(lmax), error);
    CW_ALLOCATE(pool, s->rows, 2 * (lmax + 3), error);
    CW_ALLOCATE(pool, s->azimuths, (uniform ? 4 : 7) * row, error);
    for (int p = 0; p < 2; p++) {
        s->radial[p] = s->azimuths + (p && !uniform ? 4 : 1) * row;
        s->psi[p] = s->radial[p] + row;
        s->phi[p] = s->psi[p] + row;
    }
    s->azimuths[0].re += 1;
    cw_multipoles_to_real(lmax, coefficients, s->real);
    for (int l = 1; l <= lmax; l++) {
        double complex factor = uniform ? I / sqrt(l * (l + 1.0)) : 1;
        for (int m = -l; m <= l; m++)
            for (int p = 0; p < 2; p++)
                s->real[cw_multipole_index(l, m, p)] *= factor * cw_legendre_norm(s->harmonics, l, m);
    }
    return CW_OK;
}

/* Returns the length. On the axis the azimuth counts as 0. */
static double set_direction(summation *s, int lane, const double offset[3]) {
    double across = hypot(offset[0], offset[1]), length = hypot(across, offset[2]);
    bool on_axis = !(across > 1e-150 * length);
    s->cosine[lane] = length > 0 ? offset[2] / length : 1;
    s->sine[lane] = on_axis ? 0 : across / length;
    cw_set_lane(&s->azimuths[1], lane, on_axis ? 1 : CMPLX(offset[0] / across, offset[1] / across));
    return length;
}

static void to_cartesian(const summation *s, int lane, int which, double complex vector[3]) {
    double complex c[3];
    for (int i = 0; i < 3; i++) c[i] = cw_lane(&s->sums[which][i], lane);
    double complex outward = s->sine[lane] * c[R] + s->cosine[lane] * c[THETA];
    double x = s->azimuths[1].re[lane], y = s->azimuths[1].im[lane];
    vector[0] = x * outward - y * c[PHI];
    vector[1] = y * outward + x * c[PHI];
    vector[2] = s->cosine[lane] * c[R] - s->sine[lane] * c[THETA];
}

cw_status cw_multipole_fields(const cw_basis *basis, cw_multipole_kind kind,
                              const double complex *coefficients, size_t count, const double *points,
                              cw_phasors *fields, cw_error *error) {
    CW_SCRATCH(scratch);
    summation s;
    cw_radial_functions f;
    CW_TRY(summation_new(basis->lmax, coefficients, true, &scratch, &s, error));
    CW_TRY(cw_radial_functions_new(basis, kind, &scratch, &f, error));
    for (size_t first = 0; first < count; first += CW_LANES) {
        const int used = count - first < CW_LANES ? (int)(count - first) : CW_LANES;
        for (int lane = 0; lane < used; lane++) {
            double offset[3];
            for (size_t c = 0; c < 3; c++)
                offset[c] = points[3 * (first + (size_t)lane) + c] - basis->center[c];
            cw_radial_functions_at(&f, set_direction(&s, lane, offset));
            for (int l = 1; l <= basis->lmax; l++) {
                cw_set_lane(&s.radial[0][l], lane, l * (l + 1.0) * f.value[l] * f.inverse_x);
                cw_set_lane(&s.phi[0][l], lane, f.value[l]);
                cw_set_lane(&s.psi[0][l], lane, f.slope[l]);
            }
        }
        dispatch_degrees(cw_lanes_vector(), &s);
        for (int lane = 0; lane < used; lane++) {
            double complex E[3], H[3];
            to_cartesian(&s, lane, 0, E);
            to_cartesian(&s, lane, 1, H);
            for (int c = 0; c < 3; c++) H[c] *= -I * basis->medium.admittance;
            cw_phasors_add(&fields[first + (size_t)lane], &basis->medium, E, H);
        }
    }
    return CW_OK;
}

cw_status cw_multipole_synthesis(int lmax, const double complex *coefficients, size_t count,
                                 const double *directions, const cw_mode_profile *profiles,
                                 cw_phasors *fields, cw_error *error) {
    CW_SCRATCH(scratch);
    summation s;
    CW_TRY(summation_new(lmax, coefficients, false, &scratch, &s, error));
    for (size_t first = 0; first < count; first += CW_LANES) {
        const int used = count - first < CW_LANES ? (int)(count - first) : CW_LANES;
        for (int lane = 0; lane < used; lane++) {
            set_direction(&s, lane, directions + 3 * (first + (size_t)lane));
            for (int l = 1; l <= lmax; l++)
                for (int p = 0; p < 2; p++, profiles++) {
                    cw_set_lane(&s.radial[p][l], lane, profiles->radial);
                    cw_set_lane(&s.psi[p][l], lane, profiles->psi);
                    cw_set_lane(&s.phi[p][l], lane, profiles->phi);
                }
        }
        dispatch_degrees(cw_lanes_vector(), &s);
        for (int lane = 0; lane < used; lane++)
            for (int field = CW_FIELD_E; field <= CW_FIELD_H; field++) {
                double complex value[3];
                to_cartesian(&s, lane, field, value);
                for (int c = 0; c < 3; c++) fields[first + (size_t)lane].of[field][c] += value[c];
            }
    }
    return CW_OK;
}

/* Far away, h_l(x) = (-i)^(l + 1) exp(i x) / x. */
cw_status cw_multipole_far_field(const cw_basis *basis, const double complex *coefficients, size_t count,
                                 const double *directions, double complex *amplitudes, cw_error *error) {
    CW_SCRATCH(scratch);
    summation s;
    double complex *inverse, phase = -I / basis->medium.k;
    CW_TRY(summation_new(basis->lmax, coefficients, true, &scratch, &s, error));
    CW_ALLOCATE(&scratch, inverse, basis->lmax + 1, error);
    cw_basis_inverse_hankel(basis, inverse);
    for (int l = 1; l <= basis->lmax; l++) {
        phase *= -I;
        for (int lane = 0; lane < CW_LANES; lane++) {
            cw_set_lane(&s.phi[0][l], lane, phase * inverse[l]);
            cw_set_lane(&s.psi[0][l], lane, I * phase * inverse[l]);
        }
    }
    for (size_t first = 0; first < count; first += CW_LANES) {
        const int used = count - first < CW_LANES ? (int)(count - first) : CW_LANES;
        for (int lane = 0; lane < used; lane++)
            set_direction(&s, lane, directions + 3 * (first + (size_t)lane));
        dispatch_degrees(cw_lanes_vector(), &s);
        for (int lane = 0; lane < used; lane++) {
            const size_t at = 3 * (first + (size_t)lane);
            double complex F[3], shift = cexp(-I * basis->medium.k * cw_dot(directions + at, basis->center));
            to_cartesian(&s, lane, 0, F);
            for (size_t c = 0; c < 3; c++) amplitudes[at + c] += shift * F[c];
        }
    }
    return CW_OK;
}
