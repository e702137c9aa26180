/* cloakwave.core.file: checking paths, listing folders, and saving files whole. */
#include "bindings/support.h"
#include "files/file.h"

#include <dirent.h>

static int check(lua_State *L) {
    cw_error error;
    cw_lua_check(L, cw_file_check(luaL_checkstring(L, 1), &error), &error);
    return 0;
}

static int make_folders(lua_State *L) {
    cw_error error;
    cw_lua_check(L, cw_file_make_folders(luaL_checkstring(L, 1), &error), &error);
    return 0;
}

static int save(lua_State *L) {
    size_t count;
    const char *path = luaL_checkstring(L, 1), *bytes = luaL_checklstring(L, 2, &count);
    cw_error error;
    cw_lua_check(L, cw_file_save(path, bytes, count, &error), &error);
    return 0;
}

static int push_names(lua_State *L) {
    DIR *folder = lua_touserdata(L, 1);
    lua_newtable(L);
    lua_Integer count = 0;
    for (const struct dirent *entry; folder && (entry = readdir(folder));) {
        lua_pushstring(L, entry->d_name);
        lua_rawseti(L, -2, ++count);
    }
    return 1;
}

/* The names in a folder, in any order; none if it cannot be read. */
static int list(lua_State *L) {
    DIR *folder = opendir(luaL_checkstring(L, 1));
    lua_pushcfunction(L, push_names);
    lua_pushlightuserdata(L, folder);
    int status = lua_pcall(L, 1, 1, 0);
    if (folder) (void)closedir(folder);
    return status == LUA_OK ? 1 : lua_error(L);
}

int cw_lua_open_file(lua_State *L) {
    static const luaL_Reg functions[] = {
        {"check", check}, {"make_folders", make_folders}, {"save", save}, {"list", list}, {NULL, NULL}};
    luaL_newlib(L, functions);
    return 1;
}
