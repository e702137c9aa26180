/* cloakwave.core.simulation: building, advancing and sampling. */
#include "bindings/scene.h"

#include "fields/fields.h"

#include <math.h>

static const char HANDLE[] = "cloakwave.simulation";
static const char *const VECTOR_NAMES[] = {"auto", "portable", "avx2", "avx512", NULL};

/* Its user value is the keeper of all that the scene points to. */
typedef struct {
    cw_simulation *simulation;
    bool busy;
} handle;

static handle *idle_handle(lua_State *L, int index) {
    handle *own = luaL_checkudata(L, index, HANDLE);
    if (own->busy) cw_lua_fail(L, "a simulation cannot be used from inside a function that it is calling");
    return own;
}

cw_simulation *cw_lua_simulation(lua_State *L, int index) {
    const handle *own = idle_handle(L, index);
    if (!own->simulation) cw_lua_fail(L, "the simulation is closed");
    return own->simulation;
}

void cw_lua_simulation_busy(lua_State *L, int index, bool busy) {
    ((handle *)lua_touserdata(L, index))->busy = busy;
}

static int close_simulation(lua_State *L) {
    handle *own = idle_handle(L, 1);
    cw_simulation_free(own->simulation);
    own->simulation = NULL;
    return 0;
}

cw_simulation **cw_lua_push_fields(lua_State *L, int keeper) {
    handle *own = lua_newuserdatauv(L, sizeof *own, 1);
    *own = (handle){0};
    if (luaL_newmetatable(L, HANDLE)) {
        lua_pushcfunction(L, close_simulation);
        lua_setfield(L, -2, "__gc");
    }
    lua_setmetatable(L, -2);
    lua_pushvalue(L, keeper);
    lua_setiuservalue(L, -2, 1);
    return &own->simulation;
}

static cw_mesh_choice read_mesh(lua_State *L, int keeper) {
    static const char *const kinds[] = {"auto", "uniform", "graded", "from_edges", NULL};
    lua_getfield(L, 1, "mesh");
    cw_mesh_choice mesh = {(cw_mesh_kind)cw_lua_choice(L, -1, "kind", kinds), cw_lua_integer(L, -1, "degree"),
                           cw_lua_integer(L, -1, "elements"), .ratio = cw_lua_number(L, -1, "ratio")};
    mesh.edges = cw_lua_numbers(L, -1, "edges", keeper, &mesh.edge_count);
    lua_pop(L, 1);
    return mesh;
}

static cw_stepper_choice read_stepper(lua_State *L) {
    static const char *const kinds[] = {"radau", "newmark", NULL};
    lua_getfield(L, 1, "stepper");
    cw_stepper_choice stepper = {(cw_stepper_kind)cw_lua_choice(L, -1, "kind", kinds),
                                 cw_lua_number(L, -1, "dt"), cw_lua_integer(L, -1, "stages"),
                                 cw_lua_number(L, -1, "beta"), cw_lua_number(L, -1, "gamma")};
    lua_pop(L, 1);
    return stepper;
}

static int push_field(lua_State *L, const char *key) {
    lua_getfield(L, 1, key);
    return lua_gettop(L);
}

static cw_scene read_scene(lua_State *L, int keeper) {
    cw_scene scene = {
        .radius = cw_lua_number(L, 1, "radius"),
        .duration = cw_lua_number(L, 1, "duration"),
        .tolerance = cw_lua_number(L, 1, "tolerance"),
        .interface_radius = cw_lua_number(L, 1, "interface"),
        .lmax = cw_lua_integer(L, 1, "lmax"),
        .threads = cw_lua_integer(L, 1, "threads"),
        .vector = (cw_vector_choice)cw_lua_choice(L, 1, "vector", VECTOR_NAMES),
    };
    scene.mesh = read_mesh(L, keeper);
    scene.stepper = read_stepper(L);
    scene.geometry = cw_lua_read_geometry(L, push_field(L, "geometry"), keeper);
    scene.incident = cw_lua_read_waves(L, push_field(L, "incident"), keeper, &scene.incident_count);
    scene.sources = cw_lua_read_waves(L, push_field(L, "sources"), keeper, &scene.source_count);
    int initial = push_field(L, "initial");
    scene.initial_E = cw_lua_vector_function(L, initial, "E", keeper);
    scene.initial_H = cw_lua_vector_function(L, initial, "H", keeper);
    scene.initial_radius = cw_lua_number(L, initial, "radius");
    scene.observer = cw_lua_observer(L, keeper);
    if (cw_lua_boolean(L, 1, "quiet")) scene.observer.warn = NULL;
    lua_settop(L, keeper);
    return scene;
}

static int new_simulation(lua_State *L) {
    luaL_checktype(L, 1, LUA_TTABLE);
    lua_settop(L, 1);
    lua_newtable(L);
    cw_scene scene = read_scene(L, 2);
    cw_error error;
    cw_lua_check(L, cw_simulation_new(&scene, cw_lua_push_fields(L, 2), &error), &error);
    return 1;
}

