-- A wave with a kink is filtered and then resolved, so a finer run is never worse.
local cw = require "cloakwave"
local exact = require "exact"
local support = require "support"

describe("the thin cloak under a gated wave", function()
  local FINER = {
    ["half the step"] = { stepper = cw.steppers.radau { dt = 0.02 } },
    ["a finer mesh"] = { mesh = cw.mesh.auto { degree = 23 } },
    ["a tighter tolerance"] = { tolerance = 1e-9 },
  }
  for name, changes in pairs(FINER) do
    it("is as right as its reference with " .. name, function()
      support.listen()
      local sim <close> = exact.case("cloak-thin-gated", changes)
      assert.near(0, exact.error(sim, "cloak-thin-gated"), 3e-6)
    end)
  end
end)
