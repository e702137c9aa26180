-- sim:close(): frees the engine's memory now rather than at collection.
local core = require "cloakwave.core.simulation"
local monitor = require "cloakwave.internal.monitors.monitor"
local simulation = require "cloakwave.internal.simulation.simulation"

---@param sim cw.Simulation
return function(sim)
  local handle = simulation.state(sim).handle
  monitor.close(sim, function() core.close(handle) end)
end
