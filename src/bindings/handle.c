/* Userdata for an engine object that lives in a pool. */
#include "bindings/handle.h"

#include <math.h>

static int release(lua_State *L) {
    cw_lua_handle *handle = luaL_checkudata(L, 1, lua_tostring(L, lua_upvalueindex(1)));
    handle->object = NULL;
    cw_pool_release(&handle->pool);
    return 0;
}

cw_lua_handle *cw_lua_push_handle(lua_State *L, const char *class_name, size_t size, double bytes) {
    if (bytes >= 1024 && lua_gc(L, LUA_GCISRUNNING) == 1) lua_gc(L, LUA_GCSTEP, (int)fmin(bytes / 1024, 1e6));
    cw_lua_handle *handle = lua_newuserdatauv(L, sizeof *handle, 0);
    *handle = (cw_lua_handle){0};
    cw_lua_set_class(L, class_name, release);
    cw_error error;
    handle->object = cw_pool_take(&handle->pool, 1, size, &error);
    if (!handle->object) cw_lua_fail(L, error.message);
    return handle;
}

void *cw_lua_object(lua_State *L, int index, const char *class_name) {
    const cw_lua_handle *handle = luaL_checkudata(L, index, class_name);
    if (!handle->object) cw_lua_fail(L, "this object has been collected");
    return handle->object;
}
