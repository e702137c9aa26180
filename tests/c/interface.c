/* The public header on its own: what a careless C host gets for its arguments, and callbacks that stop. */
#include "scenes.h"
#include "temporary.h"

#include <setjmp.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>

#include <cmocka.h>

static void null_arguments_get_a_status(void **state) {
    (void)state;
    const cw_picture fixed = {.field = "Ez", .size = 16};
    const double time = 1;
    double values[6];
    cw_error given = {0};
    cw_simulation *simulation;
    assert_int_equal(cw_simulation_new(SCENES, &simulation, NULL), CW_OK);
    for (int heard = 0; heard < 2; heard++) {
        cw_error *error = heard ? &given : NULL;
        cw_picture picture = fixed, empty = {0};
        cw_simulation *unmade = simulation;
        const cw_status statuses[] = {
            cw_simulation_new(NULL, &unmade, error),
            cw_simulation_new(SCENES, NULL, error),
            cw_simulation_advance(NULL, 1, error),
            cw_simulation_advance(simulation, NAN, error),
            cw_simulation_sample(NULL, CW_FIELD_E, CW_PART_TOTAL, 2, POINTS, values, error),
            cw_simulation_sample(simulation, CW_FIELD_E, CW_PART_TOTAL, 2, NULL, values, error),
            cw_simulation_sample(simulation, CW_FIELD_E, CW_PART_TOTAL, 2, POINTS, NULL, error),
            cw_simulation_choose_range(NULL, 1, &time, &picture, error),
            cw_simulation_choose_range(simulation, 1, NULL, &picture, error),
            cw_simulation_choose_range(simulation, 0, &time, &picture, error),
            cw_simulation_choose_range(simulation, 1, &time, NULL, error),
            cw_simulation_render(NULL, &picture, "a.png", error),
            cw_simulation_render(simulation, NULL, "a.png", error),
            cw_simulation_render(simulation, &empty, "a.png", error),
            cw_simulation_render(simulation, &picture, NULL, error),
        };
        for (size_t k = 0; k < COUNT(statuses); k++) assert_int_equal(statuses[k], CW_INVALID);
        assert_null(unmade);
    }
    assert_int_equal(cw_simulation_sample(simulation, CW_FIELD_E, CW_PART_TOTAL, 0, NULL, NULL, NULL), CW_OK);
    assert_true(isnan(cw_simulation_time(NULL)));
    assert_int_equal(cw_simulation_info(NULL).lmax, 0);
    cw_simulation_free(NULL);
    cw_simulation_free(simulation);
}

/* A scene whose parts can be changed. */
typedef struct {
    cw_scene scene;
    cw_shell shell;
    cw_pole pole;
    cw_wave wave, source;
    cw_plane_wave plane;
    cw_picture picture;
} editable;

static void start_editing(editable *e) {
    *e = (editable){SCENES[0], METAL, POLES[1], PLANE, DIPOLES[0], PLANES[0], {.field = "Ez", .size = 16}};
    e->shell.medium.eps = (cw_response){.poles = &e->pole, .pole_count = 1};
    e->wave.planes = &e->plane;
    e->scene.geometry.shells = &e->shell;
    e->scene.incident = &e->wave;
    e->scene.sources = &e->source;
    e->scene.source_count = 1;
}

static cw_status build_and_draw(const editable *e, cw_error *error) {
    cw_simulation *simulation;
    cw_status status = cw_simulation_new(&e->scene, &simulation, error);
    if (status == CW_OK) status = cw_simulation_render(simulation, &e->picture, "a.png", error);
    cw_simulation_free(simulation);
    return status;
}

static void check_refusal(const editable *e, const char *edit) {
    cw_error error = {0};
    cw_status status = build_and_draw(e, &error);
    if ((status == CW_INVALID || status == CW_LIMIT) && error.status == status && error.message[0]) return;
    print_error("%s gave the status %d: %s\n", edit, status, error.message);
    fail();
}

#define REFUSED(...) (start_editing(&e), __VA_ARGS__, check_refusal(&e, #__VA_ARGS__))

static void missing_arrays_and_functions_are_refused(void **state) {
    (void)state;
    editable e;
    start_editing(&e);
    assert_int_equal(build_and_draw(&e, NULL), CW_OK);
    REFUSED(e.scene.geometry.shells = NULL);
    REFUSED(e.scene.incident = NULL);
    REFUSED(e.scene.sources = NULL);
    REFUSED(e.scene.mesh = (cw_mesh_choice){CW_MESH_EDGES, .edge_count = 3});
    REFUSED(e.shell.medium.eps.poles = NULL);
    REFUSED(e.shell.medium = (cw_medium){CW_MEDIUM_TRANSFORM, .omega = 3});
    REFUSED(e.wave.planes = NULL);
    REFUSED(e.wave.kind = CW_WAVE_CUSTOM);
    REFUSED(e.source.kind = CW_WAVE_CURRENT);
    REFUSED(e.picture.color_count = 3);
}

static void unknown_kinds_are_refused(void **state) {
    (void)state;
    editable e;
    // NOLINTBEGIN(clang-analyzer-optin.core.EnumCastOutOfRange)
    REFUSED(e.scene.mesh.kind = 99);
    REFUSED(e.scene.stepper.kind = 99);
    REFUSED(e.scene.vector = 99);
    REFUSED(e.shell.medium.kind = 99);
    REFUSED(e.pole.kind = 99);
    REFUSED(e.pole.along = 99);
    REFUSED(e.wave.kind = 99);
    REFUSED(e.wave.signal.kind = 99);
    REFUSED(e.source.signal.kind = 99);
    REFUSED(e.picture.part = 99);
    REFUSED(e.picture.colormap = 99);
    // NOLINTEND(clang-analyzer-optin.core.EnumCastOutOfRange)
}

