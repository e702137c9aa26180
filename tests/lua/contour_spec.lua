-- The sum over frequencies, against the stepper: a sphere off the origin has the shifted fields of one at the origin.
local compare = require "compare"
local cw = require "cloakwave"
local support = require "support"

local OFFSET = { 0.3, -0.2, 0.1 }
local POINTS = { { 0, 0, 0 }, { 0.1, 0.05, -0.12 }, { -0.2, 0.15, 0.1 }, { 0.2, -0.25, 0.1 }, { -0.9, 0.8, 0.4 } }
local METAL = cw.medium { eps = 2, eps_poles = { cw.poles.drude { plasma = 14, gamma = 0.1 } } }
local GLASS = cw.medium { index = 2.5 }

local function plane(signal, ellipticity)
  return cw.waves.plane {
    direction = { 1, 2, 2 }, polarization = { 2, 1, -2 }, ellipticity = ellipticity, signal = signal,
  }
end

local function pulse(omega, width, delay)
  return cw.signals.gaussian { omega = omega, width = width, delay = delay or 7 * width + 0.5 }
end

---@return number error
---@return string warnings
local function difference(case)
  local unit, tolerance = case.unit or 1, case.tolerance or 1e-6
  local function scaled(v, by)
    return { v[1] * unit + by[1], v[2] * unit + by[2], v[3] * unit + by[3] }
  end
  local offset, points, times = scaled(case.offset or OFFSET, { 0, 0, 0 }), {}, {}
  local part = case.part or cw.sphere { radius = 0.3 * unit, medium = case.medium or GLASS }
  local duration, key = (case.duration or 8) * unit, case.source and "sources" or "incident"
  local _, exact = support.warnings(function()
    return cw.simulation {
      duration = duration, tolerance = case.reference or math.max(tolerance / 30, 1e-10), geometry = part,
      background = case.background, [key] = case.source or case.wave,
    }
  end)
  for i, point in ipairs(POINTS) do
    points[i] = scaled(point, offset)
  end
  for i = 1, 12 do
    times[i] = duration * (1 - (1 - (case.from or 0)) * (12 - i) / 12)
  end
  local sampler = compare.sampler(exact, case.field_part)
  local function truth(field, x, y, z, t)
    return sampler(field, x - offset[1], y - offset[2], z - offset[3], t)
  end
  local warnings, found = support.warnings(function()
    local sim <close> = cw.simulation {
      duration = duration, tolerance = tolerance, geometry = part:shift(offset), background = case.background,
      [key] = (case.source or case.wave):shift(offset),
    }
    assert.equal(0, sim:info().steps)
    return compare.error(sim, truth, { times = times, points = points, part = case.field_part, fields = case.fields })
  end)
  return found, warnings
end

describe("a shifted sphere meets the tolerance, with no warning, under", function()
  local function dipole(position, kind)
    return cw.waves.dipole { position = position, moment = { 1, -2, 2 }, signal = pulse(8, 0.4), kind = kind }
  end
  local function sech(t) return math.cos(9 * t) / (math.exp(4 * (t - 6.5)) + math.exp(-4 * (t - 6.5))) end
  local complex_cloak = cw.media.pendry { omega = 10, gamma = 0.05, plasma = "complex" }
  local cases = {
    ["a pulse"] = { wave = plane(pulse(10, 0.4)) },
    ["a pulse, at 1e-3"] = { wave = plane(pulse(10, 0.4)), tolerance = 1e-3, medium = METAL },
    ["a pulse, at 1e-9"] = { wave = plane(pulse(10, 0.4)), tolerance = 1e-9, medium = METAL },
    ["a pulse that rings for long"] = { wave = plane(pulse(10, 0.4)), duration = 60 },
    ["a pulse that the end cuts off"] = { wave = plane(pulse(10, 1, 8)) },
    ["a pulse that is there at the start"] = { wave = plane(pulse(10, 0.5, -0.5)), duration = 3 },
    ["a pulse with no carrier"] = { wave = plane(pulse(0, 0.3)), medium = METAL },
    ["a late pulse"] = { wave = plane(pulse(10, 0.4, 1995)), duration = 2000, from = 0.996 },
    ["a steady wave"] = { wave = plane(cw.signals.continuous { omega = 9, delay = 4, width = 0.5 }), duration = 12 },
    ["a function"] = { wave = plane(sech), duration = 11 },
    ["a circular pulse"] = { wave = plane(pulse(10, 0.4), 1) },
    ["a pulse in water, scattered"] = {
      wave = plane(pulse(10, 0.4)), background = cw.medium { eps = 1.77, mu = 1.2 }, field_part = "scattered",
    },
    ["a pulse in metres"] = { wave = plane(pulse(1e10, 0.4e-9, 3.3e-9)), unit = 1e-9 },
    ["a slow pulse"] = { wave = plane(pulse(1e-3, 4e3)), duration = 6e4 },
    ["a pulse, far from the origin"] = { wave = plane(pulse(10, 0.4)), offset = { 40, 30, -20 } },
    ["a pulse on a cloak with complex poles"] = {
      wave = plane(pulse(10, 0.5)), part = cw.shell { inner = 0.14, outer = 0.3, medium = complex_cloak },
    },
    ["a beam"] = {
      wave = cw.waves.beam {
        direction = { 0, 1, 0 }, polarization = { 1, 0, 0 }, waist = 0.6,
        signal = pulse(12, 0.6), focus = { 0.1, 0, 0 },
      },
    },
    ["a dipole outside"] = { source = dipole { 0.5, 0.1, -0.2 } },
    ["a magnetic dipole inside"] = { source = dipole({ 0.05, -0.1, 0.08 }, "magnetic") },
    ["a dipole in metal"] = { source = dipole { 0.05, -0.1, 0.08 }, medium = METAL },
  }
  for name, case in pairs(cases) do
    it(name, function()
      local found, warnings = difference(case)
      assert.near(0, found, case.tolerance or 1e-6)
      assert.equal("", warnings)
    end)
  end
end)