static int advance(lua_State *L) {
    cw_simulation *simulation = cw_lua_simulation(L, 1);
    double time = luaL_checknumber(L, 2);
    cw_error error;
    cw_lua_simulation_busy(L, 1, true);
    cw_status status = cw_simulation_advance(simulation, time, &error);
    cw_lua_simulation_busy(L, 1, false);
    cw_lua_check(L, status, &error);
    return 0;
}

/* Reading the clock and the resolution is harmless inside a callback. */
static const cw_simulation *open_simulation(lua_State *L) {
    const handle *own = luaL_checkudata(L, 1, HANDLE);
    return own->simulation ? own->simulation : cw_lua_simulation(L, 1);
}

static int current_time(lua_State *L) {
    lua_pushnumber(L, cw_simulation_time(open_simulation(L)));
    return 1;
}

static int sample(lua_State *L) {
    cw_simulation *simulation = cw_lua_simulation(L, 1);
    cw_field field = (cw_field)luaL_checkoption(L, 2, NULL, cw_lua_field_names);
    cw_part part = (cw_part)luaL_checkoption(L, 6, "total", cw_lua_part_names);
    double point[3], value[3];
    for (int i = 0; i < 3; i++) point[i] = luaL_checknumber(L, 3 + i);
    cw_error error;
    cw_lua_simulation_busy(L, 1, true);
    cw_status status = cw_simulation_sample(simulation, field, part, 1, point, value, &error);
    cw_lua_simulation_busy(L, 1, false);
    cw_lua_check(L, status, &error);
    for (int i = 0; i < 3; i++) lua_pushnumber(L, value[i]);
    return 3;
}

static int info(lua_State *L) {
    const cw_simulation *simulation = open_simulation(L);
    cw_info facts = cw_simulation_info(simulation);
    const double reach = simulation->reach;
    lua_newtable(L);
    if (facts.radius > 0) cw_lua_set_number(L, "radius", facts.radius);
    cw_lua_set_number(L, "reach", reach);
    cw_lua_set_number(L, "duration", facts.duration);
    cw_lua_set_number(L, "tolerance", facts.tolerance);
    cw_lua_set_number(L, "interface", facts.interface_radius);
    cw_lua_set_number(L, "start", facts.start);
    cw_lua_set_number(L, "dt", facts.dt);
    cw_lua_set_number(L, "omega_min", facts.omega_min);
    cw_lua_set_number(L, "omega_max", facts.omega_max);
    cw_lua_set_number(L, "peak", facts.peak);
    cw_lua_set_number(L, "bytes", facts.bytes);
    cw_lua_set_number(L, "flops_per_step", facts.flops_per_step);
    cw_lua_set_integer(L, "lmax", facts.lmax);
    cw_lua_set_integer(L, "elements", facts.elements);
    cw_lua_set_integer(L, "degree", facts.degree);
    cw_lua_set_integer(L, "stages", facts.stages);
    cw_lua_set_integer(L, "threads", facts.threads);
    cw_lua_set_integer(L, "unknowns", (lua_Integer)facts.unknowns);
    cw_lua_set_integer(L, "problems", (lua_Integer)facts.problems);
    cw_lua_set_integer(L, "steps", (lua_Integer)facts.steps);
    cw_lua_set_integer(L, "boundary_poles", (lua_Integer)facts.boundary_poles);
    lua_pushstring(L, VECTOR_NAMES[facts.vector]);
    lua_setfield(L, -2, "vector");
    lua_pushstring(L, open_simulation(L)->solver);
    lua_setfield(L, -2, "solver");
    lua_newtable(L);
    for (int i = 0; open_simulation(L)->mesh_edges && i <= facts.elements; i++) {
        lua_pushnumber(L, open_simulation(L)->mesh_edges[i]);
        lua_rawseti(L, -2, i + 1);
    }
    lua_setfield(L, -2, "edges");
    return 1;
}

static int layout(lua_State *L) {
    const cw_fields fields = *open_simulation(L);
    lua_newtable(L);
    if (isfinite(fields.radius)) cw_lua_set_number(L, "radius", fields.radius);
    if (fields.omega != 0) cw_lua_set_number(L, "omega", fields.omega);
    cw_lua_set_number(L, "reach", fields.reach);
    cw_lua_set_number(L, "extent", cw_fields_extent(&fields));
    return 1;
}

int cw_lua_open_simulation(lua_State *L) {
    static const luaL_Reg functions[] = {{"new", new_simulation}, {"close", close_simulation},
                                         {"advance", advance},    {"time", current_time},
                                         {"sample", sample},      {"info", info},
                                         {"layout", layout},      {NULL, NULL}};
    luaL_newlib(L, functions);
    return 1;
}
