/* cloakwave.core.landmarks: where a field has its surfaces and its singular points. */
#include "bindings/scene.h"

#include "fields/fields.h"

static void append_point(lua_State *L, size_t index, const double point[3], double radius) {
    lua_createtable(L, 3, 1);
    for (int i = 0; i < 3; i++) {
        lua_pushnumber(L, point[i]);
        lua_rawseti(L, -2, i + 1);
    }
    cw_lua_set_number(L, "radius", radius);
    lua_rawseti(L, -2, (lua_Integer)index + 1);
}

/* (handle) gives the spheres that are or hold its surfaces, and its dipoles, as lists of { x, y, z, radius =
 * }. */
static int list(lua_State *L) {
    const cw_fields *fields = cw_lua_simulation(L, 1);
    lua_newtable(L);
    for (size_t i = 0; i < fields->surface_count; i++)
        append_point(L, i, fields->surfaces[i].center, fields->surfaces[i].radius);
    lua_newtable(L);
    for (size_t i = 0; i < fields->dipole_count; i++) append_point(L, i, fields->dipoles[i], 0);
    return 2;
}

int cw_lua_open_landmarks(lua_State *L) {
    static const luaL_Reg functions[] = {{"list", list}, {NULL, NULL}};
    luaL_newlib(L, functions);
    return 1;
}
