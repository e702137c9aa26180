/* cloakwave.core.pictures: colour ranges, recorders, the pages of figures, and sequences. */
#include "bindings/read_picture.h"
#include "bindings/scene.h"
#include "pictures/frames.h"
#include "pictures/range.h"

#include <string.h>

static const char RECORDER[] = "cloakwave.recorder", PAGE[] = "cloakwave.page", LAYOUT[] = "cloakwave.layout",
                  SEQUENCE[] = "cloakwave.sequence";

/* Each object begins with this. `busy` holds while the engine may call the scene's functions, which must not
 * reach the object under it. */
typedef struct {
    bool open, busy;
} state;

typedef struct {
    state is;
    cw_recorder recorder;
} recorder_handle;

typedef struct {
    state is;
    cw_page page;
} page_handle;

typedef struct {
    state is;
    cw_layout layout;
} layout_handle;

typedef struct {
    state is;
    cw_sequence *sequence;
} sequence_handle;

static int release(lua_State *L) {
    const char *name = lua_tostring(L, lua_upvalueindex(1));
    state *is = luaL_checkudata(L, 1, name);
    if (!is->open || is->busy) return 0;
    is->open = false;
    if (strcmp(name, RECORDER) == 0) cw_recorder_release(&((recorder_handle *)is)->recorder);
    if (strcmp(name, PAGE) == 0) cw_page_clear(&((page_handle *)is)->page);
    if (strcmp(name, SEQUENCE) == 0) cw_sequence_free(((sequence_handle *)is)->sequence);
    return 0;
}

/* close(object) */
static int close_object(lua_State *L) {
    luaL_callmeta(L, 1, "__close");
    return 0;
}

static void *push_object(lua_State *L, const char *name, size_t size) {
    state *is = memset(lua_newuserdatauv(L, size, 2), 0, size);
    cw_lua_set_class(L, name, release);
    is->open = true;
    return is;
}

static void *idle_object(lua_State *L, int index, const char *name) {
    state *is = luaL_checkudata(L, index, name);
    if (!is->open || is->busy) cw_lua_fail(L, "this output or figure is closed, or busy with a picture");
    return is;
}

static int push_keeper(lua_State *L) {
    lua_newtable(L);
    return lua_gettop(L);
}

/* ---- Ranges ---- */

static int survey(lua_State *L, bool explain) {
    size_t count;
    const int keeper = push_keeper(L);
    cw_picture picture = cw_lua_read_picture(L, 2, keeper);
    const cw_moment *moments = cw_lua_read_moments(L, 3, keeper, &count);
    cw_fields *fields = cw_lua_simulation(L, 1);
    cw_advice advice;
    cw_error error;
    cw_lua_simulation_busy(L, 1, true);
    const cw_status status = explain ? cw_explain_blank(fields, count, moments, &picture, &advice, &error)
                                     : cw_choose_range(fields, count, moments, &picture, &advice, &error);
    cw_lua_simulation_busy(L, 1, false);
    cw_lua_check(L, status, &error);
    lua_pushstring(L, advice.text);
    lua_newtable(L);
    cw_lua_set_number(L, "low", picture.range[0]);
    cw_lua_set_number(L, "high", picture.range[1]);
    cw_lua_set_number(L, "streamline_peak", picture.streamline_peak);
    cw_lua_set_number(L, "arrow_peak", picture.arrow_peak);
    return 2;
}

/* range(fields, picture, moments) returns advice or "", and a table of the picture's range and peaks. */
static int range(lua_State *L) {
    return survey(L, false);
}

/* explain_blank(fields, picture, moments) returns advice or "". */
static int explain_blank(lua_State *L) {
    return survey(L, true);
}

/* ---- Checks ---- */

static int check_movie(lua_State *L) {
    cw_error error;
    cw_lua_check(L, cw_movie_check(luaL_checkstring(L, 1), &error), &error);
    return 0;
}

/* check_size(width, height) */
static int check_size(lua_State *L) {
    cw_error error;
    cw_lua_check(L, cw_image_check_size(luaL_checknumber(L, 1), luaL_checknumber(L, 2), &error), &error);
    return 0;
}

/* check_units(unit, metres, time_unit) returns what is wrong with them, if anything. */
static int check_units(lua_State *L) {
    const cw_picture picture = {.unit = luaL_optstring(L, 1, NULL),
                                .unit_metres = luaL_optnumber(L, 2, 0),
                                .time_unit = luaL_optstring(L, 3, NULL)};
    cw_error error;
    lua_pushstring(L, cw_units_of(&picture, &(cw_units){0}, &error) == CW_OK ? NULL : error.message);
    return 1;
}

/* ---- Objects ---- */

