-- A quantity on a regular grid: a rectangle of any plane, or a box. It is evaluated one layer at a time.
local core = require "cloakwave.core.data"
local errors = require "cloakwave.internal.errors"
local options = require "cloakwave.internal.options"
local plane = require "cloakwave.internal.fields.plane"
local runtime = require "cloakwave.internal.runtime"
local source = require "cloakwave.internal.fields.source"
local vector = require "cloakwave.internal.waves.vector"

---@class cw.GridOptions: cw.PlaneOptions
---@field field string "E", "H", "D", "B" or "S" for all three components, or a scalar such as "Ez" or "|E|"
---@field volume? boolean a box along x, y and z in place of a plane; `center` is then a point { x, y, z }
---@field size? integer|integer[] points along each side, or a list by axis; default 256, or 64 for a volume

---@class cw.Grid
---@field field string
---@field vector boolean
---@field volume boolean
---@field harmonic boolean of a solution
---@field complex boolean each value is a real and an imaginary part
---@field shape integer[] [z,] v, u [, component]
---@field count integer the product of the shape; twice that if it is complex
---@field layers integer
---@field origin number[] the point whose coordinates are all 0
---@field axes number[][] u, v and their normal
---@field coordinates number[][] along each axis of the grid, ascending
---@field names string[] of those coordinates
---@field request table for the middle layer
local Grid = {}
Grid.__index = Grid

local grid = {}

local PLANE_SIZE, VOLUME_SIZE = { 256, 256 }, { 64, 64, 64 }

---A scalar, or a vector by its letter.
grid.field = options.rule('"E", "H", "D", "B" or "S", or a scalar: ' .. plane.rules.field.expected, function(value)
  return plane.vectors[value] and value or plane.rules.field.accept(value)
end)

---The engine's name for a field, and whether all its components are wanted.
---@param field string
---@return string
---@return boolean
function grid.quantity(field)
  local whole = plane.vectors[field] or false
  return whole and "|" .. field .. "|" or field, whole
end

---Whether a solution gives the field as complex amplitudes. Magnitudes, S and the energy are real.
---@param field string
---@return boolean
function grid.is_amplitude(field)
  return field:find "^[EHDB]" ~= nil
end

---Points a query of cloakwave.core.data at a source: the amplitudes and means of a solution count from t = 0.
---@param query table
---@param object cw.Source
---@param imaginary? boolean nil for both parts of an amplitude, else one of them
---@return userdata handle
function grid.aim(query, object, imaginary)
  local omega = source.info(object).omega
  query.cycle = omega and imaginary == nil and "amplitude" or "at_time"
  query.phase = omega and (imaginary and math.pi / 2 or 0) - omega * source.time(object)
  return source.handle(object)
end

---@param context string
---@param given any
---@param more? table<string, cw.Rule>
---@return cw.GridOptions
function grid.check(context, given, more)
  local volume = type(given) == "table" and given.volume == true
  if volume and given.plane ~= nil then
    errors.raise("%s: a volume lies along x, y and z; leave out 'plane' or 'volume'", context)
  end
  return options.check(context, given, options.merge(plane.rules, {
    field = grid.field,
    volume = options.boolean:default(false),
    center = volume and options.vector:default { 0, 0, 0 } or nil,
    size = plane.size_rule(volume and 3 or 2):default(volume and VOLUME_SIZE or PLANE_SIZE),
  }, more))
end

---@param checked cw.GridOptions
---@return integer[] shape
---@return integer count
function grid.shape(checked)
  local size = checked.size
  local shape, count = checked.volume and { size[3], size[2], size[1] } or { size[2], size[1] }, 1
  shape[#shape + 1] = plane.vectors[checked.field] and 3 or nil
  for _, length in ipairs(shape) do
    count = count * length
  end
  return shape, count
end

---@param checked cw.GridOptions
---@return string[]
local function coordinate_names(checked)
  if checked.volume then
    return { "x", "y", "z" }
  end
  return type(checked.plane) == "string" and { checked.plane:match "(.)(.)" } or { "u", "v" }
end

---@param checked cw.GridOptions
---@param sim cw.Source
---@return cw.Grid
function grid.new(checked, sim)
  local request, frame, size = plane.request(checked, sim), plane.frame(checked.plane), checked.size
  request.field, request.vector = grid.quantity(checked.field)
  local self = setmetatable({
    field = checked.field,
    vector = request.vector,
    volume = checked.volume,
    layers = size[3] or 1,
    harmonic = source.info(sim).omega ~= nil,
    origin = frame.origin,
    axes = { frame.u, frame.v, vector.cross(frame.u, frame.v) },
    names = coordinate_names(checked),
    coordinates = {},
    request = request,
  }, Grid)
  self.complex = self.harmonic and grid.is_amplitude(checked.field)
  self.shape, self.count = grid.shape(checked)
  self.count = self.count * (self.complex and 2 or 1)
  for axis in ipairs(self.names) do
    self.coordinates[axis] = {}
    for i = 1, size[axis] do
      self.coordinates[axis][i] = checked.center[axis] + (i - 0.5 - size[axis] / 2) * request.spacing
    end
  end
  return self
end

---One layer's values in native byte order: rows along ascending v, each along ascending u.
---@param sim cw.Source
---@param layer integer from 1
---@param precision? "double"|"single"
---@param imaginary? boolean of a complex grid: one part alone
---@return string
function Grid:layer(sim, layer, precision, imaginary)
  if self.volume then
    self.request.origin[3] = self.coordinates[3][layer]
    if not runtime.progress((layer - 1) / self.layers) then
      errors.raise("cancelled")
    end
  end
  return core.layer(grid.aim(self.request, sim, imaginary), self.request, precision == "single")
end

return grid
