-- cw.waves.multipole: one vector spherical harmonic that converges on the origin and leaves again.
--
-- The mean of Phi_lm(d) exp(i k d . x) over all directions d is i^l j_l(k r) Phi_lm(x / r).
local cones = require "cloakwave.internal.waves.cones"
local harmonics = require "cloakwave.core.harmonics"
local options = require "cloakwave.internal.options"
local wave = require "cloakwave.internal.waves.wave"

local NAME = "cw.waves.multipole"

---@class cw.MultipoleOptions
---@field l integer the degree
---@field m? integer the order, from -l to l; default 0
---@field kind? "electric"|"magnetic" default "electric", which has a radial E
---@field signal? cw.Signal|fun(t: number): number as it passes the origin
---@field amplitude? number|cw.Complex default 1
local RULES = options.merge(wave.rules, {
  l = options.integer(1, 100),
  m = options.number:default(0),
  kind = options.choice("electric", "magnetic"):default "electric",
})

---Along a ring, the components of Psi_lm are sinusoids of m phi, so each ring needs the harmonic only once.
---@param o cw.MultipoleOptions
---@return fun(theta: number, phi: number): number, number
local function spectrum_of(o)
  local order, ring, polar, azimuthal = math.abs(o.m), nil, 0, 0
  return function(theta, phi)
    if theta ~= ring then
      local cos, sin = math.cos(theta), math.sin(theta)
      local scale, at = sin / (4 * math.pi * math.sqrt(o.l * (o.l + 1))), { l = o.l, direction = { sin, 0, cos } }
      at.m = order
      local even = select(3, harmonics.at(at))
      at.m = -order
      local odd = select(3, harmonics.at(at))
      ring, polar, azimuthal = theta, scale * (even[1] * cos - even[3] * sin), scale * odd[2]
    end
    local angle = order * phi - (o.m < 0 and math.pi / 2 or 0)
    local psi_theta, psi_phi = polar * math.cos(angle), -azimuthal * math.sin(angle)
    if o.kind == "magnetic" then
      return psi_phi, -psi_theta
    end
    return -psi_theta, -psi_phi
  end
end

---@param given cw.MultipoleOptions
---@return cw.Wave
return function(given)
  local o = options.check(NAME, given, RULES)
  o.m, o.direction = options.value(NAME, "m", o.m, options.integer(-o.l, o.l)), { 0, 0, 1 }
  return wave.new(NAME, o, cones.describe(o, { 1, 0, 0 }, { 0, math.pi }, spectrum_of(o)))
end
