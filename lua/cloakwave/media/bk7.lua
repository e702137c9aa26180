-- cw.media.bk7: the crown glass N-BK7, without loss.
local builtin = require "cloakwave.internal.media.builtin"

---Schott's catalogue of 2017.
local FORMULA = builtin.sellmeier("schott", 0.3, 2.5, {
  { B = 1.03961212, C = 0.00600069867 },
  { B = 0.231792344, C = 0.0200179144 },
  { B = 1.01046945, C = 103.560653 },
})

---@param given cw.MaterialOptions
---@return cw.Medium
return function(given)
  return builtin.new("bk7", { FORMULA }, given)
end
