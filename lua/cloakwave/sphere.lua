-- cw.sphere: a ball of one medium.
local geometry = require "cloakwave.internal.geometry.geometry"
local medium = require "cloakwave.internal.media.medium"
local options = require "cloakwave.internal.options"
local part = require "cloakwave.internal.geometry.part"

---@class cw.SphereOptions
---@field radius number
---@field medium cw.Medium its r counts from the centre
---@field center? number[] default the origin

local rules = { radius = options.positive, medium = medium.rule, center = part.center }

---@param given cw.SphereOptions
---@return cw.Shell
return function(given)
  local o = options.check("cw.sphere", given, rules)
  return geometry.shell(0, o.radius, o.medium, o.center)
end
