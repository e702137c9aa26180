-- cw.mesh.uniform: elements as equal in width as the interfaces allow.
local choices = require "cloakwave.internal.choices"

---@class cw.UniformMeshOptions
---@field elements integer in the whole ball
---@field degree? integer of the polynomials; default 15

---@param given cw.UniformMeshOptions
---@return cw.Mesh
return function(given)
  return choices.new("mesh", "uniform", given, { elements = choices.elements, degree = choices.degree })
end
