-- The class of all media.
local core = require "cloakwave.core.media"
local Data = require "cloakwave.internal.materials.data"
local engine = require "cloakwave.internal.media.engine"
local entry = require("cloakwave.core.package").entry
local errors = require "cloakwave.internal.errors"
local options = require "cloakwave.internal.options"
local pole = require "cloakwave.internal.media.pole"
local runtime = require "cloakwave.internal.runtime"
local seal = require "cloakwave.internal.seal"

---@class cw.Complex
---@field re number
---@field im number

---@alias cw.Value cw.Profile|cw.Complex

---@class cw.Tensor
---@field radial cw.Complex
---@field tangential cw.Complex
---@field re? number where the two are equal
---@field im? number

---@class cw.Medium
---@field kind "general"|"pec"|"pendry"|"transform"|"measured"|"tensor"|"mapped"
---@field band? { name: string, low: number, high: number, unit: number? } the frequencies at which a fit holds
---@field data? cw.MaterialData of a measured medium
---@field where? string the scene's line that made it
local Medium = { __name = "cw.Medium" }
Medium.__index = Medium

local medium = {}

medium.rule =
  options.object("cw.Medium", "a medium, such as cw.medium { eps = 2 }, cw.media.gold { unit = 1e-9 } or cw.media.pec")

---The shell that holds each medium, or false if shells of different radii do.
---@type table<cw.Medium, { inner: number, outer: number }|false>
local holders = setmetatable({}, { __mode = "k" })

---@param fields table already checked
---@return cw.Medium
function medium.new(fields)
  return seal(fields, Medium)
end

---A medium that is known by its permittivity over a band.
---@param data cw.MaterialData
---@return cw.Medium
function medium.measured(data)
  return medium.new { kind = "measured", data = data }
end

---Whether a medium is the same at all places and in all directions.
---@param self cw.Medium
---@return boolean
function medium.is_uniform(self)
  if self.kind ~= "general" then
    return self.kind == "measured"
  end
  for _, name in ipairs(engine.RESPONSES) do
    if type(self[name].radial) == "function" or self[name].radial ~= self[name].tangential then
      return false
    end
    for _, term in ipairs(self[name .. "_poles"]) do
      for key, value in pairs(term) do
        if type(value) == "function" or key == "along" and value ~= "both" then
          return false
        end
      end
    end
  end
  return true
end

---Whether it also has a permeability of 1, and no measurements.
---@param self cw.Medium
---@return boolean
function medium.is_dielectric(self)
  return self.kind == "general" and medium.is_uniform(self) and self.mu.radial == 1 and #self.mu_poles == 0
end

---A real material's permittivity over its band: the measurements, or the poles of a fit.
---@param self cw.Medium
---@param band? { name: string, low: number, high: number } for poles that have none of their own
---@return cw.MaterialData?
function medium.data_of(self, band)
  band = self.band or band
  if self.data or not (band and medium.is_dielectric(self)) then
    return self.data
  end
  local function eps(omega)
    local value = medium.sample({ inner = 0, outer = 1 / omega, medium = self }, { 0 }, omega)[1][1].value
    return value.re, value.im
  end
  return Data.new { name = band.name, low = band.low, high = band.high, unit = band.unit, eps = eps }
end

---@param original table
---@return table
local function copy(original)
  local result = {}
  for key, value in pairs(original) do
    result[key] = value
  end
  return setmetatable(result, getmetatable(original))
end

---A shell's own copy of a medium. A cloak's values depend on the shell, so both remember it.
---@param self cw.Medium
---@param inner number
---@param outer number
---@return cw.Medium
function medium.place(self, inner, outer)
  local placed, radii, earlier = medium.new(copy(self)), { inner = inner, outer = outer }, holders[self]
  holders[placed] = radii
  holders[self] = (earlier == nil or earlier and earlier.inner == inner and earlier.outer == outer) and radii
  return placed
end

---@param numbers table
---@param r number
---@param name? string what messages call its items; default their keys
---@return table
local function evaluated(numbers, r, name)
  local result = copy(numbers)
  for key, value in pairs(numbers) do
    if type(value) == "function" then
      local rule = (name or key == "strength" or key == "sigma") and options.number
        or key == "tau" and options.positive or pole.constant_loss
      result[key] = options.value(errors.format("a medium at r = %g", r), name or key, (value(r)), rule)
    end
  end
  return result
end

