-- cw.monitors.flux: the power through a sphere during a run, and the energy that has left it.
local core = require "cloakwave.core.energy"
local errors = require "cloakwave.internal.errors"
local flux = require "cloakwave.internal.monitors.flux"
local hook = require "cloakwave.internal.run.hook"
local monitor = require "cloakwave.internal.monitors.monitor"
local options = require "cloakwave.internal.options"
local output = require "cloakwave.internal.run.output"

local NAME = "cw.monitors.flux"

---The readings of one simulation, `interval` apart from the time `begin` on.
---@class cw.FluxReadings
---@field meter fun(): number
---@field begin number
---@field interval number
---@field powers number[]
---@field last? { time: number, power: number } one more, where a run ended between two
local Readings = {}

---@param readings cw.FluxReadings
---@param index number from 1
---@return number
local function time_of(readings, index)
  return readings.begin + (index - 1) * readings.interval
end

---A monitor that is listed twice reads once.
---@param sim cw.Simulation
function Readings:fire(sim)
  if sim.time > time_of(self, #self.powers + 0.5) then
    self.powers[#self.powers + 1] = self.meter()
  end
end

---@param sim cw.Simulation
function Readings:finish(sim)
  -- After a failed run the simulation may be unreadable, and that run's own error is the one to report.
  local readable, power = pcall(self.meter)
  self.last = readable and { time = sim.time, power = power } or nil
end

local readings_class = output.class(Readings)

---@class cw.FluxMonitor
local Flux = {}

---@param sim cw.Simulation
---@return number[] times
---@return cw.FluxReadings action
function Flux:schedule(sim)
  local state = monitor.state(self)
  if state.sim ~= sim then
    local meter, interval = flux.meter(NAME, sim, state.options)
    state.readings = setmetatable({ meter = meter, begin = sim.time, interval = interval, powers = {} }, readings_class)
    state.sim = sim
  end
  local readings = state.readings
  local due = time_of(readings, #readings.powers + 1)
  if due < sim.time - 1e-9 * readings.interval then
    errors.raise("%s missed the flux from t = %g to %g; list it in every sim:run, and do not call sim:advance "
      .. "between them", NAME, due, sim.time)
  end
  return hook.regular_times(NAME, due, readings.interval, sim.duration, sim.time), readings
end

---@return { time: number[], flux: number[], energy: number[], total: number }
function Flux:result()
  local readings = monitor.started(self).readings
  local count, last = #readings.powers, readings.last
  local result = { time = {}, flux = monitor.copy(readings.powers) }
  for index = 1, count do
    result.time[index] = time_of(readings, index)
  end
  if last and (count == 0 or last.time > result.time[count] + 1e-9 * readings.interval) then
    result.time[count + 1], result.flux[count + 1] = last.time, last.power
  end
  result.energy = core.accumulate(result)
  result.total = result.energy[#result.energy] or 0
  return result
end

local class = monitor.class(Flux)

---@param given? cw.FluxOptions
---@return cw.FluxMonitor
return function(given)
  return monitor.new(class, { name = NAME, options = options.check(NAME, given, flux.rules) })
end
