-- Currents and initial fields, against the field of a Gaussian polarization.
local compare = require "compare"
local cw = require "cloakwave"
local support = require "support"

local WIDTH, CENTRE, MOMENT = 0.09, { 0.2, -0.1, 0.15 }, { 0.3, -0.5, 0.8 }
local WHERE = {
  times = { 0.1, 0.3, 1.2, 1.5, 1.9, 2.4 },
  points = { { 0, 0, 0 }, { 0.22, -0.13, 0.1 }, { 0.3, 0, 0.2 }, { 0, 0, 0.5 }, { -0.6, 0.3, 0.1 }, { 0.6, 0, -0.8 } },
  fields = { "E", "H" },
}

---@param R number
---@return number
local function gaussian(R)
  return math.exp(-R * R / (2 * WIDTH ^ 2))
end

---MOMENT times a Gaussian about CENTRE, times a factor.
---@return number, number, number
local function blob(x, y, z, factor)
  local g = factor * math.exp(-((x - CENTRE[1]) ^ 2 + (y - CENTRE[2]) ^ 2 + (z - CENTRE[3]) ^ 2) / (2 * WIDTH ^ 2))
  return g * MOMENT[1], g * MOMENT[2], g * MOMENT[3]
end

---@return number, number, number
local function still_blob(x, y, z)
  return blob(x, y, z, 1)
end

---The fields in vacuum of the polarization P = blob history(t), which is zero before t = 0. Hertz's potential is
---MOMENT psi, with psi the integral over tau of history(t - tau) WIDTH^2 (g(R - tau) - g(R + tau)) / (2 R).
---@param history fun(t: number): number
---@return fun(x: number, y: number, z: number, t: number): number[], number[] E + P and H
local function hertz(history)
  return function(x, y, z, t)
    x, y, z = x - CENTRE[1], y - CENTRE[2], z - CENTRE[3]
    local R = math.sqrt(x * x + y * y + z * z)
    local steps, high, slope, curvature, swirl = 1000, math.min(t, R + 7 * WIDTH), 0, 0, 0
    for j = 0, steps do
      local tau = high * j / steps
      local weight = (j % steps == 0 and 1 or 2 + 2 * (j % 2)) * high / (3 * steps) * history(t - tau) / (2 * R)
      for sign = -1, 1, 2 do
        local u = R + sign * tau
        local g0, g1, g2 = WIDTH ^ 2, -u, (u / WIDTH) ^ 2 - 1
        local g = -sign * weight * gaussian(u)
        slope = slope + g * (g1 - g0 / R)
        curvature = curvature + g * (g2 - 2 * g1 / R + 2 * g0 / R ^ 2)
        swirl = swirl + sign * g * (g2 - g1 / R)
      end
    end
    local n, p, D, H = { x / R, y / R, z / R }, MOMENT, {}, {}
    local along = n[1] * p[1] + n[2] * p[2] + n[3] * p[3]
    for i = 1, 3 do
      local j, k = i % 3 + 1, (i + 1) % 3 + 1
      D[i] = n[i] * along * (curvature - slope / R) - p[i] * (curvature + slope / R)
      H[i] = swirl * (n[j] * p[k] - n[k] * p[j])
    end
    return D, H
  end
end

---@param history fun(t: number): number
---@param kind "electric"|"magnetic"|"loop" of the polarization; a loop is the current curl P
---@return compare.Truth
local function truth_of(history, kind)
  local solution = hertz(history)
  return function(field, x, y, z, t)
    local density, swirl = solution(x, y, z, t)
    local sign = kind == "electric" and 1 or -1
    if (field == "E") ~= (kind == "electric") then
      return sign * swirl[1], sign * swirl[2], sign * swirl[3]
    end
    local a, b, c = blob(x, y, z, kind == "loop" and 0 or history(t))
    return density[1] - a, density[2] - b, density[3] - c
  end
end

local function pulse(t)
  return math.cos(14 * (t - 1.3)) * math.exp(-(t - 1.3) ^ 2 / 0.08)
end

local function pulse_rate(t)
  return -(t - 1.3) / 0.04 * pulse(t) - 14 * math.sin(14 * (t - 1.3)) * math.exp(-(t - 1.3) ^ 2 / 0.08)
end

---@param keys table added to an empty ball
---@return cw.SimulationOptions
local function ball(keys)
  keys.radius, keys.duration = 1, keys.duration or 2.4
  return keys
end

---@param keys table
---@return string
local function warnings_of(keys)
  keys.tolerance = 1e-3
  return (support.warnings(function() cw.simulation(ball(keys)) end))
end

