-- cw.shell: one medium between two radii.
local errors = require "cloakwave.internal.errors"
local geometry = require "cloakwave.internal.geometry.geometry"
local medium = require "cloakwave.internal.media.medium"
local options = require "cloakwave.internal.options"

---@class cw.ShellOptions
---@field inner number
---@field outer number
---@field medium cw.Medium

local rules = { inner = options.nonnegative, outer = options.positive, medium = medium.rule }

---@param given cw.ShellOptions
---@return cw.Shell
return function(given)
  local o = options.check("cw.shell", given, rules)
  if o.inner >= o.outer then
    errors.raise("cw.shell: 'outer' (%g) must be larger than 'inner' (%g)", o.outer, o.inner)
  end
  return geometry.shell(o.inner, o.outer, o.medium)
end
