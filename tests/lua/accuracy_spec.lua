-- The promise of `tolerance` on random scenes, from 1e-3 to 1e-10. tests/lua/slow has more and larger ones.
local cw = require "cloakwave"
local scenes = require "random_scenes"
local support = require "support"

describe("the automatic resolution", function()
  for _, kind in ipairs { "cloak", "layered" } do
    for seed = 1, 12 do
      it(("keeps its promise on the random %s scene %d"):format(kind, seed), function() scenes.check(kind, seed, 6) end)
    end
  end

  it("takes at most twice the steps for 1e-10 as for 1e-8", function()
    support.listen()
    for _, case in ipairs { { 1.1, 10 }, { 2, 200 }, { 5, 2000 } } do
      local function steps(tolerance)
        local sim <close> = cw.simulation {
          radius = 1,
          duration = case[2],
          tolerance = tolerance,
          geometry = { cw.sphere { radius = 1, medium = cw.medium { index = case[1] } } },
          incident = cw.waves.multipole { l = 2, signal = cw.signals.gaussian { omega = 4, delay = 7, width = 0.7 } },
        }
        return sim:info().steps
      end
      assert.is_true(steps(1e-10) <= 2 * steps(1e-8))
    end
  end)
end)
