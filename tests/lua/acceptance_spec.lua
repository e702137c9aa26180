local exact = require "exact"
local support = require "support"

local SMOOTH = {
  "cloak-pulse", "cloak-thin-pulse", "cloak-oblique", "cloak-complex-plasma", "glass-sphere", "conducting-sphere",
  "metal-shell", "luneburg-lens", "mapped-cloak", "custom-crossed-pulses", "dipole-near-cloak",
}
local GATED = { "cloak-gated", "cloak-gated-detuned", "cloak-thin-gated" }

describe("exact fields", function()
  local warnings

  before_each(function()
    warnings = support.listen()
  end)

  for _, name in ipairs(SMOOTH) do
    it("are met without a warning in " .. name, function()
      local sim <close>, limit = exact.case(name)
      assert.near(0, exact.error(sim, name), limit)
      assert.same({}, warnings)
    end)
  end

  for _, name in ipairs(GATED) do
    it("are met, with a warning of the abrupt start, in " .. name, function()
      local sim <close>, limit = exact.case(name)
      assert.near(0, exact.error(sim, name), limit)
      assert.equal(1, #warnings)
    end)
  end

  it("are met for eddy currents in a metal ball", function()
    exact.values("eddy-currents")
    assert.same({}, warnings)
  end)

  for _, name in ipairs { "cloak-pulse", "cloak-oblique", "glass-sphere", "metal-shell", "conducting-sphere" } do
    for _, tolerance in ipairs { 1e-3, 1e-8, 1e-10 } do
      it(("are met at a tolerance of %g in %s"):format(tolerance, name), function()
        local sim <close> = exact.case(name, { tolerance = tolerance })
        assert.near(0, exact.error(sim, name), tolerance)
        assert.same({}, warnings)
      end)
    end
  end
end)
