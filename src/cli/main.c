/* The cloakwave command: a Lua state with the package in it. The commands themselves are written in Lua, in
 * lua/cloakwave/internal/cli. The locale is never set, so numbers read and print alike everywhere. */
#include "bindings/embedded.h"
#include "cli/heap.h"
#include "cli/interrupt.h"
#include "cli/process.h"

#include <lualib.h>
#include <stdio.h>
#include <stdlib.h>

static int run_command(lua_State *L) {
    char *const *words = lua_touserdata(L, 1);
    luaL_openlibs(L);
    luaL_requiref(L, "cloakwave", luaopen_cloakwave, 0);
    luaL_requiref(L, "cloakwave.process", cw_process_open, 0);
    lua_getglobal(L, "require");
    lua_pushliteral(L, "cloakwave.internal.cli.main");
    lua_call(L, 1, 1);
    lua_newtable(L);
    for (lua_Integer i = 0; words[i]; i++) {
        lua_pushstring(L, words[i]);
        lua_rawseti(L, -2, i);
    }
    lua_call(L, 1, 1);
    return 1;
}

int main(int argc, char **argv) {
    (void)argc;
    cw_heap_prepare();
    lua_State *L = cw_interrupt_open();
    if (!L) {
        (void)fputs("cloakwave: out of memory\n", stderr);
        return EXIT_FAILURE;
    }
    lua_pushcfunction(L, run_command);
    lua_pushlightuserdata(L, argv);
    if (lua_pcall(L, 1, 1, 0) == LUA_OK) cw_process_exit((int)lua_tointeger(L, -1));
    (void)fprintf(stderr, "cloakwave: %s\n", lua_type(L, -1) == LUA_TSTRING ? lua_tostring(L, -1) : "failed");
    cw_process_exit(EXIT_FAILURE);
}
