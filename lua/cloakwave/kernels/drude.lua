-- cw.kernels.drude: the cloak's memory kernel, whose Laplace transform is 1 / eps(s) - 1.
local core = require "cloakwave.core.kernels"
local kernel = require "cloakwave.internal.kernels.kernel"
local options = require "cloakwave.internal.options"

---@class cw.DrudeKernelOptions
---@field plasma number the plasma frequency
---@field gamma? number the collision frequency; default 0
local RULES = { plasma = options.nonnegative, gamma = options.nonnegative:default(0) }

---@param given cw.DrudeKernelOptions
---@return cw.Kernel
return function(given)
  return kernel.wrap(core.drude(options.check("cw.kernels.drude", given, RULES)))
end
