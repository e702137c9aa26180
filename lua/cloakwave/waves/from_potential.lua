-- cw.waves.from_potential: the wave whose Hertz vector is axis psi, for a solution psi of the scalar wave equation.
local options = require "cloakwave.internal.options"
local wave = require "cloakwave.internal.waves.wave"

local NAME = "cw.waves.from_potential"

---@class cw.PotentialOptions
---@field psi fun(x: number, y: number, z: number, t: number): number
---@field axis? number[] its length multiplies psi; default { 0, 0, 1 }
---@field kind? "electric"|"magnetic" whether curl curl (axis psi) is E or H; default "electric"
---@field omega_max? number the highest frequency in the wave; default: measured
---@field amplitude? number|cw.Complex default 1
local RULES = {
  psi = options.rule("a function(x, y, z, t) that returns a number", options.func.accept),
  axis = options.rule(options.direction.expected, function(value)
    return options.direction.accept(value) and options.vector.accept(value)
  end):default { 0.0, 0.0, 1.0 },
  kind = options.choice("electric", "magnetic"):default "electric",
  omega_max = options.positive:optional(),
  amplitude = wave.rules.amplitude,
}

---@param given cw.PotentialOptions
---@return cw.Wave
return function(given)
  local o = options.check(NAME, given, RULES)
  o.timed = true
  return wave.new(NAME, o, {
    kind = "potential",
    direction = { 0, 0, 1 },
    u = { 1, 0, 0 },
    moment = o.axis,
    psi = o.psi,
    magnetic = o.kind == "magnetic",
    omega_max = o.omega_max,
    timed = true,
  })
end
