/* Multipoles at one frequency, against the closed forms of plane waves and dipoles. */
#include "harmonics/multipoles.h"

#include "harmonics/transform.h"
#include "numerics/spherical_waves.h"
#include "numerics/vector.h"

#include <setjmp.h>
#include <stdarg.h>

#include <cmocka.h>

enum { LMAX = 34, COUNT = 2 * LMAX * (LMAX + 2), POINTS = 5 };

static const double CENTER[3] = {0.1, -0.2, 0.3};
static const double NEAR[3 * POINTS] = {0.1, -0.2, 0.3,  0.1, -0.2, 0.7,  0.4, 0,
                                        0.1, -0.2, -0.4, 0.5, 0.1,  -0.2, 0};
static const double FAR[3 * POINTS] = {2, 0, 0, 0.1, -0.2, 3, -1, 1, 1, 0.1, -0.2, -2, 5, -7, 1};

static cw_basis basis_of(int medium) {
    const double complex omegas[] = {4, 3 + 2 * I, -3 + I, 1e-6, 2},
                         eps[] = {2, -3 + I, 1.5 + 0.1 * I, 1, -1};
    return (cw_basis){{CENTER[0], CENTER[1], CENTER[2]},
                      0.5,
                      cw_uniform_at(omegas[medium], eps[medium], medium == 4 ? -2 : 1.3),
                      LMAX};
}

static void assert_same(const double complex *got, const double complex *exact, size_t count, double limit) {
    double peak = 0;
    for (size_t i = 0; i < count; i++) peak = fmax(peak, cabs(exact[i]));
    assert_true(peak > 0);
    for (size_t i = 0; i < count; i++)
        if (!(cabs(got[i] - exact[i]) <= limit * peak))
            fail_msg("item %zu: %g", i, cabs(got[i] - exact[i]) / peak);
}

static void assert_fields(const cw_basis *basis, cw_multipole_kind kind, const double complex *coefficients,
                          const cw_phasors *exact) {
    cw_phasors got[POINTS] = {0};
    assert_int_equal(
        cw_multipole_fields(basis, kind, coefficients, POINTS, kind == CW_REGULAR ? NEAR : FAR, got, NULL),
        CW_OK);
    assert_same((const double complex *)got, (const double complex *)exact, (size_t)12 * POINTS, 1e-11);
}

static void plane_waves(void **state) {
    (void)state;
    const cw_plane_phasor planes[] = {{{1.0 / 3, 2.0 / 3, -2.0 / 3}, {2 + 2 * I, 1 - I, 2}},
                                      {{0, 0, -1}, {1, I, 0}},
                                      {{1.25, 0, 0.75 * I}, {-0.75 * I, 0.3, 1.25}},
                                      {{0.5, 0.5 * I, 1}, {1, I, 0}}};
    for (int medium = 0; medium < 5; medium++)
        for (size_t i = 0; i < 4; i++) {
            const cw_basis basis = basis_of(medium);
            double complex coefficients[COUNT] = {0};
            cw_phasors exact[POINTS] = {0};
            assert_int_equal(cw_multipoles_of_planes(&basis, 1, &planes[i], coefficients, NULL), CW_OK);
            cw_plane_fields(&basis.medium, 1, &planes[i], POINTS, NEAR, exact);
            assert_fields(&basis, CW_REGULAR, coefficients, exact);
        }
}

static const cw_dipole_phasor DIPOLES[] = {[CW_REGULAR] = {{1, 1, -0.5}, {1, I, 0.5}, {0.2, -1, I}},
                                           [CW_OUTGOING] = {{0.2, -0.1, 0.35}, {1, I, 0.5}, {0.2, -1, I}}};

