-- Custom waves, against the built-in ones, and cw.waves.check.
local compare = require "compare"
local cw = require "cloakwave"
local support = require "support"

local GLASS = { cw.sphere { radius = 0.3, medium = cw.medium { index = 2 } } }
local WHERE = {
  times = { 2.2, 2.7, 3.1, 4 },
  points = { { 0, 0, 0 }, { 0.1, -0.2, 0.05 }, { 0, 0, 0.35 }, { -0.5, 0.2, 0.1 }, { 0.6, 0, -0.8 } },
}
local BALL = { radius = 1, duration = 4 }

local function pulse(u)
  return math.cos(14 * (u - 2.8)) * math.exp(-(u - 2.8) ^ 2 / 0.1)
end

local built_in_pulse = cw.signals.gaussian { omega = 14, delay = 2.8, width = math.sqrt(0.05) }

local function along_x(x, _, _, t)
  return 0, 0, pulse(t - x)
end

local plane = cw.waves.plane { direction = { 1, 0, 0 }, polarization = { 0, 0, 1 }, signal = built_in_pulse }

---@param incident cw.Wave
---@param keys? table
---@return cw.SimulationOptions
local function scene(incident, keys)
  keys = keys or {}
  keys.radius, keys.duration, keys.incident = 1, keys.duration or 4, incident
  keys.geometry = keys.geometry or GLASS
  return keys
end

---@param given cw.CustomOptions
---@param tolerance? number
---@return string
local function warnings_of(given, tolerance)
  return (support.warnings(function() cw.simulation(scene(cw.waves.custom(given), { tolerance = tolerance })) end))
end

---The error of a custom wave against a built-in one that is solved more finely.
---@param custom cw.Wave
---@param built_in cw.Wave
---@param tolerance? number
---@return number
local function error_against(custom, built_in, tolerance)
  local truth = compare.sampler(compare.quiet(scene(built_in, { tolerance = (tolerance or 1e-6) / 10 })))
  return compare.error(compare.quiet(scene(custom, { tolerance = tolerance })), truth, WHERE)
end

