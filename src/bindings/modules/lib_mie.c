/* cloakwave.core.mie: the time-harmonic solution. */
#include "bindings/handle.h"
#include "bindings/scene.h"
#include "radial/frequency/mie.h"

#include <math.h>

static const char CLASS[] = "cloakwave.mie";

/* solve(geometry, { omega, direction, polarization }) returns a handle, and the areas of scattering and
 * absorption. */
static int solve(lua_State *L) {
    enum { GEOMETRY = 1, WAVE, KEEPER };
    lua_settop(L, WAVE);
    lua_newtable(L);
    cw_mie_problem problem = {.geometry = cw_lua_read_geometry(L, GEOMETRY, KEEPER)};
    problem.omega = cw_lua_number(L, WAVE, "omega");
    cw_lua_vector(L, WAVE, "direction", problem.direction);
    cw_lua_vector(L, WAVE, "polarization", problem.polarization);
    problem.observer = cw_lua_observer(L, KEEPER);
    cw_lua_handle *handle = cw_lua_push_handle(L, CLASS, sizeof(cw_mie), 0);
    cw_mie *mie = handle->object;
    cw_error error;
    cw_status status = cw_mie_new(&problem, &handle->pool, mie, &error);
    if (status != CW_OK) {
        handle->object = NULL;
        cw_pool_release(&handle->pool);
    }
    cw_lua_check(L, status, &error);
    /* The collector cannot see the pool, and a sweep over frequencies makes many. */
    if (lua_gc(L, LUA_GCISRUNNING) == 1) lua_gc(L, LUA_GCSTEP, (int)fmin(1 + mie->bytes / 1024, 1e6));
    lua_pushnumber(L, mie->scattering);
    lua_pushnumber(L, mie->absorption);
    return 3;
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
    const cw_mie *mie = cw_lua_object(L, 1, CLASS);
    cw_field field = (cw_field)luaL_checkoption(L, 2, NULL, cw_lua_field_names);
    cw_part part = (cw_part)luaL_checkoption(L, 3, NULL, cw_lua_part_names);
    double point[3];
    double complex value[3];
    cw_error error;
    read_point(L, 4, point);
    cw_lua_check(L, cw_mie_field(mie, field, part, point, value, &error), &error);
    return push_vector(L, value);
}

/* amplitude(handle, x, y, z) */
static int amplitude(lua_State *L) {
    double direction[3];
    double complex value[3];
    read_point(L, 2, direction);
    cw_mie_amplitude(cw_lua_object(L, 1, CLASS), direction, value);
    return push_vector(L, value);
}

/* coefficients(handle) returns the lists a and b. */
static int coefficients(lua_State *L) {
    const cw_mie *mie = cw_lua_object(L, 1, CLASS);
    for (int part = 0; part < 2; part++) {
        lua_createtable(L, mie->lmax, 0);
        for (int l = 1; l <= mie->lmax; l++) {
            cw_lua_push_complex(L, cw_mie_coefficient(mie, part, l));
            lua_rawseti(L, -2, l);
        }
    }
    return 2;
}

int cw_lua_open_mie(lua_State *L) {
    static const luaL_Reg functions[] = {{"solve", solve},
                                         {"sample", sample},
                                         {"amplitude", amplitude},
                                         {"coefficients", coefficients},
                                         {NULL, NULL}};
    luaL_newlib(L, functions);
    return 1;
}