describe("a sum over frequencies", function()
  local dimer = {
    cw.sphere { radius = 0.2, center = { 0, 0, 0.23 }, medium = METAL },
    cw.sphere { radius = 0.2, center = { 0, 0, -0.23 }, medium = METAL },
  }
  local function simulate(keys)
    keys.duration, keys.geometry, keys.incident = 6, dimer, keys.incident or plane(pulse(6, 0.4))
    return cw.simulation(keys)
  end

  it("warns of a jump, and is right once its front has left", function()
    local case = { wave = plane(cw.signals.harmonic { omega = 6 }), medium = cw.media.pec, duration = 16, from = 0.8 }
    case.reference, case.fields = 1e-6, { "E" } -- the switch freezes a static H into the conductor
    local found, warnings = difference(case)
    assert.near(0, found, 1e-4)
    assert.matches("switched on", warnings)
  end)

  it("warns where 'lmax' is too low, with advice that works", function()
    local function warnings_of(keys)
      return (support.warnings(function()
        local sim <close> = simulate(keys)
        sim:advance(4)
        sim:sample("E", 0, 0, 0)
      end))
    end
    local tolerance = tonumber(warnings_of({ lmax = 12 }):match "raise 'lmax'.*tolerance = (%S+)$")
    assert.equal("", warnings_of { lmax = 12, tolerance = tolerance })
  end)

  it("is zero before a pulse that comes too late", function()
    local _, sim = support.warnings(function() return simulate { incident = plane(pulse(6, 0.4, 50)) } end)
    sim:advance(6)
    assert.same({ 0, 0, 0 }, { sim:sample("E", 0, 0, 0.2) })
  end)

  it("gives the same bits on any threads, and goes on after it was cancelled", function()
    local function field(threads, cancel)
      cw.configure { threads = threads }
      local sim <close> = simulate { tolerance = 1e-4 }
      cw.configure { threads = false }
      sim:advance(4)
      if cancel then
        cw.configure { on_progress = function(fraction) return fraction < 0.3 end }
        local _, failure = pcall(sim.sample, sim, "E", 0, 0, 0)
        cw.configure { on_progress = false }
        assert.matches("cancel", failure)
      end
      return { sim:sample("E", 0, 0, 0) }
    end
    assert.same(field(1), field(3, true))
  end)

  it("refuses by name what it has no use for", function()
    for cause, keys in pairs {
      ["'mesh' is for"] = { mesh = cw.mesh.uniform { elements = 4 } },
      ["'stepper' is for"] = { stepper = cw.steppers.radau { dt = 0.1 } },
      ["'initial' fields"] = { radius = 1, initial = { E = function() return 0, 0, 0 end } },
      ["beyond 'radius'"] = { radius = 0.4 },
    } do
      assert.matches(cause, select(2, pcall(simulate, keys)))
    end
  end)
end)
