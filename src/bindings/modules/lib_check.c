/* cloakwave.core.check: waves on their own, and how well they solve Maxwell's equations. */
#include "bindings/scene.h"

#include "bindings/handle.h"
#include "sources/check.h"

enum { SCENE = 1, KEEPER, GEOMETRY, WAVES };

static const char CLASS[] = "cloakwave.waves";

typedef struct {
    cw_lone_waves waves;
    bool busy;
} prepared;

/* Reads { radius, duration, tolerance, geometry, incident }, as a simulation does. */
static cw_scene read_scene(lua_State *L) {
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
    return scene;
}

/* prepare(scene) -> a table that holds the waves */
static int prepare(lua_State *L) {
    const cw_scene scene = read_scene(L);
    cw_lua_handle *handle = cw_lua_push_handle(L, CLASS, sizeof(prepared), 1e6);
    cw_error error;
    lua_setfield(L, KEEPER, "handle");
    cw_lua_check(L,
                 cw_lone_waves_new(&scene, true, &handle->pool, &((prepared *)handle->object)->waves, &error),
                 &error);
    lua_settop(L, KEEPER);
    return 1;
}

/* sample(prepared, field, x, y, z, t) -> x, y, z */
static int sample(lua_State *L) {
    const double point[3] = {luaL_checknumber(L, 3), luaL_checknumber(L, 4), luaL_checknumber(L, 5)};
    const cw_field_query query = {(cw_field)luaL_checkoption(L, 2, NULL, cw_lua_field_names),
                                  luaL_checknumber(L, 6), 0, 1, point};
    lua_getfield(L, 1, "handle");
    prepared *self = cw_lua_object(L, lua_gettop(L), CLASS);
    if (self->busy) return cw_lua_fail(L, "a wave's own function cannot sample that wave");
    double value[3] = {0};
    cw_error error;
    cw_status status = CW_OK;
    self->busy = true;
    for (size_t i = 0; i < self->waves.count && status == CW_OK; i++)
        status = self->waves.list[i]->add_field(self->waves.list[i], &query, 1, value, &error);
    self->busy = false;
    cw_lua_check(L, status, &error);
    for (int c = 0; c < 3; c++) lua_pushnumber(L, value[c]);
    return 3;
}

static int check(lua_State *L) {
    const cw_scene scene = read_scene(L);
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
    static const luaL_Reg functions[] = {
        {"check", check}, {"prepare", prepare}, {"sample", sample}, {NULL, NULL}};
    luaL_newlib(L, functions);
    return 1;
}
