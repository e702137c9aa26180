-- sim:sample(field, x, y, z [, part]): a field's Cartesian components at a point.
local core = require "cloakwave.core.simulation"
local options = require "cloakwave.internal.options"
local simulation = require "cloakwave.internal.simulation.simulation"

local CALL = "sim:sample(field, x, y, z)"

---@alias cw.Field "E"|"H"|"D"|"B"
---@alias cw.Part "total"|"scattered"|"incident"|"split"

---@param sim cw.Simulation
---@param field cw.Field
---@param x number
---@param y number
---@param z number
---@param part? cw.Part
---@return number, number, number
return function(sim, field, x, y, z, part)
  return core.sample(
    simulation.state(sim).handle,
    options.value(CALL, "field", field, options.field),
    options.value(CALL, "x", x, options.number),
    options.value(CALL, "y", y, options.number),
    options.value(CALL, "z", z, options.number),
    options.value(CALL, "part", part, options.part)
  )
end
