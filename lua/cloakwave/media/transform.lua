-- cw.media.transform: the medium of a radial map f, radial (f / r)^2 / f' and tangential f'.
local cloak = require "cloakwave.internal.media.cloak"
local options = require "cloakwave.internal.options"

---@class cw.TransformOptions: cw.CloakOptions
---@field map fun(r: number): number the radius in empty space that r stands for; it must increase

---@param given cw.TransformOptions
---@return cw.Medium
return function(given)
  return cloak.new("transform", given, { map = options.func })
end
