/* A host that runs a scene in a Lua state of its own, and hears of its warnings.
 *
 *     cc run_scene.c $(pkg-config --cflags --libs cloakwave lua5.4) -o run_scene && ./run_scene SCENE.lua */
#include <cloakwave.h>

#include <lauxlib.h>
#include <lualib.h>
#include <stdio.h>

static int on_warning(lua_State *L) {
    (void)fprintf(stderr, "the scene warns: %s\n", luaL_checkstring(L, 1));
    return 0;
}

/* Runs in protected mode, because any of these calls may raise a Lua error. */
static int run(lua_State *L) {
    const char *path = lua_touserdata(L, 1);
    luaL_openlibs(L);
    luaL_requiref(L, "cloakwave", luaopen_cloakwave, 0);

    lua_getfield(L, -1, "configure");
    lua_newtable(L);
    lua_pushcfunction(L, on_warning);
    lua_setfield(L, -2, "on_warning");
    lua_call(L, 1, 0);

    if (luaL_loadfile(L, path) != LUA_OK) return lua_error(L);
    lua_call(L, 0, 0);
    return 0;
}

int main(int argc, char **argv) {
    if (argc != 2) {
        (void)fputs("usage: run_scene SCENE.lua\n", stderr);
        return 2;
    }
    lua_State *L = luaL_newstate();
    if (!L) return 1;
    lua_pushcfunction(L, run);
    lua_pushlightuserdata(L, argv[1]);
    int status = lua_pcall(L, 1, 0, 0);
    if (status != LUA_OK)
        (void)fprintf(stderr, "%s\n", lua_isstring(L, -1) ? lua_tostring(L, -1) : "the scene failed");
    lua_close(L);
    return status != LUA_OK;
}
