-- Checks on a user's function that is called through a wrapper, so that errors name its line, not the wrapper's.
local options = require "cloakwave.internal.options"

local guard = {}

---@param source function
---@param expected string
---@param position integer
---@param value any
local function require_finite(source, expected, position, value)
  if type(value) ~= "number" or value - value ~= 0 then
    local where = debug and debug.getinfo(source, "S") or { short_src = "?", linedefined = 0 }
    local format = "%s:%d: the function must return %s, but value %d is %s"
    error(format:format(where.short_src, where.linedefined, expected, position, options.show(value)), 0)
  end
end

---@param source fun(...: number): number
---@param ... number
---@return number
function guard.scalar(source, ...)
  local value = source(...)
  require_finite(source, "a finite number", 1, value)
  return value
end

---@param source fun(a: number, b: number, t: number): number, number
---@param ... number a, b, t
---@return number, number
function guard.pair(source, ...)
  local first, second = source(...)
  require_finite(source, "two finite real numbers", 1, first)
  require_finite(source, "two finite real numbers", 2, second)
  return first, second
end

---@param source fun(x: number, y: number, z: number, t: number): number, number, number
---@param ... number x, y, z, t
---@return number, number, number
function guard.vector(source, ...)
  local x, y, z = source(...)
  require_finite(source, "three finite numbers", 1, x)
  require_finite(source, "three finite numbers", 2, y)
  require_finite(source, "three finite numbers", 3, z)
  return x, y, z
end

return guard
