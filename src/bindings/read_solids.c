/* Reads the list that cloakwave.internal.geometry.solid.describe makes. */
#include "bindings/scene.h"

static const char *const SHAPES[] = {"spheroid", "cylinder", "cone", "torus", "corners", "curve", NULL};
static const char *const COMPONENTS[] = {"rho", "phi", "z", "rho_z"};

/* Each component of `tensor` is a table that holds the value under the user's key, which a callback's errors
 * name. */
static void read_tensor(lua_State *L, int medium, const char *key, const char *tensor_key, int keeper,
                        cw_response *response) {
    if (lua_getfield(L, medium, tensor_key) == LUA_TTABLE) {
        const int given = lua_gettop(L);
        cw_tensor *tensor = cw_lua_keep(L, keeper, 1, sizeof *tensor);
        cw_meridian_function *const parts[] = {&tensor->rho, &tensor->phi, &tensor->z, &tensor->rho_z};
        for (int i = 0; i < 4; i++) {
            lua_getfield(L, given, COMPONENTS[i]);
            luaL_checktype(L, -1, LUA_TTABLE);
            const bool same = i > 0 && lua_rawequal(L, -1, given + 1);
            *parts[i] = same ? tensor->rho : cw_lua_meridian_function(L, -1, key, keeper);
            tensor->imaginary[i] = cw_lua_number(L, lua_gettop(L), "imaginary");
        }
        response->tensor = tensor;
        lua_settop(L, given);
    }
    lua_pop(L, 1);
}

static cw_solid read_solid(lua_State *L, int index, int keeper) {
    cw_solid solid = {.shape = (cw_shape)cw_lua_choice(L, index, "shape", SHAPES),
                      .equatorial = cw_lua_number(L, index, "equatorial"),
                      .polar = cw_lua_number(L, index, "polar"),
                      .radius = cw_lua_number(L, index, "radius"),
                      .tip_radius = cw_lua_number(L, index, "tip_radius"),
                      .height = cw_lua_number(L, index, "height"),
                      .rounding = cw_lua_number(L, index, "rounding"),
                      .major = cw_lua_number(L, index, "major"),
                      .minor = cw_lua_number(L, index, "minor")};
    if (solid.shape == CW_SHAPE_CORNERS)
        solid.corners = cw_lua_numbers(L, index, "corners", keeper, &solid.corner_count);
    solid.corner_count /= 2;
    solid.curve = cw_lua_point_function(L, index, "outline", CW_LUA_CURVE, keeper);
    cw_lua_vector(L, index, "center", solid.center);
    cw_lua_vector(L, index, "axis", solid.axis);
    lua_getfield(L, index, "medium");
    luaL_checktype(L, -1, LUA_TTABLE);
    const int medium = lua_gettop(L);
    solid.medium = cw_lua_read_medium(L, medium, true, keeper);
    read_tensor(L, medium, "eps", "eps_tensor", keeper, &solid.medium.eps);
    read_tensor(L, medium, "mu", "mu_tensor", keeper, &solid.medium.mu);
    return solid;
}

const cw_solid *cw_lua_read_solids(lua_State *L, int index, int keeper, size_t *count) {
    luaL_checkstack(L, 2 * LUA_MINSTACK, NULL);
    *count = lua_getfield(L, index, "solids") == LUA_TTABLE ? (size_t)lua_rawlen(L, -1) : 0;
    const int list = lua_gettop(L);
    cw_solid *solids = *count > 0 ? cw_lua_keep(L, keeper, *count, sizeof *solids) : NULL;
    for (size_t i = 0; i < *count; i++) {
        lua_rawgeti(L, list, (lua_Integer)i + 1);
        luaL_checktype(L, -1, LUA_TTABLE);
        solids[i] = read_solid(L, list + 1, keeper);
        lua_settop(L, list);
    }
    lua_pop(L, 1);
    return solids;
}