describe("a custom wave", function()
  for _, with_H in ipairs { false, true } do
    it(("%s H has every field and part of the built-in plane wave"):format(with_H and "with" or "without"), function()
      local index, impedance = math.sqrt(1.32), math.sqrt(1.1 / 1.2)
      local function at(x, y, t) return pulse(t - index * (0.6 * x + 0.8 * y)) end
      local custom = cw.waves.custom {
        E = function(x, y, _, t) return 0, 0, at(x, y, t) end,
        H = with_H and function(x, y, _, t) return 0.8 * at(x, y, t) / impedance, -0.6 * at(x, y, t) / impedance, 0 end
          or nil,
      }
      local oblique = cw.waves.plane { direction = { 3, 4, 0 }, polarization = { 0, 0, 1 }, signal = built_in_pulse }
      local keys = { background = cw.medium { eps = 1.2, mu = 1.1 }, interface = 0.4 }
      local sim, truth = compare.quiet(scene(custom, keys)), compare.quiet(scene(oblique, keys))
      assert.near(truth:info().problems, sim:info().problems, 2)
      for _, time in ipairs { 2.7, 3.1 } do
        for _, part in ipairs { "total", "scattered", "incident", "split" } do
          local where = { times = { time }, points = WHERE.points, part = part }
          compare.below(compare.error(sim, compare.sampler(truth, part), where), 1e-6)
        end
      end
    end)
  end

  it("keeps a tight tolerance", function()
    compare.below(error_against(cw.waves.custom { E = along_x }, plane, 1e-9), 1e-9)
  end)

  it("in single precision is warned about, and is as good as the warning says", function()
    local function E(x, _, _, t) return 0, 0, (string.unpack("f", string.pack("f", pulse(t - x)))) end
    local warnings, sim = support.warnings(function() return cw.simulation(scene(cw.waves.custom { E = E })) end)
    local bound = tonumber(warnings:match "^[^\n]*noisy[^\n]* off by about (%S+)$")
    compare.below(bound, 1e-5)
    compare.below(compare.error(sim, compare.sampler(compare.quiet(scene(plane))), WHERE), 2 * bound)
  end)

  it("can be scaled, delayed, shifted and rotated", function()
    local function placed(wave)
      return 2 * wave:rotate({ axis = { 1, 2, 3 }, angle = 1 }):shift({ 0.1, 0, 0 }):delay(0.2)
    end
    compare.below(error_against(placed(cw.waves.custom { E = along_x }), placed(plane)), 1e-6)
  end)

  it("needs more degrees when it is singular just outside the ball", function()
    local function E(x, y, z, t) -- of a magnetic dipole along z
      local R = math.sqrt((x - 1.15) ^ 2 + y * y + z * z)
      local u = t - R - 2
      local swirl = (-2 * u / R + 4 * u * u / 0.09 - 2) / 0.09 * math.exp(-u * u / 0.09) / (4 * math.pi * R * R)
      return swirl * y, -swirl * (x - 1.15), 0
    end
    local signal = cw.signals.gaussian { omega = 0, delay = 2, width = 0.3 / math.sqrt(2) }
    local dipole = cw.waves.dipole {
      position = { 1.15, 0, 0 }, moment = { 0, 0, 1 }, kind = "magnetic", signal = signal,
    }
    local sim = compare.quiet(scene(cw.waves.custom { E = E }, { interface = 0.9, tolerance = 1e-4 }))
    assert.is_true(sim:info().lmax > 30)
    compare.below(compare.error(sim, compare.sampler(compare.quiet(scene(dipole))), WHERE), 1e-4)
  end)

  it("is not mistaken for a slower one, whatever its carrier", function()
    for omega = 250, 1200, 190 do
      local report = cw.waves.check(cw.waves.custom {
        E = function(x, _, _, t) return 0, 0, math.cos(omega * (t - x)) * math.exp(-(t - x - 4) ^ 2 / 0.5) end,
      }, { radius = 1, duration = 8 })
      assert.near(omega + 11, report.omega_max, 3)
    end
  end)

  it("is called sparingly, and hardly at all for H on a second slice", function()
    local calls = 0
    local function E(...)
      calls = calls + 1
      return along_x(...)
    end
    local sim = compare.quiet(scene(cw.waves.custom { E = E }, { tolerance = 1e-4 }))
    local truth = compare.quiet(scene(plane))
    compare.below(calls, 200000)
    local costs = {}
    for i, time in ipairs { 2.7, 2.75 } do
      calls = 0
      sim:advance(time)
      truth:advance(time)
      local found, expected = sim:slice { field = "Hy", size = 24 }, truth:slice { field = "Hy", size = 24 }
      for column = 1, 24 do
        assert.near(expected.values[11][column], found.values[11][column], 1e-4)
      end
      costs[i] = calls
    end
    compare.below(costs[2], costs[1] / 4)
  end)

  it("works in any length unit", function()
    local unit = 1e-9
    local sim = compare.quiet {
      radius = unit,
      duration = 4 * unit,
      geometry = { cw.sphere { radius = 0.3 * unit, medium = cw.medium { index = 2 } } },
      incident = cw.waves.custom { E = function(x, _, _, t) return 0, 0, pulse((t - x) / unit) end },
    }
    local scaled = compare.sampler(sim)
    local function truth(field, x, y, z, t) return scaled(field, x * unit, y * unit, z * unit, t * unit) end
    compare.below(compare.error(compare.quiet(scene(plane)), truth, WHERE), 1e-6)
  end)

  it("that is in the ball at t = 0 starts earlier, and names a delay that would do", function()
    local early = cw.waves.custom { E = along_x }:delay(-2)
    local warnings, sim = support.warnings(function() return cw.simulation(scene(early)) end)
    local truth = compare.sampler(compare.quiet(scene(plane:delay(-2))))
    compare.below(compare.error(sim, truth, { times = { 0, 0.7, 1.5 }, points = WHERE.points }), 1e-6)
    local delay = tonumber(warnings:match "delay of ([%d.]+) would do")
    assert.near(1.7, delay, 0.3)
    compare.quiet(scene(early:delay(delay)))
  end)

  it("resolves a short pulse beside a long one", function()
    local function f(u) return math.cos(2 * u) * math.exp(-(u - 8) ^ 2 / 4) + math.exp(-((u - 12) / 0.03) ^ 2) / 3 end
    local wave = cw.waves.custom { E = function(x, _, _, t) return 0, 0, f(t - x) end }
    local sim = compare.quiet { radius = 0.02, interface = 0.01, duration = 16, tolerance = 1e-4, incident = wave }
    sim:advance(12.01)
    assert.near(f(12.01), select(3, sim:sample("E", 0, 0, 0)), 1e-4)
  end)

  it("is warned about where it cannot be right", function()
    local function ramped(x, _, _, t) return 0, 0, (1 - math.exp(-10 * t)) * math.cos(8 * (t - x)) end
    local function paraxial(x, y, z, t) return 0, 0, pulse(t - x) * math.exp(-(y * y + z * z) / 0.3) end
    assert.matches("does not solve Maxwell's equations.*ramp in t alone", warnings_of({ E = ramped }, 1e-3))
    assert.matches("does not solve Maxwell's equations.*paraxial", warnings_of { E = paraxial })
    local function reversed(x, _, _, t) return 0, pulse(t - x), 0 end
    assert.matches("'H' does not belong to 'E'", warnings_of { E = along_x, H = reversed })
    assert.matches("'omega_max' = 20 is too low", warnings_of { E = along_x, omega_max = 20 })
    local function endless(x, _, _, t) return 0, 0, math.cos(t - x) end
    assert.matches("no delay would do", warnings_of({ E = endless }, 1e-3))
    assert.matches("is zero all through", warnings_of { E = function() return 0, 0, 0 end })
  end)

  it("has its failures reported with the line, the point and the time", function()
    local place = "custom_spec.lua:%%d+: .*%s.*'E' at x = .*, y = .*, z = .*, t = "
    local faults = {
      ["no such wave"] = function() error "no such wave" end,
      ["value 2 is NaN"] = function(x, _, _, t) return 0, x > 0.5 and t > 1 and 0 / 0 or 0, pulse(t - x) end,
      ["value 3 is nil"] = function() return 0, 0 end,
      ["yield"] = function() coroutine.yield() end,
    }
    for message, E in pairs(faults) do
      assert.error_matches(function() warnings_of { E = E } end, place:format(message))
    end
  end)

  it("is refused when its frequency is in the wrong unit", function()
    assert.error_matches(function() warnings_of { E = along_x, omega_max = 1e15 } end, "limit.*hertz")
    local function fast(x, _, _, t) return 0, 0, math.cos(2e9 * (t - x)) * pulse(t - x) end
    assert.error_matches(function() warnings_of { E = fast } end, "too fast.*hertz")
  end)
end)

