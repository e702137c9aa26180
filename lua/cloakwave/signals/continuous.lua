-- cw.signals.continuous: a smooth start, cos(omega u + phase) (1 + erf(u / (sqrt(2) width))) / 2 with u = t - delay.
local options = require "cloakwave.internal.options"
local signal = require "cloakwave.internal.signals.signal"

---@param given cw.PulseOptions
---@return cw.Signal
return function(given)
  local o = options.check("cw.signals.continuous", given, signal.pulse_rules)
  o.kind = "continuous"
  return signal.new(o)
end
