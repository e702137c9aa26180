-- The promise of `tolerance` at the extremes of size and contrast. tests/lua/slow has many more seeds.
local extremes = require "extremes"

-- Each of these once missed its tolerance in silence: by round-off where the permittivity is near zero (2, 299) or
-- a layer is thin and stiff (440), or by a mesh that resolved E but not D (62, 342).
describe("a plane wave on a sphere of extreme size or contrast", function()
  for _, seed in ipairs { 2, 62, 299, 342, 440 } do
    it("has the fields of cw.mie in case " .. seed, function() extremes.check(seed, false) end)
  end
end)

-- Case 92 once had too coarse a mesh for the high degrees of its dipole.
describe("a dipole in a sphere of extreme size or contrast", function()
  for _, seed in ipairs { 2, 3, 92 } do
    it("has the fields of cw.solve in case " .. seed, function() extremes.check(seed, true) end)
  end
end)

describe("eddy currents", function()
  for _, case in ipairs { { 3, 1e-8 }, { 1e5, 1e-6 } } do
    it(("are right in an aluminium ball at %g Hz"):format(case[1]), function()
      extremes.check_ball { hertz = case[1], radius = 0.02, conductivity = 3.5e7, tolerance = case[2] }
    end)
  end
end)
