-- The sphere that sim:flux and cw.monitors.flux measure on.
local core = require "cloakwave.core.energy"
local errors = require "cloakwave.internal.errors"
local options = require "cloakwave.internal.options"
local simulation = require "cloakwave.internal.simulation.simulation"

local flux = {}

---@class cw.FluxOptions
---@field radius? number default: the ball's radius; open space needs it
---@field part? "total"|"scattered"|"incident"|"split"
flux.rules = { radius = options.positive:optional(), part = options.part }

---@param name string the call, for errors
---@param sim cw.Simulation
---@param checked cw.FluxOptions
---@return fun(): number meter gives the outward power at the current time
---@return number interval between readings that are to be integrated
function flux.meter(name, sim, checked)
  local handle = simulation.state(sim).handle
  local radius = checked.radius or sim.radius
    or errors.raise("%s: open space has no ball; give the 'radius' of a sphere about the origin", name)
  return core.flux_meter(handle, checked.part, radius)
end

return flux
