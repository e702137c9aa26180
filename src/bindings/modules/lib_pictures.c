/* cloakwave.core.pictures: colour ranges, sequences of frames, and figures. */
#include "bindings/read_slice.h"
#include "bindings/scene.h"
#include "pictures/figure.h"
#include "pictures/frames.h"

#include <string.h>

static const char FRAMES[] = "cloakwave.frames", FIGURE[] = "cloakwave.figure";

/* `busy` holds while the engine may call the scene's functions, which must not reach the object under it. */
typedef struct {
    cw_frames *frames;
    bool busy;
} frames_handle;

typedef struct {
    cw_figure figure;
    bool busy;
} figure_handle;

/* The string stays on the stack. */
static const char *text_field(lua_State *L, int index, const char *key) {
    lua_getfield(L, index, key);
    return luaL_optstring(L, -1, NULL);
}

/* From a table made by picture.describe. Leaves on the stack what the picture points to. */
static cw_picture read_picture(lua_State *L, int index) {
    static const char *const colormaps[] = {"auto", "diverging", "sequential", "gray", NULL};
    cw_slice_request request = cw_lua_read_slice(L, index);
    lua_newtable(L);
    int keeper = lua_gettop(L);
    cw_picture picture = {.part = request.part,
                          .extent = cw_lua_number(L, index, "extent"),
                          .size = request.columns,
                          .range = {cw_lua_number(L, index, "low"), cw_lua_number(L, index, "high")},
                          .logarithmic = cw_lua_boolean(L, index, "logarithmic"),
                          .colormap = (cw_colormap)cw_lua_choice(L, index, "colormap", colormaps),
                          .levels = cw_lua_integer(L, index, "levels"),
                          .lines = cw_lua_boolean(L, index, "lines"),
                          .no_outlines = !cw_lua_boolean(L, index, "outlines"),
                          .bare = cw_lua_boolean(L, index, "bare")};
    memcpy(picture.center, request.origin, sizeof picture.center);
    memcpy(picture.u, request.u, sizeof picture.u);
    memcpy(picture.v, request.v, sizeof picture.v);
    if (picture.levels == 0) picture.levels = CW_LEVELS_CONTINUOUS;
    const double *colors = cw_lua_numbers(L, index, "colors", keeper, &picture.color_count);
    picture.color_count /= 3;
    picture.colors = picture.color_count ? colors : NULL;
    picture.field = text_field(L, index, "field");
    picture.title = text_field(L, index, "title");
    picture.unit = text_field(L, index, "unit");
    return picture;
}

static const double *read_times(lua_State *L, int index, size_t *count) {
    lua_newtable(L);
    return cw_lua_numbers(L, index, "times", lua_gettop(L), count);
}

/* range(simulation, picture with times) returns low and high. */
static int range(lua_State *L) {
    size_t count;
    cw_picture picture = read_picture(L, 2);
    const double *times = read_times(L, 2, &count);
    cw_simulation *simulation = cw_lua_simulation(L, 1);
    cw_error error;
    cw_lua_simulation_busy(L, 1, true);
    cw_status status = cw_simulation_choose_range(simulation, count, times, &picture, &error);
    cw_lua_simulation_busy(L, 1, false);
    cw_lua_check(L, status, &error);
    lua_pushnumber(L, picture.range[0]);
    lua_pushnumber(L, picture.range[1]);
    return 2;
}

static int check_movie(lua_State *L) {
    cw_error error;
    cw_lua_check(L, cw_movie_check(luaL_checkstring(L, 1), &error), &error);
    return 0;
}

/* new_frames(simulation, picture with times [, { path, format, fps }]) */
static int new_frames(lua_State *L) {
    static const char *const formats[] = {"mp4", "webm", "gif", NULL};
    bool is_movie = lua_istable(L, 3);
    cw_picture picture = read_picture(L, 2);
    cw_frames_plan plan = {.picture = &picture};
    plan.times = read_times(L, 2, &plan.time_count);
    cw_movie_plan movie;
    if (is_movie) {
        movie.format = (cw_movie_format)cw_lua_choice(L, 3, "format", formats);
        movie.fps = cw_lua_number(L, 3, "fps");
        lua_getfield(L, 3, "path");
        movie.path = luaL_checkstring(L, -1);
        plan.movie = &movie;
    }
    frames_handle *handle = lua_newuserdatauv(L, sizeof *handle, 1);
    *handle = (frames_handle){0};
    luaL_setmetatable(L, FRAMES);
    lua_pushvalue(L, 1);
    lua_setiuservalue(L, -2, 1);
    cw_error error;
    cw_lua_check(L, cw_frames_new(cw_lua_simulation(L, 1), &plan, &handle->frames, &error), &error);
    return 1;
}

