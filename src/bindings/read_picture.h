/* Reading a picture and its moments. */
#ifndef CW_BINDINGS_READ_PICTURE_H
#define CW_BINDINGS_READ_PICTURE_H

#include "bindings/support.h"
#include "pictures/panel.h"

extern const char *const cw_lua_theme_names[];

/* From a table made by cloakwave.internal.pictures.picture.describe. */
cw_picture cw_lua_read_picture(lua_State *L, int index, int keeper);

/* From a table made by cloakwave.internal.pictures.moments.list. There is at least one. */
const cw_moment *cw_lua_read_moments(lua_State *L, int index, int keeper, size_t *count);

#endif
