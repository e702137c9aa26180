-- Shells, and the keys `geometry` and `background` of a scene.
local engine = require "cloakwave.internal.media.engine"
local errors = require "cloakwave.internal.errors"
local medium = require "cloakwave.internal.media.medium"
local options = require "cloakwave.internal.options"
local part = require "cloakwave.internal.geometry.part"
local seal = require "cloakwave.internal.seal"
local solid = require "cloakwave.internal.geometry.solid"

---@class cw.Shell: cw.Part
---@field inner number 0 for a sphere
---@field outer number
---@field medium cw.Medium
local Shell = part.class "cw.Shell"

---@class cw.GeometryOptions
---@field geometry? cw.Part|(cw.Part|cw.Part[])[] spheres, shells and solids of revolution, in any order
---@field background? cw.Medium uniform, lossless and non-dispersive; default vacuum

local geometry = {}

geometry.MAX_SHELLS = 2000
local MAX_DEPTH = 8

---@param inner number
---@param outer number
---@param filling cw.Medium
---@param center number[]
---@return cw.Shell
function geometry.shell(inner, outer, filling, center)
  if select(2, solid.directions(filling)) then
    errors.raise("'medium' has the directions rho, phi and z of a solid of revolution; put it in a cw.spheroid with "
      .. "equal semi-axes, or give a sphere radial and tangential values")
  end
  local placed = medium.place(filling, inner, outer)
  return seal({ inner = inner, outer = outer, medium = placed, center = part.point(center) }, Shell)
end

geometry.shell_rule = options.object("cw.Shell", "a cw.sphere or a cw.shell")

local items = options.list(options.rule("a cw.sphere, a cw.shell, another part or a list of them", function(value)
  return type(value) == "table" and (not options.class_of(value) or part.rule.accept(value)) and value or nil
end), geometry.MAX_SHELLS)

---The shells of a nested list. `budget.left` bounds the work on lists that hold one another.
---@param value table
---@param context string
---@param key string
---@param budget { left: integer, shells: cw.Shell[] }
---@param depth integer
local function gather(value, context, key, budget, depth)
  budget.left = budget.left - 1
  if depth > MAX_DEPTH then
    errors.raise("%s: 'geometry' has lists nested deeper than the limit of %d", context, MAX_DEPTH)
  elseif budget.left < 0 or #budget.shells > geometry.MAX_SHELLS then
    errors.raise("%s: 'geometry' has more shells than the limit of %d", context, geometry.MAX_SHELLS)
  elseif part.rule.accept(value) then
    table.insert(budget.shells, value)
  else
    for i, item in ipairs(options.value(context, key, value, items)) do
      gather(item, context, ("%s[%d]"):format(key, i), budget, depth + 1)
    end
  end
end

local shells = options.rule("a list of cw.sphere and cw.shell", function(value, context, key)
  local budget = { left = MAX_DEPTH * geometry.MAX_SHELLS, shells = {} }
  gather(value, context, key, budget, 0)
  return budget.shells
end)

local background = options.rule("a medium, such as cw.medium { index = 1.33 }", function(value, context, key)
  if not medium.rule.accept(value) then
    return nil
  elseif medium.data_of(value) then
    return value -- a real material, for which the simulation finds a constant
  end
  for _, name in ipairs(engine.RESPONSES) do
    local pair = value.kind == "general" and #value[name .. "_poles"] == 0 and value[name]
    if not (pair and options.positive.accept(pair.radial) and pair.radial == pair.tangential) then
      errors.raise("%s: '%s' must be uniform, isotropic, lossless and non-dispersive; "
        .. "give it numbers above 0 for eps and mu, and no poles", context, key)
    end
  end
  return value
end)

geometry.rules = { geometry = shells:optional(), background = background:optional() }

local harmonic_background = options.rule(background.expected, function(value, context, key)
  if not medium.rule.accept(value) then
    return nil
  elseif not medium.is_uniform(value) then
    errors.raise("%s: '%s' must be uniform and isotropic; give it numbers for eps, mu and their poles", context, key)
  end
  return value
end)

---At one frequency the background may absorb.
geometry.harmonic_rules = { geometry = geometry.rules.geometry, background = harmonic_background:optional() }

---@param given? cw.Medium
---@param omega? number the only frequency
---@return table
local function describe_background(given, omega)
  if given and not omega and medium.data_of(given) then
    errors.raise "'background' is dispersive, and this call has no frequency for it; give cw.medium { index = n }"
  elseif not (given and omega) then
    return { background_eps = given and given.eps.radial, background_mu = given and given.mu.radial }
  end
  medium.check_band(given, omega, omega)
  local found = medium.sample({ inner = 0, outer = 1 / omega, medium = given }, { 0 }, omega)[1]
  local eps, mu = found[1].value, found[3].value
  for _, value in ipairs { eps, mu } do
    if not (value.re > 0 or value.im > 0) or math.abs(value.re) + value.im == math.huge then
      errors.raise("'background' has a permittivity or a permeability of %g at omega = %g; it must be finite, and "
        .. "above 0 unless it has some loss", value.re, omega)
    end
  end
  return {
    background_eps = eps.re,
    background_mu = mu.re,
    background_eps_imaginary = eps.im,
    background_mu_imaginary = mu.im,
  }
end

---What cw_lua_read_geometry reads.
---@param checked { geometry?: cw.Shell[], background?: cw.Medium }
---@param omega? number the signal's frequency
---@param harmonic? boolean whether it is the only frequency, so that constants may be negative or complex
---@return table
function geometry.describe(checked, omega, harmonic)
  omega = omega and omega > 0 and omega or nil
  local described = describe_background(checked.background, harmonic and omega or nil)
  described.shells, described.solids = {}, {}
  for _, item in ipairs(checked.geometry or {}) do
    if item.shape then
      table.insert(described.solids, solid.describe(item, omega, harmonic))
    else
      local filling = engine.describe(item.medium, omega, harmonic)
      table.insert(described.shells, { inner = item.inner, outer = item.outer, medium = filling, center = item.center })
    end
  end
  return described
end

---Warns, once for each material, where a fit is used outside its range.
---@param checked { geometry?: cw.Shell[] }
---@param omega_min number
---@param omega_max number
function geometry.check_frequencies(checked, omega_min, omega_max)
  local warned = {}
  for _, shell in ipairs(checked.geometry or {}) do
    local band = shell.medium.band
    if band and not warned[band.name] then
      warned[band.name] = medium.check_band(shell.medium, omega_min, omega_max)
    end
  end
end

---The same for a signal's resolved band. Only its middle half counts: beyond that a pulse has a few per cent
---of its peak amplitude at most.
---@param checked { geometry?: cw.Shell[] }
---@param omega_min number
---@param omega_max number
function geometry.check_band(checked, omega_min, omega_max)
  local tail = (omega_max - omega_min) / 4
  if omega_max > 0 then
    geometry.check_frequencies(checked, omega_min + tail, omega_max - tail)
  end
end

return geometry
