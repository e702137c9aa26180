-- cw.media.silver: the fit of Rakic et al. (1998), in eV.
local metal = require "cloakwave.internal.media.metal"

local FIT = {
  name = "silver",
  low = 0.1,
  high = 5,
  plasma = 9.01,
  drude = { weight = 0.845, width = 0.048 },
  lorentz = {
    { weight = 0.065, width = 3.886, energy = 0.816 },
    { weight = 0.124, width = 0.452, energy = 4.481 },
    { weight = 0.011, width = 0.065, energy = 8.185 },
    { weight = 0.840, width = 0.916, energy = 9.083 },
    { weight = 5.646, width = 2.419, energy = 20.29 },
  },
}

---@param given cw.MetalOptions
---@return cw.Medium
return function(given)
  return metal(FIT, given)
end
