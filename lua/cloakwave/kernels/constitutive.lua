-- cw.kernels.constitutive: the dispersive operator from D to E, or from B to H, of a symmetric positive tensor.
local core = require "cloakwave.core.kernels"
local entry = require("cloakwave.core.package").entry
local errors = require "cloakwave.internal.errors"
local kernel = require "cloakwave.internal.kernels.kernel"
local object = require "cloakwave.internal.object"
local options = require "cloakwave.internal.options"
local rules = require "cloakwave.internal.kernels.rules"

local operators, streams = object("cw.Constitutive", "operator"), object("cw.VectorStream", "stream")

---@class cw.Constitutive
---@field values number[] the eigenvalues, ascending
---@field axes number[][] their unit eigenvectors
---@field kernels cw.Kernel[] from D to E along each axis
local Constitutive = operators.methods

---@class cw.VectorStream
local VectorStream = streams.methods

---@class cw.PrincipalAxis
---@field value number
---@field x number
---@field y number
---@field z number
---@field kernel cw.Kernel

local TENSOR = options.rule("three rows of three finite numbers", function(value)
  if type(value) == "table" and rawlen(value) == 3 then
    local accept = options.vector.accept
    local a, b, c = accept(value[1]), accept(value[2]), accept(value[3])
    return a and b and c and { a[1], a[2], a[3], b[1], b[2], b[3], c[1], c[2], c[3] } or nil
  end
end)

---@class cw.ConstitutiveOptions
---@field tensor number[][] eps or mu at the design frequency
---@field omega number the design frequency
---@field gamma? number the loss; default 0
local RULES = { tensor = TENSOR, omega = options.positive, gamma = options.nonnegative:default(0) }

---The Cartesian components of a vector that is given along the principal axes.
---@param axes cw.PrincipalAxis[]
---@param along fun(i: integer, axis: cw.PrincipalAxis): number
---@return number, number, number
local function assemble(axes, along)
  local x, y, z = 0, 0, 0
  for i, axis in ipairs(axes) do
    local size = along(i, axis)
    x, y, z = x + size * axis.x, y + size * axis.y, z + size * axis.z
  end
  return x, y, z
end

---The matrix that takes D to E at a frequency, for fields that vary as exp(-i omega t).
---@param omega number
---@return { re: number, im: number }[][]
function Constitutive:at(omega)
  local axes = operators.state(self, "at")
  local s = { re = 0, im = -options.value("operator:at", "omega", omega, options.number) }
  local matrix = { {}, {}, {} }
  for _, axis in ipairs(axes) do
    local is_finite, response = pcall(axis.kernel.laplace, axis.kernel, s)
    if not is_finite then
      errors.raise("operator:at: the tensor has no inverse at the plasma frequency %g; give 'gamma' above 0", omega)
    end
    local direction = { axis.x, axis.y, axis.z }
    for i = 1, 3 do
      for j = 1, 3 do
        local sum, share = matrix[i][j] or { re = 0, im = 0 }, direction[i] * direction[j]
        matrix[i][j] = { re = sum.re + share * response.re, im = sum.im + share * response.im }
      end
    end
  end
  return matrix
end

---E on [0, duration], from the history of D.
---@param field fun(t: number): number, number, number
---@param duration number
---@return fun(t: number): number, number, number
function Constitutive:convolve(field, duration)
  local axes = operators.state(self, "convolve")
  field = options.value("operator:convolve", "field", field, options.func)
  local parts, known, where = {}, {}, errors.where() -- the nine fits share most of their times
  for i, axis in ipairs(axes) do
    parts[i] = {}
    for c, share in ipairs { axis.x, axis.y, axis.z } do
      -- Component by component: along an axis that the field misses, its projection would be rounding noise.
      parts[i][c] = axis.kernel:convolve(function(t)
        known[t] = known[t]
          or options.vector.accept { field(t) }
          or error(where .. "operator:convolve: 'field' must return three finite numbers", 0)
        return share * known[t][c]
      end, duration)
    end
  end
  return entry(function(t)
    return assemble(axes, function(i) return parts[i][1](t) + parts[i][2](t) + parts[i][3](t) end)
  end)
end

---E from samples of D that come one at a time, from t = 0.
---@param given cw.StreamOptions
---@return cw.VectorStream
function Constitutive:stream(given)
  local state = { axes = operators.state(self, "stream") }
  given = options.check("operator:stream", given, rules.stream)
  for i, axis in ipairs(state.axes) do
    state[i] = axis.kernel:stream(given)
  end
  return streams.new({}, state)
end

---@param stream cw.VectorStream
---@param method "step"|"peek"
---@param ... number
---@return number, number, number
local function feed(stream, method, ...)
  local state = streams.state(stream, method)
  local x, y, z = table.unpack(options.value("stream:" .. method, "x, y, z", { ... }, options.vector))
  return assemble(state.axes, function(i, axis)
    return state[i][method](state[i], x * axis.x + y * axis.y + z * axis.z)
  end)
end

---Takes the next sample of D, and returns E at its time.
---@param x number
---@param y number
---@param z number
---@return number, number, number
function VectorStream:step(x, y, z)
  return feed(self, "step", x, y, z)
end

---What `step` would return, without taking the step.
---@param x number
---@param y number
---@param z number
---@return number, number, number
function VectorStream:peek(x, y, z)
  return feed(self, "peek", x, y, z)
end

---@param given cw.ConstitutiveOptions
---@return cw.Constitutive
return function(given)
  local o = options.check("cw.kernels.constitutive", given, RULES)
  local axes = { core.constitutive { entries = o.tensor, omega = o.omega, gamma = o.gamma } }
  local fields = { values = {}, axes = {}, kernels = {} }
  for i, axis in ipairs(axes) do
    axis.kernel = kernel.wrap(axis.kernel)
    fields.values[i], fields.axes[i], fields.kernels[i] = axis.value, { axis.x, axis.y, axis.z }, axis.kernel
  end
  return operators.new(fields, axes)
end