describe("cw.waves.check", function()
  it("passes exact waves at 1e-8", function()
    local waves = { plane, cw.waves.custom { E = along_x } }
    for _, kind in ipairs { "electric", "magnetic" } do
      for _, position in ipairs { { 0, 0, 0 }, { 0.5, 0.2, 0 }, { 0, 1.01, 0 }, { -1, 1, 1 } } do
        local signal = cw.signals.gaussian { omega = 20 * position[1] ^ 2, delay = 2, width = 0.3 }
        waves[#waves + 1] = cw.waves.dipole { position = position, moment = { 1, 2, 3 }, kind = kind, signal = signal }
      end
    end
    for _, wave in ipairs(waves) do
      compare.below(cw.waves.check(wave, BALL).residual, 1e-8)
    end
    compare.below(cw.waves.check(waves, BALL).residual, 1e-8)
  end)

  it("tells which equation fails, and by how much", function()
    local slow = cw.waves.custom { E = function(x, _, _, t) return 0, 0, pulse(t - 1.001 * x) end }
    local report = cw.waves.check(slow, BALL)
    assert.near(2e-3, report.wave_equation, 1e-5)
    compare.below(report.divergence, 1e-8)
    local denser = cw.medium { index = 1.001 }
    compare.below(cw.waves.check(slow, { radius = 1, duration = 4, background = denser }).residual, 1e-8)
    local tilted = cw.waves.custom { E = function(x, _, _, t) return 1e-4 * pulse(t - x), 0, pulse(t - x) end }
    report = cw.waves.check(tilted, BALL)
    assert.near(1e-4, report.divergence, 1e-6)
    assert.equal(report.divergence, report.residual)
    assert.matches("^residual 1.0e%-04 %(divergence 1.0e%-04", tostring(report))
  end)

  it("reports the band", function()
    local report = cw.waves.check(cw.waves.custom {
      E = function(x, _, _, t) return 0, 0, 3 * math.cos(40 * (t - x)) * math.exp(-(t - x - 4) ^ 2 / 0.5) end,
    }, { radius = 1, duration = 8 })
    assert.near(40 - 11, report.omega_min, 1)
    assert.near(40 + 11, report.omega_max, 1)
    assert.near(3, report.peak, 0.1)
  end)

  it("refuses what is no wave", function()
    assert.error_matches(function() cw.waves.check(along_x, BALL) end, "'wave' must be a wave")
    assert.error_matches(function() cw.waves.check(cw.sources.current { J = along_x }, BALL) end, "holds a current")
  end)
end)
