-- cw.shell: one medium between two radii.
local errors = require "cloakwave.internal.errors"
local geometry = require "cloakwave.internal.geometry.geometry"
local medium = require "cloakwave.internal.media.medium"
local options = require "cloakwave.internal.options"
local part = require "cloakwave.internal.geometry.part"

---@class cw.ShellOptions
---@field inner number
---@field outer number
---@field medium cw.Medium its r counts from the centre
---@field center? number[] default the origin

local rules = { inner = options.nonnegative, outer = options.positive, medium = medium.rule, center = part.center }

---@param given cw.ShellOptions
---@return cw.Shell
return function(given)
  local o = options.check("cw.shell", given, rules)
  if o.inner >= o.outer then
    errors.raise("cw.shell: 'outer' (%g) must be larger than 'inner' (%g)", o.outer, o.inner)
  end
  return geometry.shell(o.inner, o.outer, o.medium, o.center)
end
