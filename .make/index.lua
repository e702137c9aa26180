-- Writes the LuaCATS index of the API, given the package's files relative to lua/cloakwave.
-- Each public name is one file, whose own annotations give its type.
local names, methods, declared = {}, {}, {}

for _, path in ipairs(arg) do
  local module = path:gsub("%.lua$", ""):gsub("/", ".")
  local method = module:match "^internal%.methods%.(.*)"
  if method then
    methods[#methods + 1] = ('Simulation.%s = require "cloakwave.%s"'):format(method, module)
  elseif not module:find "^internal%." then
    for dot in module:gmatch "()%." do
      local folder = module:sub(1, dot - 1)
      names[#names + 1] = not declared[folder] and ("cw.%s = {}"):format(folder) or nil
      declared[folder] = true
    end
    names[#names + 1] = ('cw.%s = require "cloakwave.%s"'):format(module, module)
  end
end

print(([[
---@meta cloakwave
-- The index of Cloakwave's API, for editors. The build generates it.

---@class cw.Simulation
local Simulation = {}
%s

local cw = {}

---@type string
cw.version = ""
%s

return cw]]):format(table.concat(methods, "\n"), table.concat(names, "\n")))
