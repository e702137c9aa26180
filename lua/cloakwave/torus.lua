-- cw.torus: a ring of circular section.
local errors = require "cloakwave.internal.errors"
local options = require "cloakwave.internal.options"
local solid = require "cloakwave.internal.geometry.solid"

---@class cw.TorusOptions: cw.SolidOptions
---@field major number from the axis to the middle of the tube
---@field minor number the tube's radius

local rules = { major = options.positive, minor = options.positive }

---@param given cw.TorusOptions
---@return cw.Solid
return function(given)
  local o = solid.check("cw.torus", given, rules)
  if o.minor >= o.major then
    errors.raise("cw.torus: 'minor' (%g) must be below 'major' (%g), or the ring reaches its axis", o.minor, o.major)
  end
  return solid.new("torus", o)
end
