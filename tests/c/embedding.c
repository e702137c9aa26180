/* Simulations and Lua states disturb neither each other nor their host. */
#define _GNU_SOURCE // NOLINT(bugprone-reserved-identifier,cert-dcl37-c,cert-dcl51-cpp): for feenableexcept
#include "scenes.h"
#include "temporary.h"

#include <fenv.h>
#include <gsl/gsl_errno.h>
#include <lauxlib.h>
#include <lualib.h>
#include <omp.h>
#include <pthread.h>
#include <setjmp.h>
#include <signal.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>

#include <cmocka.h>

#if defined(__x86_64__)
#include <xmmintrin.h>
#endif

enum { THREADS = 3 };

/* One scene's run. It does no arithmetic of its own, so it can be made in any floating-point mode. */
typedef struct {
    size_t scene;
    int threads;
    char path[32];
    cw_status status;
    double values[6];
    char png[1 << 16];
} run;

static void *perform(void *argument) {
    run *self = argument;
    cw_scene scene = SCENES[self->scene];
    scene.threads = self->threads;
    const cw_picture picture = {.field = "|H|", .size = 40, .title = "A title"};
    cw_simulation *simulation;
    cw_status status = cw_simulation_new(&scene, &simulation, NULL);
    if (status == CW_OK) status = cw_simulation_advance(simulation, 3.25, NULL);
    if (status == CW_OK)
        status = cw_simulation_sample(simulation, CW_FIELD_E, CW_PART_TOTAL, 2, POINTS, self->values, NULL);
    if (status == CW_OK) status = cw_simulation_render(simulation, &picture, self->path, NULL);
    (void)cw_simulation_info(simulation);
    cw_simulation_free(simulation);
    FILE *file = fopen(self->path, "rb");
    if (!file || fread(self->png, 1, sizeof self->png, file) == 0) status = CW_IO;
    if (file) (void)fclose(file);
    self->status = status;
    return NULL;
}

static run alone[COUNT(SCENES)], others[COUNT(SCENES)];

static run *prepare(run *runs, size_t scene, int threads) {
    runs[scene] = (run){scene, threads, .status = CW_CANCELLED};
    (void)snprintf(runs[scene].path, sizeof runs->path, "%zu.png", scene);
    return &runs[scene];
}

static int run_alone(void **state) {
    if (enter_temporary_folder(state) != 0) return -1;
    for (size_t i = 0; i < COUNT(SCENES); i++) perform(prepare(alone, i, 1));
    return 0;
}

static void check_same_as_alone(void) {
    for (size_t i = 0; i < COUNT(SCENES); i++) {
        assert_int_equal(alone[i].status, CW_OK);
        assert_int_equal(others[i].status, CW_OK);
        assert_true(fabs(alone[i].values[0]) + fabs(alone[i].values[2]) > 1e-9);
        assert_memory_equal(alone[i].values, others[i].values, sizeof alone->values);
        assert_true(memcmp(alone[i].png, others[i].png, sizeof alone->png) == 0);
    }
}

static void simulations_run_side_by_side(void **state) {
    (void)state;
    pthread_t threads[COUNT(SCENES)];
    for (size_t i = 0; i < COUNT(SCENES); i++)
        assert_int_equal(pthread_create(&threads[i], NULL, perform, prepare(others, i, 2)), 0);
    for (size_t i = 0; i < COUNT(SCENES); i++) assert_int_equal(pthread_join(threads[i], NULL), 0);
    check_same_as_alone();
}

static void simulations_run_in_the_hosts_parallel_region(void **state) {
    (void)state;
#pragma omp parallel for num_threads(THREADS)
    for (size_t i = 0; i < COUNT(SCENES); i++) perform(prepare(others, i, 2));
    check_same_as_alone();
}

/* ---- The floating-point mode ---- */

typedef struct {
    int rounding, traps, flags;
    unsigned vector_unit;
} float_mode;

static float_mode current_mode(void) {
    float_mode mode = {fegetround(), fegetexcept(), fetestexcept(FE_ALL_EXCEPT), 0};
#if defined(__x86_64__)
    mode.vector_unit = _mm_getcsr();
#endif
    return mode;
}

