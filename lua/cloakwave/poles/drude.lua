-- cw.poles.drude: plasma^2 / (s (s + gamma)).
local pole = require "cloakwave.internal.media.pole"

---@class cw.DrudeOptions: cw.PoleOptions
---@field plasma cw.Profile the plasma frequency
---@field gamma? cw.Profile the collision rate; default 0

---@param given cw.DrudeOptions
---@return cw.Pole
return function(given)
  return pole.check("drude", given, { plasma = pole.frequency, gamma = pole.loss:default(0) })
end
