-- What the monitors share: their life as hooks, and the options of spectra.
local core = require "cloakwave.core.monitors"
local entry = require("cloakwave.core.package").entry
local errors = require "cloakwave.internal.errors"
local geometry = require "cloakwave.internal.geometry.geometry"
local hook = require "cloakwave.internal.run.hook"
local options = require "cloakwave.internal.options"
local runtime = require "cloakwave.internal.runtime"
local seal = require "cloakwave.internal.seal"
local simulation = require "cloakwave.internal.simulation.simulation"

local monitor = {}

---@class cw.SpectrumOptions
---@field omega number|number[] the angular frequencies
---@field tolerance? number warn past this relative error

---@class cw.MonitorState
---@field name string the constructor, as the user writes it
---@field options table
---@field sim? cw.Simulation
---@field recorder? userdata
---@field solution? table the latest results
---@field time? number at which they were found
---@field warnings? string[] of those results, until they are given
---@field failure? any what kept it from finding them before its simulation was closed
---@field closed? boolean its simulation

---@type table<table, cw.MonitorState>
local states = setmetatable({}, { __mode = "k" })

local frequency_list = options.list(options.positive, core.max_frequencies)

monitor.rules = {
  omega = options.rule("a frequency above 0, or a list of them", function(value, context, key)
    local list = frequency_list.accept(type(value) == "number" and { value } or value, context, key)
    return list and #list > 0 and list or nil
  end),
  tolerance = options.between(1e-12, 0.5):optional(),
}

---@param list any[]
---@return any[]
function monitor.copy(list)
  return table.move(list, 1, #list, 1, {})
end

---@param self any
---@return table
function monitor.state(self)
  return states[self]
end

---The state of a monitor that has been in a run.
---@param self any
---@return table
function monitor.started(self)
  local state = monitor.state(self)
  if not state.sim then
    errors.raise("%s has no result yet; put it in the list of sim:run first", state.name)
  end
  return state
end

---The metatable of a hook with these methods.
---@param methods table<string, function>
---@return table
function monitor.class(methods)
  local entries = {}
  local class = hook.class(entries)
  for name, method in pairs(methods) do
    entries[name] = entry(function(self, ...)
      if getmetatable(self) ~= class then
        errors.raise("call a monitor's methods with a colon, as in monitor:%s()", name)
      end
      return method(self, ...)
    end)
  end
  return class
end

---@param class table
---@param state table
---@return table
function monitor.new(class, state)
  local self = seal({}, class)
  states[self] = state
  return self
end

---A monitor records from its first run on, whoever advances the simulation, and starts afresh in another.
---@param self table
---@param sim cw.Simulation
---@return number[] times
---@return function action
function monitor.schedule(self, sim)
  local state = monitor.state(self)
  if state.sim ~= sim then
    local scene, sorted = simulation.state(sim), monitor.copy(state.options.omega)
    table.sort(sorted)
    local recorder = core.new(scene.handle, state.options)
    geometry.check_frequencies(scene.options, sorted[1], sorted[#sorted])
    if state.recorder then
      state.recorder:release()
    end
    state.sim, state.recorder, state.solution, state.failure, state.closed = sim, recorder, nil, nil, nil
  end
  return {}, function() end
end

---Brings the results up to the simulation's time, and holds back their warnings.
---@param state cw.MonitorState
local function update(state)
  local time = state.recorder:records() and state.sim.time or 0
  if not state.solution or state.time ~= time then
    state.solution = nil
    state.solution, state.warnings = state.recorder:measure(runtime.dry_run)
    state.time = time
  end
end

---Finds the results of a simulation's monitors, which outlast it, before it is closed.
---@param sim cw.Simulation
---@param close fun() closes it, or raises
function monitor.close(sim, close)
  local settled = {}
  for _, state in pairs(states) do
    if state.sim == sim and state.recorder and not state.closed then
      local done, failure = pcall(update, state)
      state.failure = not done and failure or nil
      settled[#settled + 1] = state
    end
  end
  close()
  for _, state in ipairs(settled) do
    state.closed = true
  end
end

---The results so far. Their warnings are given once.
---@param self any
---@return table solution
---@return cw.MonitorState
function monitor.solve(self)
  local state = monitor.started(self)
  if state.closed and state.failure then
    error(state.failure, 0)
  elseif not state.closed then
    update(state)
  end
  local warnings = state.warnings or {}
  state.warnings = nil
  for _, warning in ipairs(warnings) do
    runtime.warn("%s%s", errors.where(), warning)
  end
  return state.solution, state
end

---Lists by frequency of the solution's quantities, each over `divisor`, and the largest of their errors.
---@param self any
---@param quantities table<string, string> the solution's name of each of the result's lists
---@param divisor? string the solution's list that divides them
---@return table<string, number[]>
function monitor.powers(self, quantities, divisor)
  local solution, state = monitor.solve(self)
  local result = { omega = monitor.copy(state.options.omega), error = {} }
  for key, name in pairs(quantities) do
    result[key] = {}
    for k, value in ipairs(solution[name].values) do
      local unit = divisor and solution[divisor][k] or 1
      local miss, largest = solution[name].errors[k] / unit, result.error[k]
      result[key][k] = value / unit
      result.error[k] = largest and (largest > miss or largest ~= largest) and largest or miss
    end
  end
  return result
end

return monitor
