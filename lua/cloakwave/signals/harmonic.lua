-- cw.signals.harmonic: cos(omega t + phase) at all times, for use with a gate.
local options = require "cloakwave.internal.options"
local signal = require "cloakwave.internal.signals.signal"

---@class cw.HarmonicSignalOptions
---@field omega number the angular frequency
---@field phase? number default 0
local RULES = { omega = options.positive, phase = options.number:default(0) }

---@param given cw.HarmonicSignalOptions
---@return cw.Signal
return function(given)
  local o = options.check("cw.signals.harmonic", given, RULES)
  o.kind = "harmonic"
  return signal.new(o)
end
