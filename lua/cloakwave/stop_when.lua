-- cw.stop_when: ends a run on a condition.
local hook = require "cloakwave.internal.run.hook"
local options = require "cloakwave.internal.options"
local seal = require "cloakwave.internal.seal"

local CHECKS = 500 -- in one duration, unless an interval is given

local StopWhen = {}
local CLASS = hook.class(StopWhen)

---@param sim cw.Simulation
---@return number[] times
---@return cw.Action action
function StopWhen:schedule(sim)
  local dt = self.dt or sim.duration / CHECKS
  return hook.regular_times("cw.stop_when", 0, dt, sim.duration, sim.time), self.as_action
end

---A hook that stops the run once the condition holds. It can also be the action of another hook.
---@param condition fun(sim: cw.Simulation): any
---@param dt? number the time between checks; default the duration / 500
---@return cw.Hook
return function(condition, dt)
  condition = options.value("cw.stop_when", "condition", condition, options.func)
  dt = options.value("cw.stop_when", "dt", dt, options.positive:optional())

  ---@param sim cw.Simulation
  local function check(sim)
    if condition(sim) then
      sim:stop()
    end
  end

  return seal({ dt = dt, as_action = check }, CLASS)
end
