/* Lua functions as the engine's callbacks. They run in protected mode on a Lua thread of their own, so
 * neither an error nor a yield can unwind through the engine. */
#include "bindings/support.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

/* What the callbacks of one Lua state share. */
typedef struct {
    int depth;        /* of those that are running, one inside another */
    cw_error failure; /* of an observer, which has no way to tell the engine */
} shared;

typedef struct {
    lua_State *thread; /* the registry's weak table below maps this struct to its function */
    shared *all;
    const char *key, *variable;
    cw_lua_form form;                 /* of a field */
    char defined_at[LUA_IDSIZE + 16]; /* "file:line: ", or "" for a function that is not the scene's own */
} callback;

/* One batch of calls. `done` tells which one failed. */
typedef struct {
    const callback *function;
    cw_lua_form form;
    size_t count, done;
    const double *arguments;
    double time, *values;
} batch;

static const char FUNCTIONS[] = "cloakwave.callbacks", SHARED[] = "cloakwave.shared";

/* Lua counts nested C calls on each thread apart, so it cannot see a recursion through callbacks. */
enum { MAX_DEPTH = 6 };

/* NULL before the first callback. The key is an address, so that looking never allocates. */
static shared *find_shared(lua_State *L) {
    lua_rawgetp(L, LUA_REGISTRYINDEX, SHARED);
    shared *all = lua_touserdata(L, -1);
    lua_pop(L, 1);
    return all;
}

static shared *need_shared(lua_State *L) {
    if (!find_shared(L)) {
        *(shared *)lua_newuserdatauv(L, sizeof(shared), 0) = (shared){0};
        lua_rawsetp(L, LUA_REGISTRYINDEX, SHARED);
    }
    return find_shared(L);
}

static void push_functions(lua_State *L) {
    if (lua_getfield(L, LUA_REGISTRYINDEX, FUNCTIONS) == LUA_TTABLE) return;
    lua_pop(L, 1);
    lua_newtable(L);
    lua_createtable(L, 0, 1);
    lua_pushliteral(L, "k");
    lua_setfield(L, -2, "__mode");
    lua_setmetatable(L, -2);
    lua_pushvalue(L, -1);
    lua_setfield(L, LUA_REGISTRYINDEX, FUNCTIONS);
}

static void anchor(lua_State *L, int keeper) {
    lua_pushboolean(L, 1);
    lua_rawset(L, keeper);
}

/* Pops a function. The table that finds it again has weak keys and is reached through the thread, so a
 * function that refers to its own simulation does not keep that alive. */
static callback *new_callback(lua_State *L, int keeper, const char *key, const char *variable) {
    luaL_checkstack(L, LUA_MINSTACK, NULL);
    callback *function = cw_lua_keep(L, keeper, 1, sizeof *function);
    lua_Debug where;
    lua_pushvalue(L, -1);
    lua_getinfo(L, ">S", &where);
    bool in_scene = where.linedefined >= 0 && strncmp(where.source, "=cloakwave", strlen("=cloakwave")) != 0;
    if (in_scene)
        (void)snprintf(function->defined_at, sizeof function->defined_at, "%s:%d: ", where.short_src,
                       where.linedefined);
    function->key = key;
    function->variable = variable;
    function->all = need_shared(L);
    push_functions(L);
    function->thread = lua_newthread(L);
    lua_pushvalue(L, -1);
    anchor(L, keeper);
    lua_pushvalue(L, -3);
    lua_rawset(L, -3);
    lua_pop(L, 2);
    return function;
}

/* From a C function that runs on a callback's thread. */
static void push_own_function(lua_State *L, const callback *function) {
    if (function->all->depth > MAX_DEPTH)
        luaL_error(
            L, "functions that the engine calls are nested past the limit of %d; does one lead to itself?",
            MAX_DEPTH);
    lua_getfield(L, LUA_REGISTRYINDEX, FUNCTIONS);
    lua_pushthread(L);
    lua_rawget(L, -2);
    lua_remove(L, -2);
}

static const struct {
    int coordinates, results;
    bool timed, pairs; /* it also takes t; each result is a complex number */
    const char *expected;
} FORMS[] = {[CW_LUA_OF_ONE] = {1, 1, false, false, "a finite number"},
             [CW_LUA_VECTOR] = {3, 3, true, false, "three finite numbers"},
             [CW_LUA_SCALAR] = {3, 1, true, false, "a finite real number"},
             [CW_LUA_PROFILE] = {2, 2, false, true, "two finite numbers, real or complex"},
             [CW_LUA_PROFILE_IN_TIME] = {2, 2, true, false, "two finite real numbers"},
             [CW_LUA_MERIDIAN] = {2, 1, false, false, "a finite number"},
             [CW_LUA_MAP] = {2, 2, false, false, "two finite numbers, rho and z"},
             [CW_LUA_CURVE] = {1, 2, false, false, "two finite numbers, rho and z"}};

