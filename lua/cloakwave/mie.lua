-- cw.mie: the time-harmonic solution for a plane wave of unit amplitude, with fields as exp(-i omega t).
local class = require "cloakwave.internal.object"("cw.Mie", "mie")
local core = require "cloakwave.core.mie"
local entry = require("cloakwave.core.package").entry
local geometry = require "cloakwave.internal.geometry.geometry"
local options = require "cloakwave.internal.options"
local polarization = require "cloakwave.internal.waves.polarization"
local vector = require "cloakwave.internal.waves.vector"

---@class cw.MieOptions: cw.GeometryOptions
---@field omega number
---@field direction? number[] default { 1, 0, 0 }
---@field polarization? number[] default { 0, 0, 1 }, or the nearest that is perpendicular to `direction`

local rules = options.merge(geometry.rules, {
  omega = options.positive,
  direction = options.direction:default { 1, 0, 0 },
  polarization = options.direction:optional(),
})

---@class cw.Mie
---@field omega number
local Mie = class.methods

---Areas.
---@param self cw.Mie
---@return { omega: number, scattering: number, absorption: number, extinction: number }
Mie.cross_sections = entry(function(self)
  local state = class.state(self, "cross_sections")
  return {
    omega = state.omega,
    scattering = state.scattering,
    absorption = state.absorption,
    extinction = state.scattering + state.absorption,
  }
end)

---A field's Cartesian components at any point.
---@param self cw.Mie
---@param field cw.Field
---@param x number
---@param y number
---@param z number
---@param part? cw.Part
---@return cw.Complex, cw.Complex, cw.Complex
Mie.sample = entry(function(self, field, x, y, z, part)
  local call = "mie:sample(field, x, y, z)"
  return core.sample(
    class.state(self, "sample").handle,
    options.value(call, "field", field, options.field),
    options.value(call, "part", part, options.part),
    options.value(call, "x", x, options.number),
    options.value(call, "y", y, options.number),
    options.value(call, "z", z, options.number)
  )
end)

---F in the scattered E = F exp(i k r) / r.
---@param self cw.Mie
---@param direction number[]
---@return cw.Complex[]
Mie.amplitude = entry(function(self, direction)
  local handle = class.state(self, "amplitude").handle
  direction = options.value("mie:amplitude", "direction", direction, options.direction)
  return { core.amplitude(handle, table.unpack(direction)) }
end)

---4 pi |F|^2.
---@param self cw.Mie
---@param direction? number[] by default, back towards where the wave came from
---@return number
Mie.radar_cross_section = entry(function(self, direction)
  local state = class.state(self, "radar_cross_section")
  direction = options.value("mie:radar_cross_section", "direction", direction, options.direction:optional())
  local area = 0
  for _, component in ipairs(self:amplitude(direction or vector.combine(-1, state.direction))) do
    area = area + 4 * math.pi * (component.re ^ 2 + component.im ^ 2)
  end
  return area
end)

---Mie's coefficients by degree: the electric a and the magnetic b.
---@param self cw.Mie
---@return cw.Complex[] a, cw.Complex[] b
Mie.coefficients = entry(function(self)
  return core.coefficients(class.state(self, "coefficients").handle)
end)

---@param given cw.MieOptions
---@return cw.Mie
return function(given)
  local o = options.check("cw.mie", given, rules)
  local across = o.polarization or vector.cross(o.direction, polarization.any_across(o.direction))
  o.polarization = polarization.axes("cw.mie", o.direction, across)
  geometry.check_frequencies(o, o.omega, o.omega)
  local handle, scattering, absorption = core.solve(geometry.describe(o, o.omega, true), o)
  return class.new({ omega = o.omega }, {
    handle = handle,
    omega = o.omega,
    direction = o.direction,
    scattering = scattering,
    absorption = absorption,
  })
end
