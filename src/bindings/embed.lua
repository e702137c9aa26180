-- Writes the C list of the package's modules, given the files lua/**.lua and src/bindings/lib_*.c.
local entries = {}

print '#include "bindings/embedded.h"'
for i, path in ipairs(arg) do
  local core = path:match "lib_([%w_]+)%.c$"
  if core then
    print(("int cw_lua_open_%s(lua_State *L);"):format(core))
    entries[i] = ('{"cloakwave.core.%s", cw_lua_open_%s, NULL, 0},'):format(core, core)
  else
    local file <close> = assert(io.open(path, "rb"))
    local source = file:read "a"
    assert(load(source, "@" .. path))
    local bytes = source:gsub(".", function(c) return c:byte() .. (c == "\n" and ",\n" or ",") end)
    local name = path:match "lua/(.*)%.lua$":gsub("/init$", ""):gsub("/", ".")
    print(("static const unsigned char source%d[] = {%s};"):format(i, bytes))
    entries[i] = ('{"%s", NULL, source%d, sizeof source%d},'):format(name, i, i)
  end
end
print(("const cw_lua_module cw_lua_modules[] = {\n%s\n{NULL, NULL, NULL, 0}};"):format(table.concat(entries, "\n")))
