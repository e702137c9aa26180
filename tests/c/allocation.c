/* Allocations fail in turn: the call says so, nothing leaks, and the same call then works.
 *
 * The linker sends the library's allocations here. A call is repeated, each time with one allocation failing
 * that has not failed before. Each place in the code gets one turn; with CLOAKWAVE_FUZZ_ROUNDS set, every
 * single allocation of the C interface does, and under Lua the first hundred of each place and then fewer. */
#define _GNU_SOURCE // NOLINT(bugprone-reserved-identifier,cert-dcl37-c,cert-dcl51-cpp): for realpath
#include "scenes.h"
#include "temporary.h"

#include <execinfo.h>
#include <lauxlib.h>
#include <limits.h>
#include <lualib.h>
#include <setjmp.h>
#include <stdarg.h>
#include <stdint.h>
#include <string.h>

#include <cmocka.h>

enum { PLACES = 4099, CALLERS = 3 };

typedef struct {
    uintptr_t callers;
    long visits, next_failure;
} place;

static struct {
    bool exhaustive, armed, failed;
    long live, trials, patience; /* the visits of a place after which the gaps between failures double */
    place places[PLACES];
} heap;

__attribute__((noinline)) static bool fails_now(void) {
    if (!heap.armed || heap.failed) return false;
    void *stack[CALLERS + 2] = {0};
    uintptr_t callers = 0;
    (void)backtrace(stack, COUNT(stack));
    size_t first = stack[1] == __builtin_return_address(0) ? 1 : 2; /* a sanitizer adds a frame */
    for (size_t i = first; i < first + CALLERS; i++) callers = 1000003 * callers + (uintptr_t)stack[i];
    size_t slot = callers % PLACES;
    while (heap.places[slot].callers && heap.places[slot].callers != callers) slot = (slot + 1) % PLACES;
    place *here = &heap.places[slot];
    here->callers = callers;
    if (++here->visits < here->next_failure) return false;
    long gap = here->visits < heap.patience ? 1 : here->visits;
    here->next_failure = heap.exhaustive ? here->visits + gap : LONG_MAX;
    heap.trials++;
    return heap.failed = true;
}

// NOLINTBEGIN(bugprone-reserved-identifier,cert-dcl37-c,cert-dcl51-cpp): the linker's names
void *__real_calloc(size_t count, size_t size), *__real_realloc(void *block, size_t size),
    __real_free(void *block);

void *__wrap_calloc(size_t count, size_t size) {
    void *block = fails_now() ? NULL : __real_calloc(count, size);
    heap.live += block != NULL;
    return block;
}

void *__wrap_realloc(void *block, size_t size) {
    void *moved = fails_now() ? NULL : __real_realloc(block, size);
    heap.live += moved && !block;
    return moved;
}

void *__wrap_malloc(size_t size) {
    return __wrap_realloc(NULL, size);
}

void __wrap_free(void *block) {
    heap.live -= block != NULL;
    __real_free(block);
}
// NOLINTEND(bugprone-reserved-identifier,cert-dcl37-c,cert-dcl51-cpp)

static void arm(void) {
    for (size_t i = 0; i < PLACES; i++) heap.places[i].visits = 0;
    heap.armed = true;
    heap.failed = false;
}

/* Whether an allocation failed. */
static bool disarm(void) {
    heap.armed = false;
    return heap.failed;
}

static int start_afresh(void **state) {
    (void)state;
    memset(&heap, 0, sizeof heap);
    heap.exhaustive = getenv("CLOAKWAVE_FUZZ_ROUNDS") != NULL;
    heap.patience = LONG_MAX;
    return 0;
}

/* ---- The C interface ---- */

typedef enum { BUILD, ADVANCE, SAMPLE, CHOOSE_RANGE, RENDER, CALLS } call;

typedef struct {
    const cw_scene *scene;
    cw_simulation *simulation;
    cw_picture picture;
    double values[6];
} client;

static cw_status make_call(client *s, call which, cw_error *error) {
    const double later = 3.4;
    if (which == BUILD) return cw_simulation_new(s->scene, &s->simulation, error);
    if (which == ADVANCE) return cw_simulation_advance(s->simulation, 3.2, error);
    if (which == SAMPLE)
        return cw_simulation_sample(s->simulation, CW_FIELD_H, CW_PART_TOTAL, 2, POINTS, s->values, error);
    if (which == CHOOSE_RANGE)
        return cw_simulation_choose_range(s->simulation, 1, &later, &s->picture, error);
    return cw_simulation_render(s->simulation, &s->picture, "frame.png", error);
}

static void call_until_it_works(client *s, call which) {
    if (heap.exhaustive) memset(heap.places, 0, sizeof heap.places);
    for (;;) {
        cw_error error = {0};
        arm();
        cw_status status = make_call(s, which, &error);
        bool failed = disarm();
        assert_int_equal(status, failed ? CW_NO_MEMORY : CW_OK);
        if (!failed) return;
        assert_int_equal(error.status, CW_NO_MEMORY);
        assert_non_null(strstr(error.message, "out of memory"));
        if (which == BUILD) assert_true(!s->simulation && heap.live == 0);
    }
}

