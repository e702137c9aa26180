-- cw.cylinder: a rod or a disc.
local options = require "cloakwave.internal.options"
local solid = require "cloakwave.internal.geometry.solid"

---@class cw.CylinderOptions: cw.SolidOptions
---@field radius number
---@field height number along the axis; the centre is halfway up
---@field rounding? number the radius of the edges; default 0

local rules = { radius = options.positive, height = options.positive, rounding = options.nonnegative:default(0) }

---@param given cw.CylinderOptions
---@return cw.Solid
return function(given)
  return solid.new("cylinder", solid.check("cw.cylinder", given, rules))
end
