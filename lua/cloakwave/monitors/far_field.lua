-- cw.monitors.far_field: far-field patterns, radar cross sections and radiated power.
local errors = require "cloakwave.internal.errors"
local monitor = require "cloakwave.internal.monitors.monitor"
local options = require "cloakwave.internal.options"

local NAME = "cw.monitors.far_field"

---@class cw.FarFieldOptions: cw.SpectrumOptions
---@field part? "total"|"scattered" with or without the direct radiation of incident dipoles
local RULES = options.merge(monitor.rules, { part = options.choice("total", "scattered"):default "total" })

---@class cw.FarFieldMonitor
local FarField = { schedule = monitor.schedule }

---The mean power that leaves, by frequency.
---@return { omega: number[], power: number[], error: number[] }
function FarField:result()
  return monitor.powers(self, { power = "radiated" }, "twice_impedance")
end

---F in E = F exp(i k r) / r, by frequency.
---@param direction number[]
---@return { re: number, im: number }[][]
function FarField:amplitude(direction)
  local _, state = monitor.solve(self)
  direction = options.value("amplitude", "direction", direction, options.direction)
  return state.recorder:amplitude { direction = direction }
end

---4 pi |F|^2, by frequency.
---@param direction? number[] by default, back towards where the plane wave came from
---@return number[]
function FarField:radar_cross_section(direction)
  local x, y, z = monitor.started(self).recorder:incidence()
  if not x then
    errors.raise "radar_cross_section needs one plane wave and no other wave or source; use amplitude(direction)"
  end
  direction = options.value("radar_cross_section", "direction", direction, options.direction:default { -x, -y, -z })
  local areas = {}
  for k, amplitude in ipairs(FarField.amplitude(self, direction)) do
    areas[k] = 0
    for _, component in ipairs(amplitude) do
      areas[k] = areas[k] + 4 * math.pi * (component.re ^ 2 + component.im ^ 2)
    end
  end
  return areas
end

local class = monitor.class(FarField)

---@param given cw.FarFieldOptions
---@return cw.FarFieldMonitor
return function(given)
  local checked = options.check(NAME, given, RULES)
  checked.kind = "radiation"
  return monitor.new(class, { name = NAME, options = checked })
end
