-- cw.kernels.sigma: the boundary kernel of a field's Phi part, and of the scalar wave equation.
local kernel = require "cloakwave.internal.kernels.kernel"

---@param given cw.BoundaryKernelOptions
---@return cw.Kernel
return function(given)
  return kernel.boundary("sigma", given)
end
