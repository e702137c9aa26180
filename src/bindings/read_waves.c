/* Reading waves and signals from their descriptions. */
#include "bindings/read_waves.h"

cw_signal cw_lua_read_signal(lua_State *L, int index, int keeper) {
    static const char *const kinds[] = {"function", "gaussian", "continuous", "harmonic", NULL};
    if (lua_isnil(L, index)) return (cw_signal){0};
    index = lua_absindex(L, index);
    cw_signal signal = {.kind = (cw_signal_kind)cw_lua_choice(L, index, "kind", kinds),
                        .omega = cw_lua_number(L, index, "omega"),
                        .delay = cw_lua_number(L, index, "delay"),
                        .width = cw_lua_number(L, index, "width"),
                        .phase = cw_lua_number(L, index, "phase"),
                        .has_beginning = cw_lua_boolean(L, index, "beginning"),
                        .beginning = cw_lua_number(L, index, "beginning"),
                        .accuracy = cw_lua_number(L, index, "accuracy")};
    if (signal.kind != CW_SIGNAL_FUNCTION) return signal;
    lua_createtable(L, 0, 1); /* messages then call the function 'signal', as the scene does */
    lua_getfield(L, index, "value");
    lua_setfield(L, -2, "signal");
    signal.function = cw_lua_function(L, -1, "signal", "t", keeper);
    lua_pop(L, 1);
    return signal;
}

static cw_signal signal_field(lua_State *L, int index, const char *key, int keeper) {
    lua_getfield(L, index, key);
    cw_signal signal = cw_lua_read_signal(L, -1, keeper);
    lua_pop(L, 1);
    return signal;
}

static const cw_plane_wave *read_planes(lua_State *L, int index, int keeper, size_t *count) {
    *count = lua_getfield(L, index, "planes") == LUA_TTABLE ? (size_t)lua_rawlen(L, -1) : 0;
    cw_plane_wave *planes = cw_lua_keep(L, keeper, *count, sizeof *planes);
    for (size_t i = 0; i < *count; i++) {
        lua_rawgeti(L, -1, (lua_Integer)i + 1);
        cw_lua_vector(L, -1, "direction", planes[i].direction);
        cw_lua_vector(L, -1, "amplitude", planes[i].amplitude);
        cw_lua_vector(L, -1, "quadrature", planes[i].quadrature);
        planes[i].delay = cw_lua_number(L, -1, "delay");
        lua_pop(L, 1);
    }
    lua_pop(L, 1);
    return planes;
}

static void read_wave(lua_State *L, int index, int keeper, cw_wave *wave) {
    static const char *const kinds[] = {"planes", "dipole", "custom", "current", NULL};
    wave->kind = (cw_wave_kind)cw_lua_choice(L, index, "kind", kinds);
    wave->signal = signal_field(L, index, "signal", keeper);
    wave->quadrature_signal = signal_field(L, index, "quadrature_signal", keeper);
    wave->planes = read_planes(L, index, keeper, &wave->plane_count);
    wave->gate = cw_lua_function(L, index, "gate", "t", keeper);
    cw_lua_vector(L, index, "position", wave->position);
    cw_lua_vector(L, index, "moment", wave->moment);
    wave->magnetic = cw_lua_boolean(L, index, "magnetic");
    wave->E = cw_lua_vector_function(L, index, "E", keeper);
    wave->H = cw_lua_vector_function(L, index, "H", keeper);
    wave->J = cw_lua_vector_function(L, index, "J", keeper);
    wave->omega_max = cw_lua_number(L, index, "omega_max");
    wave->extent = cw_lua_number(L, index, "extent");
}

const cw_wave *cw_lua_read_waves(lua_State *L, int index, int keeper, size_t *count) {
    index = lua_absindex(L, index);
    luaL_checkstack(L, LUA_MINSTACK, "reading waves");
    *count = lua_istable(L, index) ? (size_t)lua_rawlen(L, index) : 0;
    cw_wave *waves = cw_lua_keep(L, keeper, *count, sizeof *waves);
    for (size_t i = 0; i < *count; i++) {
        lua_rawgeti(L, index, (lua_Integer)i + 1);
        read_wave(L, lua_gettop(L), keeper, &waves[i]);
        lua_pop(L, 1);
    }
    return waves;
}
