-- cw.mesh.graded: in each layer, elements whose widths form a geometric series.
local choices = require "cloakwave.internal.choices"
local options = require "cloakwave.internal.options"

---@class cw.GradedMeshOptions
---@field elements integer in each layer
---@field ratio? number each element's width over its inner neighbour's; default 1.5
---@field degree? integer of the polynomials; default 15

---@param given cw.GradedMeshOptions
---@return cw.Mesh
return function(given)
  return choices.new("mesh", "graded", given, {
    elements = choices.elements,
    ratio = options.positive:default(1.5),
    degree = choices.degree,
  })
end
