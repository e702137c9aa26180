/* cloakwave.core.text: the loops over a text file's bytes, for internal/files/text_file.lua and table.lua.
 *
 * A line ends in LF, CRLF or CR. A separator cuts it into cells; " " stands for any run of blanks. A number's
 * mark is its decimal point or comma. Positions count from 1, as in Lua. */
#include "bindings/support.h"

#include <math.h>
#include <string.h>

enum {
    MAX_NUMBER = 180,      /* characters; Lua reads 200 in any locale */
    MAX_CHOSEN = 16,       /* columns */
    LINES_A_CALL = 1 << 16 /* so that the caller can report progress */
};

typedef struct {
    const char *begin, *end;
} span;

static bool is_one_of(char c, const char *set) {
    return c != 0 && strchr(set, c);
}

static bool is_blank(char c) {
    return c == ' ' || (c >= '\t' && c <= '\r');
}

static span check_span(lua_State *L, int index) {
    size_t length;
    const char *text = luaL_checklstring(L, index, &length);
    return (span){text, text + length};
}

static void push_span(lua_State *L, span s) {
    lua_pushlstring(L, s.begin, (size_t)(s.end - s.begin));
}

/* Takes the first line off the text. */
static span take_line(span *text) {
    span line = {text->begin, text->begin};
    while (line.end < text->end && *line.end != '\n' && *line.end != '\r') line.end++;
    text->begin = line.end + (line.end < text->end);
    if (text->begin < text->end && *line.end == '\r' && *text->begin == '\n') text->begin++;
    return line;
}

/* Takes the first cell off the line, without its quotes and blanks. False when there is none left. */
static bool take_cell(span *line, char separator, span *cell) {
    if (!line->begin) return false;
    const char *at = line->begin;
    while (separator == ' ' && at < line->end && is_blank(*at)) at++;
    if (separator == ' ' && at == line->end) return false;
    cell->begin = at;
    for (bool quoted = false; at < line->end; at++) {
        if (*at == '"') quoted = !quoted;
        if (!quoted && (separator == ' ' ? is_blank(*at) : *at == separator)) break;
    }
    cell->end = at;
    line->begin = at < line->end ? at + 1 : NULL;
    while (cell->begin < cell->end && (is_blank(*cell->begin) || is_one_of(*cell->begin, "\"'=")))
        cell->begin++;
    while (cell->begin < cell->end && (is_blank(cell->end[-1]) || is_one_of(cell->end[-1], "\"'")))
        cell->end--;
    return true;
}

typedef enum { EMPTY, COMMENT, CONTENT } line_kind;

static line_kind kind_of(span line) {
    const char *at = line.begin;
    while (at < line.end && is_blank(*at)) at++;
    if (at < line.end && is_one_of(*at, "#%!/")) {
        const char *past = at + 1; /* a spreadsheet's #N/A or #REF! is no comment */
        while (past < line.end && *past >= 'A' && *past <= 'Z') past++;
        bool fault = *line.begin == '#' && past > at + 1 && past < line.end && is_one_of(*past, "/!?");
        return fault ? CONTENT : COMMENT;
    }
    while (at < line.end && ((unsigned char)*at <= ' ' || is_one_of(*at, ",;|\"\x7f"))) at++;
    return at < line.end ? CONTENT : EMPTY;
}

typedef struct {
    double value;
    char mark;     /* or 0 */
    bool doubtful; /* the mark could separate thousands, as in 1,234 */
} number;

static size_t skip_digits(const char *text, size_t *at) {
    size_t count = 0;
    while (text[*at + count] >= '0' && text[*at + count] <= '9') count++;
    *at += count;
    return count;
}

