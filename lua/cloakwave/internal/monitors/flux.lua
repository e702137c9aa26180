-- The sphere that sim:flux and cw.monitors.flux measure on.
local core = require "cloakwave.core.energy"
local options = require "cloakwave.internal.options"
local simulation = require "cloakwave.internal.simulation.simulation"

local flux = {}

---@class cw.FluxOptions
---@field radius? number default: the ball's radius
---@field part? "total"|"scattered"|"incident"|"split"
flux.rules = { radius = options.positive:optional(), part = options.part }

---@param sim cw.Simulation
---@param checked cw.FluxOptions
---@return fun(): number meter gives the outward power at the current time
---@return number interval between readings that are to be integrated
function flux.meter(sim, checked)
  return core.flux_meter(simulation.state(sim).handle, checked.part, checked.radius or sim.radius)
end

return flux
