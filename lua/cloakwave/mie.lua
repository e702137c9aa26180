-- cw.mie: cw.solve for a plane wave of unit amplitude.
local geometry = require "cloakwave.internal.geometry.geometry"
local options = require "cloakwave.internal.options"
local polarization = require "cloakwave.internal.waves.polarization"
local solution = require "cloakwave.internal.frequency.solution"
local vector = require "cloakwave.internal.waves.vector"

---@class cw.MieOptions: cw.GeometryOptions
---@field omega number
---@field direction? number[] default { 1, 0, 0 }
---@field polarization? number[] default { 0, 0, 1 }, or the nearest that is perpendicular to `direction`

local rules = options.merge(geometry.harmonic_rules, {
  omega = options.positive,
  direction = options.direction:default { 1, 0, 0 },
  polarization = options.direction:optional(),
})

---@param given cw.MieOptions
---@return cw.Solution
return function(given)
  local o = options.check("cw.mie", given, rules)
  local across = o.polarization or vector.cross(o.direction, polarization.any_across(o.direction))
  o.polarization = polarization.axes("cw.mie", o.direction, across)
  geometry.check_frequencies(o, o.omega, o.omega)
  return solution.new {
    omega = o.omega,
    geometry = geometry.describe(o, o.omega, true),
    parts = o.geometry,
    incident = { { kind = "planes", planes = { { direction = o.direction, amplitude = o.polarization } } } },
  }
end
