-- The class of all media.
local core = require "cloakwave.core.media"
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
---@field kind "general"|"pec"|"pendry"|"transform"
---@field fit? { name: string, low: number, high: number, unit: number } the frequencies at which a fit holds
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
      local rule = name and options.number or key == "tau" and options.positive or pole.constant_loss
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
  local fit = self.fit
  if not fit or (low >= fit.low and high <= fit.high) then
    return false
  end
  local micrometres = 2e6 * math.pi * fit.unit
  runtime.warn(
    "%sthe fit of %s holds for omega from %.4g to %.4g (wavelengths from %.3g to %.3g micrometres with unit = %g), "
      .. "but is used %s; results there are not those of the real metal",
    errors.where(), fit.name, fit.low, fit.high, micrometres / fit.high, micrometres / fit.low, fit.unit,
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

return medium
