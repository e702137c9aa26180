-- Quiet mistakes with waves get a warning, whose advice works when it is applied.
local compare = require "compare"
local cw = require "cloakwave"
local support = require "support"

local function plane(signal)
  return cw.waves.plane { direction = { 1, 0, 0 }, polarization = { 0, 0, 1 }, signal = signal }
end

local function warnings_of(keys)
  return (support.warnings(function() cw.simulation(keys):close() end))
end

local function pasted(keys)
  return assert(load("local cw = ...; return { " .. keys .. " }"))(cw)
end

describe("the advice", function()
  it("on a pulse that comes after the run lets it be seen", function()
    local late = { omega = 20, delay = 25, width = 0.3 }
    for _, signal in ipairs { cw.signals.gaussian(late), cw.signals.continuous(late), 2 * cw.signals.gaussian(late),
      cw.signals.ricker { omega = 9, delay = 25 } } do
      local scene = { radius = 1, duration = 4, tolerance = 1e-3, incident = plane(signal) }
      scene.duration = tonumber(warnings_of(scene):match "after the run has ended.*duration = (%S+) would do")
      local sim <close> = compare.quiet(scene)
      sim:advance(25)
      assert.near(signal(25), select(3, sim:sample("E", 0, 0, 0)), 2e-3)
    end
  end)

  it("on a scene with no wave gives it one", function()
    local scene = { radius = 300, duration = 2000, tolerance = 1e-3 }
    scene.incident = pasted(warnings_of(scene):match "has no wave.*such as (.*)").incident
    assert.near(1, compare.quiet(scene):info().peak, 0.01)
  end)

  it("on constants that are unstable in time keeps both directions", function()
    local function scene(medium)
      return { radius = 1, duration = 10, tolerance = 1e-2,
        geometry = { cw.shell { inner = 0.2, outer = 0.5, medium = medium } },
        incident = plane(cw.signals.gaussian { omega = 5, delay = 6, width = 0.8 }) }
    end
    for _, tangential in ipairs { cw.complex(2, 0), cw.complex(2, 0.5), cw.complex(-1, 0.5) } do
      local _, message = pcall(cw.simulation, scene(cw.medium { eps = { radial = -3, tangential = tangential } }))
      local eps = cw.medium(pasted(message:match "write (.*)")):at(0.3, 5).eps
      compare.below((cw.complex(eps.radial) + 3):abs() + (tangential - eps.tangential):abs(), 1e-4)
    end
  end)

  it("on a pulse with algebraic tails ends the warning", function()
    local function scene(delay, tolerance, radius)
      local function E(x, y, z, t) -- Ziolkowski's pulse
        local d = x * x + y * y + cw.complex(0.6, z - t + delay) * cw.complex(1, delay - z - t)
        local g = (1 / (d * d)).re
        return y * g, -x * g, 0
      end
      return { radius = radius, duration = delay + 0.1, tolerance = tolerance, incident = cw.waves.custom { E = E } }
    end
    local early = warnings_of(scene(3, 1e-3, 0.5))
    assert.equal("", warnings_of(scene(3 + tonumber(early:match "further delay of (%S+) would do"), 1e-3, 0.5)))
    local abrupt = warnings_of(scene(3, 1e-5, 0.5))
    assert.equal("", warnings_of(scene(3, tonumber(abrupt:match "only slowly.*Set tolerance = (%S+) to"), 0.5)))
    assert.equal("", warnings_of(scene(3 + tonumber(abrupt:match "delay it by (%S+) more"), 1e-5, 0.5)))
  end)
end)

describe("a feature that the first look misses", function()
  it("gets a warning, if it is a short pulse in a formula", function()
    local function f(u) return math.exp(-((u - 50) / 6) ^ 2) + math.exp(-((u - 61.234) / 0.002) ^ 2) end
    local wave = cw.waves.custom { E = function(x, _, _, t) return 0, 0, f(t - x) end }
    assert.matches("are left out", warnings_of { radius = 1e-3, duration = 100, tolerance = 1e-3, incident = wave })
  end)

  it("gets a warning, if it is a small patch of current", function()
    for _, center in ipairs { 0.7, 0.75, 0.8, 0.85 } do
      local function J(x, y, z)
        local patch = (x - center) ^ 2 + y * y + z * z < 0.022 ^ 2 and 1 or 0
        return 0, 0, math.exp(-(x * x + y * y + z * z) / 0.004) + patch
      end
      local signal = cw.signals.gaussian { omega = 4, delay = 4, width = 0.7 }
      local current = cw.sources.current { J = J, signal = signal }
      local warnings = warnings_of { radius = 1, duration = 4, tolerance = 1e-2, sources = current }
      if warnings:find "small patch" then
        return
      end
    end
    error "no patch got a warning"
  end)
end)