/* new_recorder(fields, picture, moments, open_ended) also returns the field's count of threads. */
static int new_recorder(lua_State *L) {
    size_t count;
    const bool open_ended = lua_toboolean(L, 4);
    const int keeper = push_keeper(L);
    const cw_picture picture = cw_lua_read_picture(L, 2, keeper);
    const cw_moment *moments = cw_lua_read_moments(L, 3, keeper, &count);
    recorder_handle *own = push_object(L, RECORDER, sizeof *own);
    lua_pushvalue(L, 1);
    lua_setiuservalue(L, -2, 1);
    lua_pushvalue(L, keeper);
    lua_setiuservalue(L, -2, 2);
    cw_fields *fields = cw_lua_simulation(L, 1);
    cw_error error;
    const cw_status status =
        cw_recorder_start(&own->recorder, fields, &picture, count, moments, open_ended, &error);
    const int threads = fields->info.threads;
    cw_lua_check(L, status, &error);
    lua_pushinteger(L, threads);
    return 2;
}

static int new_page(lua_State *L) {
    ((page_handle *)push_object(L, PAGE, sizeof(page_handle)))->page.figure = true;
    return 1;
}

static int new_layout(lua_State *L) {
    push_object(L, LAYOUT, sizeof(layout_handle));
    return 1;
}

/* new_sequence { threads, count, pixels [, path, format, fps, theme] }; with a path, it makes a movie. */
static int new_sequence(lua_State *L) {
    static const char *const formats[] = {"mp4", "webm", "gif", NULL};
    luaL_checktype(L, 1, LUA_TTABLE);
    lua_getfield(L, 1, "path");
    const cw_movie_plan movie = {
        luaL_optstring(L, -1, NULL), (cw_movie_format)cw_lua_choice(L, 1, "format", formats),
        cw_lua_number(L, 1, "fps"), (cw_theme)cw_lua_choice(L, 1, "theme", cw_lua_theme_names)};
    const cw_sequence_plan plan = {cw_lua_integer(L, 1, "threads"), (size_t)cw_lua_integer(L, 1, "count"),
                                   cw_lua_number(L, 1, "pixels"), movie.path ? &movie : NULL};
    sequence_handle *own = push_object(L, SEQUENCE, sizeof *own);
    cw_error error;
    cw_lua_check(L, cw_sequence_new(&plan, &own->sequence, &error), &error);
    return 1;
}

/* Pushes the field of the recorder at index 2, and marks both as busy, with a third object. Nothing may raise
 * until `leave`. */
static cw_recorder *enter(lua_State *L, state *third) {
    recorder_handle *own = idle_object(L, 2, RECORDER);
    lua_getiuservalue(L, 2, 1);
    (void)cw_lua_simulation(L, lua_gettop(L));
    cw_lua_simulation_busy(L, lua_gettop(L), own->is.busy = third->busy = true);
    return &own->recorder;
}

static void leave(lua_State *L, state *third) {
    cw_lua_simulation_busy(L, lua_gettop(L), ((state *)lua_touserdata(L, 2))->busy = third->busy = false);
}

/* lay_out_frames(layout, recorder, moving) does nothing to a layout that is already measured. */
static int lay_out_frames(lua_State *L) {
    layout_handle *own = idle_object(L, 1, LAYOUT);
    const bool moving = lua_toboolean(L, 3);
    if (own->layout.count > 0) return 0;
    cw_error error;
    const cw_status status = cw_frames_lay_out(enter(L, &own->is), moving, &own->layout, &error);
    leave(L, &own->is);
    cw_lua_check(L, status, &error);
    return 0;
}

/* add_frame(sequence, recorder, layout, moment, moving [, path]). The sequence holds on to the recorder. */
static int add_frame(lua_State *L) {
    size_t count;
    const bool moving = lua_toboolean(L, 5);
    const char *path = luaL_optstring(L, 6, NULL);
    const cw_moment *moment = cw_lua_read_moments(L, 4, push_keeper(L), &count);
    layout_handle *layout = idle_object(L, 3, LAYOUT);
    sequence_handle *own = idle_object(L, 1, SEQUENCE);
    lua_pushvalue(L, 2);
    lua_setiuservalue(L, 1, 1);
    cw_error error;
    const cw_status status =
        cw_frames_add(own->sequence, enter(L, &own->is), moment, moving, &layout->layout, path, &error);
    leave(L, &own->is);
    cw_lua_check(L, status, &error);
    return 0;
}

