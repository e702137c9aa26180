-- sim:energy: the energy between two radii at the current time.
local core = require "cloakwave.core.energy"
local errors = require "cloakwave.internal.errors"
local options = require "cloakwave.internal.options"
local simulation = require "cloakwave.internal.simulation.simulation"

---@class cw.EnergyOptions
---@field inner? number default 0
---@field outer? number default: the ball's radius; open space needs it
---@field kind? "all"|"electric"|"magnetic"|"stored" default "all", the sum of the others
---@field part? "total"|"scattered"|"incident"|"split"
local RULES = {
  inner = options.nonnegative:default(0),
  outer = options.nonnegative:optional(),
  kind = options.choice("all", "electric", "magnetic", "stored"):default "all",
  part = options.part,
}

---@param sim cw.Simulation
---@param given? cw.EnergyOptions
---@return number
return function(sim, given)
  local handle = simulation.state(sim).handle
  local o = options.check("sim:energy", given, RULES)
  local outer = o.outer or sim.radius
    or errors.raise "sim:energy: open space has no ball; give the radius of a sphere about the origin as 'outer'"
  return core.within(handle, o.part, o.kind, o.inner, outer)
end
