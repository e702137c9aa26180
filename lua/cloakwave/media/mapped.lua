-- cw.media.mapped: the transformation medium of a map of the half plane, for a solid of revolution.
local cloak = require "cloakwave.internal.media.cloak"
local options = require "cloakwave.internal.options"

---@class cw.MappedOptions: cw.CloakOptions
---@field map fun(rho: number, z: number): number, number the point of empty space that a point stands for; it must be
---smooth and one to one

---@param given cw.MappedOptions
---@return cw.Medium
return function(given)
  return cloak.new("mapped", given, { map = options.func })
end
