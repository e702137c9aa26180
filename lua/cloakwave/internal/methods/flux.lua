-- sim:flux: the power that leaves a sphere at the current time.
local flux = require "cloakwave.internal.monitors.flux"
local options = require "cloakwave.internal.options"

---@param sim cw.Simulation
---@param given? cw.FluxOptions
---@return number
return function(sim, given)
  local meter <close> = flux.meter("sim:flux", sim, options.check("sim:flux", given, flux.rules))
  return meter()
end
