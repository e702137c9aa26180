/* Reading the parts of a scene, which the Lua side has checked and put in the engine's terms. */
#ifndef CW_BINDINGS_SCENE_H
#define CW_BINDINGS_SCENE_H

#include "bindings/support.h"

/* From a table made by cloakwave.internal.geometry.geometry.describe. */
cw_geometry cw_lua_read_geometry(lua_State *L, int index, int keeper);

/* Parts of that table: a medium, whose functions in a solid take rho and z, and the table's solids. */
cw_medium cw_lua_read_medium(lua_State *L, int index, bool in_solid, int keeper);
const cw_solid *cw_lua_read_solids(lua_State *L, int index, int keeper, size_t *count);

/* From a list made by cloakwave.internal.waves.wave.describe. */
const cw_wave *cw_lua_read_waves(lua_State *L, int index, int keeper, size_t *count);

/* Pushes a userdata for the field of any solver (fields/fields.h), and returns the place to put it. The field
 * is freed with the userdata, which holds on to the value at the absolute index `keeper`. */
cw_simulation **cw_lua_push_fields(lua_State *L, int keeper);

/* The simulation or solution in the userdata at `index`. Raises if it is closed, or busy in a callback. */
cw_simulation *cw_lua_simulation(lua_State *L, int index);

/* Brackets an engine call that may run the scene's functions, so that they cannot use or close the
 * simulation under it. Nothing between the two may raise. */
void cw_lua_simulation_busy(lua_State *L, int index, bool busy);

#endif
