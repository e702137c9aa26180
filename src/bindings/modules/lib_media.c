/* cloakwave.core.media: a geometry's eps and mu at given radii. */
#include "bindings/scene.h"
#include "media/body.h"

enum { GEOMETRY = 1, REQUEST, KEEPER };

static void push_coefficient(lua_State *L, const cw_layer *layer, cw_coefficient coefficient, double r,
                             double omega) {
    cw_dispersion dispersion;
    cw_layer_dispersion(layer, coefficient, r, &dispersion);
    lua_newtable(L);
    cw_lua_set_number(L, "instant", dispersion.high_frequency);
    cw_lua_push_complex(L, cw_layer_value(layer, coefficient, r, omega));
    lua_setfield(L, -2, "value");
    for (int i = 0; i < dispersion.term_count; i++) {
        lua_newtable(L);
        cw_lua_set_number(L, "strength", creal(dispersion.terms[i].strength));
        cw_lua_set_number(L, "damping", dispersion.terms[i].damping);
        cw_lua_set_number(L, "stiffness", dispersion.terms[i].stiffness);
        lua_rawseti(L, -2, i + 1);
    }
}

/* sample(geometry, { radii, omega }), for a geometry of one shell. For each radius it lists the four
 * coefficients, each as { instant, value, terms... }. */
static int sample(lua_State *L) {
    lua_settop(L, REQUEST);
    lua_newtable(L);
    cw_geometry geometry = cw_lua_read_geometry(L, GEOMETRY, KEEPER);
    luaL_argcheck(L, geometry.shell_count == 1, GEOMETRY, "one shell expected");
    size_t count;
    const double *radii = cw_lua_numbers(L, REQUEST, "radii", KEEPER, &count);
    double omega = cw_lua_number(L, REQUEST, "omega");
    cw_observer observer = cw_lua_observer(L, KEEPER);
    cw_pool *pool = cw_lua_push_pool(L);
    lua_toclose(L, -1);
    cw_body body;
    cw_error error;
    cw_lua_check(L, cw_body_new(&geometry, geometry.shells->outer, &observer, pool, &body, &error), &error);
    lua_newtable(L);
    for (size_t i = 0; i < count; i++) {
        const cw_layer *layer = cw_body_layer_at(&body, radii[i]);
        if (layer->background) layer++; /* the shell's inner face belongs to it */
        lua_newtable(L);
        for (int c = CW_EPS_RADIAL; c <= CW_MU_TANGENTIAL; c++) {
            push_coefficient(L, layer, (cw_coefficient)c, radii[i], omega);
            lua_rawseti(L, -2, c + 1);
        }
        lua_rawseti(L, -2, (lua_Integer)i + 1);
    }
    return 1;
}

int cw_lua_open_media(lua_State *L) {
    static const luaL_Reg functions[] = {{"sample", sample}, {NULL, NULL}};
    luaL_newlib(L, functions);
    return 1;
}
