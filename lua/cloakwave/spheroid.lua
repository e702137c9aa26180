-- cw.spheroid: an ellipse, turned about one of its axes.
local options = require "cloakwave.internal.options"
local solid = require "cloakwave.internal.geometry.solid"

---@class cw.SpheroidOptions: cw.SolidOptions
---@field equatorial number the semi-axis across the axis
---@field polar number the semi-axis along it

local rules = { equatorial = options.positive, polar = options.positive }

---@param given cw.SpheroidOptions
---@return cw.Solid
return function(given)
  return solid.new("spheroid", solid.check("cw.spheroid", given, rules))
end
