/* cloakwave.core.signals: the built-in formulas, the band of a signal, and Gauss rules for beams. */
#include "bindings/read_waves.h"
#include "numerics/quadrature.h"
#include "signals/signal.h"

enum { MAX_GAUSS_NODES = 10000 };

static int call_formula(lua_State *L) {
    lua_pushnumber(L, cw_signal_formula(lua_touserdata(L, lua_upvalueindex(1)), 0, luaL_checknumber(L, 1)));
    return 1;
}

/* formula(signal) -> function(t) */
static int formula(lua_State *L) {
    lua_settop(L, 1);
    lua_newtable(L);
    cw_signal *signal = lua_newuserdatauv(L, sizeof *signal, 0);
    *signal = cw_lua_read_signal(L, 1, 2);
    lua_pushcclosure(L, call_formula, 1);
    return 1;
}

/* band(signal, least_lag, most_lag, duration, tolerance) -> omega_max, mean frequency */
static int band(lua_State *L) {
    const cw_waveform_request request = {.least_lag = luaL_checknumber(L, 2),
                                         .most_lag = luaL_checknumber(L, 3),
                                         .duration = luaL_checknumber(L, 4),
                                         .tolerance = luaL_checknumber(L, 5),
                                         .observer = &(const cw_observer){0}};
    lua_newtable(L);
    const cw_signal signal = cw_lua_read_signal(L, 1, lua_gettop(L));
    cw_pool pool = {0};
    cw_waveform waveform = {0};
    cw_error error;
    cw_status status = cw_waveform_new(&signal, &request, &pool, &waveform, &error);
    cw_pool_release(&pool);
    cw_lua_check(L, status, &error);
    lua_pushnumber(L, waveform.spectrum.omega_max);
    lua_pushnumber(L, cw_spectrum_mean(&waveform.spectrum));
    return 2;
}

/* gauss(count) -> nodes, weights on [-1, 1] */
static int gauss(lua_State *L) {
    const lua_Integer count = luaL_checkinteger(L, 1);
    luaL_argcheck(L, count >= 1 && count <= MAX_GAUSS_NODES, 1, "out of range");
    double *rule = lua_newuserdatauv(L, 2 * (size_t)count * sizeof *rule, 0);
    cw_gauss((int)count, rule, rule + count);
    for (int list = 0; list < 2; list++) {
        lua_createtable(L, (int)count, 0);
        for (lua_Integer i = 1; i <= count; i++) {
            lua_pushnumber(L, *rule++);
            lua_rawseti(L, -2, i);
        }
    }
    return 2;
}

int cw_lua_open_signals(lua_State *L) {
    static const luaL_Reg functions[] = {
        {"formula", formula}, {"band", band}, {"gauss", gauss}, {NULL, NULL}};
    luaL_newlib(L, functions);
    return 1;
}
