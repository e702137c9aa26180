-- cw.monitors.cross_sections: scattering, absorption and extinction areas from one pulse.
local monitor = require "cloakwave.internal.monitors.monitor"
local options = require "cloakwave.internal.options"

local NAME = "cw.monitors.cross_sections"

---@class cw.CrossSectionMonitor
local CrossSections = { schedule = monitor.schedule }

---@return { omega: number[], scattering: number[], absorption: number[], extinction: number[], error: number[] }
function CrossSections:result()
  return monitor.powers(self, { scattering = "radiated", absorption = "absorbed", extinction = "total" })
end

local class = monitor.class(CrossSections)

---@param given cw.SpectrumOptions
---@return cw.CrossSectionMonitor
return function(given)
  local checked = options.check(NAME, given, monitor.rules)
  checked.kind = "extinction"
  return monitor.new(class, { name = NAME, options = checked })
end
