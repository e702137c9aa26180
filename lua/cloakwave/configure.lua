-- cw.configure: what the command line sets, for a Lua host or stock lua5.4.
local options = require "cloakwave.internal.options"
local runtime = require "cloakwave.internal.runtime"

---@class cw.ConfigureOptions
---@field threads? integer|false for the simulations built from now on
---@field out? string|false the folder that relative output paths go under
---@field set? table<string, any>|false values for cw.params, as --set gives them
---@field on_warning? false|fun(message: string) instead of printing to standard error
---@field on_progress? false|fun(fraction: number): boolean? returning false cancels the call

local MAX_THREADS = 256

local RESET = options.rule("false", function(value)
  if value == false then
    return false
  end
end)

local RULES = {
  threads = options.integer(1, MAX_THREADS),
  out = options.rule("a folder's name", function(value) return value ~= "" and options.text.accept(value) or nil end),
  set = options.rule("a table { name = value }", function(value) return type(value) == "table" and value or nil end),
  on_warning = options.func,
  on_progress = options.func,
}
for key, rule in pairs(RULES) do
  RULES[key] = options.any(rule, RESET):optional()
end

---Changes the settings that are given, for this Lua state. `false` restores a setting's default.
---@param settings cw.ConfigureOptions
return function(settings)
  for key, value in pairs(options.check("cw.configure", settings, RULES)) do
    if key == "set" then
      runtime.overrides = value or {}
    else
      runtime[key] = value or nil
    end
  end
end