static bool is_profile(cw_lua_form form) {
    return form == CW_LUA_PROFILE || form == CW_LUA_PROFILE_IN_TIME;
}

/* The number at `index`, which is the function's result `position`, or a part of it. */
static double number_at(lua_State *L, int index, int position, const batch *calls) {
    double value = lua_tonumber(L, index);
    if (lua_type(L, index) == LUA_TNUMBER && isfinite(value)) return value;
    const char *found = luaL_typename(L, index);
    if (lua_type(L, index) == LUA_TNUMBER) found = isnan(value) ? "NaN" : "infinity";
    lua_pushfstring(L, "the function must return %s, but value %d is %s", FORMS[calls->form].expected,
                    position, found);
    return lua_error(L);
}

/* A table may leave out one of `re` and `im`. */
static void complex_at(lua_State *L, int index, int position, const batch *calls, double value[2]) {
    const bool table = lua_istable(L, index);
    const bool re = table && lua_getfield(L, index, "re") != LUA_TNIL,
               im = table && lua_getfield(L, index, "im") != LUA_TNIL;
    value[0] = re ? number_at(L, -2, position, calls) : im ? 0 : number_at(L, index, position, calls);
    value[1] = im ? number_at(L, -1, position, calls) : 0;
}

static int run_batch(lua_State *L) {
    enum { FUNCTION = 2 };
    batch *calls = lua_touserdata(L, 1);
    const int coordinates = FORMS[calls->form].coordinates, results = FORMS[calls->form].results;
    const bool timed = FORMS[calls->form].timed, pairs = FORMS[calls->form].pairs;
    double *value = calls->values;
    push_own_function(L, calls->function);
    for (; calls->done < calls->count; calls->done++) {
        lua_pushvalue(L, FUNCTION);
        for (int i = 0; i < coordinates; i++)
            lua_pushnumber(L, calls->arguments[3 * calls->done + (size_t)i]);
        if (timed) lua_pushnumber(L, calls->time);
        lua_call(L, coordinates + timed, results);
        for (int i = 1; i <= results; i++, value += is_profile(calls->form) ? 2 : 1) {
            if (pairs)
                complex_at(L, FUNCTION + i, i, calls, value);
            else
                value[0] = number_at(L, FUNCTION + i, i, calls);
            if (is_profile(calls->form) && !pairs) value[1] = 0;
        }
        lua_settop(L, FUNCTION);
    }
    return 0;
}

/* Leaves one value on the thread's stack, the error if it returns false. */
static bool protected_call(const callback *function, lua_CFunction body, void *data) {
    lua_State *L = function->thread;
    lua_pushcfunction(L, body);
    lua_pushlightuserdata(L, data);
    ++function->all->depth;
    int status = lua_pcall(L, 1, 1, 0);
    --function->all->depth;
    return status == LUA_OK;
}

static const char *cause_of_failure(lua_State *L) {
    return lua_type(L, -1) == LUA_TSTRING ? lua_tostring(L, -1) : "an error that is not text";
}

static cw_status call_batch(batch *calls, cw_error *error) {
    const callback *function = calls->function;
    lua_State *L = function->thread;
    if (!lua_checkstack(L, 2)) return CW_FAIL(error, CW_NO_MEMORY, "out of memory");
    bool succeeded = protected_call(function, run_batch, calls);
    if (!succeeded) {
        const char *cause = cause_of_failure(L);
        const double *at = calls->arguments + 3 * calls->done;
        const char *line = cw_lua_has_line(cause) ? "" : function->defined_at;
        char place[100], time[32] = "";
        if (FORMS[calls->form].coordinates == 1)
            (void)snprintf(place, sizeof place, "%s = %g", function->variable, at[0]);
        else if (FORMS[calls->form].coordinates == 2)
            (void)snprintf(place, sizeof place,
                           is_profile(calls->form) ? "a = %g, b = %g" : "rho = %g, z = %g", at[0], at[1]);
        else
            (void)snprintf(place, sizeof place, "x = %g, y = %g, z = %g", at[0], at[1], at[2]);
        if (FORMS[calls->form].timed) (void)snprintf(time, sizeof time, ", t = %g", calls->time);
        cw_error_set(error, CW_CALLBACK, "%s%.700s (in '%s' at %s%s)", line, cause, function->key, place,
                     time);
    }
    lua_pop(L, 1);
    return succeeded ? CW_OK : CW_CALLBACK;
}

