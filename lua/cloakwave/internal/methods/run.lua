-- sim:run: steps to the duration, firing hooks on the way.
local hook = require "cloakwave.internal.run.hook"
local options = require "cloakwave.internal.options"
local Run = require "cloakwave.internal.run.run"
local simulation = require "cloakwave.internal.simulation.simulation"

local MAX_HOOKS = 10000

local HOOKS = options.list(hook.rule, MAX_HOOKS):default {}

---Runs to the duration, or until a hook calls sim:stop().
---@param sim cw.Simulation
---@param hooks? cw.Hook[]
---@return boolean completed false if it was stopped
return function(sim, hooks)
  simulation.state(sim)
  hooks = hook.rule.accept(hooks) and { hooks } or options.value("sim:run", "hooks", hooks, HOOKS)
  local run <close> = Run.new(sim, hooks)
  return run:execute()
end
