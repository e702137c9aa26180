/* cloakwave.core.monitors: spectra, far fields and complex fields. */
#include "bindings/scene.h"
#include "monitors/spectra.h"
#include "numerics/vector.h"

#include <stdio.h>

#define MONITOR "cloakwave.monitor"

enum { MAX_WARNINGS = 8 };

/* Its user value is the simulation's userdata. */
typedef struct {
    cw_pool pool, results;
    cw_monitor *monitor; /* NULL until it is made, and once it is released */
    size_t count, point_count;
    double incidence[3];        /* zero unless one plane wave is all there is */
    cw_measurement measurement; /* in `results` */
} recorder;

static int release(lua_State *L) {
    recorder *self = luaL_checkudata(L, 1, MONITOR);
    cw_monitor_stop(self->monitor);
    cw_pool_release(&self->results);
    cw_pool_release(&self->pool);
    *self = (recorder){0};
    return 0;
}

static recorder *check_recorder(lua_State *L) {
    recorder *self = luaL_checkudata(L, 1, MONITOR);
    if (!self->monitor) cw_lua_fail(L, "this monitor has been collected");
    return self;
}

/* new(simulation, { kind, omega, tolerance, part, field, coordinates }) */
static int new_recorder(lua_State *L) {
    static const char *const kinds[] = {"points", "radiation", "extinction", "decay", NULL};
    luaL_checktype(L, 2, LUA_TTABLE);
    lua_settop(L, 2);
    lua_newtable(L);
    cw_measure_request request = {.kind = (cw_measure_kind)cw_lua_choice(L, 2, "kind", kinds),
                                  .part = (cw_part)cw_lua_choice(L, 2, "part", cw_lua_part_names),
                                  .field = (cw_field)cw_lua_choice(L, 2, "field", cw_lua_field_names)};
    request.omega = cw_lua_numbers(L, 2, "omega", 3, &request.count);
    luaL_argcheck(L, request.count > 0, 2, "no frequencies");
    if (request.kind == CW_MEASURE_POINTS)
        request.points = cw_lua_numbers(L, 2, "coordinates", 3, &request.point_count);
    request.point_count /= 3;
    double tolerance = cw_lua_number(L, 2, "tolerance");
    recorder *self = lua_newuserdatauv(L, sizeof *self, 1);
    *self = (recorder){.count = request.count, .point_count = request.point_count};
    luaL_setmetatable(L, MONITOR);
    lua_pushvalue(L, 1);
    lua_setiuservalue(L, -2, 1);
    cw_fields *fields = cw_lua_simulation(L, 1);
    const cw_plane_wave *plane = cw_lone_plane_wave(fields->scene);
    for (int i = 0; plane && i < 3; i++) self->incidence[i] = plane->direction[i] / cw_norm(plane->direction);
    cw_error error;
    cw_lua_simulation_busy(L, 1, true);
    cw_status status = cw_monitor_new(fields, &request, tolerance, &self->pool, &self->monitor, &error);
    cw_lua_simulation_busy(L, 1, false);
    cw_lua_check(L, status, &error);
    return 1;
}

static int records(lua_State *L) {
    lua_pushboolean(L, cw_monitor_records(check_recorder(L)->monitor));
    return 1;
}

static void set_list(lua_State *L, const char *key, size_t count, const double *values, size_t stride) {
    lua_createtable(L, (int)count, 0);
    for (size_t i = 0; i < count; i++) {
        lua_pushnumber(L, values[i * stride]);
        lua_rawseti(L, -2, (lua_Integer)i + 1);
    }
    lua_setfield(L, -2, key);
}

static void set_estimates(lua_State *L, const char *key, size_t count, const cw_estimate *estimates) {
    lua_newtable(L);
    set_list(L, "values", count, (const double *)estimates, 2);
    set_list(L, "errors", count, (const double *)estimates + 1, 2);
    lua_setfield(L, -2, key);
}

static void push_vectors(lua_State *L, size_t count, const double complex *values) {
    lua_createtable(L, (int)count, 0);
    for (size_t i = 0; i < count; i++) {
        lua_createtable(L, 3, 0);
        for (size_t axis = 0; axis < 3; axis++) {
            cw_lua_push_complex(L, values[3 * i + axis]);
            lua_rawseti(L, -2, (lua_Integer)axis + 1);
        }
        lua_rawseti(L, -2, (lua_Integer)i + 1);
    }
}

