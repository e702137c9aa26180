-- cw.monitors.cross_sections: scattering, absorption and extinction areas from one pulse.
local core = require "cloakwave.core.monitors"
local monitor = require "cloakwave.internal.monitors.monitor"
local options = require "cloakwave.internal.options"

local NAME = "cw.monitors.cross_sections"

---@class cw.CrossSectionMonitor
local CrossSections = { schedule = monitor.schedule }

---@return { omega: number[], scattering: number[], absorption: number[], extinction: number[], error: number[] }
function CrossSections:result()
  local solution, state = monitor.solve(self)
  local absorption = {}
  for k, extinction in ipairs(solution.extinction) do
    absorption[k] = extinction - solution.scattering[k]
  end
  return {
    omega = monitor.copy(state.options.omega),
    scattering = monitor.copy(solution.scattering),
    absorption = absorption,
    extinction = monitor.copy(solution.extinction),
    error = monitor.copy(solution.error),
  }
end

local class = monitor.class(CrossSections)

---@param given cw.SpectrumOptions
---@return cw.CrossSectionMonitor
return function(given)
  local checked = options.check(NAME, given, monitor.rules)
  checked.extinction = true
  return monitor.new(class, { name = NAME, options = checked, open = core.far_field })
end
