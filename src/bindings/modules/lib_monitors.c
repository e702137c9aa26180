/* cloakwave.core.monitors: spectra, far fields and complex fields. */
#include "bindings/scene.h"
#include "monitors/phasors.h"
#include "monitors/radiation.h"

#include <math.h>

#define MONITOR "cloakwave.monitor"

/* Its user value is the simulation's userdata. */
typedef struct {
    cw_pool pool, results;
    cw_record *record; /* NULL until it is made, and once it is collected */
    cw_far_field *far_field;
    cw_phasors *phasors;
    const cw_radiation *radiation; /* in `results` */
} monitor;

static int collect(lua_State *L) {
    monitor *self = luaL_checkudata(L, 1, MONITOR);
    cw_pool_release(&self->results);
    cw_pool_release(&self->pool);
    *self = (monitor){0};
    return 0;
}

static monitor *check_monitor(lua_State *L) {
    monitor *self = luaL_checkudata(L, 1, MONITOR);
    if (!self->record) cw_lua_fail(L, "this monitor has been collected");
    return self;
}

/* From the arguments (simulation, options). Leaves a keeper at index 3 and the monitor on top. */
static monitor *push_monitor(lua_State *L, cw_frequencies *frequencies) {
    luaL_checktype(L, 2, LUA_TTABLE);
    lua_settop(L, 2);
    lua_newtable(L);
    frequencies->omega = cw_lua_numbers(L, 2, "omega", 3, &frequencies->count);
    frequencies->tolerance = cw_lua_number(L, 2, "tolerance");
    monitor *self = lua_newuserdatauv(L, sizeof *self, 1);
    *self = (monitor){0};
    luaL_setmetatable(L, MONITOR);
    lua_pushvalue(L, 1);
    lua_setiuservalue(L, -2, 1);
    return self;
}

/* far_field(simulation, { omega, tolerance, part, extinction }) */
static int new_far_field(lua_State *L) {
    cw_frequencies frequencies;
    monitor *self = push_monitor(L, &frequencies);
    cw_part part = (cw_part)cw_lua_choice(L, 2, "part", cw_lua_part_names);
    bool extinction = cw_lua_boolean(L, 2, "extinction");
    const cw_simulation *simulation = cw_lua_simulation(L, 1);
    cw_error error;
    cw_lua_simulation_busy(L, 1, true);
    cw_status status =
        cw_far_field_new(simulation, &frequencies, part, extinction, &self->pool, &self->far_field, &error);
    cw_lua_simulation_busy(L, 1, false);
    cw_lua_check(L, status, &error);
    self->record = &self->far_field->record;
    return 1;
}

/* phasors(simulation, { omega, tolerance, field, part, coordinates }) */
static int new_phasors(lua_State *L) {
    cw_frequencies frequencies;
    monitor *self = push_monitor(L, &frequencies);
    cw_phasor_request request = {.field = (cw_field)cw_lua_choice(L, 2, "field", cw_lua_field_names),
                                 .part = (cw_part)cw_lua_choice(L, 2, "part", cw_lua_part_names)};
    request.points = cw_lua_numbers(L, 2, "coordinates", 3, &request.count);
    request.count /= 3;
    const cw_simulation *simulation = cw_lua_simulation(L, 1);
    cw_error error;
    cw_lua_simulation_busy(L, 1, true);
    cw_status status =
        cw_phasors_new(simulation, &frequencies, &request, &self->pool, &self->phasors, &error);
    cw_lua_simulation_busy(L, 1, false);
    cw_lua_check(L, status, &error);
    self->record = cw_phasors_record(self->phasors);
    return 1;
}

/* The samples are at whole multiples of this. */
static int interval(lua_State *L) {
    lua_pushnumber(L, check_monitor(L)->record->interval);
    return 1;
}

static int update(lua_State *L) {
    monitor *self = check_monitor(L);
    lua_settop(L, 1);
    lua_getiuservalue(L, 1, 1);
    cw_simulation *simulation = cw_lua_simulation(L, 2);
    cw_error error;
    cw_lua_simulation_busy(L, 2, true);
    cw_status status = cw_record_update(self->record, simulation, &error);
    cw_lua_simulation_busy(L, 2, false);
    cw_lua_check(L, status, &error);
    return 0;
}

static void set_list(lua_State *L, const char *key, size_t count, const double *values) {
    lua_createtable(L, (int)count, 0);
    for (size_t i = 0; i < count; i++) {
        lua_pushnumber(L, values[i]);
        lua_rawseti(L, -2, (lua_Integer)i + 1);
    }
    lua_setfield(L, -2, key);
}

