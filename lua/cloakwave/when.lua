-- cw.when: an action that depends on a condition.
local hook = require "cloakwave.internal.run.hook"
local options = require "cloakwave.internal.options"
local output = require "cloakwave.internal.run.output"
local seal = require "cloakwave.internal.seal"

local When = {}
local CLASS = output.class(When)

---@param sim cw.Simulation
---@param times number[]
function When:start(sim, times)
  self.times, self.fired = table.move(times, 1, #times, 1, {}), 0
  if self.output.start then
    self.output:start(sim, self.times)
  end
end

---The output counts only the firings that it gets, so its files are numbered without gaps.
---@param sim cw.Simulation
function When:fire(sim)
  if self.condition(sim) then
    self.fired = self.fired + 1
    self.times[self.fired] = sim.time
    self.output:fire(sim, self.fired - 1)
  end
end

---@param sim cw.Simulation
---@param completed boolean
function When:finish(sim, completed)
  if self.output.finish then
    self.output:finish(sim, completed and self.fired == #self.times)
  end
end

---An action that does `action` only at those times at which the condition holds.
---@param condition fun(sim: cw.Simulation): any
---@param action cw.Action
---@return cw.Action
return function(condition, action)
  condition = options.value("cw.when", "condition", condition, options.func)
  action = options.value("cw.when", "action", action, hook.action)
  if type(action) ~= "function" then
    return seal({ condition = condition, output = action }, CLASS)
  end
  return function(sim)
    if condition(sim) then
      action(sim)
    end
  end
end
