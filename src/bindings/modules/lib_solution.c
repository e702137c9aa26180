/* cloakwave.core.solution: a scene at one frequency, and its results. */
#include "bindings/handle.h"
#include "bindings/scene.h"
#include "simulation/solution.h"

#include <math.h>

static const char CLASS[] = "cloakwave.solution";

static cw_solution *solution_at(lua_State *L) {
    return *(cw_solution **)cw_lua_object(L, 1, CLASS);
}

static void push_list(lua_State *L, int count, const double complex *values, size_t stride) {
    lua_createtable(L, count, 0);
    for (int i = 0; i < count; i++) {
        cw_lua_push_complex(L, values[(size_t)i * stride]);
        lua_rawseti(L, -2, i + 1);
    }
}

static cw_scene read_scene(lua_State *L, int index, int keeper) {
    cw_scene scene = {.tolerance = cw_lua_number(L, index, "tolerance"),
                      .lmax = cw_lua_integer(L, index, "lmax"),
                      .threads = cw_lua_integer(L, index, "threads")};
    lua_getfield(L, index, "geometry");
    scene.geometry = cw_lua_read_geometry(L, -1, keeper);
    lua_getfield(L, index, "incident");
    scene.incident = cw_lua_read_waves(L, -1, keeper, &scene.incident_count);
    lua_getfield(L, index, "sources");
    scene.sources = cw_lua_read_waves(L, -1, keeper, &scene.source_count);
    lua_pop(L, 3);
    scene.observer = cw_lua_observer(L, keeper);
    return scene;
}

/* solve { omega, geometry, incident, sources, tolerance, lmax, threads } returns a handle, and the table that
 * must outlive it. */
static int solve(lua_State *L) {
    enum { SCENE = 1, KEEPER };
    lua_settop(L, SCENE);
    lua_newtable(L);
    const cw_scene scene = read_scene(L, SCENE, KEEPER);
    const double omega = cw_lua_number(L, SCENE, "omega");
    cw_lua_handle *handle = cw_lua_push_handle(L, CLASS, sizeof(cw_solution *), 0);
    cw_solution **solution = handle->object;
    const cw_solution_plan *plan;
    cw_error error;
    cw_status status = cw_solution_plan_new(&(cw_solution_request){&scene, 1, .omegas = &omega},
                                            &handle->pool, &plan, &error);
    if (status == CW_OK) status = cw_solution_solve(plan, 0, true, &handle->pool, solution, &error);
    if (status != CW_OK) {
        handle->object = NULL;
        cw_pool_release(&handle->pool);
    }
    cw_lua_check(L, status, &error);
    /* The collector cannot see the pool, and a sweep over frequencies makes many. Counting all of it would
     * cost a tenth of a small solve; a quarter still bounds the garbage by a few times the heap. */
    if (lua_gc(L, LUA_GCISRUNNING) == 1)
        lua_gc(L, LUA_GCSTEP, (int)fmin(1 + cw_solution_about(*solution)->bytes / 4096, 1e6));
    lua_pushvalue(L, KEEPER);
    return 2;
}

/* fields(handle, holder) returns the solution as pictures see it, which holds on to `holder`. */
static int fields(lua_State *L) {
    const cw_solution *solution = solution_at(L);
    cw_error error;
    lua_settop(L, 2);
    cw_lua_check(L, cw_solution_fields(solution, cw_lua_push_fields(L, 2), &error), &error);
    return 1;
}

/* about(handle) returns { lmax, error, dipoles, waves, k }, with `direction` and `amplitude` of one plane
 * wave. */
static int about(lua_State *L) {
    const cw_solution_facts *facts = cw_solution_about(solution_at(L));
    lua_newtable(L);
    cw_lua_set_integer(L, "lmax", facts->lmax);
    cw_lua_set_number(L, "error", facts->error);
    cw_lua_set_integer(L, "dipoles", (lua_Integer)facts->dipole_count);
    cw_lua_set_integer(L, "waves", (lua_Integer)facts->wave_count);
    cw_lua_push_complex(L, facts->background.k);
    lua_setfield(L, -2, "k");
    if (!facts->one_plane) return 1;
    push_list(L, 3, facts->plane.direction, 1);
    lua_setfield(L, -2, "direction");
    push_list(L, 3, facts->plane.amplitude, 1);
    lua_setfield(L, -2, "amplitude");
    return 1;
}

