/* cloakwave.core.signals: the built-in formulas, and the bands of signals and fields. */
#include "bindings/read_waves.h"
#include "signals/signal.h"
#include "sources/scan.h"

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

/* mean_frequency(signal, least_lag, most_lag, duration, tolerance) -> omega */
static int mean_frequency(lua_State *L) {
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
    lua_pushnumber(L, cw_spectrum_mean(&waveform.spectrum));
    return 1;
}

/* field_band { E, radius, duration, tolerance } -> the lowest, mean and highest frequency of a function in a
 * ball */
static int field_band(lua_State *L) {
    lua_settop(L, 1);
    lua_newtable(L);
    const cw_setting setting = {.radius = cw_lua_number(L, 1, "radius"),
                                .duration = cw_lua_number(L, 1, "duration"),
                                .tolerance = cw_lua_number(L, 1, "tolerance"),
                                .observer = &(const cw_observer){0}};
    cw_scan scan = {&setting, {cw_lua_vector_function(L, 1, "E", 2), 3}, .name = "E", .noun = "the wave"};
    cw_error error;
    cw_lua_check(L, cw_scan_ball(&scan, &error), &error);
    lua_pushnumber(L, cw_spectrum_lowest(&scan.spectrum, setting.tolerance / 30));
    lua_pushnumber(L, cw_spectrum_mean(&scan.spectrum));
    lua_pushnumber(L, scan.spectrum.omega_max);
    return 3;
}

int cw_lua_open_signals(lua_State *L) {
    static const luaL_Reg functions[] = {
        {"formula", formula}, {"mean_frequency", mean_frequency}, {"field_band", field_band}, {NULL, NULL}};
    luaL_newlib(L, functions);
    return 1;
}
