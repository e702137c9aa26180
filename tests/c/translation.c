/* The addition theorem, against the multipoles of dipoles expanded about each centre directly. */
#include "harmonics/translation.h"

#include "larger.h"

#include "numerics/vector.h"

#include <setjmp.h>
#include <stdarg.h>

#include <cmocka.h>

typedef struct {
    double complex omega, eps;
    double radii[2], offset[3];
    int degrees[2];
    bool concave;
    double limit;
} pair;

/* A dipole on the side from which waves leave an end: at this fraction of its radius, or beyond a concave
 * one. */
static cw_dipole_phasor dipole_of(const cw_end *end) {
    const double depth = (end->concave ? 1 / 0.55 : 0.55) * end->basis.radius, *c = end->basis.center;
    return (cw_dipole_phasor){{c[0] + depth * 0.36, c[1] - depth * 0.48, c[2] + depth * 0.8},
                              {1, 2 * I, -0.5},
                              {0.3 * I, -1, 0.7 + I}};
}

/* The largest item of a list, less another, each weighted by its field on the end's sphere. */
static double largest(const cw_end *end, bool arriving, const double complex *list,
                      const double complex *less) {
    CW_SCRATCH(pool);
    cw_error error;
    cw_mode_profile *profiles = cw_pool_take(&pool, 2 * (size_t)end->basis.lmax, sizeof *profiles, &error);
    assert_int_equal(cw_multipole_profiles(&end->basis, end->concave == arriving ? CW_OUTGOING : CW_REGULAR,
                                           1, &end->basis.radius, profiles, &error),
                     CW_OK);
    double worst = 0;
    for (int l = 1; l <= end->basis.lmax; l++) {
        const cw_mode_profile *p = &profiles[cw_degree_index(l, CW_ELECTRIC)];
        const double weight = cabs(p->radial) + l * (cabs(p->psi) + cabs(p->phi));
        for (size_t i = cw_multipole_index(l, -l, 0); i <= cw_multipole_index(l, l, 1); i++) {
            assert_true(isfinite(cabs(list[i])));
            worst = larger(worst, weight * cabs(list[i] - (less ? less[i] : 0)));
        }
    }
    return worst;
}

static void check(const pair *p) {
    CW_SCRATCH(pool);
    cw_error error;
    const cw_translator *translator;
    const int lmax = p->degrees[0] > p->degrees[1] ? p->degrees[0] : p->degrees[1];
    assert_int_equal(cw_translator_new(lmax, &pool, &translator, &error), CW_OK);
    cw_end ends[2];
    cw_lanes *leaving[2], *arriving[2];
    double sent[2];
    for (int e = 0; e < 2; e++) {
        const cw_basis basis = {{e * p->offset[0], e * p->offset[1], e * p->offset[2]},
                                p->radii[e],
                                cw_uniform_at(p->omega, p->eps, 1),
                                p->degrees[e]};
        assert_int_equal(cw_end_new(&basis, p->concave && e == 0, lmax, &pool, &ends[e], &error), CW_OK);
        double complex *c = cw_pool_take(&pool, cw_multipole_count(basis.lmax), sizeof *c, &error);
        leaving[e] = cw_pool_take(&pool, cw_packed_count(basis.lmax), sizeof(cw_lanes), &error);
        arriving[e] = cw_pool_take(&pool, cw_packed_count(basis.lmax), sizeof(cw_lanes), &error);
        const cw_dipole_phasor dipole = dipole_of(&ends[e]);
        assert_int_equal(cw_multipoles_of_dipoles(&basis, ends[e].concave ? CW_REGULAR : CW_OUTGOING, 1,
                                                  &dipole, c, &error),
                         CW_OK);
        cw_end_pack(&ends[e], c, leaving[e]);
        sent[e] = largest(&ends[e], false, c, NULL);
    }
    cw_link link = {{&ends[0], &ends[1]}, {p->degrees[0], p->degrees[1]}, .regular = p->concave};
    cw_link_aim(&link);
    cw_lanes *workspace = cw_pool_take(&pool, cw_link_workspace(translator), sizeof(cw_lanes), &error);
    cw_lanes *table = cw_pool_take(&pool, cw_link_size(link.degrees), sizeof(cw_lanes), &error);
    cw_link_tabulate(translator, &link, workspace, table);
    cw_link_apply(translator, &link, table, (const cw_lanes *const[]){leaving[0], leaving[1]}, arriving,
                  workspace);
    for (int e = 0; e < 2; e++) {
        const size_t count = cw_multipole_count(p->degrees[e]);
        double complex *got = cw_pool_take(&pool, 2 * count, sizeof *got, &error), *exact = got + count;
        const cw_dipole_phasor dipole = dipole_of(&ends[1 - e]);
        cw_end_unpack(&ends[e], arriving[e], got);
        assert_int_equal(cw_multipoles_of_dipoles(&ends[e].basis, ends[e].concave ? CW_OUTGOING : CW_REGULAR,
                                                  1, &dipole, exact, &error),
                         CW_OK);
        /* Through a metal so little arrives that it is measured against what was sent. */
        const double size = creal(p->eps) < -100 ? sent[1 - e] : largest(&ends[e], true, exact, NULL);
        const double miss = largest(&ends[e], true, got, exact) / size;
        if (!(miss < p->limit)) fail_msg("omega %g, end %d: %g", creal(p->omega), e, miss);
    }
}

