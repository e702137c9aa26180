-- cw.monitors.cross_sections: scattering, absorption and extinction areas from one pulse.
local core = require "cloakwave.core.monitors"
local errors = require "cloakwave.internal.errors"
local monitor = require "cloakwave.internal.monitor"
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

---@param handle userdata
---@param checked table
---@return userdata
local function open(handle, checked)
  local recorder = core.far_field(handle, checked)
  if not recorder:incidence() then
    errors.raise("%s needs one plane wave and no other wave or source; cw.monitors.far_field gives the power "
      .. "that any of them scatters or radiates", NAME)
  end
  return recorder
end

---@param given cw.SpectrumOptions
---@return cw.CrossSectionMonitor
return function(given)
  return monitor.new(class, { name = NAME, options = options.check(NAME, given, monitor.rules), open = open })
end