static void dipoles(void **state) {
    (void)state;
    for (int medium = 0; medium < 5; medium++)
        for (cw_multipole_kind kind = CW_REGULAR; kind <= CW_OUTGOING; kind++) {
            const cw_basis basis = basis_of(medium);
            double complex coefficients[COUNT] = {0};
            cw_phasors exact[POINTS] = {0};
            assert_int_equal(cw_multipoles_of_dipoles(&basis, kind, 1, &DIPOLES[kind], coefficients, NULL),
                             CW_OK);
            cw_dipole_fields(&basis.medium, 1, &DIPOLES[kind], POINTS, kind == CW_REGULAR ? NEAR : FAR,
                             exact);
            assert_fields(&basis, kind, coefficients, exact);
        }
}

static void samples(void **state) {
    (void)state;
    CW_SCRATCH(pool);
    cw_transform transform;
    assert_int_equal(cw_transform_new(LMAX, &pool, &transform, NULL), CW_OK);
    double complex *E = cw_pool_take(&pool, 6 * transform.point_count, sizeof *E, NULL);
    double complex *H = E + 3 * transform.point_count;
    const cw_basis basis = basis_of(1);
    for (cw_multipole_kind kind = CW_REGULAR; kind <= CW_OUTGOING; kind++) {
        for (size_t i = 0; i < transform.point_count; i++) {
            double point[3];
            cw_phasors at = {0};
            for (size_t c = 0; c < 3; c++) point[c] = CENTER[c] + basis.radius * transform.points[3 * i + c];
            cw_dipole_fields(&basis.medium, 1, &DIPOLES[kind], 1, point, &at);
            memcpy(E + 3 * i, at.of[CW_FIELD_E], sizeof at.of[0]);
            memcpy(H + 3 * i, at.of[CW_FIELD_H], sizeof at.of[0]);
        }
        double complex got[COUNT] = {0}, exact[COUNT] = {0};
        assert_int_equal(cw_multipoles_of_samples(&basis, kind, &transform, E, H, got, NULL), CW_OK);
        assert_int_equal(cw_multipoles_of_dipoles(&basis, kind, 1, &DIPOLES[kind], exact, NULL), CW_OK);
        assert_same(got, exact, COUNT, 1e-11);
    }
}

/* The outgoing magnetic multipole with l = m = 1 is h_1 X_11, and X_11 = sqrt(3 / (16 pi)) (1, i, 0) at the
 * pole.
 */
static void convention(void **state) {
    (void)state;
    const cw_basis basis = {.radius = 1, .medium = cw_uniform_at(2, 1, 1), .lmax = 1};
    double complex coefficients[6] = {0}, F[3] = {0};
    coefficients[cw_multipole_index(1, 1, CW_MAGNETIC)] = 1;
    const double pole[3] = {0, 0, 1}, norm = sqrt(3 / (16 * CW_PI));
    const double complex hankel = -cexp(2 * I) * (2 + I) / 4, far = -norm / (2 * hankel);
    cw_phasors got = {0};
    assert_int_equal(cw_multipole_fields(&basis, CW_OUTGOING, coefficients, 1, pole, &got, NULL), CW_OK);
    assert_same(got.of[CW_FIELD_E], (double complex[3]){norm, I * norm, 0}, 3, 1e-14);
    assert_int_equal(cw_multipole_far_field(&basis, coefficients, 1, pole, F, NULL), CW_OK);
    assert_same(F, (double complex[3]){far, I * far, 0}, 3, 1e-14);
}

static void below_the_real_axis(void **state) {
    (void)state;
    const double complex z = 7 - 9 * I;
    cw_spherical_wave waves[41];
    cw_spherical_waves(40, z, waves);
    const double complex got[] = {
        cw_scale(waves[1].psi, -waves[1].exponent), cw_scale(waves[1].xi, waves[1].exponent),
        1e4 * (waves[40].psi * waves[40].xi_slope - waves[40].psi_slope * waves[40].xi)};
    assert_same(got, (double complex[]){csin(z) / z - ccos(z), -cexp(I * z) * (1 + I / z), 1e4 * I}, 3,
                1e-13);
}

int main(void) {
    const struct CMUnitTest tests[] = {cmocka_unit_test(plane_waves), cmocka_unit_test(dipoles),
                                       cmocka_unit_test(samples), cmocka_unit_test(convention),
                                       cmocka_unit_test(below_the_real_axis)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
