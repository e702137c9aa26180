-- cw.units: factors that take lengths, times and frequencies into a scene's units.
local entry = require("cloakwave.core.package").entry
local errors = require "cloakwave.internal.errors"
local options = require "cloakwave.internal.options"
local units = require "cloakwave.internal.units"

---Lengths `pm` to `km` and `angstrom`; times `as` to `s`; and as angular frequencies `Hz` to `PHz` and `meV` to `keV`.
---@class cw.Units
---@field [string] number
---@field omega fun(wavelength: number): number of a vacuum wavelength in the scene's unit
---@field wavelength fun(omega: number): number the reverse

---@param name string
---@param key string
---@return fun(value: number): number
local function reciprocal(name, key)
  return entry(function(value) return 2 * math.pi / options.value(name, key, value, options.positive) end)
end

---@param unit string|number the scene's length unit: a name such as "nm", or metres
---@return cw.Units
return function(unit)
  local metres = options.value("cw.units", "unit", unit, units.rule)
  local factors = { omega = reciprocal("u.omega", "wavelength"), wavelength = reciprocal("u.wavelength", "omega") }
  for sizes, scale in pairs {
    [units.LENGTHS] = 1,
    [units.TIMES] = units.LIGHT,
    [units.FREQUENCIES] = 2 * math.pi * metres ^ 2 / units.LIGHT,
    [units.ENERGIES] = metres ^ 2 / units.HBAR_C,
  } do
    for name, size in pairs(sizes) do
      factors[name] = size * scale / metres
    end
  end
  return setmetatable(factors, {
    __index = function(_, name)
      errors.raise("cw.units has no '%s'; %s", tostring(name), errors.suggest(name, factors))
    end,
  })
end
