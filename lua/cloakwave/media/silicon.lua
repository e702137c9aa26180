-- cw.media.silicon: intrinsic crystalline silicon at 300 K.
local builtin = require "cloakwave.internal.media.builtin"

---Made by medium:fit from the table of M. A. Green, Sol. Energy Mater. Sol. Cells 92, 1305 (2008).
local GREEN = {
  source = "green",
  low = 0.855,
  high = 3.543,
  eps = 1.8237,
  plasma = 1,
  lorentz = {
    { weight = 0.0636581, width = 0.360393, energy = 2.38506 },
    { weight = 0.883987, width = 0.366558, energy = 3.0332 },
    { weight = 5.14966, width = 0.165862, energy = 3.31588 },
    { weight = 9.90629, width = 0.113716, energy = 3.38478 },
    { weight = 5.94952, width = 0.0698638, energy = 3.46352 },
    { weight = 5.72167, width = 0.0582668, energy = 3.55362 },
    { weight = 13.8296, width = 0, energy = 3.74796 },
    { weight = 116.561, width = 0, energy = 4.24559 },
  },
}

---@param given cw.MaterialOptions
---@return cw.Medium
return function(given)
  return builtin.new("silicon", { GREEN }, given)
end