#define NUMBER(member)                                                                                       \
    { #member, offsetof(editable, member) }

static void numbers_that_are_not_finite_are_refused(void **state) {
    (void)state;
    static const struct {
        const char *name;
        size_t offset;
    } numbers[] = {
        NUMBER(scene.radius),
        NUMBER(scene.duration),
        NUMBER(scene.tolerance),
        NUMBER(scene.interface_radius),
        NUMBER(scene.stepper.dt),
        NUMBER(scene.geometry.background_eps),
        NUMBER(scene.geometry.background_mu),
        NUMBER(shell.inner),
        NUMBER(shell.outer),
        NUMBER(shell.medium.mu.radial.value),
        NUMBER(pole.frequency.value),
        NUMBER(pole.gamma.value),
        NUMBER(pole.strength.value),
        NUMBER(wave.signal.omega),
        NUMBER(wave.signal.delay),
        NUMBER(wave.signal.width),
        NUMBER(wave.signal.phase),
        NUMBER(plane.direction[1]),
        NUMBER(plane.amplitude[2]),
        NUMBER(plane.quadrature[1]),
        NUMBER(plane.delay),
        NUMBER(source.position[1]),
        NUMBER(source.moment[0]),
        NUMBER(picture.center[0]),
        NUMBER(picture.u[0]),
        NUMBER(picture.v[1]),
        NUMBER(picture.extent),
        NUMBER(picture.range[0]),
        NUMBER(picture.range[1]),
    };
    static const double values[] = {NAN, INFINITY, -INFINITY};
    for (size_t i = 0; i < COUNT(numbers); i++)
        for (size_t k = 0; k < COUNT(values); k++) {
            editable e;
            start_editing(&e);
            memcpy((char *)&e + numbers[i].offset, &values[k], sizeof *values);
            check_refusal(&e, numbers[i].name);
        }
}

/* Gives NaN, or fails, once `user` has counted down. */
static cw_status failing_signal(void *user, double time, double *value, cw_error *error) {
    *value = pulse(time - 3);
    if (--*(int *)user > 0) return CW_OK;
    (void)snprintf(error->message, sizeof error->message, "the recorder is unplugged");
    return error->status = CW_CALLBACK;
}

static cw_status nan_function(void *user, double x, double *value, cw_error *error) {
    (void)user, (void)x, (void)error;
    *value = NAN;
    return CW_OK;
}

static cw_status nan_field(void *user, size_t count, const double *points, double time, double *values,
                           cw_error *error) {
    (void)user, (void)points, (void)time, (void)error;
    for (size_t i = 0; i < 3 * count; i++) values[i] = NAN;
    return CW_OK;
}

static void a_failing_callback_fails_the_call(void **state) {
    (void)state;
    editable e;
    cw_error error;
    int calls_left = 100;
    start_editing(&e);
    e.wave.signal = (cw_signal){.function = {.call = failing_signal, .user = &calls_left}};
    assert_int_equal(build_and_draw(&e, &error), CW_CALLBACK);
    assert_non_null(strstr(error.message, "unplugged"));
}

static void a_callback_that_gives_nan_fails_the_call(void **state) {
    (void)state;
    for (int place = 0; place < 6; place++) {
        editable e;
        start_editing(&e);
        if (place == 0) e.wave.signal = (cw_signal){.function = {.call = nan_function}};
        if (place == 1) e.wave.gate.call = nan_function;
        if (place == 2) e.pole.gamma.call = nan_function;
        if (place == 3) e.wave = (cw_wave){CW_WAVE_CUSTOM, .E = {.call = nan_field}};
        if (place == 4) e.source = (cw_wave){CW_WAVE_CURRENT, .J = {.call = nan_field}};
        if (place == 5) e.scene.initial_H.call = nan_field;
        assert_int_not_equal(build_and_draw(&e, NULL), CW_OK);
    }
}

static bool while_allowed(void *user, double fraction) {
    assert_true(fraction >= 0 && fraction <= 1);
    return *(const bool *)user;
}

static void a_cancelled_run_can_go_on(void **state) {
    (void)state;
    double values[2][6];
    for (int cancel = 0; cancel < 2; cancel++) {
        bool allowed = true;
        cw_scene scene = SCENES[2];
        scene.observer = (cw_observer){.progress = while_allowed, .user = &allowed};
        cw_simulation *simulation;
        assert_int_equal(cw_simulation_new(&scene, &simulation, NULL), CW_OK);
        allowed = !cancel;
        assert_int_equal(cw_simulation_advance(simulation, 3.5, NULL), cancel ? CW_CANCELLED : CW_OK);
        assert_int_equal(cw_simulation_time(simulation) < 3.5, cancel);
        allowed = true;
        assert_int_equal(cw_simulation_advance(simulation, 3.5, NULL), CW_OK);
        assert_int_equal(
            cw_simulation_sample(simulation, CW_FIELD_E, CW_PART_TOTAL, 2, POINTS, values[cancel], NULL),
            CW_OK);
        cw_simulation_free(simulation);
    }
    assert_memory_equal(values[0], values[1], sizeof *values);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(null_arguments_get_a_status),
        cmocka_unit_test(missing_arrays_and_functions_are_refused),
        cmocka_unit_test(unknown_kinds_are_refused),
        cmocka_unit_test(numbers_that_are_not_finite_are_refused),
        cmocka_unit_test(a_failing_callback_fails_the_call),
        cmocka_unit_test(a_callback_that_gives_nan_fails_the_call),
        cmocka_unit_test(a_cancelled_run_can_go_on),
    };
    return cmocka_run_group_tests(tests, enter_temporary_folder, remove_temporary_folder);
}
