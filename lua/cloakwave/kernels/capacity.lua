-- cw.kernels.capacity: the operator T of the exact boundary, d/dt (E_tangential - impedance H x r) = T[E].
local core = require "cloakwave.core.harmonics"
local object = require "cloakwave.internal.object"
local options = require "cloakwave.internal.options"
local rules = require "cloakwave.internal.kernels.rules"
local sphere = require "cloakwave.internal.kernels.sphere"

local operators = object("cw.Capacity", "operator")

---@class cw.Capacity: cw.GaussGrid
local Capacity = operators.methods

---@class cw.CapacityOptions: cw.BoundaryOptions, cw.StreamOptions
---@field lmax integer the highest degree
---@field form? "rho"|"omega" from the tangential part of the field (default), or from its radial and Phi parts
local RULES = options.merge(rules.boundary, rules.stream, {
  lmax = options.integer(1, core.MAX_CAPACITY_DEGREE),
  form = options.choice("rho", "omega"):default "rho",
})

---Takes E at the next time, the first being 0, and returns T[E] at each point.
---@param field cw.SphereField
---@return number[][]
function Capacity:step(field)
  local state = operators.state(self, "step")
  return sphere.field_from(state, "capacity", sphere.read_field(state, "operator:step", field))
end

---@param given cw.CapacityOptions
---@return cw.Capacity
return function(given)
  local o = options.check("cw.kernels.capacity", given, RULES)
  local fields, state = sphere.new(o.lmax, o.radius)
  core.add_capacity(state.handle, o)
  return operators.new(fields, state)
end
