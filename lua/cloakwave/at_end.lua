-- cw.at_end: an action when the run ends.
local hook = require "cloakwave.internal.run.hook"
local options = require "cloakwave.internal.options"
local seal = require "cloakwave.internal.seal"

local AtEnd = { closing = true }
local CLASS = hook.class(AtEnd)

---@param sim cw.Simulation
---@return number[] times
---@return cw.Action action
function AtEnd:schedule(sim)
  return { sim.duration }, self.action
end

---A hook that fires once, after all others: at the duration, or where the run is stopped.
---@param action cw.Action
---@return cw.Hook
return function(action)
  return seal({ action = options.value("cw.at_end", "action", action, hook.action) }, CLASS)
end