describe("a current", function()
  it("that moves charge matches its closed form", function()
    local current = cw.sources.current { J = function(x, y, z, t) return blob(x, y, z, pulse_rate(t)) end }
    compare.below(compare.error(compare.quiet(ball { sources = current }), truth_of(pulse, "electric"), WHERE), 1e-6)
  end)

  it("that is solenoidal matches its closed form, given with a signal and a place", function()
    local current = cw.sources.current {
      J = function(x, y, z)
        local a, b, c = blob(x, y, z, -1 / WIDTH ^ 2)
        x, y, z = x - CENTRE[1], y - CENTRE[2], z - CENTRE[3]
        assert(x * x + y * y + z * z < 0.61 ^ 2, "called beyond its extent")
        return y * c - z * b, z * a - x * c, x * b - y * a
      end,
      signal = cw.signals.gaussian { omega = 14, delay = 1.3, width = 0.2 },
      position = CENTRE,
      extent = 0.6,
    }
    compare.below(compare.error(compare.quiet(ball { sources = current }), truth_of(pulse, "loop"), WHERE), 1e-6)
  end)

  it("that circles the centre raises no false alarm about the mesh", function()
    for step = 0, 7 do
      local function loop(x, y, z)
        local size = math.exp(-(x * x + y * y + z * z) / (0.009 + 0.0003 * step))
        return -y * size, x * size, 0
      end
      local signal = cw.signals.gaussian { omega = 15, delay = 1.5, width = 0.25 }
      local scene = { radius = 1, duration = 3, sources = cw.sources.current { J = loop, signal = signal } }
      assert.near(0, compare.quiet(scene):estimate_error(), 1e-6)
    end
  end)

  it("that is radial radiates nothing, and leaves E = -(integral of J dt) / eps", function()
    local function shape(x, y, z, factor)
      factor = factor * gaussian(math.sqrt(x * x + y * y + z * z))
      return factor * x, factor * y, factor * z
    end
    local sim = compare.quiet(ball {
      background = cw.medium { eps = 2 },
      sources = cw.sources.current { J = function(x, y, z, t) return shape(x, y, z, t ^ 9 * math.exp(-t ^ 10)) end },
      tolerance = 1e-5,
    })
    local function truth(_, x, y, z, t) return shape(x, y, z, (math.exp(-t ^ 10) - 1) / 20) end
    compare.below(compare.error(sim, truth, { times = { 1, 2.4 }, points = WHERE.points, fields = { "E" } }), 1e-5)
  end)

  it("that is no product equals the sum of its parts, even where one is small and fast", function()
    local function small(x, y, z) return 0, math.exp(-((x + 0.2) ^ 2 + y * y + z * z) / 0.008), 0 end
    local function fast(t) return math.sin(35 * t) * math.exp(-(t - 1.2) ^ 2 / 0.08) end
    local whole = cw.sources.current {
      J = function(x, y, z, t)
        local a, b, c = blob(x, y, z, pulse(t))
        return a, b + select(2, small(x, y, z)) * fast(t), c
      end,
    }
    local parts = {
      cw.sources.current { J = still_blob, signal = pulse },
      cw.sources.current { J = small, signal = fast },
    }
    local first = compare.quiet(ball { sources = whole, tolerance = 1e-3 })
    local second = compare.quiet(ball { sources = parts, tolerance = 1e-3 })
    compare.below(compare.error(first, compare.sampler(second), WHERE), 1e-3)
  end)

  it("in a dielectric acts from afar as the dipole of its smoothed moment", function()
    local width, index, glass = 0.03, 1.5, { cw.sphere { radius = 0.4, medium = cw.medium { index = 1.5 } } }
    local current = cw.sources.current {
      J = function(x, y, z) return 0, 0, math.exp(-((x - 0.1) ^ 2 + y * y + z * z) / (2 * width ^ 2)) end,
      signal = function(t) return -(t - 1.3) / 0.04 * math.exp(-(t - 1.3) ^ 2 / 0.08) end,
    }
    local spread = math.sqrt(0.04 + (index * width) ^ 2)
    local dipole = cw.waves.dipole {
      position = { 0.1, 0, 0 },
      moment = { 0, 0, (2 * math.pi * width ^ 2) ^ 1.5 * 0.2 / spread },
      signal = cw.signals.gaussian { omega = 0, delay = 1.3, width = spread },
    }
    local truth = compare.sampler(compare.quiet(ball { sources = dipole, geometry = glass, tolerance = 1e-8 }))
    local where = { times = { 1.4, 1.8, 2.2 }, points = { { -0.2, 0.1, 0.1 }, { 0.3, 0.4, 0 } } }
    compare.below(compare.error(compare.quiet(ball { sources = current, geometry = glass }), truth, where), 1e-6)
  end)

  it("that is far smaller than the ball leaves the field of a polarized cloud at its centre", function()
    local current = cw.sources.current {
      J = function(x, y, z) return 0, 0, math.exp(-(x * x + y * y + z * z) / 0.005 ^ 2) end,
      signal = cw.signals.gaussian { omega = 0, delay = 1.2, width = 0.2 },
    }
    local sim = compare.quiet(ball { sources = current, duration = 3 })
    sim:advance(3)
    assert.near(-0.2 * math.sqrt(2 * math.pi) / 3, select(3, sim:sample("E", 0, 0, 0)), 1e-7)
  end)

  it("lets the run stop once its signal or formula has ended", function()
    local function loop(x, y, z, factor)
      factor = factor * gaussian(math.sqrt(x * x + y * y + z * z))
      return -y * factor, x * factor, 0
    end
    for _, given in ipairs {
      { J = function(x, y, z) return loop(x, y, z, 1) end, signal = cw.signals.ricker { omega = 8, delay = 1.3 } },
      { J = function(x, y, z, t) return loop(x, y, z, pulse(t)) end },
    } do
      local sim = compare.quiet(ball { sources = cw.sources.current(given), duration = 7, tolerance = 1e-3 })
      sim:run { cw.stop_when_decayed { level = 1e-2 } }
      assert.is_true(sim.time > 2.5 and sim.time < 6)
    end
  end)

  it("is warned about when it is rough, cut off, abrupt or not found", function()
    local function with(J, extent)
      return warnings_of { sources = cw.sources.current { J = J, signal = pulse, extent = extent } }
    end
    local function hard_edged(x, y, z) return 0, 0, (x - 0.1) ^ 2 + y * y + z * z < 0.1 and 1 or 0 end
    assert.matches("'J' is not smooth", with(hard_edged))
    assert.matches("does not vanish at the ball's surface", with(function() return 0, 0, 1 end))
    assert.matches("raise 'extent'", with(still_blob, 0.4))
    assert.matches("is zero at all", with(function() return 0, 0, 0 end))
    local steady = cw.sources.current { J = function(x, y, z, t) return blob(x, y, z, math.cos(5 * t)) end }
    assert.matches("switched on abruptly", warnings_of { sources = steady })
  end)

  it("is refused without exactly one dependence on time, and outside the ball", function()
    local timeless = cw.sources.current { J = still_blob }
    assert.error_matches(function() cw.simulation(ball { sources = timeless }) end, "does not take the time")
    assert.error_matches(function() cw.sources.current { J = blob, signal = pulse } end, "of place alone")
    assert.error_matches(function() cw.sources.current { J = blob, position = CENTRE } end, "needs 'extent'")
    local far = cw.sources.current { J = blob, position = { 2, 0, 0 }, extent = 0.5 }
    assert.error_matches(function() cw.simulation(ball { sources = far }) end, "outside the ball")
  end)
end)

