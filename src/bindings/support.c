/* What the bindings share: errors, memory that Lua owns, and reading tables. */
#include "bindings/support.h"

#include <limits.h>
#include <stdint.h>
#include <string.h>

const char *const cw_lua_field_names[] = {"E", "H", "D", "B", NULL};
const char *const cw_lua_part_names[] = {"total", "scattered", "incident", "split", NULL};

int cw_lua_fail(lua_State *L, const char *message) {
    lua_getfield(L, LUA_REGISTRYINDEX, LUA_LOADED_TABLE);
    if (lua_getfield(L, -1, "cloakwave.internal.errors") != LUA_TTABLE) return luaL_error(L, "%s", message);
    lua_getfield(L, -1, "raise");
    lua_pushliteral(L, "%s");
    lua_pushstring(L, message);
    lua_call(L, 2, 0);
    return luaL_error(L, "%s", message);
}

bool cw_lua_has_line(const char *message) {
    for (const char *colon = strchr(message, ':'); colon; colon = strchr(colon + 1, ':')) {
        size_t digits = strspn(colon + 1, "0123456789");
        if (digits > 0 && colon[1 + digits] == ':') return true;
    }
    return false;
}

void cw_lua_check(lua_State *L, cw_status status, const cw_error *error) {
    cw_error failure;
    if (cw_lua_take_observer_failure(L, &failure)) {
        status = failure.status;
        error = &failure;
    }
    if (status == CW_OK) return;
    if (status != CW_CALLBACK || !cw_lua_has_line(error->message)) cw_lua_fail(L, error->message);
    lua_pushstring(L, error->message); /* it begins with the failing function's own line */
    lua_error(L);
}

void *cw_lua_keep(lua_State *L, int keeper, size_t count, size_t size) {
    if (size && count > PTRDIFF_MAX / size) cw_lua_fail(L, "out of memory");
    void *memory = lua_newuserdatauv(L, count * size, 0);
    memset(memory, 0, count * size);
    lua_rawsetp(L, keeper, memory);
    return memory;
}

static int release_pool(lua_State *L) {
    cw_pool_release(luaL_checkudata(L, 1, "cloakwave.pool"));
    return 0;
}

/* The metatable is registered last, so that running out of memory cannot leave one without a finalizer. */
void cw_lua_set_class(lua_State *L, const char *name, lua_CFunction release) {
    if (luaL_getmetatable(L, name) != LUA_TTABLE) {
        const luaL_Reg methods[] = {{"__gc", release}, {"__close", release}, {NULL, NULL}};
        lua_pop(L, 1);
        lua_newtable(L);
        lua_pushstring(L, name);
        luaL_setfuncs(L, methods, 1);
        lua_pushstring(L, name);
        lua_setfield(L, -2, "__name");
        lua_pushvalue(L, -1);
        lua_setfield(L, LUA_REGISTRYINDEX, name);
    }
    lua_setmetatable(L, -2);
}

cw_pool *cw_lua_push_pool(lua_State *L) {
    cw_pool *pool = lua_newuserdatauv(L, sizeof *pool, 0);
    *pool = (cw_pool){0};
    cw_lua_set_class(L, "cloakwave.pool", release_pool);
    return pool;
}

static double pop_number(lua_State *L, const char *key) {
    if (!lua_isnil(L, -1) && lua_type(L, -1) != LUA_TNUMBER)
        cw_lua_fail(L,
                    lua_pushfstring(L, "'%s' holds a %s where a number belongs", key, luaL_typename(L, -1)));
    double value = lua_tonumber(L, -1);
    lua_pop(L, 1);
    return value;
}

double cw_lua_number(lua_State *L, int index, const char *key) {
    lua_getfield(L, index, key);
    return pop_number(L, key);
}

int cw_lua_integer(lua_State *L, int index, const char *key) {
    double value = cw_lua_number(L, index, key);
    if (!(value >= INT_MIN && value <= INT_MAX)) cw_lua_fail(L, lua_pushfstring(L, "'%s' is too large", key));
    return (int)value;
}

bool cw_lua_boolean(lua_State *L, int index, const char *key) {
    lua_getfield(L, index, key);
    bool value = lua_toboolean(L, -1);
    lua_pop(L, 1);
    return value;
}

int cw_lua_choice(lua_State *L, int index, const char *key, const char *const names[]) {
    lua_getfield(L, index, key);
    int choice = luaL_checkoption(L, -1, names[0], names);
    lua_pop(L, 1);
    return choice;
}

void cw_lua_vector(lua_State *L, int index, const char *key, double vector[3]) {
    bool given = lua_getfield(L, index, key) != LUA_TNIL;
    for (int i = 0; i < 3; i++) {
        vector[i] = 0;
        if (!given) continue;
        lua_geti(L, -1, i + 1);
        vector[i] = pop_number(L, key);
    }
    lua_pop(L, 1);
}

double *cw_lua_numbers(lua_State *L, int index, const char *key, int keeper, size_t *count) {
    *count = lua_getfield(L, index, key) == LUA_TTABLE ? (size_t)lua_rawlen(L, -1) : 0;
    double *numbers = cw_lua_keep(L, keeper, *count, sizeof *numbers);
    for (size_t i = 0; i < *count; i++) {
        lua_rawgeti(L, -1, (lua_Integer)i + 1);
        numbers[i] = pop_number(L, key);
    }
    lua_pop(L, 1);
    return numbers;
}

void cw_lua_set_number(lua_State *L, const char *key, double value) {
    lua_pushnumber(L, value);
    lua_setfield(L, -2, key);
}

void cw_lua_set_integer(lua_State *L, const char *key, lua_Integer value) {
    lua_pushinteger(L, value);
    lua_setfield(L, -2, key);
}

void cw_lua_push_complex(lua_State *L, double complex value) {
    lua_createtable(L, 0, 2);
    cw_lua_set_number(L, "re", creal(value));
    cw_lua_set_number(L, "im", cimag(value));
    luaL_checkstack(L, 2, NULL);
    lua_getfield(L, LUA_REGISTRYINDEX, LUA_LOADED_TABLE);
    if (lua_getfield(L, -1, "cloakwave.internal.complex") == LUA_TTABLE) {
        lua_getfield(L, -1, "class");
        lua_setmetatable(L, -4);
    }
    lua_pop(L, 2);
}
