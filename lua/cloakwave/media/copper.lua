-- cw.media.copper.
local builtin = require "cloakwave.internal.media.builtin"

---The fit of A. D. Rakic, A. B. Djurisic, J. M. Elazar and M. L. Majewski, Applied Optics 37, 5271 (1998).
local RAKIC = {
  source = "rakic",
  low = 0.1,
  high = 6,
  plasma = 10.83,
  drude = { weight = 0.575, width = 0.030 },
  lorentz = {
    { weight = 0.061, width = 0.378, energy = 0.291 },
    { weight = 0.104, width = 1.056, energy = 2.957 },
    { weight = 0.723, width = 3.213, energy = 5.300 },
    { weight = 0.638, width = 4.305, energy = 11.18 },
  },
}

---@param given cw.MaterialOptions
---@return cw.Medium
return function(given)
  return builtin.new("copper", { RAKIC }, given)
end
