/* cloakwave.core.canvas: an RGB picture that Lua draws on. Shapes gather in a mask until `fill` colours them.
 */
#include "bindings/support.h"
#include "files/image.h"
#include "pictures/drawing/ticks.h"

#include <math.h>
#include <string.h>

static const char CANVAS[] = "cloakwave.canvas";

typedef struct {
    cw_pool pool;
    cw_fonts fonts;
    cw_image image; /* empty until `open`, so that text can be measured first */
    cw_mask mask;
} canvas;

static canvas *self(lua_State *L) {
    return luaL_checkudata(L, 1, CANVAS);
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
static const double *read_points(lua_State *L, int index, size_t *count) {
    luaL_checktype(L, index, LUA_TTABLE);
    lua_newtable(L);
    int keeper = lua_gettop(L);
    lua_pushvalue(L, index);
    lua_setfield(L, keeper, "points");
    const double *points = cw_lua_numbers(L, keeper, "points", keeper, count);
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
    cw_pool_release(&own->pool);
    cw_fonts_close(&own->fonts);
    *own = (canvas){0};
    return 0;
}

/* open(width, height) starts a white picture. */
static int open_picture(lua_State *L) {
    canvas *own = self(L);
    cw_box area = {0, 0, (int)bounded(L, 2, 1), (int)bounded(L, 3, 1)};
    cw_image image;
    cw_mask mask;
    cw_error error;
    cw_lua_check(L, cw_image_new(CW_IMAGE_RGB, area.width, area.height, &own->pool, &image, &error), &error);
    cw_lua_check(L, cw_mask_new(area, &own->pool, &mask, &error), &error);
    memset(image.pixels, 255, 3 * (size_t)area.width * (size_t)area.height);
    own->image = image;
    own->mask = mask;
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
    cw_mask *mask = lua_isnoneornil(L, 5) ? NULL : &self(L)->mask;
    lua_pushnumber(
        L, cw_text_block(mask, read_type(L, 3), luaL_optstring(L, 2, NULL), anchor, luaL_checknumber(L, 4)));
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
        cw_lua_boolean(L, 2, "horizontal")};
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
    lua_pushstring(L, chosen.exponent ? cw_numeral_power(chosen.exponent).text : NULL);
    lua_setfield(L, -2, "power");
    return 1;
}

/* box(x, y, width, height) */
static int box(lua_State *L) {
    cw_mask_box(&self(L)->mask, read_box(L), 255);
    return 0;
}

/* border(x, y, width, height, thickness) */
static int border(lua_State *L) {
    cw_mask_border(&self(L)->mask, read_box(L), (int)bounded(L, 6, 0));
    return 0;
}

/* clip(x, y, width, height) holds until the next fill. */
static int clip(lua_State *L) {
    cw_mask_clip(&self(L)->mask, read_box(L));
    return 0;
}

/* circle(x, y, radius, width) */
static int circle(lua_State *L) {
    double radius = bounded(L, 4, 0), half = bounded(L, 5, 0) / 2;
    cw_mask_ring(&self(L)->mask,
                 (cw_ring){bounded(L, 2, 0), bounded(L, 3, 0), radius - half, radius + half, 1, false});
    return 0;
}

/* path(points, width [, dash, gap]) */
static int path(lua_State *L) {
    cw_pen pen = {bounded(L, 3, 0), luaL_optnumber(L, 4, 0), luaL_optnumber(L, 5, 0)};
    size_t count;
    const double *points = read_points(L, 2, &count);
    cw_mask_path(&self(L)->mask, pen, count, points);
    return 0;
}

/* markers(points, name, radius) */
static int markers(lua_State *L) {
    static const char *const names[] = {"circle", "ring", "square", "diamond", "cross", "plus", NULL};
    cw_marker marker = (cw_marker)luaL_checkoption(L, 3, NULL, names);
    double radius = bounded(L, 4, 0);
    size_t count;
    const double *points = read_points(L, 2, &count);
    for (size_t i = 0; i < count; i++)
        cw_mask_marker(&self(L)->mask, marker, points[2 * i], points[2 * i + 1], radius);
    return 0;
}

/* is_clear(x, y, width, height): whether no shape since the last fill touches the box. */
static int is_clear(lua_State *L) {
    cw_mask view = self(L)->mask;
    cw_mask_clip(&view, read_box(L));
    bool clear = true;
    for (int y = view.clip.y; clear && y < view.clip.y + view.clip.height; y++)
        for (int x = view.clip.x; x < view.clip.x + view.clip.width; x++)
            clear = clear && !*cw_mask_at(&view, x, y);
    lua_pushboolean(L, clear);
    return 1;
}

static uint8_t channel(lua_State *L, int index) {
    return (uint8_t)lround(255 * fmin(bounded(L, index, 0), 1));
}

/* fill(red, green, blue) colours the shapes; fill() drops them. */
static int fill(lua_State *L) {
    canvas *own = self(L);
    if (!own->image.pixels) return 0;
    if (!lua_isnone(L, 2))
        cw_image_blend(&own->image, &own->mask, (cw_color){channel(L, 2), channel(L, 3), channel(L, 4)});
    cw_mask_clear(&own->mask);
    cw_mask_clip(&own->mask, own->mask.area);
    return 0;
}

/* save(path [, title]) returns why some text is missing, or "". */
static int save(lua_State *L) {
    const cw_note notes[] = {{"Title", luaL_optstring(L, 3, NULL)}, {NULL, NULL}};
    cw_error error;
    cw_lua_check(L, cw_image_save(&self(L)->image, notes, luaL_checkstring(L, 2), &error), &error);
    lua_pushstring(L, self(L)->fonts.warning);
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
                                       {"is_clear", is_clear},
                                       {"fill", fill},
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
