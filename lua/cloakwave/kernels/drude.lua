-- cw.kernels.drude: the cloak's memory kernel, whose Laplace transform is 1 / eps(s) - 1.
local complex = require "cloakwave.internal.kernels.complex"
local core = require "cloakwave.core.kernels"
local kernel = require "cloakwave.internal.kernels.kernel"
local options = require "cloakwave.internal.options"
local rules = require "cloakwave.internal.kernels.rules"

---@class cw.DrudeKernelOptions
---@field plasma number|cw.Complex the plasma frequency
---@field gamma? number the collision frequency; default 0
local RULES = { plasma = options.any(options.nonnegative, rules.complex), gamma = options.nonnegative:default(0) }

---@param given cw.DrudeKernelOptions
---@return cw.Kernel|cw.ComplexKernel
return function(given)
  local o = options.check("cw.kernels.drude", given, RULES)
  if type(o.plasma) == "number" then
    return kernel.wrap(core.drude(o))
  end
  local re, im = core.drude_parts { re = o.plasma.re, im = o.plasma.im, gamma = o.gamma }
  return complex(kernel.wrap(re), kernel.wrap(im))
end
