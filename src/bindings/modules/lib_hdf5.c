/* cloakwave.core.hdf5: an HDF5 file in the making. */
#include "bindings/support.h"
#include "files/hdf5.h"

#include <stdint.h>

#define CLASS "cloakwave.hdf5"

static const char *const PRECISIONS[] = {"double",  "single", "complex", "complex_single",
                                         "integer", "text",   NULL};

static cw_hdf5 *open_file(lua_State *L) {
    cw_hdf5 *file = *(cw_hdf5 **)luaL_checkudata(L, 1, CLASS);
    luaL_argcheck(L, file, 1, "the file is closed");
    return file;
}

/* Returns the rank. */
static int read_sizes(lua_State *L, int index, size_t sizes[CW_HDF5_MAX_RANK]) {
    luaL_checktype(L, index, LUA_TTABLE);
    luaL_argcheck(L, lua_rawlen(L, index) <= CW_HDF5_MAX_RANK, index, "too many axes");
    const int rank = (int)lua_rawlen(L, index);
    for (int axis = 0; axis < rank; axis++) {
        lua_rawgeti(L, index, axis + 1);
        sizes[axis] = (size_t)luaL_checkinteger(L, -1);
        lua_pop(L, 1);
    }
    return rank;
}

/* The arguments name, precision, shape and `sizes`. */
static cw_hdf5_array read_array(lua_State *L, size_t sizes[CW_HDF5_MAX_RANK]) {
    cw_hdf5_array array = {.type = (cw_hdf5_type)luaL_checkoption(L, 3, NULL, PRECISIONS)};
    luaL_argcheck(L, array.type != CW_HDF5_TEXT, 3, "only store takes text");
    array.rank = read_sizes(L, 4, array.shape);
    luaL_argcheck(L, read_sizes(L, 5, sizes) == array.rank, 5, "the ranks differ");
    return array;
}

/* file:attribute(group, name, value): a number, text, or a string of doubles if a fourth argument is true. */
static int attribute(lua_State *L) {
    cw_hdf5 *file = open_file(L);
    const char *group = luaL_checkstring(L, 2), *name = luaL_checkstring(L, 3), *text = NULL;
    const int64_t whole = lua_tointeger(L, 4);
    const double number = lua_tonumber(L, 4);
    cw_hdf5_array array = {.type = lua_isinteger(L, 4) ? CW_HDF5_INTEGER : CW_HDF5_DOUBLE};
    const void *values = lua_isinteger(L, 4) ? (const void *)&whole : &number;
    if (lua_toboolean(L, 5)) {
        values = luaL_checklstring(L, 4, &array.shape[0]);
        array.shape[array.rank++] /= sizeof(double);
    } else if (lua_type(L, 4) != LUA_TNUMBER) {
        text = luaL_checkstring(L, 4);
        array.type = CW_HDF5_TEXT;
        values = (const void *)&text;
    }
    cw_error error;
    cw_lua_check(L, cw_hdf5_attribute(file, group, name, &array, values, &error), &error);
    return 0;
}

/* file:dataset(name, precision, chunk, shape) */
static int dataset(lua_State *L) {
    size_t shape[CW_HDF5_MAX_RANK];
    const cw_hdf5_array chunk = read_array(L, shape);
    cw_error error;
    cw_lua_check(L, cw_hdf5_dataset(open_file(L), luaL_checkstring(L, 2), &chunk, shape, &error), &error);
    return 0;
}

/* file:write(name, precision, shape, start, bytes) */
static int write_block(lua_State *L) {
    size_t start[CW_HDF5_MAX_RANK], length;
    const cw_hdf5_array block = read_array(L, start);
    const char *bytes = luaL_checklstring(L, 6, &length);
    luaL_argcheck(L, length == cw_hdf5_bytes(&block), 6, "the bytes do not fill the block");
    cw_error error;
    cw_lua_check(L, cw_hdf5_write(open_file(L), luaL_checkstring(L, 2), &block, start, bytes, &error),
                 &error);
    return 0;
}

/* file:store(name, precision, shape, values), with a string of bytes, or a list of texts. */
static int store(lua_State *L) {
    cw_hdf5_array array = {.type = (cw_hdf5_type)luaL_checkoption(L, 3, NULL, PRECISIONS)};
    array.rank = read_sizes(L, 4, array.shape);
    size_t length;
    const void *values;
    if (array.type == CW_HDF5_TEXT) {
        luaL_checktype(L, 5, LUA_TTABLE);
        const size_t count = lua_rawlen(L, 5);
        const char **texts = (const char **)lua_newuserdatauv(L, count * sizeof *texts, 0);
        for (size_t i = 0; i < count; i++) {
            luaL_argcheck(L, lua_rawgeti(L, 5, (lua_Integer)i + 1) == LUA_TSTRING, 5, "texts expected");
            texts[i] = lua_tostring(L, -1); /* the list keeps it */
            lua_pop(L, 1);
        }
        values = (const void *)texts;
        length = count * sizeof(double);
    } else {
        values = luaL_checklstring(L, 5, &length);
    }
    luaL_argcheck(L, length == cw_hdf5_bytes(&array), 5, "the values do not fill the dataset");
    cw_error error;
    cw_lua_check(L, cw_hdf5_store(open_file(L), luaL_checkstring(L, 2), &array, values, &error), &error);
    return 0;
}

/* file:resize(name, length) */
static int resize(lua_State *L) {
    const size_t length = (size_t)luaL_checkinteger(L, 3);
    cw_error error;
    cw_lua_check(L, cw_hdf5_resize(open_file(L), luaL_checkstring(L, 2), length, &error), &error);
    return 0;
}

static int commit(lua_State *L) {
    cw_error error;
    cw_lua_check(L, cw_hdf5_commit(open_file(L), &error), &error);
    return 0;
}

static int release(lua_State *L) {
    cw_hdf5 **file = (cw_hdf5 **)luaL_checkudata(L, 1, CLASS);
    cw_hdf5_free(*file);
    *file = NULL;
    return 0;
}

/* open(path, resume) */
static int open_path(lua_State *L) {
    const char *path = luaL_checkstring(L, 1);
    const bool resume = lua_toboolean(L, 2);
    cw_hdf5 **file = (cw_hdf5 **)lua_newuserdatauv(L, sizeof(cw_hdf5 *), 0);
    *file = NULL;
    luaL_setmetatable(L, CLASS);
    cw_error error;
    cw_lua_check(L, cw_hdf5_open(path, resume, file, &error), &error);
    return 1;
}

static int check(lua_State *L) {
    cw_error error;
    cw_lua_check(L, cw_hdf5_check(&error), &error);
    return 0;
}

int cw_lua_open_hdf5(lua_State *L) {
    static const luaL_Reg methods[] = {{"attribute", attribute}, {"dataset", dataset}, {"write", write_block},
                                       {"store", store},         {"resize", resize},   {"commit", commit},
                                       {"__gc", release},        {"__close", release}, {NULL, NULL}};
    static const luaL_Reg functions[] = {{"open", open_path}, {"check", check}, {NULL, NULL}};
    luaL_newmetatable(L, CLASS);
    luaL_setfuncs(L, methods, 0);
    lua_pushvalue(L, -1);
    lua_setfield(L, -2, "__index");
    luaL_newlib(L, functions);
    return 1;
}
