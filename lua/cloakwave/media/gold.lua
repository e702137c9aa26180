-- cw.media.gold: the fit of Rakic et al. (1998), in eV.
local metal = require "cloakwave.internal.media.metal"

local FIT = {
  name = "gold",
  low = 0.2,
  high = 5,
  plasma = 9.03,
  drude = { weight = 0.760, width = 0.053 },
  lorentz = {
    { weight = 0.024, width = 0.241, energy = 0.415 },
    { weight = 0.010, width = 0.345, energy = 0.830 },
    { weight = 0.071, width = 0.870, energy = 2.969 },
    { weight = 0.601, width = 2.494, energy = 4.304 },
    { weight = 4.384, width = 2.214, energy = 13.32 },
  },
}

---@param given cw.MetalOptions
---@return cw.Medium
return function(given)
  return metal(FIT, given)
end
