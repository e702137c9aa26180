/* Reading signals. scene.h declares the reader of waves. */
#ifndef CW_BINDINGS_READ_WAVES_H
#define CW_BINDINGS_READ_WAVES_H

#include "bindings/scene.h"

/* From the cw.Signal at `index`; nil gives a signal of zeros. */
cw_signal cw_lua_read_signal(lua_State *L, int index, int keeper);

#endif