---The uniform medium that a general one is at a radius.
---@param self cw.Medium
---@param r number
---@return cw.Medium
function medium.freeze(self, r)
  local frozen = copy(self)
  for _, name in ipairs(engine.RESPONSES) do
    local poles = {}
    for i, given in ipairs(self[name .. "_poles"]) do
      poles[i] = evaluated(given, r)
    end
    frozen[name], frozen[name .. "_poles"] = evaluated(self[name], r, name), poles
  end
  return frozen
end

---The engine's coefficients in a shell: for each radius, eps and mu, radial before tangential.
---@param shell { inner: number, outer: number, medium: cw.Medium }
---@param radii number[]
---@param omega number
---@return table[][]
function medium.sample(shell, radii, omega)
  local described = { inner = shell.inner, outer = shell.outer, medium = engine.describe(shell.medium, omega, true) }
  return core.sample({ shells = { described } }, { radii = radii, omega = omega })
end

---Warns if the medium is a fit, and the frequencies leave its range.
---@param self cw.Medium
---@param low number
---@param high number
---@return boolean warned
function medium.check_band(self, low, high)
  local band = self.band and Data.new(copy(self.band))
  if not band or band:covers(low, high) then
    return false
  end
  local micrometres = band.unit and 2e6 * math.pi * band.unit
  local wavelengths = micrometres
      and errors.format("%.3g to %.3g micrometres with unit = %g", micrometres / band.high, micrometres / band.low,
        band.unit)
    or errors.format("%.4g to %.4g", 2 * math.pi / band.high, 2 * math.pi / band.low)
  runtime.warn("%sthe fit of %s holds for omega from %.4g to %.4g (wavelengths from %s), but is used %s; results there "
    .. "are not those of the real material", errors.where(), band.name, band.low, band.high, wavelengths,
    low == high and errors.format("at %.4g", low) or errors.format("from %.4g to %.4g", low, high))
  return true
end

---A shell round `r` in which the medium has the values asked for.
---@param self cw.Medium
---@param r number
---@return { inner: number, outer: number, medium: cw.Medium }
local function shell_round(self, r)
  local holder = holders[self]
  if self.kind == "pec" then
    errors.raise("medium:at: a perfect conductor has no finite eps")
  elseif select(2, require("cloakwave.internal.geometry.solid").directions(self)) then
    errors.raise "medium:at: this medium is for a solid of revolution, and has no radial and tangential values"
  elseif self.kind == "measured" then
    return { inner = 0, outer = r > 0 and r or 1, medium = self }
  elseif self.kind == "general" then
    return { inner = 0, outer = r > 0 and r or 1, medium = medium.freeze(self, r) }
  elseif not holder and self.kind == "transform" and r > 0 then
    return { inner = r * 0.999, outer = r * 1.001, medium = self }
  elseif not holder then
    errors.raise("medium:at: a cloak's values depend on its shell; write shell.medium:at(r, omega)")
  elseif r < holder.inner * (1 - 1e-12) or r > holder.outer * (1 + 1e-12) then
    errors.raise("medium:at: 'r' must be in the cloak's shell, from %g to %g, not %g", holder.inner, holder.outer, r)
  end
  return { inner = holder.inner, outer = holder.outer, medium = self }
end

---@param radial cw.Complex
---@param tangential cw.Complex
---@return cw.Tensor
local function tensor(radial, tangential)
  local values = { radial = radial, tangential = tangential }
  if radial.re == tangential.re and radial.im == tangential.im then
    values.re, values.im = radial.re, radial.im
  end
  return values
end

---The complex eps and mu at a radius, for fields as exp(-i omega t).
---@param self cw.Medium
---@param r number
---@param omega number
---@return { eps: cw.Tensor, mu: cw.Tensor }
Medium.at = entry(function(self, r, omega)
  if options.class_of(self) ~= "cw.Medium" then
    errors.raise "write medium:at(r, omega), with a colon"
  end
  r = options.value("medium:at", "r", r, options.nonnegative)
  omega = options.value("medium:at", "omega", omega, options.positive)
  medium.check_band(self, omega, omega)
  local found = medium.sample(shell_round(self, r), { r }, omega)[1]
  return { eps = tensor(found[1].value, found[2].value), mu = tensor(found[3].value, found[4].value) }
end)

---A passive medium of poles that follows this one's permittivity, and how closely it does.
---@param self cw.Medium
---@param given? cw.FitOptions
---@return cw.Medium, cw.FitReport
Medium.fit = entry(function(self, given)
  if options.class_of(self) ~= "cw.Medium" then
    errors.raise "write medium:fit { ... }, with a colon"
  end
  return require "cloakwave.internal.materials.refit"(self, given)
end)

return medium
