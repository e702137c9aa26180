-- Names of units. The engine has c = 1, so a scene's one length unit fixes those of time and frequency.
local options = require "cloakwave.internal.options"

local units = {}

units.LIGHT = 299792458 -- metres a second
units.HBAR_C = 1.973269804593025e-7 -- eV metres, from the SI's exact h, c and e

---In metres, seconds, hertz and electronvolts.
units.LENGTHS = { pm = 1e-12, angstrom = 1e-10, nm = 1e-9, um = 1e-6, mm = 1e-3, cm = 1e-2, m = 1, km = 1e3 }
units.TIMES = { as = 1e-18, fs = 1e-15, ps = 1e-12, ns = 1e-9, us = 1e-6, ms = 1e-3, s = 1 }
units.FREQUENCIES = { Hz = 1, kHz = 1e3, MHz = 1e6, GHz = 1e9, THz = 1e12, PHz = 1e15 }
units.ENERGIES = { meV = 1e-3, eV = 1, keV = 1e3 }

local SPELLINGS = { ["\u{C5}"] = "angstrom", ["\u{212B}"] = "angstrom", micron = "um" }

---@param name any
---@return string?
local function plain(name)
  return type(name) == "string" and (SPELLINGS[name] or name:gsub("^\u{B5}", "u"):gsub("^\u{3BC}", "u")) or nil
end

---@param unit any a name, or a number of metres
---@return number? metres
function units.metres(unit)
  return options.between(1e-30, 1e30).accept(unit) or units.LENGTHS[plain(unit)]
end

---@param name any
---@return number? seconds
function units.seconds(name)
  return units.TIMES[plain(name)]
end

---@param metres number
---@return string? name as a picture shows it
function units.name(metres)
  for name, size in pairs(units.LENGTHS) do
    if math.abs(metres / size - 1) < 1e-9 then
      return name == "um" and "\u{B5}m" or name == "angstrom" and "\u{C5}" or name
    end
  end
end

---Gives metres.
units.rule = options.rule('the length unit: a name such as "nm", or metres, as 1e-9 for nanometres', units.metres)

return units
