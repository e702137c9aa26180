-- A Gauss grid on a sphere, and fields on it as the engine takes them: flat lists of x, y, z.
local core = require "cloakwave.core.harmonics"
local errors = require "cloakwave.internal.errors"
local options = require "cloakwave.internal.options"

local sphere = {}

---A function of place, or one vector for each point of the grid.
---@alias cw.SphereField (fun(x: number, y: number, z: number): number, number, number)|number[][]

---@class cw.Sphere
---@field handle userdata
---@field lmax integer
---@field radius number
---@field directions number[]

local FIELD = options.any(options.func, options.list(options.vector))

---@param numbers number[]
---@param scale number
---@return number[][]
local function to_vectors(numbers, scale)
  local vectors = {}
  for i = 1, #numbers // 3 do
    vectors[i] = { scale * numbers[3 * i - 2], scale * numbers[3 * i - 1], scale * numbers[3 * i] }
  end
  return vectors
end

---@param lmax integer
---@param radius number
---@return table fields what scenes see of it
---@return cw.Sphere
function sphere.new(lmax, radius)
  local handle, directions, weights, rings = core.grid { lmax = lmax }
  local fields = { lmax = lmax, radius = radius, points = to_vectors(directions, radius), weights = weights }
  fields.rings, fields.azimuths = rings, #weights // rings
  return fields, { handle = handle, lmax = lmax, radius = radius, directions = directions }
end

---@param self cw.Sphere
---@param call string
---@param field function
---@return number[]
local function sample(self, call, field)
  local numbers, directions, radius, accept = {}, self.directions, self.radius, options.number.accept
  for i = 1, #directions, 3 do
    local x, y, z = radius * directions[i], radius * directions[i + 1], radius * directions[i + 2]
    local a, b, c = field(x, y, z)
    if not (accept(a) and accept(b) and accept(c)) then
      local found = table.concat({ options.show(a), options.show(b), options.show(c) }, ", ")
      errors.raise("%s: 'field' must return three finite numbers, not %s (at %g, %g, %g)", call, found, x, y, z)
    end
    numbers[i], numbers[i + 1], numbers[i + 2] = a, b, c
  end
  return numbers
end

---@param self cw.Sphere
---@param call string
---@param field cw.SphereField
---@return number[]
function sphere.read_field(self, call, field)
  field = options.value(call, "field", field, FIELD)
  if type(field) == "function" then
    return sample(self, call, field)
  end
  local count = #self.directions // 3
  if #field ~= count then
    errors.raise("%s: 'field' must have one vector for each of the %d points, not %d", call, count, #field)
  end
  local numbers = {}
  for i, vector in ipairs(field) do
    table.move(vector, 1, 3, 3 * i - 2, numbers)
  end
  return numbers
end

---@param self cw.Sphere
---@param operation "inverse"|"capacity"
---@param numbers number[]
---@return number[][] field one vector for each point
function sphere.field_from(self, operation, numbers)
  return to_vectors(core.apply(self.handle, operation, { numbers = numbers }), 1)
end

return sphere
