/* cloakwave.core.materials: reading YAML, and fitting poles. */
#include "base/host.h"
#include "bindings/support.h"
#include "media/fit.h"

#include <yaml.h>

enum { MAX_DEPTH = 32 };

static const char PARSER[] = "cloakwave.yaml";

/* In a userdata, so that a Lua error frees both. */
typedef struct {
    yaml_parser_t parser;
    yaml_event_t event;
} reader;

static int close_reader(lua_State *L) {
    reader *self = luaL_checkudata(L, 1, PARSER);
    yaml_event_delete(&self->event);
    yaml_parser_delete(&self->parser);
    return 0;
}

static bool next_event(reader *self) {
    yaml_event_delete(&self->event);
    return yaml_parser_parse(&self->parser, &self->event);
}

/* Pushes the node that begins with the current event. An alias is false, so nothing is expanded. */
static bool push_node(lua_State *L, reader *self, int depth) {
    const yaml_event_type_t type = self->event.type;
    if (depth > MAX_DEPTH) return false;
    luaL_checkstack(L, LUA_MINSTACK, NULL);
    if (type == YAML_SCALAR_EVENT) {
        lua_pushlstring(L, (const char *)self->event.data.scalar.value, self->event.data.scalar.length);
        return true;
    }
    if (type != YAML_SEQUENCE_START_EVENT && type != YAML_MAPPING_START_EVENT) {
        lua_pushboolean(L, false);
        return true;
    }
    lua_newtable(L);
    lua_newtable(L);
    for (lua_Integer count = 1; next_event(self); count++) {
        if (self->event.type == YAML_SEQUENCE_END_EVENT || self->event.type == YAML_MAPPING_END_EVENT) {
            lua_rawseti(L, -2, 0);
            return true;
        }
        if (type == YAML_SEQUENCE_START_EVENT)
            lua_pushinteger(L, count);
        else if (!push_node(L, self, depth + 1) || !next_event(self))
            return false;
        const bool block = self->event.type == YAML_SCALAR_EVENT &&
                           self->event.data.scalar.style == YAML_LITERAL_SCALAR_STYLE;
        lua_pushvalue(L, -1);
        lua_pushinteger(L, (lua_Integer)self->event.start_mark.line + 1 + block);
        lua_rawset(L, -4);
        if (!push_node(L, self, depth + 1)) return false;
        lua_rawset(L, -4);
    }
    return false;
}

/* yaml(text) -> the first document, or nil, the problem and its line. Scalars are strings, and a table's item
 * 0 has the line on which each of its values begins. */
static int yaml(lua_State *L) {
    size_t length;
    const char *text = luaL_checklstring(L, 1, &length);
    reader *self = lua_newuserdatauv(L, sizeof *self, 0);
    *self = (reader){0};
    cw_lua_set_class(L, PARSER, close_reader);
    lua_toclose(L, -1);
    if (!yaml_parser_initialize(&self->parser)) return cw_lua_fail(L, "out of memory");
    yaml_parser_set_input_string(&self->parser, (const unsigned char *)text, length);
    bool read = true;
    for (int i = 0; i < 3 && read; i++) read = next_event(self); /* the stream, the document, its root */
    if (read && push_node(L, self, 1)) return 1;
    if (self->parser.error == YAML_MEMORY_ERROR) return cw_lua_fail(L, "out of memory");
    lua_pushnil(L);
    if (self->parser.problem)
        lua_pushfstring(L, "it is not valid YAML: %s", self->parser.problem);
    else
        lua_pushfstring(L, "it is nested deeper than the limit of %d", MAX_DEPTH);
    const yaml_mark_t mark = self->parser.problem ? self->parser.problem_mark : self->event.start_mark;
    lua_pushinteger(L, (lua_Integer)mark.line + 1);
    return 3;
}

static cw_status fit_in_own_mode(const cw_fit_request *request, cw_dispersion *fit, cw_error *error) {
    CW_OWN_FLOAT_MODE();
    return cw_fit_poles(request, fit, error);
}

/* fit { samples = { omega, re, im, weight, ... }, tolerance, max_poles, guard_low, guard_high, quick, sharp }
 * -> { high_frequency, { strength, damping, stiffness }, ... } */
static int fit(lua_State *L) {
    enum { REQUEST = 1, KEEPER };
    lua_settop(L, REQUEST);
    lua_newtable(L);
    size_t count;
    const double *numbers = cw_lua_numbers(L, REQUEST, "samples", KEEPER, &count);
    cw_fit_sample *samples = cw_lua_keep(L, KEEPER, count / 4, sizeof *samples);
    for (size_t i = 0; i < count / 4; i++, numbers += 4)
        samples[i] = (cw_fit_sample){numbers[0], CMPLX(numbers[1], numbers[2]), numbers[3]};
    const cw_observer observer = cw_lua_observer(L, KEEPER);
    const cw_fit_request request = {
        count / 4,
        samples,
        cw_lua_number(L, REQUEST, "tolerance"),
        cw_lua_integer(L, REQUEST, "max_poles"),
        {cw_lua_number(L, REQUEST, "guard_low"), cw_lua_number(L, REQUEST, "guard_high")},
        &observer,
        cw_lua_boolean(L, REQUEST, "quick"),
        cw_lua_boolean(L, REQUEST, "sharp")};
    luaL_argcheck(L, request.count >= 2 && request.max_poles >= 0 && request.max_poles <= CW_MAX_POLES,
                  REQUEST, "out of range");
    cw_dispersion found = {0};
    cw_error error;
    cw_lua_check(L, fit_in_own_mode(&request, &found, &error), &error);
    lua_newtable(L);
    cw_lua_set_number(L, "high_frequency", found.high_frequency);
    for (int i = 0; i < found.term_count; i++) {
        lua_newtable(L);
        cw_lua_set_number(L, "strength", creal(found.terms[i].strength));
        cw_lua_set_number(L, "damping", found.terms[i].damping);
        cw_lua_set_number(L, "stiffness", found.terms[i].stiffness);
        lua_rawseti(L, -2, i + 1);
    }
    return 1;
}

int cw_lua_open_materials(lua_State *L) {
    static const luaL_Reg functions[] = {{"yaml", yaml}, {"fit", fit}, {NULL, NULL}};
    luaL_newlib(L, functions);
    return 1;
}
