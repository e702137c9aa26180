-- cw.poles.conductivity: sigma / s.
local pole = require "cloakwave.internal.media.pole"

---@class cw.ConductivityOptions: cw.PoleOptions
---@field sigma cw.Profile

---@param given cw.ConductivityOptions
---@return cw.Pole
return function(given)
  return pole.check("conductivity", given, { sigma = pole.strength })
end
