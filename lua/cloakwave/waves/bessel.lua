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
  local pattern = cones.beam_pattern(NAME, o)
  local cone = { angle = o.angle, weight = 1 / math.cos(o.angle) }
  local beam = wave.new(function(context)
    local planes = cones.planes(pattern, { cone }, cones.needs(o.signal, o.direction, context))
    return { kind = "planes", planes = planes, signal = o.signal }
  end, o.signal.omega)
  return o.focus and beam:shift(o.focus) or beam
end
