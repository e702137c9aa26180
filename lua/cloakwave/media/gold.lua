-- cw.media.gold.
local builtin = require "cloakwave.internal.media.builtin"

---The fit of A. D. Rakic, A. B. Djurisic, J. M. Elazar and M. L. Majewski, Applied Optics 37, 5271 (1998).
local RAKIC = {
  source = "rakic",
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

---Made by medium:fit from the table of P. B. Johnson and R. W. Christy, Phys. Rev. B 6, 4370 (1972).
local JOHNSON_CHRISTY = {
  source = "johnson-christy",
  low = 0.64,
  high = 3.543,
  eps = 4.23089,
  plasma = 1,
  lorentz = {
    { weight = 75.269, width = 0.0643344, energy = 0.168346 },
    { weight = 0.21483, width = 0.0997775, energy = 2.52578 },
    { weight = 0.161368, width = 0.0837044, energy = 2.65224 },
    { weight = 5.47471, width = 0.647048, energy = 2.82254 },
    { weight = 7.16932, width = 0.817064, energy = 3.22075 },
    { weight = 18.0813, width = 0.872653, energy = 3.87837 },
  },
}

---@param given cw.MaterialOptions
---@return cw.Medium
return function(given)
  return builtin.new("gold", { RAKIC, JOHNSON_CHRISTY }, given)
end
