-- cw.waves.beam: a focused Gaussian beam, or one of its modes, that solves Maxwell's equations exactly.
--
-- At the carrier, E across the axis in the focal plane is the mode's profile. The plane wave at the angle theta takes
-- the profile's Fourier transform at s = k waist sin(theta) / 2.
local cones = require "cloakwave.internal.waves.cones"
local errors = require "cloakwave.internal.errors"
local modes = require "cloakwave.internal.waves.modes"
local options = require "cloakwave.internal.options"
local runtime = require "cloakwave.internal.runtime"
local signal = require "cloakwave.internal.signals.signal"
local wave = require "cloakwave.internal.waves.wave"

local NAME = "cw.waves.beam"

---@param expected string
---@param least integer of the second number
---@return cw.Rule
local function pair_rule(expected, least)
  return options.rule(expected, function(value)
    if type(value) == "table" and rawlen(value) == 2 then
      local first, second = options.integer(0, 50).accept(value[1]), options.integer(least, 50).accept(value[2])
      return first and second and { first, second } or nil
    end
  end):optional()
end

---@class cw.BeamOptions: cw.ConeOptions
---@field waist number the radius at which the Gaussian falls to 1 / e in the focal plane, at the signal's carrier
---@field mode? { hermite: integer[]?, laguerre: integer[]? }
local RULES = options.merge(cones.rules, {
  waist = options.positive,
  mode = options.record("{ hermite = { m, n } } or { laguerre = { p, l } }", {
    hermite = pair_rule("{ m, n }, two whole numbers from 0 to 50", 0),
    laguerre = pair_rule("{ p, l }, whole numbers with p from 0 to 50 and l from -50 to 50", -50),
  }):optional(),
})

---A Laguerre-Gauss mode sets `charge`.
---@param o cw.BeamOptions
---@param order integer of the beam without a mode
---@return fun(s: number, phi: number): number profile
---@return integer order
local function choose_mode(o, order)
  local mode = o.mode
  if not mode then
    return modes.laguerre(0, order), order
  elseif not mode.hermite == not mode.laguerre then
    errors.raise("%s: 'mode' must be { hermite = { m, n } } or { laguerre = { p, l } }", NAME)
  elseif order > 0 then
    errors.raise("%s: 'mode' needs a vector for 'polarization', and no 'charge'; a vortex is laguerre = { p, l }", NAME)
  elseif mode.hermite then
    return modes.hermite(table.unpack(mode.hermite)), mode.hermite[1] + mode.hermite[2]
  end
  local p, l = table.unpack(mode.laguerre)
  o.charge = l
  return modes.laguerre(p, math.abs(l)), 2 * p + math.abs(l)
end

---The share of the integral of s^(order + 1) exp(-s^2) that lies beyond `grazing`.
---@param order integer
---@param grazing number
---@return number
local function evanescent_share(order, grazing)
  local top, beyond, whole = math.sqrt((order + 1) / 2), 0, 0
  for s = 0.005, top + 5, 0.01 do
    local weight = (s / top) ^ (order + 1) * math.exp(top * top - s * s)
    beyond, whole = beyond + (s > grazing and weight or 0), whole + weight
  end
  return beyond / whole
end

---@param given cw.BeamOptions
---@return cw.Wave
return function(given)
  local o = options.check(NAME, given, RULES)
  local u, order = cones.frame(NAME, o)
  local profile
  profile, order = choose_mode(o, order)
  local where, warned = errors.where(), false
  return wave.new(NAME, o, function(context)
    local wavenumber = context.index * signal.carrier(o.signal, context)
    local grazing = math.max(wavenumber * o.waist / 2, 1e-3)
    if wavenumber > 0 and not warned and evanescent_share(order, grazing) > 0.05 then
      warned = true
      local format = "%s%s: a waist of %g is too narrow for the wavelength %.3g, so the focus will be wider"
      runtime.warn(format, where, NAME, o.waist, 2 * math.pi / wavenumber)
    end
    local last = math.min(grazing, math.sqrt(order + 0.5) + math.sqrt(math.log(30 / context.tolerance)))
    local kept = order == 0 and 1 - math.exp(-last * last) or 1 -- so that E at the focus is the signal
    local function weight(theta, phi)
      local s = grazing * math.sin(theta)
      return 2 * grazing * s * profile(s, phi) / kept
    end
    return cones.describe(o, u, { 0, math.asin(last / grazing) }, cones.spectrum(o, weight, order))
  end)
end
