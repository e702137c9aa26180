-- Angular spectra round an axis: what Gaussian and Bessel beams share.
--
-- A spectrum is a function(theta, phi) that gives the complex polar and azimuthal components of the plane wave in that
-- direction, for each d theta d phi. The engine chooses the plane waves that stand for its integral.
local errors = require "cloakwave.internal.errors"
local options = require "cloakwave.internal.options"
local polarization = require "cloakwave.internal.waves.polarization"

local cones = {}

---@class cw.ConeOptions: cw.PolarizedOptions
---@field polarization number[]|"radial"|"azimuthal"
---@field focus? number[] where the field follows the signal; default the origin
---@field charge? integer of a vortex: the phase turns this many times round the axis
cones.rules = options.merge(polarization.rules, {
  polarization = options.any(polarization.rules.polarization, options.choice("radial", "azimuthal")),
  focus = options.vector:optional(),
  charge = options.integer(-50, 50):default(0),
})

---@param name string the constructor
---@param o cw.ConeOptions
---@return number[] u the direction of phi = 0
---@return integer order of the Bessel functions in the focal plane
function cones.frame(name, o)
  if type(o.polarization) ~= "string" then
    return (polarization.axes(name, o.direction, o.polarization)), math.abs(o.charge)
  elseif o.charge ~= 0 or o.ellipticity ~= 0 then
    errors.raise("%s: 'charge' and 'ellipticity' need a vector for 'polarization', not \"%s\"", name, o.polarization)
  end
  return polarization.any_across(o.direction), 1
end

---The spectrum whose part across the axis is cos(theta) weight(theta, phi) / (2 pi) times the polarization, and times
---exp(i charge phi) / i^order. One cone of it adds up to J_order(k rho sin(theta)) in the focal plane.
---@param o cw.ConeOptions
---@param weight fun(theta: number, phi: number): number
---@param order integer
---@return fun(theta: number, phi: number): number|cw.Complex, number|cw.Complex
function cones.spectrum(o, weight, order)
  local cos, sin, charge, ellipticity = math.cos, math.sin, o.charge, o.ellipticity
  local polar, azimuthal = {}, {} -- the engine reads them before it calls again
  return function(theta, phi)
    local size = weight(theta, phi) / (2 * math.pi)
    if o.polarization == "radial" then
      return -size, 0
    elseif o.polarization == "azimuthal" then
      return 0, size * cos(theta)
    end
    local phase = charge * phi - order * math.pi / 2
    local re, im, x, y = size * cos(phase), size * sin(phase), cos(phi), sin(phi)
    polar.re, polar.im = re * x - im * ellipticity * y, im * x + re * ellipticity * y
    re, im = re * cos(theta), im * cos(theta)
    azimuthal.re, azimuthal.im = -re * y - im * ellipticity * x, -im * y + re * ellipticity * x
    return polar, azimuthal
  end
end

---@param o cw.ConeOptions
---@param u number[]
---@param angles number[] the least and the greatest theta
---@param spectrum function
---@return cw.WaveDescription
function cones.describe(o, u, angles, spectrum)
  return {
    kind = "cones",
    position = o.focus,
    direction = o.direction,
    u = u,
    angles = angles,
    spectrum = spectrum,
    signal = o.signal,
  }
end

return cones
