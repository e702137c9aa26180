/* The package's modules, listed in a file that the build generates. */
#ifndef CW_BINDINGS_EMBEDDED_H
#define CW_BINDINGS_EMBEDDED_H

#include "bindings/support.h"

typedef struct {
    const char *name; /* NULL ends the list */
    lua_CFunction open;
    const unsigned char *source; /* of a module written in Lua */
    size_t length;
} cw_lua_module;

extern const cw_lua_module cw_lua_modules[];

#endif
