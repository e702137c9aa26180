-- cw.tmatrix: the T-matrix of a geometry, its average over orientations, and its file.
local class = require "cloakwave.internal.object"("cw.TMatrix", "tmatrix")
local core = require "cloakwave.core.scattering"
local entry = require("cloakwave.core.package").entry
local errors = require "cloakwave.internal.errors"
local geometry = require "cloakwave.internal.geometry.geometry"
local options = require "cloakwave.internal.options"
local runtime = require "cloakwave.internal.runtime"

local MAX_FREQUENCIES = 100000

---@class cw.TMatrixOptions: cw.GeometryOptions
---@field omega number|number[]
---@field tolerance? number default 1e-6

---@class cw.TMatrixState
---@field options cw.TMatrixOptions
---@field scenes { omega: number, geometry: table, tolerance: number, threads: integer? }[] by frequency
---@field summaries { lmax: integer, scattering: number?, absorption: number?, extinction: number? }[]
---@field lmax integer

local rules = options.merge(geometry.harmonic_rules, {
  omega = options.any(options.positive, options.list(options.positive, MAX_FREQUENCIES)),
  tolerance = options.between(1e-10, 0.1):default(1e-6),
})

---@class cw.TMatrix
---@field omega number|number[]
---@field lmax integer
local TMatrix = class.methods

---The areas, averaged over orientations: numbers, or lists if `omega` is a list.
---@param self cw.TMatrix
---@return table<"omega"|"scattering"|"absorption"|"extinction", number|number[]>
TMatrix.average = entry(function(self)
  local state, mean = class.state(self, "average"), {}
  for _, key in ipairs { "omega", "scattering", "absorption", "extinction" } do
    local list = {}
    for i, summary in ipairs(key == "omega" and state.scenes or state.summaries) do
      list[i] = summary[key] or errors.raise("tmatrix:average: in an absorbing background the areas depend on where "
        .. "the intensity is taken; use a lossless one, or cw.solve for each orientation")
    end
    mean[key] = type(state.options.omega) == "table" and list or list[1]
  end
  return mean
end)

---Writes a .tmat.h5 file.
---@param self cw.TMatrix
---@param given { path: string, unit: string|number }
TMatrix.save = entry(function(self, given)
  require "cloakwave.internal.files.tmat"(class.state(self, "save"), given)
end)

---@param given cw.TMatrixOptions
---@return cw.TMatrix
return function(given)
  local o = options.check("cw.tmatrix", given, rules)
  local omegas = type(o.omega) == "table" and o.omega or { o.omega }
  if #omegas == 0 or #(o.geometry or {}) == 0 then
    errors.raise("cw.tmatrix: '%s' is empty", #omegas == 0 and "omega" or "geometry")
  end
  geometry.check_frequencies(o, math.min(table.unpack(omegas)), math.max(table.unpack(omegas)))
  local state = { options = o, scenes = {}, summaries = {}, lmax = 1 }
  for i, omega in ipairs(omegas) do
    if i > 1 and not runtime.progress((i - 1) / #omegas) then
      errors.raise "cancelled"
    end
    local body = geometry.describe(o, omega, true)
    state.scenes[i] = { omega = omega, geometry = body, tolerance = o.tolerance, threads = runtime.threads }
    state.summaries[i] = core.summarize(state.scenes[i])
    state.lmax = math.max(state.lmax, state.summaries[i].lmax)
  end
  local shown = type(o.omega) == "table" and table.move(omegas, 1, #omegas, 1, {}) or o.omega
  return class.new({ omega = shown, lmax = state.lmax }, state)
end
