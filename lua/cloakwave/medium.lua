-- cw.medium: eps and mu, each a value at infinite frequency plus poles.
local errors = require "cloakwave.internal.errors"
local medium = require "cloakwave.internal.media.medium"
local options = require "cloakwave.internal.options"
local pole = require "cloakwave.internal.media.pole"

---@alias cw.Values cw.Value|{ radial: cw.Value, tangential: cw.Value }|cw.CylindricalValues

---@alias cw.CylindricalValues { rho: cw.Value, phi: cw.Value, z: cw.Value, rho_z: cw.Value }

---@class cw.MediumOptions
---@field eps? cw.Values default 1
---@field mu? cw.Values default 1
---@field index? cw.Values short for eps = index^2
---@field eps_poles? cw.Pole[]
---@field mu_poles? cw.Pole[]

local complex_parts = { re = options.number, im = pole.constant_loss:default(0) }

local complex = options.rule("{ re = , im = }", function(value, context, key)
  if type(value) == "table" and (value.re or value.im) then
    local z = options.check(("%s: in '%s'"):format(context, key), value, complex_parts)
    return z.im > 0 and z or z.re
  end
end)

local scalar = options.any(options.number, options.func, complex)
local directed = options.record("", { radial = scalar:default(1), tangential = scalar:default(1) })

local signed_complex = options.record("", { re = options.number, im = options.number:default(0) })
local cylindrical = options.record("", {
  rho = scalar:default(1),
  phi = scalar:default(1),
  z = scalar:default(1),
  rho_z = options.any(options.number, options.func, signed_complex):default(0),
})

local EXPECTED = "a number, a function(r), { radial = , tangential = } or { rho = , phi = , z = , rho_z = }"

local values = options.rule(EXPECTED, function(value, context, key)
  local both = scalar.accept(value, context, key)
  if not both and type(value) == "table" and (value.rho or value.phi or value.z or value.rho_z) then
    return cylindrical.accept(value, context, key)
  end
  return both and { radial = both, tangential = both } or directed.accept(value, context, key)
end)

local pole_list = options.list(pole.rule, pole.MAX_POLES)
local poles = options.rule(pole_list.expected, function(value, context, key)
  return pole.rule.accept(value) and { value } or pole_list.accept(value, context, key)
end)

local rules = {
  eps = values:optional(),
  mu = values:optional(),
  index = values:optional(),
  eps_poles = poles:optional(),
  mu_poles = poles:optional(),
}

local BAD_INDEX = "cw.medium: 'index' must be above 0, not %g; for a negative index, give eps and mu Drude poles"

---@param index cw.Value
---@return cw.Value
local function squared(index)
  if type(index) == "function" then
    local where = errors.where()
    return function(...)
      local n = index(...)
      if type(n) == "number" and n < 0 then
        error(where .. BAD_INDEX:format(n), 0)
      end
      return type(n) == "number" and n ^ 2 or n
    end
  elseif type(index) == "table" and index.re >= 0 then
    return { re = index.re ^ 2 - index.im ^ 2, im = 2 * index.re * index.im }
  elseif type(index) == "table" or index <= 0 then
    errors.raise(BAD_INDEX, type(index) == "table" and index.re or index)
  end
  return index ^ 2
end

---@param index table by direction
---@return table
local function permittivity_of(index)
  if index.rho and index.rho_z ~= 0 then
    errors.raise "cw.medium: 'index' takes principal values only; give a tensor with 'rho_z' as 'eps'"
  elseif index.rho then
    return { rho = squared(index.rho), phi = squared(index.phi), z = squared(index.z), rho_z = 0 }
  end
  local radial = squared(index.radial)
  return { radial = radial, tangential = index.radial == index.tangential and radial or squared(index.tangential) }
end

---@param given? cw.MediumOptions
---@return cw.Medium
return function(given)
  local o = options.check("cw.medium", given, rules)
  if o.index then
    if o.eps then
      errors.raise "cw.medium: 'index' is short for eps = index^2; give one of the two"
    end
    o.eps = permittivity_of(o.index)
  end
  return medium.new {
    kind = (o.eps and o.eps.rho or o.mu and o.mu.rho) and "tensor" or "general",
    eps = o.eps or { radial = 1, tangential = 1 },
    mu = o.mu or { radial = 1, tangential = 1 },
    eps_poles = o.eps_poles or {},
    mu_poles = o.mu_poles or {},
    where = errors.where(),
  }
end
