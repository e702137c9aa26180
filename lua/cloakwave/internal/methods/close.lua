-- sim:close(): frees the engine's memory now rather than at collection.
local core = require "cloakwave.core.simulation"
local simulation = require "cloakwave.internal.simulation.simulation"

---@param sim cw.Simulation
return function(sim)
  core.close(simulation.state(sim).handle)
end
