/* cloakwave.core.check: how well waves solve Maxwell's equations. */
#include "bindings/scene.h"

#include "sources/residual.h"

/* Takes { radius, duration, tolerance, geometry, incident }, as a simulation does. */
static int check(lua_State *L) {
    enum { SCENE = 1, KEEPER, GEOMETRY, WAVES };
    luaL_checktype(L, SCENE, LUA_TTABLE);
    lua_settop(L, SCENE);
    lua_newtable(L);
    lua_getfield(L, SCENE, "geometry");
    lua_getfield(L, SCENE, "incident");
    cw_scene scene = {.radius = cw_lua_number(L, SCENE, "radius"),
                      .duration = cw_lua_number(L, SCENE, "duration"),
                      .tolerance = cw_lua_number(L, SCENE, "tolerance")};
    scene.geometry = cw_lua_read_geometry(L, GEOMETRY, KEEPER);
    scene.incident = cw_lua_read_waves(L, WAVES, KEEPER, &scene.incident_count);
    scene.observer = cw_lua_observer(L, KEEPER);
    cw_wave_report report;
    cw_error error;
    cw_lua_check(L, cw_wave_check(&scene, &report, &error), &error);
    lua_newtable(L);
    cw_lua_set_number(L, "residual", report.residual.worst);
    cw_lua_set_number(L, "divergence", report.residual.of[CW_DIVERGENCE]);
    cw_lua_set_number(L, "wave_equation", report.residual.of[CW_WAVE_EQUATION]);
    cw_lua_set_number(L, "curl", report.residual.of[CW_CURL]);
    cw_lua_set_number(L, "peak", report.residual.peak);
    cw_lua_set_number(L, "time", report.residual.time);
    cw_lua_set_number(L, "omega_min", report.omega_min);
    cw_lua_set_number(L, "omega_max", report.omega_max);
    lua_createtable(L, 3, 0);
    for (int c = 0; c < 3; c++) {
        lua_pushnumber(L, report.residual.point[c]);
        lua_rawseti(L, -2, c + 1);
    }
    lua_setfield(L, -2, "point");
    return 1;
}

int cw_lua_open_check(lua_State *L) {
    static const luaL_Reg functions[] = {{"check", check}, {NULL, NULL}};
    luaL_newlib(L, functions);
    return 1;
}
