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
---@field open fun(handle: userdata, checked: table): userdata
---@field sim? cw.Simulation
---@field recorder? userdata
---@field solution? table the results, until the next sample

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

---A monitor goes on where it stopped in the same simulation, and starts afresh in another.
---@param self table
---@param sim cw.Simulation
---@return number[] times
---@return function action
function monitor.schedule(self, sim)
  local state = monitor.state(self)
  if state.sim ~= sim then
    local scene, sorted = simulation.state(sim), monitor.copy(state.options.omega)
    table.sort(sorted)
    state.recorder = state.open(scene.handle, state.options)
    geometry.check_frequencies(scene.options, sorted[1], sorted[#sorted])
    state.sim, state.solution = sim, nil
  end
  local recorder = state.recorder
  local times = hook.regular_times(state.name, 0, recorder:interval(), sim.duration, sim.time)
  if times[1] ~= sim.time then
    table.insert(times, 1, sim.time) -- catches up, even where no sample is left
  end
  return times, function()
    state.solution = nil
    recorder:update()
  end
end

---The results so far. Their warnings are given once.
---@param self any
---@return table solution
---@return cw.MonitorState
function monitor.solve(self)
  local state = monitor.started(self)
  state.solution = state.solution or state.recorder:solve(runtime.dry_run)
  return state.solution, state
end

return monitor
