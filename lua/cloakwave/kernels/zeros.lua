-- cw.kernels.zeros: the poles of the boundary kernels.
local core = require "cloakwave.core.kernels"
local options = require "cloakwave.internal.options"
local rules = require "cloakwave.internal.kernels.rules"

local KIND = options.choice("sigma", "rho")

---@param kind "sigma"|"rho" the l zeros of K(l+1/2), or the l + 1 zeros of K/2 + zK'
---@param l integer
---@return { re: number, im: number }[] zeros by ascending imaginary part
return function(kind, l)
  kind = options.value("cw.kernels.zeros", "kind", kind, KIND)
  return core.zeros(kind, options.value("cw.kernels.zeros", "l", l, rules.degree))
end
