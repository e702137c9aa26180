-- cw.waves.plane: E = amplitude polarization signal(t - n direction . x).
local options = require "cloakwave.internal.options"
local polarization = require "cloakwave.internal.waves.polarization"
local signal = require "cloakwave.internal.signals.signal"
local vector = require "cloakwave.internal.waves.vector"
local wave = require "cloakwave.internal.waves.wave"

---@class cw.PlaneOptions: cw.PolarizedOptions
---@field gate? fun(t: number): number multiplies the injected field, from t = 0 on
local RULES = options.merge(polarization.rules, {
  gate = options.rule("a function(t)", signal.rule.accept):optional(),
})

---@param given cw.PlaneOptions
---@return cw.Wave
return function(given)
  local o = options.check("cw.waves.plane", given, RULES)
  local major, minor = polarization.axes("cw.waves.plane", o.direction, o.polarization)
  local plane = {
    direction = o.direction,
    amplitude = major,
    quadrature = o.ellipticity ~= 0 and vector.combine(o.ellipticity, minor) or nil,
  }
  local gate = o.gate and o.gate.value
  return wave.new("cw.waves.plane", o, { kind = "planes", planes = { plane }, signal = o.signal, gate = gate })
end
