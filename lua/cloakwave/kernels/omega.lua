-- cw.kernels.omega: the boundary kernel of a field's radial part.
local kernel = require "cloakwave.internal.kernels.kernel"

---@param given cw.BoundaryKernelOptions
---@return cw.Kernel
return function(given)
  return kernel.boundary("omega", given)
end
