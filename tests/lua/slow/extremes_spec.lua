-- The promise of `tolerance` against the frequency domain: size parameters from 1e-8 to 3, contrasts from 1e-8 to 1e12,
-- and dipoles in every layer. CLOAKWAVE_EXTREME_ROUNDS asks for more.
local extremes = require "extremes"

local ROUNDS = tonumber(os.getenv "CLOAKWAVE_EXTREME_ROUNDS") or 100

describe("a sphere of extreme size or contrast", function()
  for seed = 1, ROUNDS do
    it("has the fields of cw.mie in case " .. seed, function() extremes.check(seed, false) end)
  end
  for seed = 1, ROUNDS // 5 do
    it("has the fields of cw.solve for the dipole of case " .. seed, function() extremes.check(seed, true) end)
  end
end)

describe("eddy currents", function()
  local METALS = { copper = { 6e7, 1 }, steel = { 1.4e6, 1 }, iron = { 1e7, 200 } }
  for name, metal in pairs(METALS) do
    for i, hertz in ipairs { 3, 50, 1e3, 1e5 } do
      for j, radius in ipairs { 0.002, 0.3 } do
        local tolerance = (i + j) % 2 == 0 and 1e-8 or 1e-6
        it(("are right to %g in a %s ball of %g m at %g Hz"):format(tolerance, name, radius, hertz), function()
          extremes.check_ball {
            hertz = hertz, radius = radius, conductivity = metal[1], permeability = metal[2], tolerance = tolerance,
          }
        end)
      end
    end
  end
end)
