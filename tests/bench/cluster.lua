-- Several spheres: a case of tests/data, or else `count` glass spheres of size parameter 1 at one frequency. Those fill
-- a tenth of a ball, with gaps of at least a tenth of their radius.
local cw = require "cloakwave"
local exact = dofile "tests/lua/exact.lua"

local p = cw.params { case = "", count = 100 }

if p.case == "hundred-spheres" then
  local worst = 0
  for _, row in ipairs(dofile "tests/data/values/hundred-spheres.lua") do
    worst = worst + math.abs(row[2] / row[3] - 1)
  end
  print("error", worst)
  return
elseif p.case ~= "" then
  print("error", exact.error(exact.case(p.case), p.case))
  return
end

math.randomseed(1)
local glass, reach, spheres, centers = cw.medium { index = 1.5 }, (10 * p.count) ^ (1 / 3), {}, {}
while #spheres < p.count do
  local x, y, z = reach * (2 * math.random() - 1), reach * (2 * math.random() - 1), reach * (2 * math.random() - 1)
  local clear = x * x + y * y + z * z < reach ^ 2
  for _, c in ipairs(centers) do
    clear = clear and (c[1] - x) ^ 2 + (c[2] - y) ^ 2 + (c[3] - z) ^ 2 > 2.1 ^ 2
  end
  if clear then
    centers[#centers + 1] = { x, y, z }
    spheres[#spheres + 1] = cw.sphere { center = { x, y, z }, radius = 1, medium = glass }
  end
end

local incident = cw.waves.plane { direction = { 0, 0, 1 }, polarization = { 1, 0, 0 } }
local solution = cw.solve { omega = 1, geometry = spheres, incident = incident }

-- The optical theorem checks the scattered power, which is a sum over pairs, against the forward amplitude.
local extinction = 4 * math.pi * solution:amplitude({ 0, 0, 1 })[1].im
print("lmax", solution:info().lmax, "pairs", p.count * (p.count - 1) // 2)
print("error", math.abs(solution:cross_sections().scattering / extinction - 1))