static void the_c_interface_survives(void **state) {
    (void)state;
    for (const cw_scene *scene = SCENES; scene < SCENES + COUNT(SCENES); scene++) {
        client starved = {scene, .picture = {.field = "|S|", .size = 24, .lines = true}}, fed = starved;
        for (call which = BUILD; which < CALLS; which++) call_until_it_works(&starved, which);
        cw_simulation_free(starved.simulation);
        assert_int_equal(heap.live, 0);
        for (call which = BUILD; which < RENDER; which++)
            assert_int_equal(make_call(&fed, which, NULL), CW_OK);
        cw_simulation_free(fed.simulation);
        assert_memory_equal(starved.values, fed.values, sizeof fed.values);
        assert_memory_equal(starved.picture.range, fed.picture.range, sizeof fed.picture.range);
    }
    assert_true(heap.trials > 200);
}

/* ---- Lua ---- */

static char calls_path[4096];

/* Leaves the list of tests/c/allocation.lua on the stack. */
static int load_calls(lua_State *L) {
    luaL_requiref(L, "cloakwave", luaopen_cloakwave, 0);
    if (luaL_loadfile(L, calls_path) != LUA_OK) return lua_error(L);
    lua_call(L, 0, 1);
    return 1;
}

static void check_message(lua_State *L, const char *expected) {
    const char *message = lua_tostring(L, -1);
    if (!message || !strstr(message, expected)) fail_msg("the error is: %s", message ? message : "not text");
}

static void the_engine_runs_out_of_memory_under_lua(void **state) {
    (void)state;
    heap.patience = 100; /* a monitor allocates for every sample, and each trial repeats the run */
    lua_State *L = luaL_newstate();
    luaL_openlibs(L);
    lua_pushcfunction(L, load_calls);
    assert_int_equal(lua_pcall(L, 0, 1, 0), LUA_OK);
    for (lua_Integer i = 1; lua_rawgeti(L, 1, i) == LUA_TFUNCTION; lua_settop(L, 1)) {
        arm();
        int status = lua_pcall(L, 0, 0, 0);
        bool failed = disarm();
        if (status != LUA_OK) check_message(L, "out of memory");
        assert_int_equal(status, failed ? LUA_ERRRUN : LUA_OK);
        if (!failed && heap.exhaustive) memset(heap.places, 0, sizeof heap.places);
        i += !failed;
    }
    lua_close(L);
    assert_int_equal(heap.live, 0);
    assert_true(heap.trials > 200);
}

/* Refuses from one request on, for a while: after a single refusal Lua collects and asks again. */
typedef struct {
    long requests, first_refused, refusals;
} famine;

static void *allocate_for_lua(void *user, void *block, size_t before, size_t size) {
    famine *plan = user;
    if (size == 0) {
        __real_free(block);
        return NULL;
    }
    long late = block && size <= before ? -1 : ++plan->requests - plan->first_refused;
    return late >= 0 && late < plan->refusals ? NULL : __real_realloc(block, size);
}

static int make_lua_call(lua_State *L) {
    lua_Integer index = lua_tointeger(L, 1);
    load_calls(L);
    bool exists = lua_rawgeti(L, -1, index) == LUA_TFUNCTION;
    if (exists) lua_call(L, 0, 0);
    lua_pushboolean(L, exists);
    return 1;
}

static int try_lua_call(lua_State *L, lua_Integer index) {
    lua_pushcfunction(L, make_lua_call);
    lua_pushinteger(L, index);
    return lua_pcall(L, 1, 1, 0);
}

/* Returns the number of requests, or 0 past the last call. */
static long starve_lua(lua_Integer index, long first_refused, long refusals) {
    famine plan = {0};
    lua_State *L = lua_newstate(allocate_for_lua, &plan);
    luaL_openlibs(L);
    plan = (famine){0, first_refused, refusals};
    int status = try_lua_call(L, index);
    plan.refusals = 0;
    if (status != LUA_OK) {
        check_message(L, "not enough memory");
        if (try_lua_call(L, index) != LUA_OK) fail_msg("afterwards: %s", lua_tostring(L, -1));
    }
    long requests = lua_toboolean(L, -1) ? plan.requests : 0;
    lua_close(L);
    assert_int_equal(heap.live, 0);
    return requests;
}

static void lua_runs_out_of_memory(void **state) {
    (void)state;
    long samples = heap.exhaustive ? 400 : 4, requests;
    lua_Integer index = 1;
    for (; (requests = starve_lua(index, 0, 0)) > 0; index++)
        for (long k = 1; k <= samples; k++) {
            double fraction = (double)k / (double)(samples + 1); /* the root favours the late requests */
            starve_lua(index, lround(sqrt(fraction) * (double)requests), k % 2 ? 2 : 1000000);
        }
    assert_true(index > 5);
}

int main(void) {
    if (!realpath("tests/c/allocation.lua", calls_path)) return 1;
    const struct CMUnitTest tests[] = {
        cmocka_unit_test_setup(the_c_interface_survives, start_afresh),
        cmocka_unit_test_setup(the_engine_runs_out_of_memory_under_lua, start_afresh),
        cmocka_unit_test_setup(lua_runs_out_of_memory, start_afresh),
    };
    return cmocka_run_group_tests(tests, enter_temporary_folder, remove_temporary_folder);
}
