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
    char defined_at[LUA_IDSIZE + 16]; /* "file:line: ", or "" for a function that is not the scene's own */
} callback;

/* One batch of calls. `done` tells which one failed. */
typedef struct {
    const callback *function;
    int inputs, outputs;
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

static double result_at(lua_State *L, int index, const batch *calls) {
    double value = lua_tonumber(L, index);
    if (lua_type(L, index) == LUA_TNUMBER && isfinite(value)) return value;
    const char *found = luaL_typename(L, index);
    if (lua_type(L, index) == LUA_TNUMBER) found = isnan(value) ? "NaN" : "infinity";
    lua_pushfstring(L, "the function must return %s, but value %d is %s",
                    calls->outputs == 1 ? "a finite number" : "three finite numbers",
                    calls->outputs + index + 1, found);
    return lua_error(L);
}

static int run_batch(lua_State *L) {
    batch *calls = lua_touserdata(L, 1);
    const double *argument = calls->arguments;
    double *value = calls->values;
    push_own_function(L, calls->function);
    for (; calls->done < calls->count; calls->done++) {
        lua_pushvalue(L, 2);
        for (int i = 0; i < calls->inputs; i++) lua_pushnumber(L, *argument++);
        if (calls->inputs == 3) lua_pushnumber(L, calls->time);
        lua_call(L, calls->inputs == 3 ? 4 : 1, calls->outputs);
        for (int i = -calls->outputs; i < 0; i++) *value++ = result_at(L, i, calls);
        lua_settop(L, 2);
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
        const double *at = calls->arguments + calls->done * (size_t)calls->inputs;
        const char *line = cw_lua_has_line(cause) ? "" : function->defined_at;
        if (calls->inputs == 1)
            cw_error_set(error, CW_CALLBACK, "%s%.700s (in '%s' at %s = %g)", line, cause, function->key,
                         function->variable, at[0]);
        else
            cw_error_set(error, CW_CALLBACK, "%s%.700s (in '%s' at x = %g, y = %g, z = %g, t = %g)", line,
                         cause, function->key, at[0], at[1], at[2], calls->time);
    }
    lua_pop(L, 1);
    return succeeded ? CW_OK : CW_CALLBACK;
}

static cw_status call_scalar(void *user, double x, double *value, cw_error *error) {
    return call_batch(&(batch){user, 1, 1, 1, 0, &x, 0, value}, error);
}

static cw_status call_vector(void *user, size_t count, const double *points, double time, double *values,
                             cw_error *error) {
    return call_batch(&(batch){user, 3, 3, count, 0, points, time, values}, error);
}

cw_function cw_lua_function(lua_State *L, int index, const char *key, const char *variable, int keeper) {
    index = lua_absindex(L, index);
    if (lua_getfield(L, index, key) == LUA_TFUNCTION)
        return (cw_function){.call = call_scalar, .user = new_callback(L, keeper, key, variable)};
    lua_pop(L, 1);
    return (cw_function){.value = cw_lua_number(L, index, key)};
}

cw_vector_function cw_lua_vector_function(lua_State *L, int index, const char *key, int keeper) {
    if (lua_getfield(L, index, key) == LUA_TFUNCTION)
        return (cw_vector_function){call_vector, new_callback(L, keeper, key, NULL)};
    lua_pop(L, 1);
    return (cw_vector_function){0};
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
