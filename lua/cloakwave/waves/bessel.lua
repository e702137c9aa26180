-- cw.waves.bessel: one cone of plane waves. Across the axis, E is J_n(k rho sin(angle)) in every plane.
local cones = require "cloakwave.internal.waves.cones"
local options = require "cloakwave.internal.options"
local wave = require "cloakwave.internal.waves.wave"

local NAME = "cw.waves.bessel"

---@class cw.BesselOptions: cw.ConeOptions
---@field angle number between the axis and the plane waves, in radians
local RULES = options.merge(cones.rules, {
  angle = options.rule("an angle in radians, from 0 to 1.57", options.between(0, 1.57).accept),
})

---@param given cw.BesselOptions
---@return cw.Wave
return function(given)
  local o = options.check(NAME, given, RULES)
  local u, order = cones.frame(NAME, o)
  local spectrum = cones.spectrum(o, function(theta) return 1 / math.cos(theta) end, order)
  return wave.new(NAME, o, cones.describe(o, u, { o.angle, o.angle }, spectrum))
end
