-- cw.monitors.decay_rate: a dipole's total and radiative decay rates (Purcell factors) from one pulse.
local monitor = require "cloakwave.internal.monitors.monitor"
local options = require "cloakwave.internal.options"

local NAME = "cw.monitors.decay_rate"

---@class cw.DecayRateMonitor
local DecayRate = { schedule = monitor.schedule }

---The rates over that of the dipole in its own medium without bounds.
---@return { omega: number[], total: number[], radiative: number[], error: number[] }
function DecayRate:result()
  return monitor.powers(self, { total = "total", radiative = "radiated" }, "unbounded")
end

local class = monitor.class(DecayRate)

---@param given cw.SpectrumOptions
---@return cw.DecayRateMonitor
return function(given)
  local checked = options.check(NAME, given, monitor.rules)
  checked.kind = "decay"
  return monitor.new(class, { name = NAME, options = checked })
end
