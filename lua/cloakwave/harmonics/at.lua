-- cw.harmonics.at: one real vector spherical harmonic in one direction.
local core = require "cloakwave.core.harmonics"
local options = require "cloakwave.internal.options"

---@class cw.HarmonicOptions
---@field l integer the degree
---@field m integer the order, from -l to l
---@field direction number[]
local RULES = { l = options.integer(0, core.MAX_DEGREE), m = options.number, direction = options.direction }

---@param given cw.HarmonicOptions
---@return { scalar: number, radial: number[], psi: number[], phi: number[] } values Y, Y r, Psi and Phi
return function(given)
  local o = options.check("cw.harmonics.at", given, RULES)
  o.m = options.value("cw.harmonics.at", "m", o.m, options.integer(-o.l, o.l))
  local scalar, radial, psi, phi = core.at(o)
  return { scalar = scalar, radial = radial, psi = psi, phi = phi }
end
