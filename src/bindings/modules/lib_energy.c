/* cloakwave.core.energy: energy within radii and flux through a sphere. */
#include "bindings/scene.h"
#include "fields/measures.h"
#include "monitors/energy.h"
#include "monitors/flux.h"

#define FLUX "cloakwave.flux"

/* Its user value is the simulation's userdata. */
typedef struct {
    cw_pool pool;
    cw_flux *flux; /* NULL until it is made, and once it is collected */
} flux_meter;

/* within(simulation, part, kind, inner, outer) */
static int within(lua_State *L) {
    static const char *const kinds[] = {"electric", "magnetic", "stored", "all", NULL};
    cw_part part = (cw_part)luaL_checkoption(L, 2, NULL, cw_lua_part_names);
    cw_energy_kind kind = (cw_energy_kind)luaL_checkoption(L, 3, NULL, kinds);
    double inner = luaL_checknumber(L, 4), outer = luaL_checknumber(L, 5), energy;
    cw_fields *fields = cw_lua_simulation(L, 1);
    cw_error error;
    cw_lua_simulation_busy(L, 1, true);
    cw_status status = cw_energy_within(fields, part, kind, inner, outer, &energy, &error);
    cw_lua_simulation_busy(L, 1, false);
    cw_lua_check(L, status, &error);
    lua_pushnumber(L, energy);
    return 1;
}

static int left(lua_State *L) {
    cw_fields *fields = cw_lua_simulation(L, 1);
    double energy;
    cw_error error;
    cw_lua_simulation_busy(L, 1, true);
    cw_status status = cw_energy_left(fields, &energy, &error);
    cw_lua_simulation_busy(L, 1, false);
    cw_lua_check(L, status, &error);
    lua_pushnumber(L, energy);
    return 1;
}

/* quiet_time(simulation): when the waves have left the scene, and the scene's radius. */
static int quiet_time(lua_State *L) {
    const cw_fields *fields = cw_lua_simulation(L, 1);
    lua_pushnumber(L, fields->measures->quiet_time(fields, cw_scene_radius(fields)));
    lua_pushnumber(L, cw_scene_radius(fields));
    return 2;
}

static int release_meter(lua_State *L) {
    flux_meter *meter = luaL_checkudata(L, 1, FLUX);
    cw_flux_stop(meter->flux);
    cw_pool_release(&meter->pool);
    meter->flux = NULL;
    return 0;
}

/* Calling a meter gives the power at the current time. */
static int read_meter(lua_State *L) {
    flux_meter *meter = luaL_checkudata(L, 1, FLUX);
    lua_settop(L, 1);
    lua_getiuservalue(L, 1, 1);
    cw_lua_simulation(L, 2);
    if (!meter->flux) cw_lua_fail(L, "this monitor has been collected");
    double power;
    cw_error error;
    cw_lua_simulation_busy(L, 2, true);
    cw_status status = cw_flux_read(meter->flux, &power, &error);
    cw_lua_simulation_busy(L, 2, false);
    cw_lua_check(L, status, &error);
    lua_pushnumber(L, power);
    return 1;
}

/* flux_meter(simulation, part, radius): a meter, and the time between readings that `accumulate` needs. */
static int new_meter(lua_State *L) {
    cw_part part = (cw_part)luaL_checkoption(L, 2, NULL, cw_lua_part_names);
    double radius = luaL_checknumber(L, 3);
    flux_meter *meter = lua_newuserdatauv(L, sizeof *meter, 1);
    *meter = (flux_meter){0};
    luaL_setmetatable(L, FLUX);
    lua_pushvalue(L, 1);
    lua_setiuservalue(L, -2, 1);
    cw_simulation *simulation = cw_lua_simulation(L, 1);
    cw_error error;
    cw_lua_simulation_busy(L, 1, true);
    cw_status status = cw_flux_new(simulation, part, radius, &meter->pool, &meter->flux, &error);
    cw_lua_simulation_busy(L, 1, false);
    cw_lua_check(L, status, &error);
    lua_pushnumber(L, cw_flux_interval(simulation));
    return 2;
}

/* accumulate { time, flux }: the list of the flux's integrals. */
static int accumulate(lua_State *L) {
    luaL_checktype(L, 1, LUA_TTABLE);
    lua_settop(L, 1);
    lua_newtable(L);
    size_t count, power_count;
    const double *times = cw_lua_numbers(L, 1, "time", 2, &count);
    const double *powers = cw_lua_numbers(L, 1, "flux", 2, &power_count);
    luaL_argcheck(L, count == power_count, 1, "lists of different lengths");
    double *energies = cw_lua_keep(L, 2, count, sizeof *energies);
    cw_flux_accumulate(count, times, powers, energies);
    lua_createtable(L, (int)count, 0);
    for (size_t i = 0; i < count; i++) {
        lua_pushnumber(L, energies[i]);
        lua_rawseti(L, -2, (lua_Integer)i + 1);
    }
    return 1;
}

int cw_lua_open_energy(lua_State *L) {
    static const luaL_Reg meter[] = {
        {"__gc", release_meter}, {"__close", release_meter}, {"__call", read_meter}, {NULL, NULL}};
    static const luaL_Reg functions[] = {{"within", within},         {"left", left},
                                         {"quiet_time", quiet_time}, {"flux_meter", new_meter},
                                         {"accumulate", accumulate}, {NULL, NULL}};
    luaL_newmetatable(L, FLUX);
    luaL_setfuncs(L, meter, 0);
    luaL_newlib(L, functions);
    return 1;
}
