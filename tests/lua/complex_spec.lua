-- Complex numbers, complex amplitudes on every wave, and sums of signals.
local compare = require "compare"
local cw = require "cloakwave"

local below, c = compare.below, cw.complex
local X, Z, FACTOR = { 1, 0, 0 }, { 0, 0, 1 }, c(0.6, -1.1)

local function pulse(phase)
  return cw.signals.gaussian { omega = 14, delay = 5, width = 0.8, phase = phase }
end

describe("cw.complex", function()
  it("has the arithmetic of complex numbers, with reals and plain tables", function()
    assert.same({ re = -5, im = 10 }, c(1, 2) * c(3, 4))
    assert.same({ re = 0, im = -1 }, 2 - c(1, 2) + { re = -1, im = 1 })
    below((c(-5, 10) / c(3, 4) - c(1, 2)):abs() + (1 / c(0, 2) - c(0, -0.5)):abs(), 1e-15)
    below((c(0, 1) ^ c(0, 1) - math.exp(-math.pi / 2)):abs() + (c(1, 1) ^ 2 + -c(0, 2)):abs(), 1e-15)
    below((c(0, math.pi):exp() + 1):abs() + (c(-3, -4):sqrt() - c(1, -2)):abs(), 1e-15)
    assert.equal(math.pi / 2, c(0, -2):conj():arg())
    assert.near(5e200, c(3e200, 4e200):abs(), 1e186)
    assert.equal("1.5-2i", tostring(c(1.5, -2)))
    assert.error_matches(function() return c(1, 2) + "x" end, "needs numbers, not a string")
  end)

  it("is what solutions give, and what media take", function()
    local ball = { cw.sphere { radius = 1, medium = cw.medium { index = c(1.5, 0.1) } } }
    assert.near(1, select(3, cw.mie { geometry = ball, omega = 1 }:sample("E", 0.3, 0, 0, "incident")):abs(), 1e-12)
  end)
end)

describe("a complex factor", function()
  local function bump(a, b) return math.exp(-(a * a + b * b) / 0.8), 0 end
  local function blob(x, y, z) return 0, 0, math.exp(-(x * x + y * y + z * z) / 0.01) end
  local function plain(signal) return signal.value end
  local makers = {
    plane = function(s) return cw.waves.plane { direction = X, polarization = Z, ellipticity = 0.3, signal = s } end,
    lens = function(s) return cw.waves.lens { direction = X, na = 0.5, signal = plain(s) } end,
    from_plane = function(s) return cw.waves.from_plane { direction = X, extent = 3.6, E = bump, signal = s } end,
    dipole = function(s) return cw.waves.dipole { position = { 0.7, 0, 0 }, moment = Z, signal = plain(s) } end,
    custom = function(s)
      local f = s.value
      return cw.waves.custom { E = function(x, _, _, t) return 0, 0, f(t - x) end }
    end,
    potential = function(s)
      local f = s.value
      return cw.waves.from_potential { psi = function(x, _, _, t) return f(t - x) end }
    end,
    current = function(s) return cw.sources.current { J = blob, signal = s } end,
  }
  for name, make in pairs(makers) do
    it("turns the phase of a " .. name, function()
      local function build(wave)
        local list = name == "current" and "sources" or "incident"
        return cw.simulation { radius = 0.5, duration = 6, tolerance = 1e-4, [list] = wave }
      end
      local sim <close> = build(FACTOR * make(pulse(0)))
      local truth <close> = build(FACTOR:abs() * make(pulse(-FACTOR:arg())))
      local where = { times = { 5, 5.6 }, points = { { 0.1, 0.1, 0 }, { 0.3, -0.2, 0.2 } }, fields = { "E" } }
      below(compare.error(sim, compare.sampler(truth), where), 1e-4)
    end)
  end

  it("makes plane waves with their own phases one wave", function()
    math.randomseed(1)
    local waves, Ez = {}, 0
    for i = 1, 1000 do
      local angle, phase = 2 * math.pi * math.random(), 2 * math.pi * math.random()
      local direction = { math.cos(angle), math.sin(angle), 0 }
      waves[i] = cw.waves.plane { direction = direction, polarization = Z, signal = pulse(phase) }
      Ez = Ez + pulse(phase)(5.2 - 0.1 * direction[1])
    end
    local sim <close> = compare.quiet { radius = 0.6, duration = 6, incident = waves }
    local context = { radius = 0.6, duration = 6, tolerance = 1e-6, index = 1 }
    assert.equal(1, #require("cloakwave.internal.waves.wave").describe(waves, context))
    sim:advance(5.2)
    assert.near(Ez, select(3, sim:sample("E", 0.1, 0, 0)), 3e-5)
  end)
end)

describe("signals", function()
  it("add and scale", function()
    local other = cw.signals.ricker { omega = 9, delay = 4 }
    local sum = (2 * pulse(0) - other) / 4 + -other
    assert.near(pulse(0)(4.2) / 2 - 1.25 * other(4.2), sum(4.2), 1e-15)
    assert.near(FACTOR:abs() * pulse(-FACTOR:arg())(5.2), (FACTOR * pulse(0))(5.2), 1e-14)
    assert.error_matches(function() return FACTOR * other end, "multiply the wave instead")
  end)

  it("keep a narrow pulse beside a wide one", function()
    local sum = cw.signals.gaussian { omega = 0, delay = 50, width = 6 }
      + cw.signals.gaussian { omega = 0, delay = 61.234, width = 0.002 }
    for _, signal in ipairs { sum, function(t) return sum(t) end } do
      local sim <close> = cw.simulation { radius = 0.01, duration = 100, tolerance = 1e-3,
        incident = cw.waves.plane { direction = X, polarization = Z, signal = signal } }
      sim:advance(61.234)
      assert.near(sum(61.234), select(3, sim:sample("E", 0, 0, 0)), 1e-3)
    end
  end)

  it("take the full width at half maximum of the intensity", function()
    assert.near(0.5, cw.signals.gaussian { omega = 0, delay = 1, fwhm = 3 }(2.5) ^ 2, 1e-15)
    assert.error_matches(function() cw.signals.gaussian { omega = 1, delay = 1, fwhm = 3, width = 1 } end, "not both")
  end)
end)
