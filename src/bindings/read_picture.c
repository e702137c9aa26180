/* Reading a picture and its moments. */
#include "bindings/read_picture.h"

#include <stdio.h>
#include <string.h>

enum { VIEW_NUMBERS = 7, PLANE_NUMBERS = 9 };

const char *const cw_lua_theme_names[] = {"light", "dark", "transparent", NULL};

/* Pops a string, which the keeper then holds, or nil. */
static const char *pop_text(lua_State *L, int keeper) {
    const char *text = luaL_optstring(L, -1, NULL);
    if (text)
        lua_rawsetp(L, keeper, text);
    else
        lua_pop(L, 1);
    return text;
}

static const char *read_text(lua_State *L, int index, const char *key, int keeper) {
    lua_getfield(L, index, key);
    return pop_text(L, keeper);
}

/* ---- The user's function(E, H) ---- */

/* `runner` calls run_batch under the protection that all callbacks have. */
typedef struct {
    cw_function runner;
    size_t count, done;
    const double *fields;
    double *values;
} batch;

/* Lets E.x stand for E[1]. */
static int index_vector(lua_State *L) {
    const char *key = lua_type(L, 2) == LUA_TSTRING ? lua_tostring(L, 2) : "";
    if (key[0] < 'x' || key[0] > 'z' || key[1]) return 0;
    lua_rawgeti(L, 1, key[0] - 'x' + 1);
    return 1;
}

/* Its upvalues are the batch and the user's function. */
static int run_batch(lua_State *L) {
    batch *calls = lua_touserdata(L, lua_upvalueindex(1));
    lua_settop(L, 0);
    for (int vector = 1; vector <= 2; vector++) {
        lua_createtable(L, 3, 0);
        lua_createtable(L, 0, 1);
        lua_pushcfunction(L, index_vector);
        lua_setfield(L, -2, "__index");
        lua_setmetatable(L, vector);
    }
    for (; calls->done < calls->count; calls->done++) {
        for (int i = 0; i < 6; i++) {
            lua_pushnumber(L, calls->fields[6 * calls->done + (size_t)i]);
            lua_rawseti(L, 1 + i / 3, 1 + i % 3);
        }
        lua_pushvalue(L, lua_upvalueindex(2));
        lua_pushvalue(L, 1);
        lua_pushvalue(L, 2);
        lua_call(L, 2, 1);
        if (lua_type(L, -1) != LUA_TNUMBER) {
            lua_pushfstring(L, "the function must return a number, not %s", luaL_typename(L, -1));
            return lua_error(L);
        }
        calls->values[calls->done] = lua_tonumber(L, -1);
        lua_pop(L, 1);
    }
    lua_pushnumber(L, 0);
    return 1;
}

static cw_status call_function(void *user, size_t count, const double *fields, double *values,
                               cw_error *error) {
    batch *calls = user;
    *calls = (batch){calls->runner, count, 0, fields, values};
    const cw_status status = calls->runner.call(calls->runner.user, 0, &(double){0}, error);
    char *place = status == CW_CALLBACK ? strstr(error->message, "(in 'field' at E = ") : NULL;
    const double *at = fields + 6 * calls->done;
    if (place && calls->done < count)
        (void)snprintf(place, sizeof error->message - (size_t)(place - error->message),
                       "(in 'field' at E = { %g, %g, %g }, H = { %g, %g, %g })", at[0], at[1], at[2], at[3],
                       at[4], at[5]);
    return status;
}

static cw_field_function read_function(lua_State *L, int index, int keeper) {
    batch *calls = cw_lua_keep(L, keeper, 1, sizeof *calls);
    lua_pushlightuserdata(L, calls);
    if (lua_getfield(L, index, "field") != LUA_TFUNCTION) {
        lua_pop(L, 2);
        return (cw_field_function){0};
    }
    lua_pushcclosure(L, run_batch, 2);
    lua_setfield(L, keeper, "field");
    calls->runner = cw_lua_function(L, keeper, "field", "E", keeper);
    return (cw_field_function){call_function, calls};
}

/* ---- The picture ---- */