/* A finite decimal number, with either mark and an exponent after E or D. */
static bool read_number(lua_State *L, span cell, number *result) {
    char text[MAX_NUMBER + 2] = {0};
    const size_t length = (size_t)(cell.end - cell.begin);
    if (length > MAX_NUMBER) return false;
    memcpy(text, cell.begin, length);
    size_t at = is_one_of(text[0], "+-"), fraction = 0;
    const bool leading_zero = text[at] == '0';
    const size_t whole = skip_digits(text, &at);
    result->mark = 0;
    if (is_one_of(text[at], ".,")) {
        result->mark = text[at];
        text[at++] = '.';
        fraction = skip_digits(text, &at);
    }
    result->doubtful = whole >= 1 && whole <= 3 && !leading_zero && fraction == 3 && at == length;
    if (is_one_of(text[at], "eEdD")) {
        text[at++] = 'e';
        at += is_one_of(text[at], "+-");
        if (skip_digits(text, &at) == 0) return false;
    }
    if (at != length || whole + fraction == 0 || !lua_stringtonumber(L, text)) return false;
    result->value = lua_tonumber(L, -1);
    lua_pop(L, 1);
    return isfinite(result->value);
}

static span check_rest(lua_State *L, span text, int index) {
    const lua_Integer at = luaL_checkinteger(L, index);
    luaL_argcheck(L, at >= 1 && at - 1 <= text.end - text.begin, index, "outside the text");
    return (span){text.begin + (at - 1), text.end};
}

/* line(text, position) -> line, the next position, "empty" or "comment" or "content" */
static int line(lua_State *L) {
    static const char *const kinds[] = {"empty", "comment", "content"};
    const span text = check_span(L, 1);
    span rest = check_rest(L, text, 2);
    const span found = take_line(&rest);
    push_span(L, found);
    lua_pushinteger(L, rest.begin - text.begin + 1);
    lua_pushstring(L, kinds[kind_of(found)]);
    return 3;
}

/* cells(line, separator) -> list */
static int cells(lua_State *L) {
    span rest = check_span(L, 1), cell;
    const char separator = *luaL_checkstring(L, 2);
    lua_newtable(L);
    for (lua_Integer i = 1; take_cell(&rest, separator, &cell); i++) {
        push_span(L, cell);
        lua_rawseti(L, -2, i);
    }
    return 1;
}

/* number(cell) -> value and mark, or nil */
static int to_number(lua_State *L) {
    number found;
    if (lua_isnoneornil(L, 1) || !read_number(L, check_span(L, 1), &found)) {
        lua_pushnil(L);
        return 1;
    }
    lua_pushnumber(L, found.value);
    lua_pushlstring(L, &found.mark, found.mark != 0);
    return 2;
}

typedef struct {
    char separator, mark;
    bool certain; /* the mark is decimal */
    int count, columns[MAX_CHOSEN];
    int spare; /* a column that must not hold a number */
    int last;  /* of all these */
} row_format;

/* Whether the line is a regular row. Only then does it change the format's mark. */
static bool read_row(lua_State *L, span rest, row_format *format, double *values) {
    row_format seen = *format;
    span cell;
    number found;
    int filled = 0;
    for (int column = 1; column <= seen.last && take_cell(&rest, seen.separator, &cell); column++) {
        if (column == seen.spare && read_number(L, cell, &found)) return false;
        for (int i = 0; i < seen.count; i++) {
            if (seen.columns[i] != column) continue;
            if (!read_number(L, cell, &found)) return false;
            if (found.mark && seen.mark && found.mark != seen.mark) return false;
            if (found.mark) seen.mark = found.mark;
            seen.certain |= found.mark && !found.doubtful;
            values[i] = found.value;
            filled++;
        }
    }
    if (filled == seen.count) *format = seen;
    return filled == seen.count;
}

static row_format read_format(lua_State *L, int index) {
    row_format format = {.certain = cw_lua_boolean(L, index, "certain"),
                         .spare = cw_lua_integer(L, index, "spare")};
    lua_getfield(L, index, "separator");
    format.separator = *luaL_checkstring(L, -1);
    lua_getfield(L, index, "mark");
    format.mark = *luaL_optstring(L, -1, "");
    lua_getfield(L, index, "columns");
    format.last = format.spare;
    while (format.count < MAX_CHOSEN && lua_geti(L, -1, format.count + 1) == LUA_TNUMBER) {
        const int column = format.columns[format.count++] = (int)lua_tointeger(L, -1);
        if (column > format.last) format.last = column;
        lua_pop(L, 1);
    }
    lua_settop(L, index);
    return format;
}

