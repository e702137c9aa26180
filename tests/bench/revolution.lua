-- A body of revolution: a case of tests/data, or else a glass spheroid of aspect ratio 2 and the size parameter `size`,
-- lit obliquely at one frequency.
local cw = require "cloakwave"
local exact = dofile "tests/lua/exact.lua"

local p = cw.params { case = "", size = 4.0 }

if p.case == "gold-rod" then
  local rows = dofile "tests/data/values/gold-rod.lua"
  print("error", math.abs(rows[1][2] / rows[1][3] - 1) + math.abs(rows[2][2] / rows[2][3] - 1))
  return
elseif p.case ~= "" then
  print("error", exact.error(exact.case(p.case), p.case))
  return
end

local solution = cw.solve {
  omega = p.size,
  tolerance = 1e-4,
  geometry = cw.spheroid { equatorial = 0.5, polar = 1, axis = { 1, 0, 1 }, medium = cw.medium { index = 1.5 } },
  incident = cw.waves.plane { direction = { 0, 0, 1 }, polarization = { 1, 0, 0 } },
}
print("lmax", solution:info().lmax, "error", solution:info().error)