describe("an initial field", function()
  local function step() return -1 end

  it("E matches its closed form, with the static part that its charge leaves", function()
    local sim = compare.quiet(ball { initial = { E = still_blob } })
    assert.near(select(3, still_blob(0.2, 0, 0.1)), select(3, sim:sample("E", 0.2, 0, 0.1)), 1e-6)
    compare.below(compare.error(sim, truth_of(step, "electric"), WHERE), 1e-6)
  end)

  it("H matches its closed form in a background", function()
    local sim = compare.quiet(ball { initial = { H = still_blob }, background = cw.medium { eps = 0.5, mu = 2 } })
    local vacuum = truth_of(step, "magnetic")
    local function truth(field, ...)
      local x, y, z = vacuum(field, ...)
      local impedance = field == "E" and 2 or 1
      return impedance * x, impedance * y, impedance * z
    end
    compare.below(compare.error(sim, truth, WHERE), 1e-6)
  end)

  it("whose tail is cut below the tolerance counts as smooth", function()
    for _, spread in ipairs { 0.04, 0.058 } do
      local function E(x, y, z)
        local g = math.exp(-(x * x + y * y + z * z) / spread)
        return -y * g, x * g, 0
      end
      local sim = compare.quiet(ball { initial = { E = E } })
      local function truth(_, x, y, z, t) -- (-y, x, 0) u'(r) / r, for a spherical wave u
        local r, sum = math.sqrt(x * x + y * y + z * z), 0
        for _, s in ipairs { r - t, r + t } do
          sum = sum + (s * s - spread / 2 * (1 - s / r)) * math.exp(-s * s / spread) / (2 * r * r)
        end
        return -y * sum, x * sum, 0
      end
      local where = { times = { 0.1, 0.3, 0.7 }, points = { table.unpack(WHERE.points, 2) }, fields = { "E" } }
      compare.below(compare.error(sim, truth, where), 1e-6)
    end
  end)

  it("starts as given in a graded, anisotropic layer", function()
    local medium = cw.medium { eps = { radial = function(r) return 2 + r * r end, tangential = 2 } }
    local geometry = { cw.sphere { radius = 0.9, medium = medium } }
    local sim = compare.quiet(ball { initial = { E = still_blob }, geometry = geometry, tolerance = 1e-4 })
    local function truth(_, x, y, z) return still_blob(x, y, z) end
    compare.below(compare.error(sim, truth, { times = { 0 }, points = WHERE.points, fields = { "E" } }), 1e-4)
  end)

  it("is refused in a dispersive layer or a conductor, and warned about across an interface", function()
    local function inside(medium)
      return { initial = { E = still_blob }, geometry = { cw.sphere { radius = 0.3, medium = medium } } }
    end
    local metal = cw.medium { eps_poles = { cw.poles.drude { plasma = 10, gamma = 1 } } }
    assert.error_matches(function() warnings_of(inside(metal)) end, "'initial.E' .* dispersive layer from r = 0 to 0.3")
    assert.error_matches(function() warnings_of(inside(cw.media.pec)) end, "perfect conductor")
    assert.matches("lies across an interface", warnings_of(inside(cw.medium { index = 1.5 })))
  end)
end)
