-- sim:advance(t): moves to exactly t.
local core = require "cloakwave.core.simulation"
local options = require "cloakwave.internal.options"
local runtime = require "cloakwave.internal.runtime"
local simulation = require "cloakwave.internal.simulation.simulation"

---@param sim cw.Simulation
---@param time number
return function(sim, time)
  local state = simulation.state(sim)
  options.value("sim:advance", "t", time, options.number)
  if runtime.dry_run and time >= 0 and time <= state.options.duration then
    state.dry_time = time
  else
    core.advance(state.handle, time)
  end
end
