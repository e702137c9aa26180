-- cw.harmonics.grid: transforms between a field on a sphere and its vector spherical harmonics.
local core = require "cloakwave.core.harmonics"
local errors = require "cloakwave.internal.errors"
local object = require "cloakwave.internal.object"
local options = require "cloakwave.internal.options"
local sphere = require "cloakwave.internal.kernels.sphere"

local MAX_DEGREE = 512 -- beyond it, Lua's tables of points take gigabytes

local grids = object("cw.HarmonicGrid", "grid")

---@class cw.GaussGrid
---@field lmax integer
---@field radius number
---@field rings integer from north to south
---@field azimuths integer points on each ring
---@field points number[][] ring by ring
---@field weights number[] the solid angle of each point

---@class cw.HarmonicGrid: cw.GaussGrid
local Grid = grids.methods

---Numbers by [l][m]. As input, those left out are 0.
---@alias cw.Coefficients table<integer, table<integer, number>>

---@class cw.Expansion the field is the sum of radial Y r + psi Psi + phi Phi
---@field radial? cw.Coefficients
---@field psi? cw.Coefficients
---@field phi? cw.Coefficients

---@class cw.SolenoidalExpansion the field is monopole Y_00 r plus the sum of u Phi + curl(v Phi)
---@field monopole? number
---@field u? cw.Coefficients
---@field v? cw.Coefficients
---@field dv? cw.Coefficients the derivative of v along the radius

---@class cw.HarmonicGridOptions
---@field lmax integer the highest degree
---@field radius? number default 1
local RULES = { lmax = options.integer(0, MAX_DEGREE), radius = options.positive:default(1) }

local PARTS = { "radial", "psi", "phi" }

---A rule for coefficients up to a degree, which gives them as one list by l (l + 1) + m + 1.
---@param lmax integer
---@return cw.Rule
local function coefficients_rule(lmax)
  local zeros = {}
  for i = 1, (lmax + 1) * (lmax + 1) do
    zeros[i] = 0
  end
  return options.rule("a table of numbers by [l][m]", function(value, call, key)
    if type(value) ~= "table" then
      return nil
    end
    local flat = table.move(zeros, 1, #zeros, 1, {})
    for l, orders in next, value do
      if math.type(l) ~= "integer" or l < 0 or l > lmax then
        errors.raise("%s: '%s' has the degree %s; the grid's are 0 to %d", call, key, options.show(l), lmax)
      elseif type(orders) ~= "table" then
        errors.raise("%s: '%s[%d]' must be a table of numbers by order, not %s", call, key, l, options.show(orders))
      end
      for m, number in next, orders do
        if math.type(m) ~= "integer" or m < -l or m > l then
          errors.raise("%s: '%s[%d]' has the order %s; its orders are %d to %d", call, key, l, options.show(m), -l, l)
        end
        flat[l * (l + 1) + m + 1] = options.number.accept(number)
          or options.value(call, ("%s[%d][%d]"):format(key, l, m), number, options.number)
      end
    end
    return flat
  end):default(zeros)
end

---@param lmax integer
---@param value fun(index: integer, l: integer): number
---@return cw.Coefficients
local function by_degree_and_order(lmax, value)
  local degrees = {}
  for l = 0, lmax do
    local orders = {}
    for m = -l, l do
      orders[m] = value(l * (l + 1) + m + 1, l)
    end
    degrees[l] = orders
  end
  return degrees
end

---@param state cw.Sphere
---@param call string
---@param field cw.SphereField
---@return number[] numbers the parts radial, psi and phi in a row
---@return integer size of one part
local function analyse(state, call, field)
  local numbers = core.apply(state.handle, "forward", { numbers = sphere.read_field(state, call, field) })
  return numbers, #numbers // 3
end

---@param field cw.SphereField
---@return cw.Expansion
function Grid:forward(field)
  local state = grids.state(self, "forward")
  local numbers, size = analyse(state, "grid:forward", field)
  local expansion = {}
  for k, part in ipairs(PARTS) do
    expansion[part] = by_degree_and_order(state.lmax, function(i) return numbers[(k - 1) * size + i] end)
  end
  return expansion
end

---@param expansion cw.Expansion
---@return number[][] field one vector for each point
function Grid:inverse(expansion)
  local state = grids.state(self, "inverse")
  local rule, numbers = coefficients_rule(state.lmax), {}
  local parts = options.check("grid:inverse", expansion, { radial = rule, psi = rule, phi = rule })
  for _, part in ipairs(PARTS) do
    table.move(parts[part], 1, #parts[part], #numbers + 1, numbers)
  end
  return sphere.field_from(state, "inverse", numbers)
end

---The expansion of a divergence-free field, where curl(v Phi) = l (l + 1) v / r Y r + (dv + v / r) Psi.
---@param field cw.SphereField
---@return cw.SolenoidalExpansion
function Grid:to_solenoidal(field)
  local state = grids.state(self, "to_solenoidal")
  local numbers, size = analyse(state, "grid:to_solenoidal", field)
  local lmax, radius = state.lmax, state.radius
  local function v_over_r(i, l) return l > 0 and numbers[i] / (l * (l + 1)) or 0 end
  return {
    monopole = numbers[1],
    u = by_degree_and_order(lmax, function(i) return numbers[2 * size + i] end),
    v = by_degree_and_order(lmax, function(i, l) return radius * v_over_r(i, l) end),
    dv = by_degree_and_order(lmax, function(i, l) return numbers[size + i] - v_over_r(i, l) end),
  }
end

---@param expansion cw.SolenoidalExpansion
---@return number[][] field one vector for each point
function Grid:from_solenoidal(expansion)
  local state = grids.state(self, "from_solenoidal")
  local rule = coefficients_rule(state.lmax)
  local rules = { monopole = options.number:default(0), u = rule, v = rule, dv = rule }
  local parts = options.check("grid:from_solenoidal", expansion, rules)
  local numbers, size = {}, #parts.u
  for l = 0, state.lmax do
    for i = l * l + 1, (l + 1) * (l + 1) do
      local v_over_r = parts.v[i] / state.radius
      numbers[i], numbers[size + i], numbers[2 * size + i] = l * (l + 1) * v_over_r, parts.dv[i] + v_over_r, parts.u[i]
    end
  end
  numbers[1] = parts.monopole
  return sphere.field_from(state, "inverse", numbers)
end

---@param given cw.HarmonicGridOptions
---@return cw.HarmonicGrid
return function(given)
  local o = options.check("cw.harmonics.grid", given, RULES)
  return grids.new(sphere.new(o.lmax, o.radius))
end
