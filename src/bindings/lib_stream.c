/* cloakwave.core.stream: a file that is written piece by piece, and appears when it is committed. */
#include "bindings/support.h"
#include "output/file.h"

#include <errno.h>
#include <fcntl.h>
#include <unistd.h>

#define CLASS "cloakwave.file"

static int write_bytes(lua_State *L) {
    size_t count;
    const char *bytes = luaL_checklstring(L, 2, &count);
    cw_error error;
    cw_lua_check(L, cw_file_write(luaL_checkudata(L, 1, CLASS), bytes, count, &error), &error);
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

/* Adds all of `bytes` or none. Returns an errno value, or 0. */
static int append_whole(int descriptor, const char *bytes, size_t count) {
    const off_t length = lseek(descriptor, 0, SEEK_END);
    for (size_t done = 0; done < count;) {
        const ssize_t written = write(descriptor, bytes + done, count - done);
        const int cause = errno;
        if (written >= 0) done += (size_t)written;
        if (written >= 0 || cause == EINTR) continue;
        return done == 0 || length < 0 || ftruncate(descriptor, length) == 0 ? cause : errno;
    }
    return 0;
}

/* append(path, bytes), to a file that exists. */
static int append(lua_State *L) {
    size_t count;
    const char *path = luaL_checkstring(L, 1), *bytes = luaL_checklstring(L, 2, &count);
    const int descriptor = open(path, O_WRONLY | O_APPEND | O_CLOEXEC);
    int cause = descriptor < 0 ? errno : append_whole(descriptor, bytes, count);
    if (descriptor >= 0 && close(descriptor) != 0 && !cause) cause = errno;
    cw_error error;
    cw_lua_check(L, cause ? cw_file_failure(path, cause, &error) : CW_OK, &error);
    return 0;
}

int cw_lua_open_stream(lua_State *L) {
    static const luaL_Reg methods[] = {
        {"write", write_bytes}, {"commit", commit}, {"__gc", discard}, {"__close", discard}, {NULL, NULL}};
    static const luaL_Reg functions[] = {{"open", open_path}, {"append", append}, {NULL, NULL}};
    luaL_newmetatable(L, CLASS);
    luaL_setfuncs(L, methods, 0);
    lua_pushvalue(L, -1);
    lua_setfield(L, -2, "__index");
    luaL_newlib(L, functions);
    return 1;
}
