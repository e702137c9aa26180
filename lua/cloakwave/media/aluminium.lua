-- cw.media.aluminium: the fit of Rakic et al. (1998), in eV.
local metal = require "cloakwave.internal.media.metal"

local FIT = {
  name = "aluminium",
  low = 0.005,
  high = 12.4,
  plasma = 14.98,
  drude = { weight = 0.523, width = 0.047 },
  lorentz = {
    { weight = 0.227, width = 0.333, energy = 0.162 },
    { weight = 0.050, width = 0.312, energy = 1.544 },
    { weight = 0.166, width = 1.351, energy = 1.808 },
    { weight = 0.030, width = 3.382, energy = 3.473 },
  },
}

---@param given cw.MetalOptions
---@return cw.Medium
return function(given)
  return metal(FIT, given)
end
