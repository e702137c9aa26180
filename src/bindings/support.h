/* What the bindings share.
 *
 * A Lua error unwinds without running C cleanups. So a binding keeps its memory in Lua userdata, and
 * raises only after the engine has returned. The file lib_NAME.c defines cw_lua_open_NAME, which Lua
 * loads as "cloakwave.core.NAME". */
#ifndef CW_BINDINGS_SUPPORT_H
#define CW_BINDINGS_SUPPORT_H

#include "base/pool.h"

#include <complex.h>
#include <lauxlib.h>
#include <lua.h>

/* Raises `message` at the scene's line: the innermost call from outside this package. */
int cw_lua_fail(lua_State *L, const char *message);

/* Whether a message names a place, as "file:line:". */
bool cw_lua_has_line(const char *message);

/* Raises the error's message unless the status is CW_OK. An error in an observer comes first. */
void cw_lua_check(lua_State *L, cw_status status, const cw_error *error);

/* A keeper is a table, at an absolute stack index, that holds whatever C structures point to. */
void *cw_lua_keep(lua_State *L, int keeper, size_t count, size_t size);

/* Gives the userdata on top a class whose __gc and __close are `release`, with the name as its upvalue. */
void cw_lua_set_class(lua_State *L, const char *name, lua_CFunction release);

/* Pushes a userdata whose pool is released when it is collected or closed. */
cw_pool *cw_lua_push_pool(lua_State *L);

/* Fields of the table at `index`; nil gives zero, false or the first name. */
double cw_lua_number(lua_State *L, int index, const char *key);
int cw_lua_integer(lua_State *L, int index, const char *key);
bool cw_lua_boolean(lua_State *L, int index, const char *key);
int cw_lua_choice(lua_State *L, int index, const char *key, const char *const names[]);
void cw_lua_vector(lua_State *L, int index, const char *key, double vector[3]);
double *cw_lua_numbers(lua_State *L, int index, const char *key, int keeper, size_t *count);

/* A field that is a number or a function(x), and one that is a function(x, y, z, t). A failure inside
 * becomes CW_CALLBACK, with the function's line, its key and its arguments. `key` and `variable` are
 * literals. */
cw_function cw_lua_function(lua_State *L, int index, const char *key, const char *variable, int keeper);
cw_vector_function cw_lua_vector_function(lua_State *L, int index, const char *key, int keeper);

typedef enum {
    CW_LUA_OF_ONE,          /* function(x) */
    CW_LUA_VECTOR,          /* function(x, y, z, t) with three results */
    CW_LUA_SCALAR,          /* the same with one */
    CW_LUA_PROFILE,         /* function(a, b) with two complex results, which make four values */
    CW_LUA_PROFILE_IN_TIME, /* function(a, b, t) with two real results, which make four values too */
    CW_LUA_MERIDIAN,        /* function(rho, z) with one result */
    CW_LUA_MAP,             /* the same with two */
    CW_LUA_CURVE            /* function(u) with two */
} cw_lua_form;

/* Likewise, a function of any form but the first. */
cw_vector_function cw_lua_field_function(lua_State *L, int index, const char *key, cw_lua_form form,
                                         int keeper);

/* A number or a function(rho, z); and a function of the form CW_LUA_MAP or CW_LUA_CURVE, or nil. */
cw_meridian_function cw_lua_meridian_function(lua_State *L, int index, const char *key, int keeper);
cw_point_function cw_lua_point_function(lua_State *L, int index, const char *key, cw_lua_form form,
                                        int keeper);

/* Passes warnings and progress to cloakwave.internal.runtime. */
cw_observer cw_lua_observer(lua_State *L, int keeper);

/* Hands over, once, the error that an observer has raised. Until then every observer cancels. */
bool cw_lua_take_observer_failure(lua_State *L, cw_error *failure);

void cw_lua_set_number(lua_State *L, const char *key, double value);       /* in the table on top */
void cw_lua_set_integer(lua_State *L, const char *key, lua_Integer value); /* likewise */
void cw_lua_push_complex(lua_State *L, double complex value);

extern const char *const cw_lua_field_names[], *const cw_lua_part_names[];

#endif
