-- cw.sphere: a ball of one medium.
local geometry = require "cloakwave.internal.geometry.geometry"
local medium = require "cloakwave.internal.media.medium"
local options = require "cloakwave.internal.options"

---@class cw.SphereOptions
---@field radius number
---@field medium cw.Medium

---@param given cw.SphereOptions
---@return cw.Shell
return function(given)
  local o = options.check("cw.sphere", given, { radius = options.positive, medium = medium.rule })
  return geometry.shell(0, o.radius, o.medium)
end