/* rows(text, position, line, format) -> position, line, whether that line is irregular
 *
 * Appends the chosen columns of regular rows to format.lists, and their lines to format.lines, and keeps
 * format.mark and format.certain up to date. It stops before any other content, or after a while. */
static int rows(lua_State *L) {
    enum { TEXT = 1, POSITION, LINE, FORMAT, LISTS, LINES };
    const span text = check_span(L, TEXT);
    span rest = check_rest(L, text, POSITION);
    lua_Integer at = luaL_checkinteger(L, LINE);
    luaL_checktype(L, FORMAT, LUA_TTABLE);
    row_format format = read_format(L, FORMAT);
    const ptrdiff_t longest = cw_lua_integer(L, FORMAT, "longest");
    luaL_checkstack(L, MAX_CHOSEN + LUA_MINSTACK, NULL);
    lua_getfield(L, FORMAT, "lists");
    lua_getfield(L, FORMAT, "lines");
    for (int i = 1; i <= format.count; i++) lua_geti(L, LISTS, i);
    lua_Integer count = luaL_len(L, LINES);
    bool irregular = false;
    for (int i = 0; i < LINES_A_CALL && rest.begin < rest.end; i++, at++) {
        span after = rest;
        const span row = take_line(&after);
        double values[MAX_CHOSEN] = {0};
        const bool content = kind_of(row) == CONTENT;
        irregular = row.end - row.begin > longest || (content && !read_row(L, row, &format, values));
        if (irregular) break;
        rest = after;
        if (!content) continue;
        lua_pushinteger(L, at);
        lua_seti(L, LINES, ++count);
        for (int k = 0; k < format.count; k++) {
            lua_pushnumber(L, values[k]);
            lua_seti(L, LINES + 1 + k, count);
        }
    }
    lua_pushlstring(L, &format.mark, format.mark != 0);
    lua_setfield(L, FORMAT, "mark");
    lua_pushboolean(L, format.certain);
    lua_setfield(L, FORMAT, "certain");
    lua_pushinteger(L, rest.begin - text.begin + 1);
    lua_pushinteger(L, at);
    lua_pushboolean(L, irregular);
    return 3;
}

static void add_utf8(luaL_Buffer *buffer, unsigned code) {
    static const unsigned lead[] = {0, 0xC0, 0xE0, 0xF0};
    const int more = (code >= 0x80) + (code >= 0x800) + (code >= 0x10000);
    for (int i = more; i >= 0; i--) {
        const unsigned bits = code >> (6 * i);
        luaL_addchar(buffer, (char)(i == more ? lead[more] | bits : 0x80 | (bits & 0x3F)));
    }
}

/* from_utf16(bytes, big_endian) -> UTF-8, or nothing if it is not UTF-16 after all */
static int from_utf16(lua_State *L) {
    size_t length;
    const unsigned char *bytes = (const unsigned char *)luaL_checklstring(L, 1, &length);
    const size_t big = lua_toboolean(L, 2) != 0;
    luaL_Buffer buffer;
    luaL_buffinit(L, &buffer);
    unsigned high = 0;
    for (size_t at = 0; at + 1 < length; at += 2) {
        const unsigned code = bytes[at + big] | (unsigned)bytes[at + 1 - big] << 8;
        if (code == 0 || (high != 0) != ((code & 0xFC00) == 0xDC00)) return 0;
        if ((code & 0xFC00) == 0xD800) {
            high = code;
        } else {
            add_utf8(&buffer, high ? 0x10000 + ((high & 0x3FF) << 10 | (code & 0x3FF)) : code);
            high = 0;
        }
    }
    luaL_pushresult(&buffer);
    return length % 2 == 0 && !high;
}

int cw_lua_open_text(lua_State *L) {
    static const luaL_Reg functions[] = {{"line", line}, {"cells", cells},           {"number", to_number},
                                         {"rows", rows}, {"from_utf16", from_utf16}, {NULL, NULL}};
    luaL_newlib(L, functions);
    return 1;
}
