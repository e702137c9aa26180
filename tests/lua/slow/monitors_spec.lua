-- More trials of the monitors, and the monitors on bodies of revolution.
local cw = require "cloakwave"
local pulses = require "pulses"
local support = require "support"
local trials = require "monitor_trials"

local function assert_relative(expected, actual, limit)
  assert.is_true(math.abs(actual / expected - 1) <= limit, ("%.10g is not %.10g"):format(actual, expected))
end

describe("the monitors", function()
  for kind, seeds in pairs { plane = { 41, 400 }, dipole = { 7, 70 } } do
    it(("are right or warn, for more random spheres under a %s"):format(kind), function()
      trials.assert_sound(kind, table.unpack(seeds))
    end)
  end
end)

describe("on a body of revolution,", function()
  local wave = pulses.plane(3, 6, 0.8)
  local warnings

  before_each(function()
    warnings = support.listen()
  end)

  after_each(function()
    cw.configure { on_warning = false }
    assert.same({}, warnings)
  end)

  it("the monitors give what they do on the same sphere, stepped", function()
    local medium = cw.medium {
      eps = 2,
      eps_poles = { cw.poles.drude { plasma = 3, gamma = 0.5 }, cw.poles.debye { tau = 0.3, strength = 1 } },
      mu_poles = { cw.poles.lorentz { omega = 6, gamma = 1, strength = 0.3 } },
    }
    local found = {}
    for i, part in ipairs {
      cw.sphere { radius = 0.4, medium = medium },
      cw.spheroid { equatorial = 0.4, polar = 0.4, axis = { 1, 1, 0 }, medium = medium },
    } do
      local areas, near = cw.monitors.cross_sections { omega = 3 }, cw.monitors.flux { radius = 0.44 }
      local far, results = cw.monitors.flux { radius = 0.8, part = "scattered" }, {}
      cw.simulation({ duration = 22, tolerance = 1e-5, geometry = { part }, incident = wave }):run {
        areas, near, far,
        cw.at({ 6.2 }, function(sim)
          for _, kind in ipairs { "electric", "magnetic", "stored" } do
            results[kind] = sim:energy { outer = 0.8, kind = kind }
          end
          results.tight = sim:energy { outer = 0.44 }
        end),
      }
      results.absorption, results.scattering = areas:result().absorption[1], areas:result().scattering[1]
      results.absorbed, results.scattered = near:result().total, far:result().total
      found[i] = results
    end
    for key, value in pairs(found[1]) do
      assert_relative(value, found[2][key], 1e-5)
    end
  end)

  it("energy is conserved beside a sphere, and the run stops once it has gone", function()
    local geometry = {
      cw.spheroid { center = { 0.3, 0, 0 }, equatorial = 0.15, polar = 0.25, medium = cw.medium { eps = 3 } },
      cw.sphere { center = { -0.45, 0, 0 }, radius = 0.15, medium = cw.media.pec },
    }
    local sim = cw.simulation { duration = 20, tolerance = 1e-3, geometry = geometry, incident = wave }
    local flux = cw.monitors.flux { radius = 0.8 }
    sim:run { flux, cw.at({ 6.1 }, sim.stop) }
    assert_relative(-flux:result().total, sim:energy { outer = 0.8 }, 1e-3)
    assert.error_matches(function() sim:flux { radius = 0.2 } end, "cuts a body")
    assert.error_matches(function() sim:energy { outer = 0.8, part = "scattered" } end, "only of the total field")
    assert.is_false(sim:run { cw.stop_when_decayed { level = 1e-2 } })
  end)
end)
