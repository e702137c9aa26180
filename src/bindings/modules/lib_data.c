/* cloakwave.core.data: quantities on grids and at points, as numbers. */
#include "bindings/read_slice.h"
#include "bindings/scene.h"
#include "fields/quantity.h"

#include <float.h>
#include <math.h>
#include <string.h>

static cw_status evaluate(cw_simulation *simulation, const cw_slice_request *request, double *values,
                          cw_error *error) {
    cw_slice *slice = NULL;
    cw_capture *capture = NULL;
    cw_status status = cw_slice_new(simulation, request, &slice, error);
    if (status == CW_OK) status = cw_slice_capture(slice, simulation, &capture, error);
    if (status == CW_OK) status = cw_capture_doubles(capture, values, error);
    cw_capture_free(capture);
    cw_slice_free(slice);
    return status;
}

/* Floats would turn larger values into infinities. */
static cw_status check_floats(size_t count, const double *values, cw_error *error) {
    double peak = 0;
    for (size_t i = 0; i < count; i++)
        if (isfinite(values[i]) && fabs(values[i]) > peak) peak = fabs(values[i]);
    if (peak <= FLT_MAX) return CW_OK;
    return CW_FAIL(
        error, CW_LIMIT,
        "the field reaches %.1e, beyond single precision; leave out 'precision', or scale the source", peak);
}

/* layer(handle, request, single): the values as a string of doubles or floats, from the bottom row up. */
static int layer(lua_State *L) {
    const cw_slice_request request = cw_lua_read_slice(L, 2);
    const size_t size = lua_toboolean(L, 3) ? sizeof(float) : sizeof(double);
    const int longest = request.columns > request.rows ? request.columns : request.rows;
    luaL_argcheck(L, request.columns > 0 && request.rows > 0 && longest <= CW_MAX_SLICE_SIZE, 2, "bad size");
    cw_error error;
    cw_channels channels;
    cw_lua_check(L, cw_channels_of(cw_lua_simulation(L, 1), &request, &channels, &error), &error);
    const size_t width = (size_t)request.columns * (size_t)channels.value_count, rows = (size_t)request.rows;
    cw_pool *pool = cw_lua_push_pool(L);
    lua_toclose(L, -1);
    double *values = cw_pool_take(pool, width * rows, sizeof *values, &error);
    cw_lua_check(L, values ? CW_OK : CW_NO_MEMORY, &error);

    cw_simulation *simulation = cw_lua_simulation(L, 1);
    cw_lua_simulation_busy(L, 1, true);
    const cw_status status = evaluate(simulation, &request, values, &error);
    cw_lua_simulation_busy(L, 1, false);
    cw_lua_check(L, status, &error);
    if (size == sizeof(float)) cw_lua_check(L, check_floats(width * rows, values, &error), &error);

    luaL_Buffer buffer;
    char *bytes = luaL_buffinitsize(L, &buffer, width * rows * size);
    for (size_t row = rows; row-- > 0;) {
        for (const double *value = values + row * width; value < values + (row + 1) * width; value++) {
            const float narrow = (float)*value;
            if (size == sizeof narrow)
                memcpy(bytes, &narrow, sizeof narrow);
            else
                memcpy(bytes, value, sizeof *value);
            bytes += size;
        }
    }
    luaL_pushresultsize(&buffer, width * rows * size);
    return 1;
}

/* sample(handle, { field, vector, part, points }): a list of the values, for a flat list of coordinates. */
static int sample(lua_State *L) {
    luaL_checktype(L, 2, LUA_TTABLE);
    lua_settop(L, 2);
    lua_newtable(L);
    const int keeper = 3;
    cw_error error;
    cw_channels channels;
    const cw_slice_request request = cw_lua_read_choice(L, 2);
    size_t coordinates;
    const double *points = cw_lua_numbers(L, 2, "points", keeper, &coordinates);
    cw_lua_check(L, cw_channels_of(cw_lua_simulation(L, 1), &request, &channels, &error), &error);
    const size_t count = coordinates / 3 * (size_t)channels.value_count;
    double *values = cw_lua_keep(L, keeper, count, sizeof *values);

    cw_simulation *simulation = cw_lua_simulation(L, 1);
    cw_lua_simulation_busy(L, 1, true);
    const cw_status status =
        cw_quantity_sample(simulation, &channels, coordinates / 3, points, values, &error);
    cw_lua_simulation_busy(L, 1, false);
    cw_lua_check(L, status, &error);

    lua_newtable(L);
    for (size_t i = 0; i < count; i++) {
        lua_pushnumber(L, values[i]);
        lua_rawseti(L, -2, (lua_Integer)i + 1);
    }
    return 1;
}

int cw_lua_open_data(lua_State *L) {
    static const luaL_Reg functions[] = {{"layer", layer}, {"sample", sample}, {NULL, NULL}};
    luaL_newlib(L, functions);
    return 1;
}
