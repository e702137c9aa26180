/* Open space from C, and a run so long that its oldest traces are dropped. */
#include "radial/fields/solver.h"

#include <math.h>
#include <setjmp.h>
#include <stdarg.h>
#include <stdint.h>
#include <string.h>

#include <cmocka.h>

#define GOOD(call) assert_int_equal(call, CW_OK)

/* A sphere of vacuum round a dipole: its stepped multipoles must add up to the closed form. */
static const cw_shell VACUUM = {.outer = 0.5};
static const cw_wave DIPOLE = {CW_WAVE_DIPOLE,
                               .signal = {CW_SIGNAL_CONTINUOUS, .omega = 5, .delay = 4, .width = 0.5},
                               .position = {0.1, 0, 0.2}, .moment = {0.01, 0.02, 0}};

static cw_simulation *start(size_t shell_count) {
    const cw_scene scene = {.duration = 400,
                            .geometry = {.shells = &VACUUM, .shell_count = shell_count},
                            .sources = &DIPOLE,
                            .source_count = 1,
                            .threads = 1};
    cw_simulation *simulation;
    GOOD(cw_simulation_new(&scene, &simulation, NULL));
    assert_true(cw_simulation_info(simulation).radius == 0);
    return simulation;
}

static void check_at(cw_simulation *simulation, cw_simulation *alone, double r) {
    const double point[3] = {0, 0.6 * r, 0.8 * r};
    for (cw_field field = CW_FIELD_E; field <= CW_FIELD_B; field++) {
        double found[3], exact[3];
        GOOD(cw_simulation_sample(simulation, field, CW_PART_TOTAL, 1, point, found, NULL));
        GOOD(cw_simulation_sample(alone, field, CW_PART_TOTAL, 1, point, exact, NULL));
        assert_true(fabs(exact[0]) + fabs(exact[1]) + fabs(exact[2]) > 1e-4 / r);
        for (int i = 0; i < 3; i++) assert_true(fabs(found[i] - exact[i]) < 1e-7 / r);
    }
}

static void the_whole_past_is_kept(void **state) {
    (void)state;
    cw_simulation *simulation = start(1), *alone = start(0);
    GOOD(cw_simulation_advance(simulation, 400, NULL));
    GOOD(cw_simulation_advance(alone, 400, NULL));
    check_at(simulation, alone, 0.6);
    check_at(simulation, alone, 390);
    cw_error error;
    double value[3];
    assert_int_equal(
        cw_simulation_sample(simulation, CW_FIELD_E, CW_PART_TOTAL, 1, (double[3]){NAN}, value, &error),
        CW_INVALID);
    cw_simulation_free(simulation);
    cw_simulation_free(alone);
}

static void a_long_run_keeps_its_end(void **state) {
    (void)state;
    cw_simulation *simulation = start(1), *alone = start(0);
    cw_radial *solver = (cw_radial *)simulation;
    cw_error error;
    assert_true(cw_simulation_info(simulation).start >= 0); /* so no trace is lost with the first exterior */
    const double quarter = cw_exterior_bytes(solver->exterior, 0) / 4;
    cw_exterior_free(solver->exterior);
    GOOD(cw_exterior_new(solver->system, &solver->expansion, solver->tracks, quarter, &solver->exterior,
                         &error));
    for (int time = 200; time <= 400; time += 200) {
        GOOD(cw_simulation_advance(simulation, time, NULL));
        GOOD(cw_simulation_advance(alone, time, NULL));
        check_at(simulation, alone, 40);
        check_at(simulation, alone, 0.6);
    }
    double value[3];
    assert_int_equal(
        cw_simulation_sample(simulation, CW_FIELD_E, CW_PART_TOTAL, 1, (double[3]){390}, value, &error),
        CW_LIMIT);
    assert_non_null(strstr(error.message, "keeps only the last"));
    check_at(simulation, alone, 3);
    cw_simulation_free(simulation);
    cw_simulation_free(alone);
}

int main(void) {
    const struct CMUnitTest tests[] = {cmocka_unit_test(the_whole_past_is_kept),
                                       cmocka_unit_test(a_long_run_keeps_its_end)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