/* Pushes a list of `count` complex vectors, whose starts and components are these distances apart. */
static void push_vectors(lua_State *L, size_t count, const double complex *values, size_t vector_stride,
                         size_t axis_stride) {
    lua_createtable(L, (int)count, 0);
    for (size_t i = 0; i < count; i++) {
        lua_createtable(L, 3, 0);
        for (size_t axis = 0; axis < 3; axis++) {
            cw_lua_push_complex(L, values[i * vector_stride + axis * axis_stride]);
            lua_rawseti(L, -2, (lua_Integer)axis + 1);
        }
        lua_rawseti(L, -2, (lua_Integer)i + 1);
    }
}

/* Adds scattering, extinction, error and impedance to the table on top. */
static void solve_far_field(lua_State *L, monitor *self, const cw_observer *observer, cw_pool *pool) {
    const cw_radiation *radiation;
    cw_error error;
    cw_lua_check(L, cw_radiation_new(self->far_field, observer, pool, &radiation, &error), &error);
    size_t count = self->record->frequencies.count;
    cw_radiation_totals totals = cw_radiation_sums(radiation);
    set_list(L, "scattering", count, totals.scattering);
    set_list(L, "extinction", count, totals.extinction);
    set_list(L, "error", count, totals.error);
    cw_lua_set_number(L, "impedance", totals.impedance);
    cw_pool_release(&self->results);
    cw_pool_merge(&self->results, pool);
    self->radiation = radiation;
}

/* Adds error and values[frequency][point] to the table on top. */
static void solve_phasors(lua_State *L, const monitor *self, const cw_observer *observer, cw_pool *pool) {
    cw_phasor_results results;
    cw_error error;
    cw_lua_check(L, cw_phasors_solve(self->phasors, observer, pool, &results, &error), &error);
    size_t count = self->record->frequencies.count;
    set_list(L, "error", count, results.errors);
    lua_createtable(L, (int)count, 0);
    for (size_t k = 0; k < count; k++) {
        push_vectors(L, results.point_count, results.values + k, 3 * count, count);
        lua_rawseti(L, -2, (lua_Integer)k + 1);
    }
    lua_setfield(L, -2, "values");
}

/* solve(quiet): the results so far, with their warnings unless `quiet`. */
static int solve(lua_State *L) {
    monitor *self = check_monitor(L);
    lua_settop(L, 2);
    lua_newtable(L);
    cw_observer observer = cw_lua_observer(L, 3);
    if (lua_toboolean(L, 2)) observer.warn = NULL;
    cw_pool *pool = cw_lua_push_pool(L);
    lua_toclose(L, -1);
    lua_newtable(L);
    if (self->far_field)
        solve_far_field(L, self, &observer, pool);
    else
        solve_phasors(L, self, &observer, pool);
    return 1;
}

/* amplitude { direction }: F at each frequency, from the last solve. */
static int amplitude(lua_State *L) {
    const monitor *self = check_monitor(L);
    luaL_argcheck(L, self->radiation, 1, "not solved");
    luaL_checktype(L, 2, LUA_TTABLE);
    double direction[3];
    cw_lua_vector(L, 2, "direction", direction);
    size_t count = self->record->frequencies.count;
    double complex *amplitudes = lua_newuserdatauv(L, 3 * count * sizeof *amplitudes, 0);
    cw_error error;
    cw_lua_check(L, cw_radiation_amplitude(self->radiation, direction, amplitudes, &error), &error);
    push_vectors(L, count, amplitudes, 3, 1);
    return 1;
}

/* The direction of the plane wave, if that is the only wave. */
static int incidence(lua_State *L) {
    const monitor *self = check_monitor(L);
    const double *direction = self->far_field ? cw_far_field_incidence(self->far_field) : NULL;
    for (int i = 0; direction && i < 3; i++) lua_pushnumber(L, direction[i]);
    return direction ? 3 : 0;
}

int cw_lua_open_monitors(lua_State *L) {
    static const luaL_Reg methods[] = {{"interval", interval},   {"update", update},       {"solve", solve},
                                       {"amplitude", amplitude}, {"incidence", incidence}, {NULL, NULL}};
    static const luaL_Reg functions[] = {
        {"far_field", new_far_field}, {"phasors", new_phasors}, {NULL, NULL}};
    luaL_newmetatable(L, MONITOR);
    lua_pushcfunction(L, collect);
    lua_setfield(L, -2, "__gc");
    luaL_newlib(L, methods);
    lua_setfield(L, -2, "__index");
    luaL_newlib(L, functions);
    cw_lua_set_integer(L, "max_frequencies", CW_MAX_FREQUENCIES);
    return 1;
}
