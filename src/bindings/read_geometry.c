/* Reads the table that cloakwave.internal.geometry.geometry.describe makes. */
#include "bindings/scene.h"

static const char *const MEDIUM_KINDS[] = {"general", "pec", "pendry", "transform", "mapped", NULL};
static const char *const POLE_KINDS[] = {"drude", "lorentz", "debye", "conductivity", NULL};
static const char *const DIRECTIONS[] = {"both", "radial", "tangential", "rho", "phi", "z", NULL};

/* Pushes a field that must be a table, and returns its index. */
static int push_table(lua_State *L, int index, const char *key) {
    lua_getfield(L, index, key);
    luaL_checktype(L, -1, LUA_TTABLE);
    return lua_gettop(L);
}

static int push_item(lua_State *L, int list, size_t index) {
    lua_rawgeti(L, list, (lua_Integer)index + 1);
    luaL_checktype(L, -1, LUA_TTABLE);
    return lua_gettop(L);
}

static cw_pole read_pole(lua_State *L, int index, bool in_solid, int keeper) {
    cw_pole pole = {.kind = (cw_pole_kind)cw_lua_choice(L, index, "kind", POLE_KINDS)};
    pole.along = (cw_along)cw_lua_choice(L, index, "along", DIRECTIONS);
    const char *const keys[] = {pole.kind == CW_POLE_DRUDE ? "plasma" : "omega",
                                pole.kind == CW_POLE_CONDUCTIVITY ? "sigma" : "strength", "gamma", "tau"};
    cw_function *const numbers[] = {&pole.frequency, &pole.strength, &pole.gamma, &pole.tau};
    cw_meridian_function *const meridian[] = {&pole.meridian.frequency, &pole.meridian.strength,
                                              &pole.meridian.gamma, &pole.meridian.tau};
    for (int i = 0; i < 4; i++) {
        if (in_solid) *meridian[i] = cw_lua_meridian_function(L, index, keys[i], keeper);
        *numbers[i] = (cw_function){.value = meridian[i]->value};
        if (!in_solid) *numbers[i] = cw_lua_function(L, index, keys[i], "r", keeper);
    }
    return pole;
}

/* Each direction is a table that holds the value under the user's key, which a callback's errors name. */
static cw_response read_response(lua_State *L, int medium, const char *key, const char *poles_key,
                                 bool in_solid, int keeper) {
    cw_response response = {0};
    int top = lua_gettop(L);
    int radial = push_table(L, medium, "radial"), tangential = push_table(L, medium, "tangential");
    lua_getfield(L, radial, key);
    lua_getfield(L, tangential, key);
    bool isotropic = lua_rawequal(L, -1, -2);
    lua_pop(L, 2);
    response.radial = cw_lua_function(L, radial, key, "r", keeper);
    response.tangential = isotropic ? response.radial : cw_lua_function(L, tangential, key, "r", keeper);
    const char *imaginary_key = key[0] == 'e' ? "eps_imaginary" : "mu_imaginary";
    response.harmonic = cw_lua_boolean(L, medium, "harmonic");
    response.radial_imaginary = cw_lua_number(L, radial, imaginary_key);
    response.tangential_imaginary = cw_lua_number(L, tangential, imaginary_key);
    int list = push_table(L, medium, poles_key);
    response.pole_count = (size_t)lua_rawlen(L, list);
    cw_pole *poles = cw_lua_keep(L, keeper, response.pole_count, sizeof *poles);
    for (size_t i = 0; i < response.pole_count; i++) {
        poles[i] = read_pole(L, push_item(L, list, i), in_solid, keeper);
        lua_pop(L, 1);
    }
    response.poles = poles;
    lua_settop(L, top);
    return response;
}

cw_medium cw_lua_read_medium(lua_State *L, int index, bool in_solid, int keeper) {
    cw_medium medium = {.kind = (cw_medium_kind)cw_lua_choice(L, index, "kind", MEDIUM_KINDS)};
    if (medium.kind == CW_MEDIUM_GENERAL) {
        medium.eps = read_response(L, index, "eps", "eps_poles", in_solid, keeper);
        medium.mu = read_response(L, index, "mu", "mu_poles", in_solid, keeper);
    }
    if (in_solid)
        medium.meridian_map = cw_lua_point_function(L, index, "map", CW_LUA_MAP, keeper);
    else
        medium.map = cw_lua_function(L, index, "map", "r", keeper);
    medium.omega = cw_lua_number(L, index, "omega");
    medium.gamma_e = cw_lua_number(L, index, "gamma_e");
    medium.gamma_m = cw_lua_number(L, index, "gamma_m");
    medium.complex_plasma = cw_lua_boolean(L, index, "complex_plasma");
    medium.lorentz = cw_lua_boolean(L, index, "lorentz");
    return medium;
}

cw_geometry cw_lua_read_geometry(lua_State *L, int index, int keeper) {
    luaL_checkstack(L, LUA_MINSTACK, NULL);
    index = lua_absindex(L, index);
    cw_geometry geometry = {0};
    geometry.background_eps = cw_lua_number(L, index, "background_eps");
    geometry.background_mu = cw_lua_number(L, index, "background_mu");
    geometry.background_eps_imaginary = cw_lua_number(L, index, "background_eps_imaginary");
    geometry.background_mu_imaginary = cw_lua_number(L, index, "background_mu_imaginary");
    int list = push_table(L, index, "shells");
    geometry.shell_count = (size_t)lua_rawlen(L, list);
    cw_shell *shells = cw_lua_keep(L, keeper, geometry.shell_count, sizeof *shells);
    for (size_t i = 0; i < geometry.shell_count; i++) {
        int shell = push_item(L, list, i);
        shells[i].inner = cw_lua_number(L, shell, "inner");
        shells[i].outer = cw_lua_number(L, shell, "outer");
        cw_lua_vector(L, shell, "center", shells[i].center);
        shells[i].medium = cw_lua_read_medium(L, push_table(L, shell, "medium"), false, keeper);
        lua_settop(L, list);
    }
    geometry.shells = shells;
    lua_pop(L, 1);
    geometry.solids = cw_lua_read_solids(L, index, keeper, &geometry.solid_count);
    return geometry;
}
