-- sim:stop: ends a run early.
local errors = require "cloakwave.internal.errors"
local Run = require "cloakwave.internal.run.run"
local simulation = require "cloakwave.internal.simulation.simulation"

---Ends the run once the hooks that are due at the current time have fired.
---@param sim cw.Simulation
return function(sim)
  simulation.state(sim)
  local run = Run.of(sim)
  if not run then
    errors.raise "sim:stop: the simulation is not running; call it from a hook of sim:run"
  end
  run.stopped = true
end