static void read_point(lua_State *L, int first, double point[3]) {
    for (int i = 0; i < 3; i++) point[i] = luaL_checknumber(L, first + i);
}

static int push_vector(lua_State *L, const double complex vector[3]) {
    for (int i = 0; i < 3; i++) cw_lua_push_complex(L, vector[i]);
    return 3;
}

/* sample(handle, field, part, x, y, z) */
static int sample(lua_State *L) {
    const cw_field field = (cw_field)luaL_checkoption(L, 2, NULL, cw_lua_field_names);
    const cw_part part = (cw_part)luaL_checkoption(L, 3, NULL, cw_lua_part_names);
    double point[3];
    cw_phasors found;
    cw_error error;
    read_point(L, 4, point);
    cw_lua_check(L, cw_solution_phasors(solution_at(L), part, 1, point, &found, &error), &error);
    return push_vector(L, found.of[field]);
}

/* amplitude(handle, x, y, z) */
static int amplitude(lua_State *L) {
    double direction[3];
    double complex value[3];
    cw_error error;
    read_point(L, 2, direction);
    cw_lua_check(L, cw_solution_amplitudes(solution_at(L), 1, direction, value, &error), &error);
    return push_vector(L, value);
}

static int areas(lua_State *L) {
    cw_areas found;
    cw_error error;
    cw_lua_check(L, cw_solution_areas(solution_at(L), &found, &error), &error);
    lua_createtable(L, 0, 4);
    cw_lua_set_number(L, "scattering", found.scattering);
    cw_lua_set_number(L, "absorption", found.absorption);
    cw_lua_set_number(L, "extinction", found.extinction);
    return 1;
}

static int decay_rate(lua_State *L) {
    double total, radiative;
    cw_error error;
    cw_lua_check(L, cw_solution_decay_rate(solution_at(L), &total, &radiative, &error), &error);
    lua_pushnumber(L, total);
    lua_pushnumber(L, radiative);
    return 2;
}

/* force(handle, part, torque), with parts from 1, and 0 for all. */
static int force(lua_State *L) {
    const int part = (int)luaL_checkinteger(L, 2) - 1;
    const bool torque = lua_toboolean(L, 3);
    double vector[3];
    cw_error error;
    cw_lua_check(
        L, cw_solution_force(solution_at(L), part, torque ? NULL : vector, torque ? vector : NULL, &error),
        &error);
    for (int i = 0; i < 3; i++) lua_pushnumber(L, vector[i]);
    return 3;
}

/* multipoles(handle) returns the electric and the magnetic scattering areas by degree. */
static int multipoles(lua_State *L) {
    const cw_solution *solution = solution_at(L);
    cw_pool *pool = cw_lua_push_pool(L);
    lua_toclose(L, -1);
    int lmax;
    double *powers;
    cw_error error;
    cw_lua_check(L, cw_solution_multipoles(solution, pool, &lmax, &powers, &error), &error);
    for (int p = 0; p < 2; p++) {
        lua_createtable(L, lmax, 0);
        for (int l = 1; l <= lmax; l++) {
            lua_pushnumber(L, powers[cw_degree_index(l, p)] / cw_solution_intensity(solution));
            lua_rawseti(L, -2, l);
        }
    }
    return 2;
}

/* coefficients(handle) returns the lists a and b. */
static int coefficients(lua_State *L) {
    const cw_solution *solution = solution_at(L);
    cw_pool *pool = cw_lua_push_pool(L);
    lua_toclose(L, -1);
    int lmax;
    double complex *found;
    cw_error error;
    cw_lua_check(L, cw_solution_coefficients(solution, pool, &lmax, &found, &error), &error);
    for (int p = 0; p < 2; p++) push_list(L, lmax, lmax > 0 ? found + p : NULL, 2);
    return 2;
}

int cw_lua_open_solution(lua_State *L) {
    static const luaL_Reg functions[] = {{"solve", solve},
                                         {"fields", fields},
                                         {"about", about},
                                         {"sample", sample},
                                         {"amplitude", amplitude},
                                         {"areas", areas},
                                         {"decay_rate", decay_rate},
                                         {"force", force},
                                         {"multipoles", multipoles},
                                         {"coefficients", coefficients},
                                         {NULL, NULL}};
    luaL_newlib(L, functions);
    return 1;
}
