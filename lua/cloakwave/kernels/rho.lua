-- cw.kernels.rho: the boundary kernel of a field's Psi part.
local kernel = require "cloakwave.internal.kernels.kernel"

---@param given cw.BoundaryKernelOptions
---@return cw.Kernel
return function(given)
  return kernel.boundary("rho", given)
end
