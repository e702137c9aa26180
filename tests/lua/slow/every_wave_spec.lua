-- Every kind of wave and source, by the solvers that work at complex frequencies, against the radial solver.
local compare = require "compare"
local cw = require "cloakwave"
local exact = require "exact"
local support = require "support"

local X, Z, CENTER = { 1, 0, 0 }, { 0, 0, 1 }, { 0.3, -0.2, 0.1 }
local GLASS, WATER = cw.medium { index = 1.9 }, cw.medium { index = 1.2 }
local POINTS = { { 0.05, 0.1, -0.1 }, { 0.3, 0.1, 0.2 }, { -0.2, 0.5, 0.1 }, { 0.72, 0.06, 0.03 } }

local function blob(x, y, z)
  local size = math.exp(-((x - 0.7) ^ 2 + y * y + z * z) / 0.01)
  return size * y * 9, 0, size
end

---Each is a function of the signal.
local WAVES = {
  custom = function(s)
    return cw.waves.custom { E = function(x, y, _, t) return 0, 0, s(t - 0.72 * x - 0.96 * y) end }
  end,
  potential = function(s)
    return cw.waves.from_potential { kind = "magnetic", axis = { 1, 1, 0 }, psi = function(x, _, z, t)
      return s(t - 0.72 * x - 0.96 * z)
    end }
  end,
  lens = function(s) return cw.waves.lens { direction = X, na = 1, focus = { 0, 0.1, 0 }, signal = s } end,
  from_plane = function(s)
    return cw.waves.from_plane { direction = X, extent = 4, signal = s, amplitude = cw.complex(1, 1),
      E = function(a, b) return math.exp(-a * a - b * b), 0 end }
  end,
  evanescent = function(s)
    return cw.waves.evanescent { direction = X, normal = Z, index = 1.3, polarization = "p", signal = s }
  end,
  current = function(s) return cw.sources.current { J = blob, signal = s, position = { 0.7, 0, 0 }, extent = 0.42 } end,
  ["current of time"] = function(s)
    return cw.sources.current { position = { 0.7, 0, 0 }, extent = 0.42, J = function(x, y, z, t)
      local a, _, c = blob(x, y, z)
      return a * s(t), 0, c * s(t - 0.1)
    end }
  end,
}

local function scene(name, wave, center, keys)
  keys.geometry, keys.background = { cw.sphere { radius = 0.25, center = center, medium = GLASS } }, WATER
  keys[name:find "current" and "sources" or "incident"], keys.tolerance = wave, 1e-5
  return keys
end

for name, make in pairs(WAVES) do
  describe("a " .. name, function()
    it("meets a sphere off the origin as it does one at the origin", function()
      local wave = make(cw.signals.gaussian { omega = 11, delay = 5, width = 0.65 })
      local moved <close> = compare.quiet(scene(name, wave:shift(CENTER), CENTER, { duration = 6 }))
      local sim <close> = compare.quiet(scene(name, wave, nil, { duration = 6 }))
      compare.below(compare.error(sim, function(field, x, y, z, t)
        moved:advance(t)
        return moved:sample(field, x + CENTER[1], y + CENTER[2], z + CENTER[3])
      end, { times = { 4.8, 5.9 }, points = POINTS, fields = { "E", "H" } }), 1e-5)
    end)

    it("at one frequency is the steady state in time", function()
      local warnings, solution = support.warnings(function()
        local wave = make(cw.signals.harmonic { omega = 8 }):delay(6)
        return cw.solve(scene(name, wave, nil, { omega = 8 }))
      end)
      local wave = make(cw.signals.continuous { omega = 8, delay = 6, width = 1 })
      local sim <close> = cw.simulation(scene(name, wave, nil, { duration = 24 }))
      assert.equal("", (warnings:gsub("[^\n]*evanescent and is left out[^\n]*", "")))
      compare.below(compare.error(sim, function(field, x, y, z, t)
        local Fx, Fy, Fz = solution:sample(field, x, y, z)
        local phase = cw.complex(0, -8 * t):exp()
        return (Fx * phase).re, (Fy * phase).re, (Fz * phase).re
      end, { times = { 23.8, 24 }, points = POINTS }), 2e-5)
    end)
  end)
end

describe("a gated wave", function()
  it("is injected on a sphere off the origin as on one at the origin", function()
    local function build(center)
      local signal = cw.signals.harmonic { omega = 8, phase = center and 8 * 1.2 * center[1] or 0 }
      local wave = cw.waves.plane { direction = X, polarization = Z, signal = signal,
        gate = function(t) return math.exp(-(t - 3) ^ 2 / 0.5) end }
      return cw.simulation(scene("gated", wave, center, { duration = 4 }))
    end
    local moved <close> = build(CENTER)
    local sim <close> = build(nil)
    compare.below(compare.error(sim, function(field, x, y, z, t)
      moved:advance(t)
      return moved:sample(field, x + CENTER[1], y + CENTER[2], z + CENTER[3])
    end, { times = { 3, 3.5 }, points = { POINTS[1] } }), 1e-5)
  end)
end)

describe("a wave with low azimuthal orders", function()
  local function sphere_of_vacuum(wave, radius, keys)
    keys.geometry, keys.incident = { cw.sphere { radius = radius, medium = cw.medium { index = 1 } } }, wave
    return compare.quiet(keys)
  end

  it("is expanded from few meridians, unless something else comes with it", function()
    local f = cw.signals.gaussian { omega = 50, delay = 2, width = 0.2 }
    for _, stray in ipairs { 0, 1e-4 } do
      local calls = 0
      local function E(x, _, z, t)
        calls = calls + 1
        return f(t - z), stray * f(t - x - 0.5), 0
      end
      local sim <close> = sphere_of_vacuum(cw.waves.custom { E = E }, 0.4, { radius = 0.5, duration = 3 })
      assert.equal(stray == 0, calls < 300000)
      compare.below(compare.error(sim, function(_, ...) return E(...) end,
        { times = { 2, 2.5 }, points = { POINTS[1], { 0.1, -0.2, 0.25 } }, fields = { "E" } }), 1e-6)
    end
  end)
end)

describe("a charge that passes close by", function()
  it("is resolved, though its spectrum falls slowly", function()
    assert.equal("", (support.warnings(function() exact.values "passing-charge" end)))
  end)

  it("is resolved a tenth of the radius from the surface", function()
    local gamma = 1 / math.sqrt(1 - 0.7 ^ 2)
    local function E(x, y, z, t)
      x, z = x - 0.33, z - 0.7 * (t - 6)
      local scale = -gamma / (x * x + y * y + (gamma * z) ^ 2) ^ 1.5
      return scale * x, scale * y, scale * z
    end
    local sim <close> = compare.quiet {
      radius = 0.3,
      duration = 12,
      tolerance = 1e-3,
      geometry = { cw.sphere { radius = 0.3, medium = cw.medium { index = 1 } } },
      incident = cw.waves.custom { E = E },
    }
    sim:advance(6)
    compare.below(math.abs(sim:sample("E", 0.299, 0, 0) / E(0.299, 0, 0, 6) - 1), 1e-3)
  end)
end)
