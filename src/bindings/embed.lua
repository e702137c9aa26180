-- Writes the C list of the package's modules, given "source" or "compiled" and then the files lua/**.lua and
-- src/bindings/modules/lib_*.c. Compiled modules load eight times faster, but only in the Lua that compiled them.
local compiled = arg[1] == "compiled"
local entries = {}

---@param bytes string
---@return string literal
local function c_string(bytes)
  local escaped = bytes:gsub('[%c"\\?\128-\255]', function(c)
    return c == "\n" and '\\n"\n"' or ("\\%03o"):format(c:byte())
  end)
  return '"' .. escaped .. '"'
end

print '#include "bindings/embedded.h"'
for i = 2, #arg do
  local path = arg[i]
  local core = path:match "lib_([%w_]+)%.c$"
  if core then
    print(("int cw_lua_open_%s(lua_State *L);"):format(core))
    table.insert(entries, ('{"cloakwave.core.%s", cw_lua_open_%s, NULL, 0},'):format(core, core))
  else
    local file <close> = assert(io.open(path, "rb"))
    local source = file:read "a"
    local name = path:match "lua/(.*)%.lua$":gsub("/init$", ""):gsub("/", ".")
    local chunk = assert(load(source, "=" .. name))
    local bytes = compiled and string.dump(chunk) or source
    print(("static const unsigned char module%d[] = %s;"):format(i, c_string(bytes)))
    table.insert(entries, ('{"%s", NULL, module%d, sizeof module%d - 1},'):format(name, i, i))
  end
end
print(("const cw_lua_module cw_lua_modules[] = {\n%s\n{NULL, NULL, NULL, 0}};"):format(table.concat(entries, "\n")))
