-- A grid at any number of times or frequencies as an HDF5 file, with its coordinates and the scene's parameters.
local core = require "cloakwave.core.hdf5"
local package_core = require "cloakwave.core.package"
local runtime = require "cloakwave.internal.runtime"
local source = require "cloakwave.internal.fields.source"

local h5 = { check = core.check }

local TIMES_A_CHUNK = 256
local MAX_LIST = 4000 -- an attribute holds at most 64 kB

---@class cw.H5File
---@field file userdata
---@field grid cw.Grid
---@field precision "double"|"single"
---@field type string of the field's dataset
---@field series "t"|"omega" the dataset of its first axis
---@field count integer the times that it holds in full
---@field layer integer[] the shape of one layer at one time
local File = {}
File.__index = File

---@param numbers number[]
---@return string
local function packed(numbers)
  local words = {}
  for i, number in ipairs(numbers) do
    words[i] = string.pack("=d", number)
  end
  return table.concat(words)
end

---@param value any
---@return boolean
local function is_short_list_of_numbers(value)
  if type(value) ~= "table" or #value == 0 or #value > MAX_LIST then
    return false
  end
  for i = 1, #value do
    if type(value[i]) ~= "number" then
      return false
    end
  end
  return true
end

---@param value any
---@return string
local function as_text(value)
  if type(value) ~= "table" then
    return tostring(value)
  end
  local words = {}
  for i, item in ipairs(value) do
    words[i] = tostring(item)
  end
  return table.concat(words, ",")
end

---@param file userdata
---@param group string
---@param values table<string, any>
local function set_attributes(file, group, values)
  local names = {}
  for name in pairs(values) do
    names[#names + 1] = name
  end
  table.sort(names)
  for _, name in ipairs(names) do
    local value = values[name]
    if is_short_list_of_numbers(value) then
      file:attribute(group, name, packed(value), true)
    else
      file:attribute(group, name, type(value) == "number" and value or as_text(value))
    end
  end
end

---@param sim cw.Source
function File:describe(sim)
  local file, grid, info = self.file, self.grid, source.resolution(sim)
  set_attributes(file, "/", {
    field = grid.field,
    part = grid.request.part,
    origin = grid.origin,
    u = grid.axes[1],
    v = grid.axes[2],
    spacing = grid.request.spacing,
    radius = info.radius,
    duration = not grid.harmonic and info.duration or nil,
    tolerance = info.tolerance,
    lmax = info.lmax,
    cloakwave = package_core.version,
  })
  set_attributes(file, "params", runtime.params)
  for axis, name in ipairs(grid.names) do
    local shape = { #grid.coordinates[axis] }
    file:dataset(name, "double", shape, shape)
    file:write(name, "double", shape, { 0 }, packed(grid.coordinates[axis]))
  end
  file:dataset(self.series, "double", { TIMES_A_CHUNK }, { 0 })
  file:dataset(grid.field, self.type, self.layer, { 0, table.unpack(grid.shape) })
end

---@param sim cw.Source
function File:append(sim)
  local file, grid, start = self.file, self.grid, { self.count }
  for axis = 2, #self.layer do
    start[axis] = 0
  end
  file:resize(grid.field, self.count + 1)
  for layer = 1, grid.layers do
    start[2] = layer - 1
    file:write(grid.field, self.type, self.layer, start, grid:layer(sim, layer, self.precision))
  end
  file:resize(self.series, self.count + 1)
  file:write(self.series, "double", { 1 }, { self.count }, packed { (source.place(sim)) })
  self.count = self.count + 1
end

---Drops a time that was cut short, and gives the file its name.
function File:commit()
  self.file:resize(self.grid.field, self.count)
  self.file:resize(self.series, self.count)
  self.file:commit()
end

---Discards the file unless it was committed.
function File:__close()
  local _ <close> = self.file
end

---@param path string
---@param grid cw.Grid
---@param sim cw.Source
---@param precision "double"|"single"
---@param count integer the times that an earlier run left in the file
---@return cw.H5File
function h5.open(path, grid, sim, precision, count)
  local layer = { 1, table.unpack(grid.shape) }
  layer[2] = layer[2] // grid.layers
  local file = core.open(path, count > 0)
  local self = setmetatable({ file = file, grid = grid, precision = precision, count = count, layer = layer }, File)
  self.type = not grid.complex and precision or precision == "single" and "complex_single" or "complex"
  self.series = select(2, source.place(sim))
  if count == 0 then
    local described, failure = pcall(self.describe, self, sim)
    if not described then
      self:__close()
      error(failure, 0)
    end
  end
  return self
end

---A file with one time.
---@param path string
---@param grid cw.Grid
---@param sim cw.Source
---@param precision "double"|"single"
function h5.write(path, grid, sim, precision)
  local file <close> = h5.open(path, grid, sim, precision, 0)
  file:append(sim)
  file:commit()
end

return h5
