-- cw.media.aluminium.
local builtin = require "cloakwave.internal.media.builtin"

---The fit of A. D. Rakic, A. B. Djurisic, J. M. Elazar and M. L. Majewski, Applied Optics 37, 5271 (1998).
local RAKIC = {
  source = "rakic",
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

---@param given cw.MaterialOptions
---@return cw.Medium
return function(given)
  return builtin.new("aluminium", { RAKIC }, given)
end
