/* cloakwave.core.stream: a file that is written piece by piece, and appears when it is committed. */
#include "bindings/support.h"
#include "files/file.h"

#define CLASS "cloakwave.file"

static int write_bytes(lua_State *L) {
    size_t count;
    const char *bytes = luaL_checklstring(L, 2, &count);
    cw_error error;
    cw_lua_check(L, cw_file_write(luaL_checkudata(L, 1, CLASS), bytes, count, &error), &error);
    return 0;
}

static int write_whole(lua_State *L) {
    size_t count;
    const char *bytes = luaL_checklstring(L, 2, &count);
    cw_error error;
    cw_lua_check(L, cw_file_write_whole(luaL_checkudata(L, 1, CLASS), bytes, count, &error), &error);
    return 0;
}

static int commit(lua_State *L) {
    cw_error error;
    cw_lua_check(L, cw_file_commit(luaL_checkudata(L, 1, CLASS), &error), &error);
    return 0;
}

static int discard(lua_State *L) {
    cw_file_discard(luaL_checkudata(L, 1, CLASS));
    return 0;
}

static int open_path(lua_State *L) {
    const char *path = luaL_checkstring(L, 1);
    cw_file *file = lua_newuserdatauv(L, sizeof *file, 0);
    file->stream = NULL;
    luaL_setmetatable(L, CLASS);
    cw_error error;
    cw_lua_check(L, cw_file_open(file, path, &error), &error);
    return 1;
}

/* append(path, bytes) */
static int append(lua_State *L) {
    size_t count;
    const char *path = luaL_checkstring(L, 1), *bytes = luaL_checklstring(L, 2, &count);
    cw_error error;
    cw_lua_check(L, cw_file_append(path, bytes, count, &error), &error);
    return 0;
}

int cw_lua_open_stream(lua_State *L) {
    static const luaL_Reg methods[] = {{"write", write_bytes}, {"write_whole", write_whole},
                                       {"commit", commit},     {"__gc", discard},
                                       {"__close", discard},   {NULL, NULL}};
    static const luaL_Reg functions[] = {{"open", open_path}, {"append", append}, {NULL, NULL}};
    luaL_newmetatable(L, CLASS);
    luaL_setfuncs(L, methods, 0);
    lua_pushvalue(L, -1);
    lua_setfield(L, -2, "__index");
    luaL_newlib(L, functions);
    return 1;
}
