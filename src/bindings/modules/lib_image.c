/* cloakwave.core.image: reading PNG files. */
#include "bindings/support.h"
#include "files/png_reader.h"

/* read(path) returns the width, the height, and the grey levels as a string of native 16-bit integers. */
static int read_image(lua_State *L) {
    const char *path = luaL_checkstring(L, 1);
    cw_pool *pool = cw_lua_push_pool(L);
    lua_toclose(L, -1);
    cw_gray_levels image = {0};
    cw_error error;
    cw_lua_check(L, cw_png_read_levels(path, pool, &image, &error), &error);
    lua_pushinteger(L, image.width);
    lua_pushinteger(L, image.height);
    lua_pushlstring(L, (const char *)image.levels,
                    (size_t)image.width * (size_t)image.height * sizeof *image.levels);
    return 3;
}

int cw_lua_open_image(lua_State *L) {
    static const luaL_Reg functions[] = {{"read", read_image}, {NULL, NULL}};
    luaL_newlib(L, functions);
    return 1;
}
