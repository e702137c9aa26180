/* cloakwave.core.scattering: what belongs to a geometry alone, its T-matrix and its resonances. */
#include "bindings/scene.h"
#include "geometry/tree.h"
#include "radial/frequency/resonances.h"
#include "simulation/tmatrix.h"

#include <string.h>

enum { REQUEST = 1, KEEPER };

/* From { geometry, tolerance, threads }. */
static cw_scene read_scene(lua_State *L) {
    lua_settop(L, REQUEST);
    lua_newtable(L);
    cw_scene scene = {.tolerance = cw_lua_number(L, REQUEST, "tolerance"),
                      .threads = cw_lua_integer(L, REQUEST, "threads")};
    lua_getfield(L, REQUEST, "geometry");
    scene.geometry = cw_lua_read_geometry(L, -1, KEEPER);
    lua_pop(L, 1);
    scene.observer = cw_lua_observer(L, KEEPER);
    return scene;
}

/* summarize { omega, ... } returns { lmax }, with the mean areas unless the background absorbs. */
static int summarize(lua_State *L) {
    const cw_scene scene = read_scene(L);
    cw_tmatrix_summary summary;
    cw_error error;
    cw_lua_check(L, cw_tmatrix_summarize(&scene, cw_lua_number(L, REQUEST, "omega"), &summary, &error),
                 &error);
    lua_newtable(L);
    cw_lua_set_integer(L, "lmax", summary.lmax);
    if (!summary.has_areas) return 1;
    cw_lua_set_number(L, "scattering", summary.areas.scattering);
    cw_lua_set_number(L, "absorption", summary.areas.absorption);
    cw_lua_set_number(L, "extinction", summary.areas.extinction);
    return 1;
}

/* matrix { omega, lmax, ... } returns a function(first, count) that gives so many rows as a string. */
static int rows(lua_State *L) {
    const size_t size = (size_t)lua_tointeger(L, lua_upvalueindex(2));
    const size_t first = (size_t)luaL_checkinteger(L, 1), count = (size_t)luaL_checkinteger(L, 2);
    luaL_argcheck(L, first <= size && count <= size - first, 2, "past the last row");
    const double complex *values = lua_touserdata(L, lua_upvalueindex(1));
    lua_pushlstring(L, (const char *)(values + first * size), count * size * sizeof *values);
    return 1;
}

static int matrix(lua_State *L) {
    const cw_scene scene = read_scene(L);
    const int lmax = cw_lua_integer(L, REQUEST, "lmax");
    luaL_argcheck(L, lmax >= 1 && lmax <= CW_MAX_TMATRIX_DEGREE, REQUEST, "the degree is past the limit");
    const size_t size = cw_multipole_count(lmax);
    double complex *values = lua_newuserdatauv(L, size * size * sizeof *values, 0);
    cw_error error;
    memset(values, 0, size * size * sizeof *values);
    cw_lua_check(L, cw_tmatrix_fill(&scene, cw_lua_number(L, REQUEST, "omega"), lmax, values, &error),
                 &error);
    lua_pushinteger(L, (lua_Integer)size);
    lua_pushcclosure(L, rows, 2);
    return 1;
}

/* resonances { low, high, min_q, lmax, ... } returns a list of { omega, l, kind }. */
static int resonances(lua_State *L) {
    const cw_scene scene = read_scene(L);
    cw_resonance_window window = {.low = cw_lua_number(L, REQUEST, "low"),
                                  .high = cw_lua_number(L, REQUEST, "high"),
                                  .min_q = cw_lua_number(L, REQUEST, "min_q"),
                                  .lmax = cw_lua_integer(L, REQUEST, "lmax"),
                                  .observer = &scene.observer};
    cw_pool *pool = cw_lua_push_pool(L);
    lua_toclose(L, -1);
    cw_tree tree;
    cw_resonance *found;
    size_t count;
    cw_error error;
    cw_lua_check(L, cw_tree_new(&scene, pool, &tree, &error), &error);
    if (tree.body_count != 1 || tree.bodies->kind != CW_BODY_LAYERED)
        return cw_lua_fail(
            L, "cw.resonances: 'geometry' must be one layered sphere, of spheres and shells with one centre");
    window.body = &tree.bodies->layers;
    cw_geometry_background(&scene.geometry, &window.eps, &window.mu);
    cw_lua_check(L, cw_resonances(&window, pool, &found, &count, &error), &error);
    lua_createtable(L, (int)count, 0);
    for (size_t i = 0; i < count; i++) {
        lua_createtable(L, 0, 4);
        cw_lua_push_complex(L, found[i].omega);
        lua_setfield(L, -2, "omega");
        cw_lua_set_integer(L, "l", found[i].degree);
        lua_pushstring(L, found[i].polarization == CW_ELECTRIC ? "electric" : "magnetic");
        lua_setfield(L, -2, "kind");
        lua_rawseti(L, -2, (lua_Integer)i + 1);
    }
    return 1;
}

int cw_lua_open_scattering(lua_State *L) {
    static const luaL_Reg functions[] = {
        {"summarize", summarize}, {"matrix", matrix}, {"resonances", resonances}, {NULL, NULL}};
    luaL_newlib(L, functions);
    cw_lua_set_integer(L, "MAX_MATRIX_DEGREE", CW_MAX_TMATRIX_DEGREE);
    cw_lua_set_integer(L, "MAX_RESONANCE_DEGREE", CW_MAX_RESONANCE_DEGREE);
    return 1;
}
