-- cw.mesh.from_edges: elements between the given radii and the interfaces.
local choices = require "cloakwave.internal.choices"
local options = require "cloakwave.internal.options"

---@class cw.EdgeMeshOptions
---@field edges number[] ascending radii
---@field degree? integer of the polynomials; default 15

---@param given cw.EdgeMeshOptions
---@return cw.Mesh
return function(given)
  return choices.new("mesh", "from_edges", given, {
    edges = options.list(options.nonnegative, 200000),
    degree = choices.degree,
  })
end
