-- cw.media.water: distilled water at 20 degrees Celsius, without loss.
local builtin = require "cloakwave.internal.media.builtin"

---M. Daimon and A. Masumura, Applied Optics 46, 3811 (2007).
local FORMULA = builtin.sellmeier("daimon-masumura", 0.182, 1.129, {
  { B = 5.684027565e-1, C = 5.101829712e-3 },
  { B = 1.726177391e-1, C = 1.821153936e-2 },
  { B = 2.086189578e-2, C = 2.620722293e-2 },
  { B = 1.130748688e-1, C = 1.069792721e1 },
})

---@param given cw.MaterialOptions
---@return cw.Medium
return function(given)
  return builtin.new("water", { FORMULA }, given)
end
