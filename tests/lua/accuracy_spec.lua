-- The promise of `tolerance` on random scenes. CLOAKWAVE_ACCURACY_ROUNDS asks for more and larger ones.
local cw = require "cloakwave"
local scenes = require "random_scenes"
local support = require "support"

local ROUNDS = tonumber(os.getenv "CLOAKWAVE_ACCURACY_ROUNDS")
local QUICK_ROUNDS = support.sanitized and 4 or 12 -- the sanitizers slow the stepping eightfold

describe("the automatic resolution", function()
  for _, kind in ipairs { "cloak", "layered" } do
    for seed = 1, ROUNDS or QUICK_ROUNDS do
      it(("keeps its promise on the random %s scene %d"):format(kind, seed), function()
        local warnings = support.listen()
        math.randomseed(seed)
        local scene = scenes[kind](ROUNDS and 20 or 6)
        -- The finer run of the tightest tolerances takes seconds; acceptance_spec holds them to exact fields.
        scene.tolerance = ROUNDS and scene.tolerance or math.max(scene.tolerance, 1e-7)
        local sim <close> = cw.simulation(scene)
        local measured = sim:estimate_error()
        if ROUNDS then
          print(("# tolerance %g, error %.1e, %d warnings"):format(scene.tolerance, measured, #warnings))
        end
        assert.near(0, measured, scene.tolerance)
        for _, warning in ipairs(warnings) do
          assert.is_true(scene.tolerance < 1e-7 and warning:find "rounding" ~= nil, warning)
        end
      end)
    end
  end
end)
