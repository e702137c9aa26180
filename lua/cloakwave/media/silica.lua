-- cw.media.silica: fused silica at 20 degrees Celsius, without loss.
local builtin = require "cloakwave.internal.media.builtin"

---I. H. Malitson, J. Opt. Soc. Am. 55, 1205 (1965); verified up to 6.7 micrometres by C. Z. Tan, J. Non-Cryst. Solids
---223, 158 (1998).
local FORMULA = builtin.sellmeier("malitson", 0.21, 6.7, {
  { B = 0.6961663, C = 0.0684043 ^ 2 },
  { B = 0.4079426, C = 0.1162414 ^ 2 },
  { B = 0.8974794, C = 9.896161 ^ 2 },
})

---@param given cw.MaterialOptions
---@return cw.Medium
return function(given)
  return builtin.new("silica", { FORMULA }, given)
end
