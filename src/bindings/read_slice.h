/* Reading the choice of a quantity on a plane. */
#ifndef CW_BINDINGS_READ_SLICE_H
#define CW_BINDINGS_READ_SLICE_H

#include "bindings/support.h"
#include "fields/slice.h"

/* From the key `field` of a table. */
cw_quantity cw_lua_read_quantity(lua_State *L, int index);

/* From a table made by cloakwave.internal.fields.plane.request. */
cw_slice_request cw_lua_read_slice(lua_State *L, int index);

/* The same without the plane: `field`, `part`, `vector`, `cycle` and `phase`. */
cw_slice_request cw_lua_read_choice(lua_State *L, int index);

#endif
