-- Metals from the Lorentz-Drude fits of A. D. Rakic, A. B. Djurisic, J. M. Elazar and M. L. Majewski,
-- Applied Optics 37, 5271 (1998).
local drude = require "cloakwave.poles.drude"
local general = require "cloakwave.medium"
local lorentz = require "cloakwave.poles.lorentz"
local options = require "cloakwave.internal.options"

local HBAR_C = 1.973269804e-7 -- eV metres

---Energies are in eV.
---@class cw.MetalFit
---@field name string
---@field low number the range in which it holds
---@field high number
---@field plasma number
---@field drude { weight: number, width: number }
---@field lorentz { weight: number, width: number, energy: number }[]

---@class cw.MetalOptions
---@field unit number metres per length unit: 1e-9 for nanometres

local rules = {
  unit = options.rule("the length unit in metres, as 1e-9 for nanometres", options.between(1e-30, 1e30).accept),
}

---@param fit cw.MetalFit
---@param given cw.MetalOptions
---@return cw.Medium
return function(fit, given)
  local unit = options.check("cw.media." .. fit.name, given, rules).unit
  local electronvolt = unit / HBAR_C
  local poles = {
    drude { plasma = math.sqrt(fit.drude.weight) * fit.plasma * electronvolt, gamma = fit.drude.width * electronvolt },
  }
  for _, line in ipairs(fit.lorentz) do
    poles[#poles + 1] = lorentz {
      omega = line.energy * electronvolt,
      gamma = line.width * electronvolt,
      strength = line.weight * (fit.plasma / line.energy) ^ 2,
    }
  end
  local metal = general { eps_poles = poles }
  metal.fit = { name = fit.name, low = fit.low * electronvolt, high = fit.high * electronvolt, unit = unit }
  return metal
end
