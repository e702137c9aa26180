/* Bodies as a C host makes them: layers, their flags, and refusals. */
#include "media/body.h"

#include <math.h>
#include <setjmp.h>
#include <stdarg.h>
#include <stdint.h>

#include <cmocka.h>

static cw_status make(cw_shell shell, cw_pool *pool, cw_body *body) {
    cw_error error;
    return cw_body_new(&(cw_geometry){.shells = &shell, .shell_count = 1}, 1, &(cw_observer){0}, pool, body,
                       &error);
}

/* Zero up to r = 0.5, then rising. */
static cw_status ramp(void *user, double r, double *value, cw_error *error) {
    (void)user;
    (void)error;
    *value = fmax(0, r - 0.5);
    return CW_OK;
}

static void gaps_are_background(void **state) {
    (void)state;
    CW_SCRATCH(pool);
    cw_body body;
    assert_int_equal(make((cw_shell){0.2, 0.6, .medium = {.kind = CW_MEDIUM_PEC}}, &pool, &body), CW_OK);
    assert_int_equal(body.layer_count, 3);
    assert_true(body.radius == 0.6 && !body.self_dual);
    assert_true(cw_body_layer_at(&body, 0.2)->background && cw_body_layer_at(&body, 0.6)->conductor);
    assert_ptr_equal(cw_body_layer_at(&body, 7), &body.layers[2]);
}

static void a_pole_is_dropped_where_it_vanishes(void **state) {
    (void)state;
    CW_SCRATCH(pool);
    cw_body body;
    cw_pole pole = {.kind = CW_POLE_CONDUCTIVITY, .strength = {.call = ramp}};
    cw_response response = {.poles = &pole, .pole_count = 1};
    assert_int_equal(make((cw_shell){0, 1, .medium = {.eps = response, .mu = response}}, &pool, &body),
                     CW_OK);
    assert_int_equal(body.layer_count, 2);
    assert_true(fabs(body.layers[0].outer - 0.5) < 1e-12);
    assert_false(body.layers[0].dispersive || body.layers[0].graded);
    assert_true(body.layers[1].dispersive && body.layers[1].graded && !body.layers[1].anisotropic);
    assert_true(body.self_dual);
    assert_true(cabs(cw_layer_value(&body.layers[1], CW_MU_RADIAL, 0.9, 2) - (1 + 0.2 * I)) < 1e-12);
}

static void a_cloak_is_self_dual_with_equal_losses(void **state) {
    (void)state;
    CW_SCRATCH(pool);
    cw_body body;
    cw_shell shell = {0.2, 0.6,
                      .medium = {.kind = CW_MEDIUM_PENDRY, .omega = 10, .gamma_e = 1, .gamma_m = 1}};
    assert_int_equal(make(shell, &pool, &body), CW_OK);
    assert_true(body.self_dual && !body.complex_valued);
    shell.medium.gamma_m = 2;
    shell.medium.complex_plasma = true;
    assert_int_equal(make(shell, &pool, &body), CW_OK);
    assert_true(!body.self_dual && body.complex_valued);
}

static void impossible_shells_are_refused(void **state) {
    (void)state;
    const cw_pole instant = {.kind = CW_POLE_DEBYE, .strength = {.value = 1}},
                  unknown = {.kind = (cw_pole_kind)9};
    const cw_shell shells[] = {{NAN, 0.5, .medium = {0}},
                               {0.5, 0.5, .medium = {0}},
                               {0, 2, .medium = {0}},
                               {0, 0.5, .medium = {.kind = (cw_medium_kind)9}},
                               {0, 0.5, .medium = {.eps = {.radial = {.value = -1}}}},
                               {0, 0.5, .medium = {.mu = {.tangential = {.value = INFINITY}}}},
                               {0, 0.5, .medium = {.eps = {.pole_count = 1}}},
                               {0, 0.5, .medium = {.eps = {.poles = &instant, .pole_count = 1}}},
                               {0, 0.5, .medium = {.eps = {.poles = &unknown, .pole_count = 1}}},
                               {0.2, 0.5, .medium = {.kind = CW_MEDIUM_PENDRY}},
                               {0.2, 0.5, .medium = {.kind = CW_MEDIUM_PENDRY, .omega = 1, .gamma_e = -1}},
                               {0.2, 0.5, .medium = {.kind = CW_MEDIUM_TRANSFORM, .omega = 1}}};
    for (size_t i = 0; i < sizeof shells / sizeof *shells; i++) {
        CW_SCRATCH(pool);
        cw_body body;
        assert_int_equal(make(shells[i], &pool, &body), CW_INVALID);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {cmocka_unit_test(gaps_are_background),
                                       cmocka_unit_test(a_pole_is_dropped_where_it_vanishes),
                                       cmocka_unit_test(a_cloak_is_self_dual_with_equal_losses),
                                       cmocka_unit_test(impossible_shells_are_refused)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
