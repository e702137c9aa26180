/* luaopen_cloakwave: offers the embedded modules to `require` and returns the package. */
#include "bindings/embedded.h"

static int load_source(lua_State *L) {
    const cw_lua_module *module = &cw_lua_modules[lua_tointeger(L, lua_upvalueindex(1))];
    const char *chunk_name = lua_pushfstring(L, "=%s", module->name);
    if (luaL_loadbufferx(L, (const char *)module->source, module->length, chunk_name, "bt") != LUA_OK)
        return lua_error(L);
    lua_call(L, 0, 1);
    return 1;
}

int luaopen_cloakwave(lua_State *L) {
    luaL_checkversion(L);
    luaL_getsubtable(L, LUA_REGISTRYINDEX, LUA_PRELOAD_TABLE);
    for (lua_Integer i = 0; cw_lua_modules[i].name; i++) {
        lua_pushinteger(L, i);
        lua_pushcclosure(L, cw_lua_modules[i].open ? cw_lua_modules[i].open : load_source, 1);
        lua_setfield(L, -2, cw_lua_modules[i].name);
    }
    lua_getfield(L, -1, "cloakwave");
    lua_call(L, 0, 1);
    return 1;
}
