/* cloakwave.core.package: the version, the list of modules, and entry points. */
#include "bindings/embedded.h"

static int finish_call(lua_State *L, int status, lua_KContext context) {
    (void)status;
    (void)context;
    return lua_gettop(L);
}

static int call_upvalue(lua_State *L) {
    lua_pushvalue(L, lua_upvalueindex(1));
    lua_insert(L, 1);
    lua_callk(L, lua_gettop(L) - 1, LUA_MULTRET, 0, finish_call);
    return lua_gettop(L);
}

/* Wraps a function in a C function. A tail call to that keeps the scene's line on the stack for errors. */
static int entry(lua_State *L) {
    luaL_checktype(L, 1, LUA_TFUNCTION);
    lua_settop(L, 1);
    lua_pushcclosure(L, call_upvalue, 1);
    return 1;
}

int cw_lua_open_package(lua_State *L) {
    lua_newtable(L);
    lua_pushliteral(L, CW_VERSION);
    lua_setfield(L, -2, "version");
    lua_pushcfunction(L, entry);
    lua_setfield(L, -2, "entry");
    lua_newtable(L);
    for (lua_Integer i = 0; cw_lua_modules[i].name; i++) {
        lua_pushstring(L, cw_lua_modules[i].name);
        lua_rawseti(L, -2, i + 1);
    }
    lua_setfield(L, -2, "modules");
    return 1;
}
