-- Bodies of revolution: the larger exact cases, and long runs.
local cw = require "cloakwave"
local compare = dofile "tests/lua/compare.lua"
local exact = dofile "tests/lua/exact.lua"
local support = dofile "tests/lua/support.lua"

describe("bodies of revolution", function()
  for _, name in ipairs { "prolate-glass", "glass-ring", "coated-rod" } do
    it("give the exact fields of " .. name, function()
      local sim <close>, limit = exact.case(name)
      compare.below(exact.error(sim, name), limit)
    end)
  end

  for _, name in ipairs { "large-spheroid", "mean-spheroids", "spheroidal-cloak" } do
    it("give the exact values of " .. name, function()
      exact.values(name)
      collectgarbage()
    end)
  end

  it("stay bounded in a long run on a mapped cloak, which rings down", function()
    local function map(rho, z)
      local s = math.sqrt((rho / 0.3) ^ 2 + (z / 0.45) ^ 2)
      local scale = (1.4 * s - 0.4) / s
      return scale * rho, scale * z
    end
    local signal = cw.signals.gaussian { omega = 6, delay = 5, width = 1 }
    local sim <close> = compare.quiet {
      duration = 60,
      tolerance = 1e-2,
      geometry = {
        cw.spheroid { equatorial = 0.3, polar = 0.45, medium = cw.media.mapped { map = map, omega = 6, gamma = 0.6 } },
        cw.spheroid { equatorial = 0.15, polar = 0.225, medium = cw.media.pec },
      },
      incident = cw.waves.plane { direction = { 0, 0, 1 }, polarization = { 1, 0, 0 }, signal = signal },
    }
    local early, late = 0, 0
    sim:run {
      cw.every(0.25, function()
        local size = math.abs((sim:sample("E", 0.2, 0, 0.05)))
        early = sim.time < 45 and support.max(early, size) or early
        late = sim.time >= 45 and support.max(late, size) or late
      end),
    }
    assert.is_true(early > 0.5 and early < 10)
    compare.below(late, 1e-2)
  end)
end)