/* add_panel(page, recorder, moment, drawn) returns whether the panel is blank. */
static int add_panel(lua_State *L) {
    size_t count;
    const bool drawn = lua_toboolean(L, 4);
    const cw_moment *moment = cw_lua_read_moments(L, 3, push_keeper(L), &count);
    page_handle *own = idle_object(L, 1, PAGE);
    cw_shot *shot;
    cw_error error;
    cw_status status =
        cw_recorder_take(enter(L, &own->is), moment, drawn ? CW_SHOT_WHOLE : CW_SHOT_LABELS, &shot, &error);
    leave(L, &own->is);
    const bool blank = status == CW_OK && cw_shot_is_blank(shot);
    if (status == CW_OK) status = cw_page_add(&own->page, shot, &error);
    cw_lua_check(L, status, &error);
    lua_pushboolean(L, blank);
    return 1;
}

/* arrange(page, layout, { title, columns, shared, apart, alone, fixed }) returns false if the layout is
 * measured and `fixed`, and does not suit the page. */
static int arrange(lua_State *L) {
    luaL_checktype(L, 3, LUA_TTABLE);
    const bool alone = cw_lua_boolean(L, 3, "alone"), fixed = cw_lua_boolean(L, 3, "fixed"),
               shared = cw_lua_boolean(L, 3, "shared");
    const bool apart = cw_lua_boolean(L, 3, "apart");
    const int columns = cw_lua_integer(L, 3, "columns");
    lua_getfield(L, 3, "title");
    const char *title = luaL_optstring(L, -1, NULL);
    cw_page *page = &((page_handle *)idle_object(L, 1, PAGE))->page;
    cw_layout *layout = &((layout_handle *)idle_object(L, 2, LAYOUT))->layout;
    luaL_argcheck(L, page->count > 0 && columns > 0, 1, "no panels");
    cw_page_set_title(page, title);
    page->columns = (size_t)columns < page->count ? columns : (int)page->count;
    page->apart = apart;
    page->shared_bar = false;
    cw_error error;
    if (shared) cw_lua_check(L, cw_page_share_bar(page, &error), &error);
    if (alone) cw_page_set_clocks(page);
    if (layout->count == 0 || (!fixed && !cw_layout_suits(layout, page))) {
        cw_fonts fonts = {0};
        const cw_status status = cw_layout_measure(1, page, !alone, &fonts, layout, &error);
        cw_fonts_close(&fonts);
        cw_lua_check(L, status, &error);
    }
    if (!alone) cw_layout_set_clocks(layout, page);
    lua_pushboolean(L, cw_layout_suits(layout, page));
    return 1;
}

/* add_page(sequence, page, layout [, path]), once the page is arranged, leaves it empty. */
static int add_page(lua_State *L) {
    const char *path = luaL_optstring(L, 4, NULL);
    const sequence_handle *own = idle_object(L, 1, SEQUENCE);
    page_handle *page = idle_object(L, 2, PAGE);
    const layout_handle *layout = idle_object(L, 3, LAYOUT);
    luaL_argcheck(L, page->page.count > 0 && cw_layout_suits(&layout->layout, &page->page), 2,
                  "not arranged");
    cw_error error;
    cw_lua_check(L, cw_sequence_add(own->sequence, &page->page, &layout->layout, path, &error), &error);
    return 0;
}

static int finish(lua_State *L) {
    const sequence_handle *own = idle_object(L, 1, SEQUENCE);
    cw_error error;
    cw_lua_check(L, cw_sequence_finish(own->sequence, &error), &error);
    return 0;
}

/* report(sequence) returns the count of pages written, why some text is missing or "", and whether all were
 * blank. */
static int report(lua_State *L) {
    const cw_sequence_report so_far =
        *cw_sequence_so_far(((sequence_handle *)idle_object(L, 1, SEQUENCE))->sequence);
    lua_pushinteger(L, (lua_Integer)so_far.written);
    lua_pushstring(L, so_far.warning);
    lua_pushboolean(L, so_far.written > 0 && !(so_far.found & CW_NOT_BLANK));
    return 3;
}

int cw_lua_open_pictures(lua_State *L) {
    static const luaL_Reg functions[] = {{"range", range},
                                         {"explain_blank", explain_blank},
                                         {"check_movie", check_movie},
                                         {"check_size", check_size},
                                         {"check_units", check_units},
                                         {"new_recorder", new_recorder},
                                         {"new_page", new_page},
                                         {"new_layout", new_layout},
                                         {"new_sequence", new_sequence},
                                         {"lay_out_frames", lay_out_frames},
                                         {"add_frame", add_frame},
                                         {"add_panel", add_panel},
                                         {"arrange", arrange},
                                         {"add_page", add_page},
                                         {"finish", finish},
                                         {"report", report},
                                         {"close", close_object},
                                         {NULL, NULL}};
    luaL_newlib(L, functions);
    return 1;
}
