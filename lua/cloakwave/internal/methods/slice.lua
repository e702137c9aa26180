-- sim:slice and solution:slice: a quantity on a plane or in a volume, as Lua lists.
local errors = require "cloakwave.internal.errors"
local grid = require "cloakwave.internal.fields.grid"
local source = require "cloakwave.internal.fields.source"

local MAX_VALUES = 10000000

---@class cw.Slice
---@field values table [row][column], or [layer][row][column]; each a number or { x, y, z }; a solution's are complex
---@field time? number of a simulation
---@field omega? number of a solution
---@field x? number[] ascending coordinates, named after the plane's axes
---@field y? number[]
---@field z? number[]
---@field u? number[]
---@field v? number[]

---@param bytes string
---@param points cw.Grid
---@return table
local function rows_of(bytes, points)
  local at, unpack = 1, string.unpack
  local complex = points.complex and require "cloakwave.internal.complex"
  local function number()
    local re, im
    re, at = unpack("d", bytes, at)
    if complex then
      im, at = unpack("d", bytes, at)
      return complex.new(re, im)
    end
    return re
  end
  local rows = {}
  for j = 1, points.request.rows do
    local row = {}
    for i = 1, points.request.columns do
      row[i] = points.vector and { number(), number(), number() } or number()
    end
    rows[j] = row
  end
  return rows
end

---@param object cw.Source
---@param given cw.GridOptions
---@return cw.Slice
return function(object, given)
  local place, name = source.place(object)
  local context = name == "t" and "sim:slice" or "solution:slice"
  local points = grid.new(grid.check(context, given), object)
  if points.count > MAX_VALUES then
    errors.raise("%s: %d values are past the limit of %d; lower 'size', or write them with cw.output.grid", context,
      points.count, MAX_VALUES)
  end
  local layers = {}
  for layer = 1, points.layers do
    layers[layer] = rows_of(points:layer(object, layer), points)
  end
  local slice = { values = points.volume and layers or layers[1], [name == "t" and "time" or name] = place }
  for axis, coordinate in ipairs(points.names) do
    slice[coordinate] = points.coordinates[axis]
  end
  return slice
end
