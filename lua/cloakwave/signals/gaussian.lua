-- cw.signals.gaussian: a pulse, cos(omega u + phase) exp(-u^2 / (2 width^2)) with u = t - delay.
local signal = require "cloakwave.internal.signals.signal"

---@class cw.PulseOptions
---@field omega number the carrier's angular frequency; 0 for none
---@field delay number the time of the envelope's middle
---@field width? number the envelope's standard deviation
---@field fwhm? number instead of `width`: the full width at half maximum of the intensity
---@field phase? number default 0

---@param given cw.PulseOptions
---@return cw.Signal
return function(given)
  local o = signal.check_pulse("cw.signals.gaussian", given, signal.pulse_rules)
  o.kind = "gaussian"
  return signal.new(o)
end
