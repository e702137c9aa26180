-- sim:slice: a quantity on a plane or in a volume, as Lua lists.
local errors = require "cloakwave.internal.errors"
local grid = require "cloakwave.internal.fields.grid"
local simulation = require "cloakwave.internal.simulation.simulation"

local MAX_VALUES = 10000000

---@class cw.Slice
---@field values table [row][column], or [layer][row][column]; each a number or { x, y, z }
---@field time number
---@field x? number[] ascending coordinates, named after the plane's axes
---@field y? number[]
---@field z? number[]
---@field u? number[]
---@field v? number[]

---@param bytes string
---@param size integer
---@param vector boolean
---@return table
local function rows_of(bytes, size, vector)
  local rows, at, unpack = {}, 1, string.unpack
  for j = 1, size do
    local row = {}
    for i = 1, size do
      if vector then
        local x, y, z, past = unpack("ddd", bytes, at)
        row[i], at = { x, y, z }, past
      else
        row[i], at = unpack("d", bytes, at)
      end
    end
    rows[j] = row
  end
  return rows
end

---@param sim cw.Simulation
---@param given cw.GridOptions
---@return cw.Slice
return function(sim, given)
  simulation.state(sim)
  local checked = grid.check("sim:slice", given)
  local points = grid.new(checked, sim)
  if points.count > MAX_VALUES then
    errors.raise("sim:slice: %d values are past the limit of %d; lower 'size', or write them with cw.output.grid",
      points.count, MAX_VALUES)
  end
  local layers = {}
  for layer = 1, points.layers do
    layers[layer] = rows_of(points:layer(sim, layer), checked.size, points.vector)
  end
  local slice = { values = points.volume and layers or layers[1], time = sim.time }
  for axis, name in ipairs(points.names) do
    slice[name] = points.coordinates[axis]
  end
  return slice
end
