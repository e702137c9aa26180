-- The promise of `tolerance` on random scenes that are larger than those of tests/lua/accuracy_spec.lua.
-- CLOAKWAVE_ACCURACY_ROUNDS asks for more.
local scenes = require "random_scenes"

describe("the automatic resolution", function()
  for _, kind in ipairs { "cloak", "layered" } do
    for seed = 13, 12 + (tonumber(os.getenv "CLOAKWAVE_ACCURACY_ROUNDS") or 8) do
      it(("keeps its promise on the larger %s scene %d"):format(kind, seed), function()
        scenes.check(kind, seed, 20)
      end)
    end
  end
end)
