-- cw.poles.lorentz: strength omega^2 / (s^2 + gamma s + omega^2).
local pole = require "cloakwave.internal.media.pole"

---@class cw.LorentzOptions: cw.PoleOptions
---@field omega cw.Profile the resonant frequency
---@field gamma? cw.Profile the line's full width; default 0
---@field strength cw.Profile what it adds at zero frequency

local RULES = { omega = pole.frequency, gamma = pole.loss:default(0), strength = pole.strength }

---@param given cw.LorentzOptions
---@return cw.Pole
return function(given)
  return pole.check("lorentz", given, RULES)
end
