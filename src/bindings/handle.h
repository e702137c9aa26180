/* Userdata for an engine object that lives in a pool. */
#ifndef CW_BINDINGS_HANDLE_H
#define CW_BINDINGS_HANDLE_H

#include "bindings/support.h"

typedef struct {
    cw_pool pool;
    void *object; /* NULL once collected */
} cw_lua_handle;

/* Pushes a handle of the class, a literal, whose object is `size` zeroed bytes. `bytes` is about the memory
 * that it will come to hold, which the collector cannot see. */
cw_lua_handle *cw_lua_push_handle(lua_State *L, const char *class_name, size_t size, double bytes);

/* The object of the handle at `index`. */
void *cw_lua_object(lua_State *L, int index, const char *class_name);

#endif
