/* Real vector spherical harmonics at a point. */
#include "harmonics/harmonics.h"

#include "base/limits.h"
#include "harmonics/legendre.h"
#include "numerics/vector.h"

cw_status cw_harmonics_new(int lmax, cw_pool *pool, const cw_harmonics **harmonics, cw_error *error) {
    if (lmax < 0 || lmax > CW_MAX_DEGREE)
        return CW_FAIL(error, CW_LIMIT, "the degree of a harmonic must be from 0 to the limit of %d, not %d",
                       CW_MAX_DEGREE, lmax);
    cw_harmonics *made;
    CW_ALLOCATE(pool, made, 1, error);
    CW_ALLOCATE(pool, made->root, 2 * lmax + 2, error);
    CW_ALLOCATE(pool, made->pair_root, 2 * lmax + 2, error);
    made->lmax = lmax;
    for (int n = 1; n < 2 * lmax + 2; n++) {
        made->root[n] = sqrt(n);
        made->pair_root[n] = sqrt(n * (n - 1.0));
    }
    *harmonics = made;
    return CW_OK;
}

cw_status cw_harmonic_values_new(int lmax, cw_pool *pool, cw_harmonic_values *values, cw_error *error) {
    CW_ALLOCATE(pool, values->y, cw_harmonic_count(lmax), error);
    CW_ALLOCATE(pool, values->psi_theta, cw_harmonic_count(lmax), error);
    CW_ALLOCATE(pool, values->psi_phi, cw_harmonic_count(lmax), error);
    return CW_OK;
}

/* On the axis the azimuth counts as 0. */
static void set_unit_vectors(const double direction[3], cw_harmonic_values *values) {
    double across = hypot(direction[0], direction[1]), length = hypot(across, direction[2]);
    bool on_axis = !(across > 1e-150 * length);
    double cosine = length > 0 ? direction[2] / length : 1, sine = on_axis ? 0 : across / length;
    double x = on_axis ? 1 : direction[0] / across, y = on_axis ? 0 : direction[1] / across;
    const double r[3] = {sine * x, sine * y, cosine}, theta[3] = {cosine * x, cosine * y, -sine};
    const double phi[3] = {-y, x, 0};
    for (int i = 0; i < 3; i++) {
        values->r[i] = r[i];
        values->theta[i] = theta[i];
        values->phi[i] = phi[i];
    }
}

/* Unless it keeps all degrees, each is written over the one before. */
static void evaluate(const cw_harmonics *harmonics, const double direction[3], bool keep_all,
                     cw_harmonic_values *values) {
    set_unit_vectors(direction, values);
    const double cosine = values->r[2], sine = -values->theta[2], x = values->phi[1], y = -values->phi[0];
    double rows[2][CW_MAX_DEGREE + 3], cos_m[CW_MAX_DEGREE + 1], sin_m[CW_MAX_DEGREE + 1];
    rows[0][0] = cos_m[0] = 1;
    rows[0][1] = rows[0][2] = sin_m[0] = 0;
    values->y[0] = cw_legendre_norm(harmonics, 0, 0);
    values->psi_theta[0] = values->psi_phi[0] = 0;

    for (int l = 1; l <= harmonics->lmax; l++) {
        const double *lower = rows[(l - 1) % 2];
        double *row = rows[l % 2];
        const size_t centre = keep_all ? cw_harmonic_index(l, 0) : (size_t)l;
        double *value = values->y + centre, *polar = values->psi_theta + centre;
        double *azimuthal = values->psi_phi + centre;
        cos_m[l] = cos_m[l - 1] * x - sin_m[l - 1] * y;
        sin_m[l] = sin_m[l - 1] * x + cos_m[l - 1] * y;

        cw_legendre_terms zonal =
            cw_legendre_step(harmonics, l, 0, cosine, sine, -lower[1], lower[0], lower[1]);
        row[0] = zonal.value;
        value[0] = cw_legendre_norm(harmonics, l, 0) * zonal.value;
        polar[0] = cw_legendre_norm(harmonics, l, 0) * zonal.polar;
        azimuthal[0] = 0;

        const double norm = cw_legendre_norm(harmonics, l, 1);
#pragma omp simd
        for (int m = 1; m <= l; m++) {
            cw_legendre_terms terms =
                cw_legendre_step(harmonics, l, m, cosine, sine, lower[m - 1], lower[m], lower[m + 1]);
            double even = norm * cos_m[m], odd = norm * sin_m[m];
            row[m] = terms.value;
            value[m] = terms.value * even;
            value[-m] = terms.value * odd;
            polar[m] = terms.polar * even;
            polar[-m] = terms.polar * odd;
            azimuthal[m] = -terms.azimuthal * odd;
            azimuthal[-m] = terms.azimuthal * even;
        }
        row[l + 1] = row[l + 2] = 0;
    }
}

void cw_harmonics_at(const cw_harmonics *harmonics, const double direction[3], cw_harmonic_values *values) {
    evaluate(harmonics, direction, true, values);
}

void cw_harmonics_of_degree(const cw_harmonics *harmonics, const double direction[3],
                            cw_harmonic_values *values) {
    evaluate(harmonics, direction, false, values);
}
