-- cw.revolve: any outline in the half plane, turned about the axis.
local errors = require "cloakwave.internal.errors"
local options = require "cloakwave.internal.options"
local solid = require "cloakwave.internal.geometry.solid"

---@class cw.RevolveOptions: cw.SolidOptions
---@field outline number[][]|fun(u: number): number, number corners { rho, z }, of which the last is joined to the
---first; or rho and z for u from 0 to 1, on a curve that is closed or has both ends on the axis

local MAX_CORNERS = 400

local corner = options.rule("{ rho, z }, two numbers", function(value)
  local pair = type(value) == "table" and #value == 2
  return pair and options.number.accept(value[1]) and options.number.accept(value[2]) and { value[1], value[2] } or nil
end)

local rules = { outline = options.any(options.func, options.list(corner, MAX_CORNERS)) }

---@param given cw.RevolveOptions
---@return cw.Solid
return function(given)
  local o = solid.check("cw.revolve", given, rules)
  if type(o.outline) == "function" then
    return solid.new("curve", o)
  elseif #o.outline < 3 then
    errors.raise("cw.revolve: 'outline' needs at least 3 corners, not %d; list those on the axis too", #o.outline)
  end
  return solid.new("corners", o)
end
