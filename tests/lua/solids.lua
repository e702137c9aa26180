-- What the tests of bodies of revolution share.
local cw = require "cloakwave"
local support = dofile "tests/lua/support.lua"

local solids = {}

solids.axial = cw.waves.plane { direction = { 0, 0, 1 }, polarization = { 1, 0, 0 } }
solids.oblique = cw.waves.plane { direction = { 1, 2, 2 }, polarization = { 2, 1, -2 } }

---A solution that must give no warning.
---@param keys table of cw.solve; `incident` defaults to the axial wave
---@return table
function solids.solve(keys)
  keys.incident = keys.incident or not keys.sources and solids.axial or nil
  local warnings, solution = support.warnings(function() return cw.solve(keys) end)
  assert(warnings == "", warnings)
  return solution
end

---Points that fill a ball, the same in every run.
---@param count integer
---@param radius number
---@param center? number[]
---@return number[][]
function solids.points(count, radius, center)
  local points, c = {}, center or { 0, 0, 0 }
  for i = 1, count do
    local r, z, phi = radius * ((i - 0.5) / count) ^ (1 / 2), 2 * (i * 0.7548776662 % 1) - 1, 2.399963 * i
    local rho = r * math.sqrt(1 - z * z)
    points[i] = { c[1] + rho * math.cos(phi), c[2] + rho * math.sin(phi), c[3] + r * z }
  end
  return points
end

---The largest difference of two solutions' fields at points, over each field's largest value there.
---@param found table
---@param expected table
---@param points number[][]
---@param fields? string[] default E and H
---@return number
function solids.gap(found, expected, points, fields)
  local worst = 0
  for _, field in ipairs(fields or { "E", "H" }) do
    local gap, peak = 0, 0
    for _, point in ipairs(points) do
      local own, other = { found:sample(field, table.unpack(point)) }, { expected:sample(field, table.unpack(point)) }
      for i = 1, 3 do
        gap = support.max(gap, math.sqrt((own[i].re - other[i].re) ^ 2 + (own[i].im - other[i].im) ^ 2))
        peak = support.max(peak, math.sqrt(other[i].re ^ 2 + other[i].im ^ 2))
      end
    end
    worst = support.max(worst, gap / peak)
  end
  return worst
end

---The larger relative difference of two solutions' scattering and extinction.
---@param found table
---@param expected table
---@return number
function solids.area_gap(found, expected)
  local own, other = found:cross_sections(), expected:cross_sections()
  return support.max(math.abs(own.scattering / other.scattering - 1), math.abs(own.extinction / other.extinction - 1))
end

return solids
