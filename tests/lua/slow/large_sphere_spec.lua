-- A large sphere's sum of Mie series, against the stepper, conservation and one frequency.
local compare = require "compare"
local cw = require "cloakwave"

local function scene(keys)
  keys.geometry = cw.sphere { radius = 2, medium = keys.medium }
  keys.medium, keys.duration = nil, keys.duration or 9
  keys.incident = cw.waves.plane({
    direction = { 1, 2, 2 }, polarization = { 2, 1, -2 }, ellipticity = keys.background and 0.5, amplitude = 3,
    signal = cw.signals.gaussian { omega = 50, delay = 4, width = 0.3 },
  }):delay(0.2)
  return keys
end

describe("a large sphere", function()
  local points = { { 0, 0, 0 } }
  for i = -15, 15 do
    points[#points + 1] = { i / 18 + 0.02, i / 9, i / 9 }
  end

  for name, case in pairs {
    ["of water"] = { medium = cw.medium { index = 1.33 }, tolerance = 1e-6 },
    ["that is magnetic, in a medium, under an elliptical wave"] = {
      medium = cw.medium { eps = 1.6, mu = 1.2 }, background = cw.medium { eps = 1.1 }, tolerance = 1e-4,
    },
  } do
    it(name .. " has the stepper's fields", function()
      local function keys(extra)
        extra.medium, extra.background = case.medium, case.background
        return scene(extra)
      end
      local summed <close> = compare.quiet(keys { tolerance = case.tolerance })
      local stepped <close> = compare.quiet(keys { tolerance = case.tolerance / 10, radius = 3, interface = 2 })
      assert.same({ true, false }, { summed:info().steps == 0, stepped:info().steps == 0 })
      local where = { times = { 3, 4.2, 6.6, 9 }, points = points }
      assert.near(0, compare.error(summed, compare.sampler(stepped), where), case.tolerance)
    end)
  end

  it("draws what it samples, holds the energy that has come in, and has Mie's spectrum", function()
    local keys = scene { medium = cw.medium { index = 1.33 }, radius = 2.4, duration = 6 }
    local sim <close>, spectrum = compare.quiet(keys), cw.monitors.cross_sections { omega = 51 }
    local flux = cw.monitors.flux { radius = 2.2 }
    local before = sim:energy { outer = 2.2 }
    sim:run { spectrum, flux }
    local slice = sim:slice { field = "Ey", size = 9 }
    for j, row in ipairs(slice.values) do
      for i, value in ipairs(row) do
        local x, y = slice.x[i], slice.y[j]
        if x * x + y * y < 2.4 ^ 2 then
          assert.near(select(2, sim:sample("E", x, y, 0)), value, 3e-6)
        end
      end
    end
    local left = flux:result().energy
    assert.near(1, (before - left[#left]) / sim:energy { outer = 2.2 }, 1e-5)
    local mie = cw.mie { geometry = keys.geometry, omega = 51 }
    assert.near(1, spectrum:result().scattering[1] / mie:cross_sections().scattering, 1e-6)
  end)
end)
