-- A T-matrix as a .tmat.h5 file, version 1: Asadova and others, arXiv:2408.10727.
local core = require "cloakwave.core.scattering"
local errors = require "cloakwave.internal.errors"
local hdf5 = require "cloakwave.core.hdf5"
local medium = require "cloakwave.internal.media.medium"
local options = require "cloakwave.internal.options"
local pattern = require "cloakwave.internal.files.pattern"
local runtime = require "cloakwave.internal.runtime"
local units = require "cloakwave.internal.units"
local version = require("cloakwave.core.package").version

local CONTEXT = "tmatrix:save"
local MAX_FILE_BYTES, CHUNK_BYTES = 16e9, 1 << 20

local RULES = {
  path = options.rule('a name that ends in .h5, as "particle.tmat.h5"', function(value)
    return options.text.accept(value) and value:lower():match "%.h5$" and value or nil
  end),
  unit = units.rule,
}

---The format's names of a shape's lengths, and this package's.
local SHAPES = {
  spheroid = { { "radiusxy", "equatorial" }, { "radiusz", "polar" } },
  cylinder = { { "radius", "radius" }, { "height", "height" } },
  cone = { { "radius_top", "tip_radius" }, { "radius_bottom", "radius" }, { "height", "height" } },
  torus = { { "radius_major", "major" }, { "radius_minor", "minor" } },
}

---A unit that the format knows, and the factor from the scene's lengths to it.
---@param metres number
---@return string, number
local function unit_of(metres)
  for _, name in ipairs { "pm", "nm", "um", "mm", "cm", "m", "km" } do
    if math.abs(metres / units.LENGTHS[name] - 1) < 1e-12 then
      return name, 1
    end
  end
  local name = metres < 1e-4 and "nm" or "m"
  return name, metres / units.LENGTHS[name]
end

---@class cw.TmatWriter
---@field file userdata
---@field state cw.TMatrixState
---@field unit string
---@field factor number
local Writer = {}
Writer.__index = Writer