static frames_handle *open_frames(lua_State *L) {
    frames_handle *handle = luaL_checkudata(L, 1, FRAMES);
    if (!handle->frames || handle->busy) cw_lua_fail(L, "this output is closed, or busy with a frame");
    return handle;
}

/* add_frame(frames [, path]) */
static int add_frame(lua_State *L) {
    const char *path = luaL_optstring(L, 2, NULL);
    frames_handle *handle = open_frames(L);
    lua_getiuservalue(L, 1, 1);
    int index = lua_gettop(L);
    cw_simulation *simulation = cw_lua_simulation(L, index);
    cw_error error;
    cw_lua_simulation_busy(L, index, handle->busy = true);
    cw_status status = cw_frames_add(handle->frames, simulation, path, &error);
    cw_lua_simulation_busy(L, index, handle->busy = false);
    cw_lua_check(L, status, &error);
    return 0;
}

static int finish_frames(lua_State *L) {
    cw_error error;
    cw_lua_check(L, cw_frames_finish(open_frames(L)->frames, &error), &error);
    return 0;
}

static int frames_written(lua_State *L) {
    lua_pushinteger(L, (lua_Integer)cw_frames_written(open_frames(L)->frames));
    return 1;
}

static int frames_warning(lua_State *L) {
    lua_pushstring(L, cw_frames_warning(open_frames(L)->frames));
    return 1;
}

static int close_frames(lua_State *L) {
    frames_handle *handle = luaL_checkudata(L, 1, FRAMES);
    if (handle->busy) return 0;
    cw_frames_free(handle->frames);
    handle->frames = NULL;
    return 0;
}

static int new_figure(lua_State *L) {
    memset(lua_newuserdatauv(L, sizeof(figure_handle), 0), 0, sizeof(figure_handle));
    luaL_setmetatable(L, FIGURE);
    return 1;
}

static figure_handle *idle_figure(lua_State *L) {
    figure_handle *handle = luaL_checkudata(L, 1, FIGURE);
    if (handle->busy) cw_lua_fail(L, "this figure is busy with a panel");
    return handle;
}

/* check_size(width, height) */
static int check_size(lua_State *L) {
    cw_error error;
    cw_lua_check(L, cw_image_check_size(luaL_checknumber(L, 1), luaL_checknumber(L, 2), &error), &error);
    return 0;
}

/* add_panel(figure, simulation, picture) */
static int add_panel(lua_State *L) {
    cw_picture picture = read_picture(L, 3);
    figure_handle *handle = idle_figure(L);
    cw_simulation *simulation = cw_lua_simulation(L, 2);
    cw_error error;
    cw_lua_simulation_busy(L, 2, handle->busy = true);
    cw_status status = cw_figure_add(&handle->figure, simulation, &picture, &error);
    cw_lua_simulation_busy(L, 2, handle->busy = false);
    cw_lua_check(L, status, &error);
    return 0;
}

/* save_figure(figure, path, { title, columns, shared }) returns why some text is missing, or "". */
static int save_figure(lua_State *L) {
    const char *path = luaL_checkstring(L, 2);
    luaL_checktype(L, 3, LUA_TTABLE);
    cw_figure_style style = {.columns = cw_lua_integer(L, 3, "columns"),
                             .shared_bar = cw_lua_boolean(L, 3, "shared")};
    style.title = text_field(L, 3, "title");
    cw_figure *figure = &idle_figure(L)->figure;
    cw_error error;
    cw_lua_check(L, cw_figure_save(figure, style, path, &error), &error);
    lua_pushstring(L, figure->fonts.warning);
    return 1;
}

static int clear_figure(lua_State *L) {
    cw_figure_clear(&idle_figure(L)->figure);
    return 0;
}

static void new_class(lua_State *L, const char *name, lua_CFunction release) {
    luaL_newmetatable(L, name);
    lua_pushcfunction(L, release);
    lua_setfield(L, -2, "__gc");
}

int cw_lua_open_pictures(lua_State *L) {
    static const luaL_Reg functions[] = {{"range", range},
                                         {"check_movie", check_movie},
                                         {"new_frames", new_frames},
                                         {"add_frame", add_frame},
                                         {"finish_frames", finish_frames},
                                         {"frames_written", frames_written},
                                         {"frames_warning", frames_warning},
                                         {"close_frames", close_frames},
                                         {"new_figure", new_figure},
                                         {"check_size", check_size},
                                         {"add_panel", add_panel},
                                         {"save_figure", save_figure},
                                         {"clear_figure", clear_figure},
                                         {NULL, NULL}};
    new_class(L, FRAMES, close_frames);
    new_class(L, FIGURE, clear_figure);
    luaL_newlib(L, functions);
    return 1;
}
