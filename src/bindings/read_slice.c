/* Reading the choice of a quantity on a plane. */
#include "bindings/read_slice.h"

cw_quantity cw_lua_read_quantity(lua_State *L, int index) {
    cw_quantity quantity;
    cw_error error;
    lua_getfield(L, index, "field");
    cw_lua_check(L, cw_quantity_parse(luaL_checkstring(L, -1), &quantity, &error), &error);
    lua_pop(L, 1);
    return quantity;
}

cw_slice_request cw_lua_read_choice(lua_State *L, int index) {
    static const char *const cycles[] = {"at_time", "mean", "amplitude", NULL};
    index = lua_absindex(L, index);
    luaL_checktype(L, index, LUA_TTABLE);
    return (cw_slice_request){
        .quantity = cw_lua_read_quantity(L, index),
        .part = (cw_part)cw_lua_choice(L, index, "part", cw_lua_part_names),
        .vector = cw_lua_boolean(L, index, "vector"),
        .cycle = (cw_cycle)cw_lua_choice(L, index, "cycle", cycles),
        .phase = cw_lua_number(L, index, "phase"),
    };
}

cw_slice_request cw_lua_read_slice(lua_State *L, int index) {
    index = lua_absindex(L, index);
    cw_slice_request request = cw_lua_read_choice(L, index);
    request.spacing = cw_lua_number(L, index, "spacing");
    request.columns = cw_lua_integer(L, index, "columns");
    request.rows = cw_lua_integer(L, index, "rows");
    cw_lua_vector(L, index, "origin", request.origin);
    cw_lua_vector(L, index, "u", request.u);
    cw_lua_vector(L, index, "v", request.v);
    return request;
}
