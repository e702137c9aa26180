-- cw.monitors.fields: complex fields at chosen points and frequencies.
local errors = require "cloakwave.internal.errors"
local monitor = require "cloakwave.internal.monitors.monitor"
local options = require "cloakwave.internal.options"

local NAME = "cw.monitors.fields"
local MAX_POINTS = 1000000

---@class cw.FieldMonitorOptions: cw.SpectrumOptions
---@field points number[][]
---@field field? "E"|"H"|"D"|"B"
---@field part? "total"|"scattered"|"incident"|"split"
local RULES = options.merge(monitor.rules, {
  points = options.list(options.vector, MAX_POINTS),
  field = options.field:default "E",
  part = options.part,
})

---@class cw.FieldMonitor
local Fields = { schedule = monitor.schedule }

---`values[k][i]` holds the three complex components at omega[k] and points[i].
---@return { omega: number[], values: { re: number, im: number }[][][], error: number[] }
function Fields:result()
  local solution, state = monitor.solve(self)
  return { omega = monitor.copy(state.options.omega), values = solution.values, error = solution.error }
end

local class = monitor.class(Fields)

---@param given cw.FieldMonitorOptions
---@return cw.FieldMonitor
return function(given)
  local checked = options.check(NAME, given, RULES)
  if #checked.points == 0 then
    errors.raise("%s: 'points' is empty; give a list such as { { 0, 0, 0 } }", NAME)
  end
  checked.coordinates = {}
  for i, point in ipairs(checked.points) do
    table.move(point, 1, 3, 3 * i - 2, checked.coordinates)
  end
  checked.points = nil
  return monitor.new(class, { name = NAME, options = checked })
end
