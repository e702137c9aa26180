-- cw.media.silver.
local builtin = require "cloakwave.internal.media.builtin"

---The fit of A. D. Rakic, A. B. Djurisic, J. M. Elazar and M. L. Majewski, Applied Optics 37, 5271 (1998).
local RAKIC = {
  source = "rakic",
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

---Made by medium:fit from the table of P. B. Johnson and R. W. Christy, Phys. Rev. B 6, 4370 (1972).
local JOHNSON_CHRISTY = {
  source = "johnson-christy",
  low = 0.64,
  high = 3.758,
  eps = 1.61282,
  plasma = 1,
  lorentz = {
    { weight = 82.9532, width = 0.0118183, energy = 0.069289 },
    { weight = 0.376252, width = 0.0910032, energy = 0.689953 },
    { weight = 0.973421, width = 1.79952, energy = 2.02467 },
    { weight = 0.0216274, width = 0.0912445, energy = 3.47787 },
    { weight = 0.0309013, width = 0.0840839, energy = 3.64446 },
    { weight = 39.8851, width = 0.1465, energy = 4.94423 },
  },
}

---@param given cw.MaterialOptions
---@return cw.Medium
return function(given)
  return builtin.new("silver", { RAKIC, JOHNSON_CHRISTY }, given)
end