typedef struct {
    float_mode wanted, after, of_team[THREADS];
} mode_trial;

/* On a new thread, so that it is the library that makes the OpenMP threads which the host then uses. */
static void *run_in_mode(void *argument) {
    mode_trial *trial = argument;
    (void)feclearexcept(FE_ALL_EXCEPT);
    (void)fesetround(trial->wanted.rounding);
    (void)feenableexcept(trial->wanted.traps);
#if defined(__x86_64__)
    _mm_setcsr(_mm_getcsr() | trial->wanted.vector_unit);
#endif
    trial->wanted = current_mode();
    for (size_t i = 0; i < COUNT(SCENES); i++) perform(prepare(others, i, THREADS));
    trial->after = current_mode();
#pragma omp parallel for num_threads(THREADS) schedule(static, 1)
    for (int i = 0; i < THREADS; i++) trial->of_team[i] = current_mode();
    return NULL;
}

static void the_floating_point_mode_is_the_hosts_own(void **state) {
    (void)state;
    enum { FLUSH_SUBNORMALS = 0x8040 };
    mode_trial trials[] = {{.wanted = {FE_TONEAREST, 0, 0, 0}},
                           {.wanted = {FE_UPWARD, FE_ALL_EXCEPT & ~FE_INEXACT, 0, FLUSH_SUBNORMALS}}};
    for (mode_trial *trial = trials; trial < trials + COUNT(trials); trial++) {
        pthread_t thread;
        assert_int_equal(pthread_create(&thread, NULL, run_in_mode, trial), 0);
        assert_int_equal(pthread_join(thread, NULL), 0);
        check_same_as_alone();
        assert_memory_equal(&trial->after, &trial->wanted, sizeof(float_mode));
        for (int i = 0; i < THREADS; i++)
            assert_memory_equal(&trial->of_team[i], &trial->wanted, sizeof(float_mode));
    }
}

/* ---- Lua states ---- */

static const char SCENE[] =
    "local cw, name = require 'cloakwave', ...\n"
    "cw.configure { threads = 2, on_warning = function() end }\n"
    "local body = { cw.sphere { radius = 0.3, medium = cw.medium { eps = function(r) return 2 - r end } } }\n"
    "local sim = cw.simulation { radius = 0.6, duration = 4, tolerance = 1e-3, geometry = body,\n"
    "  incident = cw.waves.plane { direction = { 1, 0, 0 }, polarization = { 0, 0, 1 },\n"
    "    signal = function(t) return math.cos(3 * t) * math.exp(-2 * (t - 3) ^ 2) end } }\n"
    "local spectrum = cw.monitors.cross_sections { omega = 3 }\n"
    "sim:run { spectrum, cw.every(1, cw.output.frames { field = 'Ez', size = 30, path = name .. '%d.png' "
    "}),\n"
    "  cw.every(2, cw.output.grid { field = 'E', size = 4, path = name .. '.h5' }),\n"
    "  cw.at(3, cw.output.movie { field = 'Ez', size = 16, bare = true, path = name .. '.gif' }) }\n"
    "-- This run is still drawing, in its coroutine, when the state is closed.\n"
    "unfinished = coroutine.wrap(function()\n"
    "  cw.simulation { radius = 1, duration = 1 }:run { cw.at(0.5, coroutine.yield),\n"
    "    cw.every(0.1, cw.output.frames { field = 'Ez', size = 30, path = name .. '-%d.png' }) }\n"
    "end)\n"
    "unfinished()\n"
    "return select(3, sim:sample('E', 0.1, 0, 0)) + spectrum:result().scattering[1]\n"
    "  + cw.mie { geometry = body, omega = 3 }:cross_sections().scattering\n"
    "  + cw.kernels.sigma { l = 30, tolerance = 1e-8 }(0.1)\n";

typedef struct {
    char name[2];
    int rounding, rounding_after;
    double result;
} lua_run;