static cw_status call_scalar(void *user, double x, double *value, cw_error *error) {
    return call_batch(&(batch){user, CW_LUA_OF_ONE, 1, 0, &x, 0, value}, error);
}

static cw_status call_vector(void *user, size_t count, const double *points, double time, double *values,
                             cw_error *error) {
    return call_batch(&(batch){user, ((const callback *)user)->form, count, 0, points, time, values}, error);
}

cw_function cw_lua_function(lua_State *L, int index, const char *key, const char *variable, int keeper) {
    index = lua_absindex(L, index);
    if (lua_getfield(L, index, key) == LUA_TFUNCTION)
        return (cw_function){.call = call_scalar, .user = new_callback(L, keeper, key, variable)};
    lua_pop(L, 1);
    return (cw_function){.value = cw_lua_number(L, index, key)};
}

cw_vector_function cw_lua_field_function(lua_State *L, int index, const char *key, cw_lua_form form,
                                         int keeper) {
    if (lua_getfield(L, index, key) != LUA_TFUNCTION) {
        lua_pop(L, 1);
        return (cw_vector_function){0};
    }
    callback *function = new_callback(L, keeper, key, NULL);
    function->form = form;
    return (cw_vector_function){call_vector, function};
}

static cw_status call_point(void *user, const double *at, double point[2], cw_error *error) {
    return call_vector(user, 1, at, 0, point, error);
}

static cw_status call_meridian(void *user, double rho, double z, double *value, cw_error *error) {
    return call_vector(user, 1, (const double[]){rho, z}, 0, value, error);
}

cw_point_function cw_lua_point_function(lua_State *L, int index, const char *key, cw_lua_form form,
                                        int keeper) {
    callback *function = cw_lua_field_function(L, index, key, form, keeper).user;
    if (function) function->variable = "u";
    return (cw_point_function){function ? call_point : NULL, function};
}

cw_meridian_function cw_lua_meridian_function(lua_State *L, int index, const char *key, int keeper) {
    index = lua_absindex(L, index);
    void *function = cw_lua_field_function(L, index, key, CW_LUA_MERIDIAN, keeper).user;
    return function ? (cw_meridian_function){0, call_meridian, function}
                    : (cw_meridian_function){.value = cw_lua_number(L, index, key)};
}

cw_vector_function cw_lua_vector_function(lua_State *L, int index, const char *key, int keeper) {
    return cw_lua_field_function(L, index, key, CW_LUA_VECTOR, keeper);
}

typedef struct {
    const callback *function;
    const char *warning; /* NULL for progress */
    double fraction;
} event;

static int run_event(lua_State *L) {
    const event *news = lua_touserdata(L, 1);
    push_own_function(L, news->function);
    lua_pushstring(L, news->warning);
    lua_pushnumber(L, news->fraction);
    lua_call(L, 2, 1);
    return 1;
}

static bool notify(event news) {
    const callback *function = news.function;
    lua_State *L = function->thread;
    cw_error *failure = &function->all->failure;
    if (!lua_checkstack(L, 2)) cw_error_set(failure, CW_NO_MEMORY, "out of memory");
    if (failure->status != CW_OK) return false;
    bool succeeded = protected_call(function, run_event, &news), go_on = succeeded && lua_toboolean(L, -1);
    if (!succeeded) cw_error_set(failure, CW_CALLBACK, "%.900s", cause_of_failure(L));
    lua_pop(L, 1);
    return go_on;
}

bool cw_lua_take_observer_failure(lua_State *L, cw_error *failure) {
    shared *all = find_shared(L);
    if (!all || all->failure.status == CW_OK) return false;
    *failure = all->failure;
    all->failure.status = CW_OK;
    return true;
}

static void observe_warning(void *user, const char *message) {
    notify((event){user, .warning = message});
}

static bool observe_progress(void *user, double fraction) {
    return notify((event){user, .fraction = fraction});
}

cw_observer cw_lua_observer(lua_State *L, int keeper) {
    lua_getfield(L, LUA_REGISTRYINDEX, LUA_LOADED_TABLE);
    lua_getfield(L, -1, "cloakwave.internal.runtime");
    lua_getfield(L, -1, "observer");
    lua_call(L, 0, 1);
    luaL_checktype(L, -1, LUA_TFUNCTION);
    callback *function = new_callback(L, keeper, "observer", NULL);
    lua_pop(L, 2);
    return (cw_observer){observe_warning, observe_progress, function};
}