/* Each is an origin, u and v. */
static void read_planes(lua_State *L, int index, int keeper, cw_picture *picture) {
    size_t count;
    const double *numbers = cw_lua_numbers(L, index, "planes", keeper, &count);
    count /= PLANE_NUMBERS;
    luaL_argcheck(L, count > 0, index, "no plane");
    cw_picture_plane *planes = cw_lua_keep(L, keeper, count, sizeof *planes);
    memcpy(planes, numbers, count * sizeof *planes);
    memcpy(picture->u, planes->u, sizeof picture->u);
    memcpy(picture->v, planes->v, sizeof picture->v);
    picture->planes = planes + 1;
    picture->plane_count = count - 1;
}

cw_picture cw_lua_read_picture(lua_State *L, int index, int keeper) {
    static const char *const colormaps[] = {"auto", "diverging", "sequential", "gray", NULL};
    static const cw_camera any_camera = {0}; /* each moment has its own */
    luaL_checktype(L, index, LUA_TTABLE);
    cw_picture picture = {.part = (cw_part)cw_lua_choice(L, index, "part", cw_lua_part_names),
                          .size = cw_lua_integer(L, index, "width"),
                          .height = cw_lua_integer(L, index, "height"),
                          .range = {cw_lua_number(L, index, "low"), cw_lua_number(L, index, "high")},
                          .logarithmic = cw_lua_boolean(L, index, "logarithmic"),
                          .colormap = (cw_colormap)cw_lua_choice(L, index, "colormap", colormaps),
                          .levels = cw_lua_integer(L, index, "levels"),
                          .lines = cw_lua_boolean(L, index, "lines"),
                          .no_outlines = !cw_lua_boolean(L, index, "outlines"),
                          .bare = cw_lua_boolean(L, index, "bare"),
                          .field = read_text(L, index, "name", keeper),
                          .function = read_function(L, index, keeper),
                          .streamlines = read_text(L, index, "streamlines", keeper),
                          .arrows = read_text(L, index, "arrows", keeper),
                          .streamline_peak = cw_lua_number(L, index, "streamline_peak"),
                          .arrow_peak = cw_lua_number(L, index, "arrow_peak"),
                          .average = cw_lua_number(L, index, "average"),
                          .label = read_text(L, index, "label", keeper),
                          .unit = read_text(L, index, "unit", keeper),
                          .unit_metres = cw_lua_number(L, index, "metres"),
                          .time_unit = read_text(L, index, "time_unit", keeper),
                          .no_time = !cw_lua_boolean(L, index, "time"),
                          .theme = (cw_theme)cw_lua_choice(L, index, "theme", cw_lua_theme_names),
                          .font_size = cw_lua_number(L, index, "font_size"),
                          .camera = cw_lua_boolean(L, index, "perspective") ? &any_camera : NULL};
    if (picture.levels == 0) picture.levels = CW_LEVELS_CONTINUOUS;
    const double *colors = cw_lua_numbers(L, index, "colors", keeper, &picture.color_count);
    picture.color_count /= 3;
    picture.colors = picture.color_count ? colors : NULL;
    read_planes(L, index, keeper, &picture);
    return picture;
}

/* `views` has a centre, an extent and a camera for each time, and `titles` a title; or one for all. */
const cw_moment *cw_lua_read_moments(lua_State *L, int index, int keeper, size_t *count) {
    size_t numbers;
    luaL_checktype(L, index, LUA_TTABLE);
    const double *times = cw_lua_numbers(L, index, "times", keeper, count);
    const double *views = cw_lua_numbers(L, index, "views", keeper, &numbers);
    const bool moving = numbers == *count * VIEW_NUMBERS;
    luaL_argcheck(L, *count > 0 && (moving || numbers == VIEW_NUMBERS), index, "no moments");
    cw_moment *moments = cw_lua_keep(L, keeper, *count, sizeof *moments);
    lua_getfield(L, index, "titles");
    for (size_t i = 0; i < *count; i++) {
        const double *view = views + (moving ? i * VIEW_NUMBERS : 0);
        lua_geti(L, -1, moving ? (lua_Integer)i + 1 : 1);
        moments[i] = (cw_moment){
            times[i], {view[0], view[1], view[2]}, view[3], {view[4], view[5], view[6]}, pop_text(L, keeper)};
    }
    lua_pop(L, 1);
    return moments;
}
