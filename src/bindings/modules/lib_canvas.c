/* cloakwave.core.canvas: a picture that Lua draws on, for PNG, PDF or SVG. */
#include "bindings/read_picture.h"
#include "files/file.h"
#include "numerics/vector.h"
#include "pictures/drawing/series.h"

#include <string.h>

static const char CANVAS[] = "cloakwave.canvas";

typedef struct {
    cw_fonts fonts;
    cw_canvas surface; /* closed until `open`, so that text can be measured first */
    cw_theme theme;
    cw_bytes file;
} canvas;

static canvas *self(lua_State *L) {
    return luaL_checkudata(L, 1, CANVAS);
}

static cw_canvas *surface(lua_State *L) {
    luaL_argcheck(L, self(L)->surface.cairo, 1, "not open");
    return &self(L)->surface;
}

static double bounded(lua_State *L, int index, double low) {
    double value = luaL_checknumber(L, index);
    luaL_argcheck(L, value >= low && value <= 1e6, index, "out of range");
    return value;
}

static cw_type read_type(lua_State *L, int index) {
    return (cw_type){&self(L)->fonts, bounded(L, index, 1)};
}

static cw_box read_box(lua_State *L) {
    return (cw_box){(int)bounded(L, 2, -1e6), (int)bounded(L, 3, -1e6), (int)bounded(L, 4, 0),
                    (int)bounded(L, 5, 0)};
}

/* The list at `index` as x and y in turn. They live in a table that is left on the stack. */
static double *read_points(lua_State *L, int index, size_t *count) {
    luaL_checktype(L, index, LUA_TTABLE);
    lua_newtable(L);
    int keeper = lua_gettop(L);
    lua_pushvalue(L, index);
    lua_setfield(L, keeper, "points");
    double *points = cw_lua_numbers(L, keeper, "points", keeper, count);
    *count /= 2;
    return points;
}

static int new_canvas(lua_State *L) {
    memset(lua_newuserdatauv(L, sizeof(canvas), 0), 0, sizeof(canvas));
    luaL_setmetatable(L, CANVAS);
    return 1;
}

static int close_canvas(lua_State *L) {
    canvas *own = self(L);
    cw_canvas_close(&own->surface);
    cw_bytes_free(&own->file);
    cw_fonts_close(&own->fonts);
    *own = (canvas){0};
    return 0;
}

/* open(width, height, path, theme) starts a picture in the path's format. */
static int open_picture(lua_State *L) {
    canvas *own = self(L);
    const int width = (int)bounded(L, 2, 1), height = (int)bounded(L, 3, 1);
    const cw_format format = cw_format_of(luaL_checkstring(L, 4));
    own->theme = (cw_theme)luaL_checkoption(L, 5, NULL, cw_lua_theme_names);
    cw_error error;
    cw_lua_check(L, cw_canvas_open(&own->surface, format, width, height, &own->file, &error), &error);
    if (format != CW_FORMAT_PNG) cw_canvas_paper(&own->surface, own->theme);
    return 0;
}

/* width(text, em) */
static int text_width(lua_State *L) {
    lua_pushnumber(L, cw_text_width(read_type(L, 3), luaL_checkstring(L, 2)));
    return 1;
}

/* text(text, em, width [, x, y, along, upward]) wraps text and returns its height; with a place, it draws it.
 */
static int text_block(lua_State *L) {
    cw_anchor anchor = {luaL_optnumber(L, 5, 0), luaL_optnumber(L, 6, 0), luaL_optnumber(L, 7, 0),
                        lua_toboolean(L, 8)};
    cw_canvas *target = lua_isnoneornil(L, 5) ? NULL : surface(L);
    lua_pushnumber(L, cw_text_block(target, read_type(L, 3), luaL_optstring(L, 2, NULL), anchor,
                                    luaL_checknumber(L, 4)));
    return 1;
}

/* ticks({ low, high, logarithmic, length, spacing, horizontal }, em) returns a list of { fraction, label },
 * with `widest` and, if the labels leave one out, the `power` of ten. */
static int ticks(lua_State *L) {
    luaL_checktype(L, 2, LUA_TTABLE);
    cw_axis axis = {
        {cw_lua_number(L, 2, "low"), cw_lua_number(L, 2, "high"), cw_lua_boolean(L, 2, "logarithmic")},
        cw_lua_number(L, 2, "length"),
        cw_lua_number(L, 2, "spacing"),
        cw_lua_boolean(L, 2, "horizontal"),
        NULL};
    cw_ticks chosen;
    cw_ticks_choose(axis, read_type(L, 3), &chosen);
    lua_newtable(L);
    for (int i = 0; i < chosen.count; i++) {
        lua_newtable(L);
        cw_lua_set_number(L, "fraction", chosen.ticks[i].fraction);
        lua_pushstring(L, chosen.ticks[i].label.text[0] ? chosen.ticks[i].label.text : NULL);
        lua_setfield(L, -2, "label");
        lua_rawseti(L, -2, i + 1);
    }
    cw_lua_set_number(L, "widest", chosen.widest);
    lua_pushstring(L, chosen.notation.exponent ? cw_numeral_power(chosen.notation.exponent).text : NULL);
    lua_setfield(L, -2, "power");
    return 1;
}