static void side_by_side(void **state) {
    (void)state;
    const pair pairs[] = {
        {2, 1, {1, 1}, {0, 0, -3}, {30, 30}, false, 1e-12},
        {2, 1, {1, 1}, {0, 0, 3}, {30, 31}, false, 1e-12},
        {3 + I, 2, {1, 0.3}, {0.9, -1.1, 0.5}, {53, 26}, false, 1e-12},
        {-3 + I, 2, {1, 0.9}, {-1.5, 1.5, 0.1}, {42, 47}, false, 1e-12},
        {1e-9, 1, {1, 1e-3}, {1.2, 0, 0}, {60, 7}, false, 1e-12},
        {2, -200 + 9 * I, {1, 0.7}, {1, 1, 1}, {60, 50}, false, 1e-11},
        {5, 1, {1, 1}, {3e5, 1e5, -2e5}, {20, 20}, false, 1e-9},
        {33, 1, {1, 1}, {1.2, 1.2, 1.2}, {65, 65}, false, 1e-11},
        {90, 1, {1, 0.35}, {1, 0.5, 0.8}, {115, 55}, false, 1e-11},
    };
    for (size_t i = 0; i < sizeof pairs / sizeof *pairs; i++) check(&pairs[i]);
}

static void one_inside_the_other(void **state) {
    (void)state;
    const pair pairs[] = {
        {2, 1, {1, 0.4}, {0, 0, 0}, {30, 30}, true, 1e-8},
        {2, 1, {1, 0.4}, {0.1, -0.2, 0.3}, {50, 30}, true, 1e-12},
        {3 + I, -5 + I, {1, 0.5}, {1e-9, 0, 1e-9}, {40, 45}, true, 1e-12},
        {1e-9, 1, {1, 1e-3}, {0.5, 0.5, 0}, {70, 7}, true, 1e-12},
        {2, -900 + 9 * I, {1, 0.5}, {0.3, 0.2, -0.1}, {100, 70}, true, 1e-10},
        {66, 1, {1, 0.5}, {0.3, 0.2, -0.3}, {110, 60}, true, 1e-11},
    };
    for (size_t i = 0; i < sizeof pairs / sizeof *pairs; i++) check(&pairs[i]);
}

/* In double precision the recurrences would keep only seven digits. */
static void large_spheres(void **state) {
    (void)state;
    check(&(pair){90, 1, {1, 1}, {1.2, 1.2, 1.2}, {115, 115}, false, 1e-11});
}

int main(void) {
    const struct CMUnitTest tests[] = {cmocka_unit_test(side_by_side), cmocka_unit_test(one_inside_the_other),
                                       cmocka_unit_test(large_spheres)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
