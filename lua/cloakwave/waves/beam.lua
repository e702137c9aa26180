-- cw.waves.beam: a focused Gaussian beam that solves Maxwell's equations exactly.
--
-- At the carrier, E across the axis in the focal plane is (rho / waist)^n exp(-rho^2 / waist^2), which is the integral
-- of 2 s^(n + 1) exp(-s^2) J_n(2 s rho / waist) ds. The cone at an angle has s = k waist sin(angle) / 2.
local cones = require "cloakwave.internal.waves.cones"
local core = require "cloakwave.core.signals"
local errors = require "cloakwave.internal.errors"
local options = require "cloakwave.internal.options"
local runtime = require "cloakwave.internal.runtime"
local wave = require "cloakwave.internal.waves.wave"

local NAME = "cw.waves.beam"

---@class cw.BeamOptions: cw.ConeOptions
---@field waist number the radius at which E falls to 1 / e in the focal plane, at the signal's carrier
local RULES = options.merge(cones.rules, { waist = options.positive })

---The integral of 2 s^(n + 1) exp(-s^2) from 0 to infinity, Gamma(n / 2 + 1).
---@param n integer
---@return number
local function whole_spectrum(n)
  return n > 0 and n / 2 * whole_spectrum(n - 2) or n == 0 and 1 or math.sqrt(math.pi)
end

---@param waist number
---@param n integer
---@param needs cw.ConeNeeds
---@return cw.Cone[] cones, number share of the profile's spectrum that propagates
local function gaussian_cones(waist, n, needs)
  local grazing, depth = math.max(needs.carrier * waist / 2, 1e-3), math.sqrt(-math.log(needs.accuracy))
  local last = math.asin(math.min(1, (math.sqrt((n + 1) / 2) + depth) / grazing))
  local distance = needs.across + needs.along * math.sin(last)
  local cycles = (needs.wavenumber * distance + 1.2 * depth * grazing) * last / 2
  local count = cones.order(cycles, needs.accuracy) // 2 + 3
  cones.check_count(NAME, count ^ 2 / 4)
  local nodes, weights = core.gauss(count)
  local list, sum = {}, 0
  for i, node in ipairs(nodes) do
    local angle = last * (1 + node) / 2
    local s = grazing * math.sin(angle)
    list[i] = { angle = angle, weight = weights[i] * last * grazing * s ^ (n + 1) * math.exp(-s * s) }
    sum = sum + list[i].weight * math.cos(angle)
  end
  local peak = n == 0 and sum or (n / 2) ^ (n / 2) * math.exp(-n / 2)
  for _, cone in ipairs(list) do
    cone.weight = cone.weight / peak
  end
  return list, sum / whole_spectrum(n)
end

---@param given cw.BeamOptions
---@return cw.Wave
return function(given)
  local o = options.check(NAME, given, RULES)
  local pattern, n = cones.beam_pattern(NAME, o)
  local where, warned = errors.where(), false
  local beam = wave.new(function(context)
    local needs = cones.needs(o.signal, o.direction, context)
    local list, share = gaussian_cones(o.waist, n, needs)
    if share < 0.95 and needs.carrier > 0 and not warned then
      warned = true
      local format = "%s%s: a waist of %g is too narrow for the wavelength %.3g, so the focus will be wider"
      runtime.warn(format, where, NAME, o.waist, 2 * math.pi / needs.carrier)
    end
    return { kind = "planes", planes = cones.planes(pattern, list, needs), signal = o.signal }
  end, o.signal.omega)
  return o.focus and beam:shift(o.focus) or beam
end
