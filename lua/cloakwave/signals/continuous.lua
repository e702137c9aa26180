-- cw.signals.continuous: a smooth start, cos(omega u + phase) (1 + erf(u / (sqrt(2) width))) / 2 with u = t - delay.
local signal = require "cloakwave.internal.signals.signal"

---@param given cw.PulseOptions
---@return cw.Signal
return function(given)
  local o = signal.check_pulse("cw.signals.continuous", given, signal.pulse_rules)
  o.kind = "continuous"
  return signal.new(o)
end
