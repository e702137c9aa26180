-- cw.mesh.auto: elements chosen for the tolerance; the default.
local choices = require "cloakwave.internal.choices"
local options = require "cloakwave.internal.options"

---@class cw.AutoMeshOptions
---@field degree? integer of the polynomials; default 15

---@param given? cw.AutoMeshOptions
---@return cw.Mesh
return function(given)
  return choices.new("mesh", "auto", given, { degree = options.integer(4, 47):optional() })
end