static uint8_t channel(lua_State *L, int index) {
    return (uint8_t)lround(255 * fmin(bounded(L, index, 0), 1));
}

/* color(red, green, blue [, opacity]) is that of all that follows. */
static int color(lua_State *L) {
    cw_canvas_color(surface(L), (cw_color){channel(L, 2), channel(L, 3), channel(L, 4)},
                    luaL_optnumber(L, 5, 1));
    return 0;
}

/* box(x, y, width, height) */
static int box(lua_State *L) {
    cw_canvas_box(surface(L), read_box(L));
    return 0;
}

/* border(x, y, width, height, thickness) */
static int border(lua_State *L) {
    cw_canvas_border(surface(L), read_box(L), (int)bounded(L, 6, 0));
    return 0;
}

/* clip(x, y, width, height) holds until clip(). */
static int clip(lua_State *L) {
    if (lua_isnone(L, 2))
        cairo_restore(surface(L)->cairo);
    else
        cw_canvas_clip(surface(L), read_box(L));
    return 0;
}

/* circle(x, y, radius, width) */
static int circle(lua_State *L) {
    cairo_t *cairo = surface(L)->cairo;
    cairo_set_line_width(cairo, bounded(L, 5, 0));
    cairo_arc(cairo, bounded(L, 2, 0), bounded(L, 3, 0), bounded(L, 4, 0), 0, 2 * CW_PI);
    cairo_stroke(cairo);
    return 0;
}

/* path(points, width [, dash, gap]) */
static int path(lua_State *L) {
    const cw_pen pen = {bounded(L, 3, 0), luaL_optnumber(L, 4, 0), luaL_optnumber(L, 5, 0)};
    size_t count;
    double *points = read_points(L, 2, &count);
    cw_canvas_path(surface(L), pen, cw_thin_path(count, points), points);
    return 0;
}

/* markers(points, name, radius) */
static int markers(lua_State *L) {
    static const char *const names[] = {"circle", "ring", "square", "diamond", "cross", "plus", NULL};
    const cw_marker marker = (cw_marker)luaL_checkoption(L, 3, NULL, names);
    const double radius = bounded(L, 4, 0);
    size_t count;
    const double *points = read_points(L, 2, &count);
    cw_canvas_markers(surface(L), marker, radius, count, points);
    return 0;
}

/* touches(x, y, width, height, points, joined): whether a point, or the line that joins them, enters the box.
 */
static int touches(lua_State *L) {
    const cw_box area = read_box(L);
    const size_t step = lua_toboolean(L, 7) ? 1 : 0;
    size_t count;
    const double *points = read_points(L, 6, &count);
    bool found = false;
    for (size_t i = 0; !found && i + step < count; i++)
        found = cw_clip_segment(area, (double[]){points[2 * i], points[2 * i + 1], points[2 * (i + step)],
                                                 points[2 * (i + step) + 1]});
    lua_pushboolean(L, found);
    return 1;
}

static cw_status encode(canvas *own, const char *title, cw_error *error) {
    const cw_box whole = {0, 0, own->surface.width, own->surface.height};
    cw_scale paper = {.theme = own->theme};
    paper.colors[CW_PAPER] = cw_theme_paper(own->theme);
    CW_SCRATCH(pool);
    cw_painting painting;
    CW_TRY(cw_canvas_check(&own->surface, error));
    CW_TRY(cw_painting_new(own->theme == CW_THEME_TRANSPARENT ? CW_IMAGE_RGBA : CW_IMAGE_RGB, whole.width,
                           whole.height, &paper, &pool, &painting, error));
    painting.ink = cw_canvas_pixels(&own->surface);
    cw_paint_paper(&painting, &paper, whole);
    return cw_image_encode(&painting.image, (cw_note[]){{"Title", title}, {NULL, NULL}}, &own->file, error);
}

/* save(path [, title]) returns why some text is missing, or "". */
static int save(lua_State *L) {
    const char *file = luaL_checkstring(L, 2), *title = luaL_optstring(L, 3, NULL);
    canvas *own = self(L);
    cw_error error;
    cw_status status = surface(L)->format == CW_FORMAT_PNG ? encode(own, title, &error)
                                                           : cw_canvas_finish(&own->surface, title, &error);
    if (status == CW_OK) status = cw_file_save(file, own->file.data, own->file.size, &error);
    cw_lua_check(L, status, &error);
    lua_pushstring(L, own->fonts.warning);
    return 1;
}

int cw_lua_open_canvas(lua_State *L) {
    static const luaL_Reg methods[] = {{"open", open_picture},
                                       {"width", text_width},
                                       {"text", text_block},
                                       {"ticks", ticks},
                                       {"box", box},
                                       {"border", border},
                                       {"clip", clip},
                                       {"circle", circle},
                                       {"path", path},
                                       {"markers", markers},
                                       {"touches", touches},
                                       {"color", color},
                                       {"save", save},
                                       {"__gc", close_canvas},
                                       {"__close", close_canvas},
                                       {NULL, NULL}};
    static const luaL_Reg functions[] = {{"new", new_canvas}, {NULL, NULL}};
    luaL_newmetatable(L, CANVAS);
    luaL_setfuncs(L, methods, 0);
    lua_pushvalue(L, -1);
    lua_setfield(L, -2, "__index");
    luaL_newlib(L, functions);
    return 1;
}
