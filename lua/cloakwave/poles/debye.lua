-- cw.poles.debye: strength / (1 + tau s).
local pole = require "cloakwave.internal.media.pole"

---@class cw.DebyeOptions: cw.PoleOptions
---@field tau cw.Profile the relaxation time
---@field strength cw.Profile what it adds at zero frequency

---@param given cw.DebyeOptions
---@return cw.Pole
return function(given)
  return pole.check("debye", given, { tau = pole.duration, strength = pole.strength })
end
