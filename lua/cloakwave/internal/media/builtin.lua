-- What the built-in materials share: each has one or more sources, the first being the default.
local drude = require "cloakwave.poles.drude"
local general = require "cloakwave.medium"
local lorentz = require "cloakwave.poles.lorentz"
local options = require "cloakwave.internal.options"
local units = require "cloakwave.internal.units"

local builtin = {}

local EV_MICROMETRES = 2e6 * math.pi * units.HBAR_C -- a photon's energy times its wavelength

---The permittivity is `eps` plus the sum of weight plasma^2 / (energy^2 - E^2 - i width E), at the photon energy E.
---Energies are in eV.
---@class cw.PoleModel
---@field source string
---@field low number the range in which it holds
---@field high number
---@field eps? number default 1
---@field plasma number
---@field drude? { weight: number, width: number } the term of energy 0
---@field lorentz { weight: number, width: number, energy: number }[]

---@class cw.MaterialOptions
---@field unit string|number the scene's length unit: a name such as "nm", or metres
---@field source? string which measurement

---A transparent material's n^2 = 1 + sum of B w^2 / (w^2 - C), at the wavelength w in micrometres.
---@param source string
---@param shortest number
---@param longest number
---@param terms { B: number, C: number }[]
---@return cw.PoleModel
function builtin.sellmeier(source, shortest, longest, terms)
  local lines = {}
  for i, term in ipairs(terms) do
    lines[i] = { weight = term.B / term.C, width = 0, energy = EV_MICROMETRES / math.sqrt(term.C) }
  end
  local low, high = EV_MICROMETRES / longest, EV_MICROMETRES / shortest
  return { source = source, low = low, high = high, plasma = EV_MICROMETRES, lorentz = lines }
end

---@param name string
---@param models cw.PoleModel[]
---@param given cw.MaterialOptions
---@return cw.Medium
function builtin.new(name, models, given)
  local sources, by_source = {}, {}
  for i, model in ipairs(models) do
    sources[i], by_source[model.source] = model.source, model
  end
  local rules = { unit = units.rule, source = options.choice(table.unpack(sources)):default(sources[1]) }
  local o = options.check("cw.media." .. name, given, rules)
  local model, electronvolt, poles = by_source[o.source], o.unit / units.HBAR_C, {}
  poles[1] = model.drude and drude {
    plasma = math.sqrt(model.drude.weight) * model.plasma * electronvolt,
    gamma = model.drude.width * electronvolt,
  }
  for _, line in ipairs(model.lorentz) do
    poles[#poles + 1] = lorentz {
      omega = line.energy * electronvolt,
      gamma = line.width * electronvolt,
      strength = line.weight * (model.plasma / line.energy) ^ 2,
    }
  end
  local medium = general { eps = model.eps, eps_poles = poles }
  medium.band = { name = name, low = model.low * electronvolt, high = model.high * electronvolt, unit = o.unit }
  return medium
end

return builtin