---Stores a value for each frequency: one, or a list if `omega` is a list.
---@param name string
---@param precision "double"|"complex"
---@param value fun(omega: number): number|cw.Complex
function Writer:spectrum(name, precision, value)
  local words = {}
  for i, scene in ipairs(self.state.scenes) do
    local z = value(scene.omega)
    words[i] = precision == "complex" and string.pack("=dd", z.re, z.im) or string.pack("=d", z)
  end
  self.file:store(name, precision, type(self.state.options.omega) == "table" and { #words } or {}, table.concat(words))
end

---@param group string
---@param filling cw.Medium
function Writer:material(group, filling)
  if not medium.is_uniform(filling) then
    self.file:attribute(group, "description", filling.kind == "pec" and "perfect electric conductor"
      or "graded or anisotropic")
    return
  end
  for index, name in ipairs { "relative_permittivity", "relative_permeability" } do
    self:spectrum(group .. "/" .. name, "complex", function(omega)
      return medium.sample({ inner = 0, outer = 1 / omega, medium = filling }, { 0 }, omega)[1][2 * index].value
    end)
  end
end

---What the format has no dataset for becomes an attribute.
---@param group string
---@param part cw.Part
function Writer:geometry(group, part)
  local file, factor, is_shell = self.file, self.factor, options.class_of(part) == "cw.Shell"
  local lengths = is_shell and { { "radius", "outer" } } or SHAPES[part.shape]
  file:attribute(group, "unit", self.unit)
  file:attribute(group, lengths and "shape" or "description", is_shell and "sphere" or lengths and part.shape
    or "solid of revolution")
  for _, names in ipairs(lengths or {}) do
    file:store(group .. "/" .. names[1], "double", {}, string.pack("=d", factor * (part[names[2]] or 0)))
  end
  local x, y, z = table.unpack(part.center)
  file:store(group .. "/position", "double", { 3 }, string.pack("=ddd", factor * x, factor * y, factor * z))
  if (is_shell and part.inner or rawget(part, "rounding") or 0) > 0 then
    file:attribute(group, is_shell and "inner_radius" or "rounding", factor * 1.0 * (part.inner or part.rounding))
  end
  if not is_shell then
    file:attribute(group, "axis", string.pack("=ddd", table.unpack(part.axis)), true)
  end
end

---@param lmax integer
function Writer:modes(lmax)
  local degrees, orders, kinds = {}, {}, {}
  for l = 1, lmax do
    for m = -l, l do
      degrees[#degrees + 1], orders[#orders + 1] = string.pack("=i8i8", l, l), string.pack("=i8i8", m, m)
      table.move({ "electric", "magnetic" }, 1, 2, #kinds + 1, kinds)
    end
  end
  self.file:store("modes/l", "integer", { #kinds }, table.concat(degrees))
  self.file:store("modes/m", "integer", { #kinds }, table.concat(orders))
  self.file:store("modes/polarization", "text", { #kinds }, kinds)
end

---@param lmax integer
function Writer:matrices(lmax)
  local size, listed = 2 * lmax * (lmax + 2), type(self.state.options.omega) == "table"
  local function axes(frequencies, rows, columns)
    return listed and { frequencies, rows, columns } or { rows, columns }
  end
  local step = math.min(size, CHUNK_BYTES // (16 * size))
  self.file:dataset("tmatrix", "complex", axes(1, step, size), axes(#self.state.scenes, size, size))
  for i, scene in ipairs(self.state.scenes) do
    if not runtime.progress((i - 1) / #self.state.scenes) then
      errors.raise "cancelled"
    end
    local rows = core.matrix(setmetatable({ lmax = lmax }, { __index = scene }))
    for first = 0, size - 1, step do
      local count = math.min(step, size - first)
      self.file:write("tmatrix", "complex", axes(1, count, size), axes(i - 1, first, 0), rows(first, count))
    end
  end
end

---@param state cw.TMatrixState
---@param given { path: string, unit: string|number }
return function(state, given)
  local o, scene, lmax = options.check(CONTEXT, given, RULES), state.options, state.lmax
  local bytes = 16.0 * #state.scenes * (2.0 * lmax * (lmax + 2)) ^ 2
  if lmax > core.MAX_MATRIX_DEGREE or bytes > MAX_FILE_BYTES then
    errors.raise("%s: the matrix about the origin needs the degree %d and %.3g GB; the limits are %d and %g GB. Centre "
      .. "the geometry on the origin, raise 'tolerance', or save fewer frequencies", CONTEXT, lmax, bytes / 1e9,
      core.MAX_MATRIX_DEGREE, MAX_FILE_BYTES / 1e9)
  end
  local path = runtime.output_path(o.path)
  hdf5.check()
  pattern.check(path)
  if not runtime.dry_run then
    local file <close> = hdf5.open(path)
    local self = setmetatable({ file = file, state = state }, Writer)
    self.unit, self.factor = unit_of(o.unit)
    file:attribute("/", "storage_format_version", "v1")
    self:spectrum("vacuum_wavelength", "double", function(omega) return self.factor * 2 * math.pi / omega end)
    file:attribute("vacuum_wavelength", "unit", self.unit)
    self:modes(lmax)
    self:material("embedding", scene.background or require "cloakwave.media.vacuum")
    local meshed = false
    for i, part in ipairs(scene.geometry) do
      local group = #scene.geometry == 1 and "scatterer" or "scatterer_" .. i
      self:material(group .. "/material", part.medium)
      self:geometry(group .. "/geometry", part)
      meshed = meshed or options.class_of(part) ~= "cw.Shell"
    end
    file:attribute("computation", "method", meshed and "FEM, Finite Element Method; multiple scattering"
      or "Lorenz-Mie; multiple scattering")
    file:attribute("computation", "software", "cloakwave=" .. version)
    file:attribute("computation", "keywords", "semi-analytical")
    file:store("computation/method_parameters/tolerance", "double", {}, string.pack("=d", scene.tolerance))
    self:matrices(lmax)
    file:commit()
  end
  runtime.wrote(path, "T-matrix file")
end