/* Holds the warnings back, and passes progress on to the simulation's observer. */
typedef struct {
    const cw_observer *observer;
    int count;
    char texts[MAX_WARNINGS][sizeof(cw_error)];
} held_warnings;

static void hold_warning(void *user, const char *message) {
    held_warnings *held = user;
    if (held->count < MAX_WARNINGS)
        (void)snprintf(held->texts[held->count++], sizeof *held->texts, "%s", message);
}

static bool pass_progress(void *user, double fraction) {
    const cw_observer *observer = ((const held_warnings *)user)->observer;
    return !observer->progress || observer->progress(observer->user, fraction);
}

/* measure(dry): the results so far, and the list of their warnings. */
static int measure(lua_State *L) {
    recorder *self = check_recorder(L);
    lua_settop(L, 2);
    lua_getiuservalue(L, 1, 1);
    const cw_fields *fields = cw_lua_simulation(L, 3);
    held_warnings held = {.observer = fields->observer};
    const cw_observer observer = {hold_warning, pass_progress, &held};
    const cw_measurement *found = &self->measurement;
    double twice_impedance = 2 * sqrt(creal(fields->background_mu / fields->background_eps));
    cw_error error;
    cw_pool_release(&self->results);
    cw_lua_simulation_busy(L, 3, true);
    cw_status status = cw_monitor_measure(self->monitor, lua_toboolean(L, 2), &observer, &self->results,
                                          &self->measurement, &error);
    cw_lua_simulation_busy(L, 3, false);
    if (status != CW_OK) self->measurement.amplitude = NULL;
    cw_lua_check(L, status, &error);
    lua_newtable(L);
    set_estimates(L, "radiated", self->count, found->radiated);
    set_estimates(L, "absorbed", self->count, found->absorbed);
    set_estimates(L, "total", self->count, found->total);
    set_list(L, "unbounded", self->count, found->unbounded, 1);
    set_list(L, "twice_impedance", self->count, &twice_impedance, 0);
    set_list(L, "error", self->count, found->value_errors, 1);
    lua_newtable(L);
    for (size_t k = 0; self->point_count > 0 && k < self->count; k++) {
        push_vectors(L, self->point_count, found->values + 3 * k * self->point_count);
        lua_rawseti(L, -2, (lua_Integer)k + 1);
    }
    lua_setfield(L, -2, "values");
    lua_newtable(L);
    for (int i = 0; i < held.count; i++) {
        lua_pushstring(L, held.texts[i]);
        lua_rawseti(L, -2, i + 1);
    }
    return 2;
}

/* amplitude { direction }: F at each frequency, from the last measurement. */
static int amplitude(lua_State *L) {
    const recorder *self = check_recorder(L);
    luaL_argcheck(L, self->measurement.amplitude, 1, "not measured");
    luaL_checktype(L, 2, LUA_TTABLE);
    double direction[3];
    cw_lua_vector(L, 2, "direction", direction);
    double complex *amplitudes = lua_newuserdatauv(L, 3 * self->count * sizeof *amplitudes, 0);
    cw_error error;
    cw_lua_check(L, self->measurement.amplitude(&self->measurement, direction, amplitudes, &error), &error);
    push_vectors(L, self->count, amplitudes);
    return 1;
}

/* The direction of the plane wave, if that is the only wave. */
static int incidence(lua_State *L) {
    const double *direction = check_recorder(L)->incidence;
    if (cw_norm(direction) == 0) return 0;
    for (int i = 0; i < 3; i++) lua_pushnumber(L, direction[i]);
    return 3;
}

int cw_lua_open_monitors(lua_State *L) {
    static const luaL_Reg methods[] = {{"records", records},     {"measure", measure},
                                       {"amplitude", amplitude}, {"incidence", incidence},
                                       {"release", release},     {NULL, NULL}};
    static const luaL_Reg functions[] = {{"new", new_recorder}, {NULL, NULL}};
    luaL_newmetatable(L, MONITOR);
    lua_pushcfunction(L, release);
    lua_setfield(L, -2, "__gc");
    luaL_newlib(L, methods);
    lua_setfield(L, -2, "__index");
    luaL_newlib(L, functions);
    cw_lua_set_integer(L, "max_frequencies", CW_MAX_FREQUENCIES);
    return 1;
}
