-- The promise of `tolerance` on random scenes. CLOAKWAVE_ACCURACY_ROUNDS asks for more of them.
local cw = require "cloakwave"
local scenes = require "random_scenes"

local ROUNDS = tonumber(os.getenv "CLOAKWAVE_ACCURACY_ROUNDS") or 12

describe("the automatic resolution", function()
  for _, kind in ipairs { "cloak", "layered" } do
    for seed = 1, ROUNDS do
      it(("keeps its promise on the random %s scene %d"):format(kind, seed), function()
        cw.configure { on_warning = error }
        math.randomseed(seed)
        local scene = scenes[kind](10)
        local sim <close> = cw.simulation(scene)
        assert.near(0, sim:estimate_error(), scene.tolerance)
      end)
    end
  end
end)
