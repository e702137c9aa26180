-- cw.cone: a cone that points along its axis, with or without its tip.
local options = require "cloakwave.internal.options"
local solid = require "cloakwave.internal.geometry.solid"

---@class cw.ConeOptions: cw.SolidOptions
---@field radius number of the base
---@field tip_radius? number of the top; default 0
---@field height number the centre is halfway up
---@field rounding? number the radius of the edges and the tip; default 0

local rules = {
  radius = options.positive,
  tip_radius = options.nonnegative:default(0),
  height = options.positive,
  rounding = options.nonnegative:default(0),
}

---@param given cw.ConeOptions
---@return cw.Solid
return function(given)
  return solid.new("cone", solid.check("cw.cone", given, rules))
end
