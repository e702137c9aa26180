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
                        .accuracy = cw_lua_number(L, index, "accuracy"),
                        .phase_lag = cw_lua_number(L, index, "phase_lag"),
                        .finest = cw_lua_number(L, index, "finest")};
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

static void read_pair(lua_State *L, int index, const char *key, double pair[2]) {
    if (lua_getfield(L, index, key) == LUA_TTABLE)
        for (int i = 0; i < 2; i++) {
            lua_rawgeti(L, -1, i + 1);
            pair[i] = lua_tonumber(L, -1);
            lua_pop(L, 1);
        }
    lua_pop(L, 1);
}

/* The function keeps the key under which the scene gave it, for messages. */
static void read_profile(lua_State *L, int index, int keeper, cw_wave *wave) {
    static const char *const keys[] = {[CW_WAVE_LENS] = "pupil",
                                       [CW_WAVE_CONES] = "spectrum",
                                       [CW_WAVE_FROM_PLANE] = "E",
                                       [CW_WAVE_EVANESCENT] = "E",
                                       [CW_WAVE_POTENTIAL] = "psi"};
    const cw_lua_form form = wave->kind == CW_WAVE_POTENTIAL     ? CW_LUA_SCALAR
                             : cw_lua_boolean(L, index, "timed") ? CW_LUA_PROFILE_IN_TIME
                                                                 : CW_LUA_PROFILE;
    wave->profile.function = cw_lua_field_function(L, index, keys[wave->kind], form, keeper);
    wave->profile.edges[0] = cw_lua_numbers(L, index, "a_edges", keeper, &wave->profile.edge_counts[0]);
    wave->profile.edges[1] = cw_lua_numbers(L, index, "b_edges", keeper, &wave->profile.edge_counts[1]);
    cw_lua_vector(L, index, "direction", wave->direction);
    cw_lua_vector(L, index, "u", wave->u);
    wave->delay = cw_lua_number(L, index, "delay");
    wave->na = cw_lua_number(L, index, "na");
    wave->index = cw_lua_number(L, index, "index");
    read_pair(L, index, "angles", wave->angles);
}

static void read_wave(lua_State *L, int index, int keeper, cw_wave *wave) {
    static const char *const kinds[] = {"planes", "dipole",     "custom",     "current",   "lens",
                                        "cones",  "from_plane", "evanescent", "potential", NULL};
    wave->kind = (cw_wave_kind)cw_lua_choice(L, index, "kind", kinds);
    wave->signal = signal_field(L, index, "signal", keeper);
    wave->quadrature_signal = signal_field(L, index, "quadrature_signal", keeper);
    wave->planes = read_planes(L, index, keeper, &wave->plane_count);
    wave->gate = cw_lua_function(L, index, "gate", "t", keeper);
    cw_lua_vector(L, index, "position", wave->position);
    cw_lua_vector(L, index, "moment", wave->moment);
    wave->magnetic = cw_lua_boolean(L, index, "magnetic");
    if (wave->kind >= CW_WAVE_LENS)
        read_profile(L, index, keeper, wave);
    else
        wave->E = cw_lua_vector_function(L, index, "E", keeper);
    wave->H = cw_lua_vector_function(L, index, "H", keeper);
    wave->J = cw_lua_vector_function(L, index, "J", keeper);
    wave->omega_max = cw_lua_number(L, index, "omega_max");
    wave->extent = cw_lua_number(L, index, "extent");
    wave->folded_lag = cw_lua_number(L, index, "folded_lag");
    read_pair(L, index, "factor", wave->factor);
    /* At one frequency a signal may be left out, which must not make a function of place one of time. */
    if (wave->signal.kind == CW_SIGNAL_FUNCTION && !wave->signal.function.call &&
        !cw_lua_boolean(L, index, "timed"))
        wave->signal = (cw_signal){CW_SIGNAL_HARMONIC, .omega = 1};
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