static void *run_lua(void *argument) {
    lua_run *self = argument;
    (void)fesetround(self->rounding);
    lua_State *L = luaL_newstate();
    luaL_openlibs(L);
    luaL_requiref(L, "cloakwave", luaopen_cloakwave, 0);
    int status = luaL_loadstring(L, SCENE);
    lua_pushstring(L, self->name);
    if (status != LUA_OK || lua_pcall(L, 1, 1, 0) != LUA_OK)
        (void)fprintf(stderr, "%s\n", lua_tostring(L, -1));
    self->result = lua_isnumber(L, -1) ? lua_tonumber(L, -1) : NAN;
    lua_close(L);
    self->rounding_after = fegetround();
    return NULL;
}

static void lua_states_run_side_by_side_and_close(void **state) {
    (void)state;
    lua_run first = {"a", .rounding = FE_TONEAREST};
    lua_run runs[] = {{"b", .rounding = FE_TONEAREST},
                      {"c", .rounding = FE_TONEAREST},
                      {"d", .rounding = FE_UPWARD},
                      {"e", .rounding = FE_TOWARDZERO}};
    pthread_t threads[COUNT(runs)];
    run_lua(&first);
    for (size_t i = 0; i < COUNT(runs); i++)
        assert_int_equal(pthread_create(&threads[i], NULL, run_lua, &runs[i]), 0);
    for (size_t i = 0; i < COUNT(runs); i++) assert_int_equal(pthread_join(threads[i], NULL), 0);
    for (size_t i = 0; i < COUNT(runs); i++) {
        /* The scene's own arithmetic follows its host's rounding. */
        assert_true(fabs(runs[i].result - first.result) <= (runs[i].rounding == FE_TONEAREST ? 0 : 1e-4));
        assert_int_equal(runs[i].rounding_after, runs[i].rounding);
    }
}

/* ---- Handlers ---- */

static int gsl_errors;

static void count_gsl_error(const char *reason, const char *file, int line, int number) {
    (void)reason, (void)file, (void)line, (void)number;
    gsl_errors++;
}

static void ignore_signal(int number) {
    (void)number;
}

static void handlers_and_settings_stay_the_hosts(void **state) {
    (void)state;
    enum { SIGNALS = 32 };
    struct sigaction before[SIGNALS] = {0}, after = {0};
    assert_true(signal(SIGINT, ignore_signal) != SIG_ERR && signal(SIGCHLD, SIG_IGN) != SIG_ERR);
    for (int i = 1; i < SIGNALS; i++) assert_int_equal(sigaction(i, NULL, &before[i]), 0);
    sigset_t blocked_before, blocked_after;
    assert_int_equal(pthread_sigmask(SIG_BLOCK, NULL, &blocked_before), 0);
    gsl_error_handler_t *handler = gsl_set_error_handler(count_gsl_error);
    omp_set_num_threads(5);

    lua_run scene = {"f", .rounding = FE_TONEAREST};
    run_lua(&scene);

    assert_true(fabs(scene.result) > 0);
    assert_int_equal(omp_get_max_threads(), 5);
    assert_true(gsl_set_error_handler(handler) == count_gsl_error);
    assert_int_equal(gsl_errors, 0);
    assert_int_equal(pthread_sigmask(SIG_BLOCK, NULL, &blocked_after), 0);
    for (int i = 1; i < SIGNALS; i++) {
        assert_int_equal(sigaction(i, NULL, &after), 0);
        assert_true(after.sa_handler == before[i].sa_handler && after.sa_flags == before[i].sa_flags);
        assert_int_equal(sigismember(&blocked_after, i), sigismember(&blocked_before, i));
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(simulations_run_side_by_side),
        cmocka_unit_test(simulations_run_in_the_hosts_parallel_region),
        cmocka_unit_test(the_floating_point_mode_is_the_hosts_own),
        cmocka_unit_test(lua_states_run_side_by_side_and_close),
        cmocka_unit_test(handlers_and_settings_stay_the_hosts),
    };
    return cmocka_run_group_tests(tests, run_alone, remove_temporary_folder);
}
