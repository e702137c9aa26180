-- Waves from a profile, against their integrals and closed forms.
local compare = require "compare"
local cw = require "cloakwave"
local exact = require "exact"
local image = require "cloakwave.internal.pictures.image"
local support = require "support"

local I, X, Z = cw.complex(0, 1), { 1, 0, 0 }, { 0, 0, 1 }
local below, max = compare.below, support.max
local POINTS = { { 0, 0, 0 }, { 0.21, -0.13, 0.3 }, { -0.4, 0.35, -0.2 }, { 0.9, 0.5, 0.7 } }

local function pulse(keys)
  keys = keys or {}
  return cw.signals.gaussian { omega = keys.omega or 16, delay = 5, width = keys.width or 0.5, phase = keys.phase }
end

local function quietly(action)
  local warnings, result = support.warnings(action)
  assert.equal("", warnings)
  return result
end

---Gauss-Legendre rows { x, weight } on [low, high].
local function gauss(count, low, high)
  local rule = {}
  for i = 1, count do
    local x, slope = math.cos(math.pi * (i - 0.25) / (count + 0.5)), 0
    for _ = 1, 6 do
      local now, before = x, 1
      for n = 2, count do
        now, before = ((2 * n - 1) * x * now - (n - 1) * before) / n, now
      end
      slope = count * (x * now - before) / (x * x - 1)
      x = x - now / slope
    end
    rule[i] = { low + (high - low) * (1 + x) / 2, (high - low) / ((1 - x * x) * slope * slope) }
  end
  return rule
end

---The largest difference between two lists of real or complex numbers.
local function gap(got, expected)
  local largest = 0
  for i, value in ipairs(expected) do
    largest = max(largest, (cw.complex(got[i]) - value):abs())
  end
  return largest
end

local function steady(wave, omega, background)
  local speck = { cw.sphere { radius = 1 / omega, medium = cw.medium { index = 2 } } }
  local solution = cw.solve { omega = omega, geometry = speck, incident = wave, background = background }
  return function(field, p) return { solution:sample(field, p[1], p[2], p[3], "incident") } end
end

describe("the exact fields", function()
  for _, name in ipairs { "hermite-on-cloak", "lens-on-bead", "potential-on-metal" } do
    it("are met in " .. name, function()
      quietly(function()
        local sim <close>, limit = exact.case(name)
        below(exact.error(sim, name), limit)
      end)
    end)
  end

  it("are met for optical tweezers", function() quietly(function() exact.values "tweezers" end) end)
end)

describe("a lens", function()
  local K, NA = 12, 0.85

  ---Richards and Wolf's integral along z, over nodes { a, b, weight, pu, pv }.
  local function focus(nodes, p)
    local E = { 0, 0, 0 }
    for _, node in ipairs(nodes) do
      local x, y, pu, pv = -NA * node[1], -NA * node[2], node[4], node[5]
      local c = math.sqrt(1 - x * x - y * y)
      local phase = cw.complex(0, K * (x * p[1] + y * p[2] + c * p[3])):exp() * (node[3] / math.pi / math.sqrt(c))
      local along = x * pu + y * pv
      E = { E[1] + phase * (pu - x * along / (1 + c)), E[2] + phase * (pv - y * along / (1 + c)), E[3] - phase * along }
    end
    return E
  end

  local function add_sector(nodes, center, radii, angles, pu, pv)
    local turns = gauss(44, angles[1], angles[2])
    for _, r in ipairs(gauss(20, radii[1], radii[2])) do
      for _, phi in ipairs(turns) do
        local a, b = center[1] + r[1] * math.cos(phi[1]), center[2] + r[1] * math.sin(phi[1])
        nodes[#nodes + 1] = { a, b, r[1] * r[2] * phi[2], pu, pv }
      end
    end
    return nodes
  end

  local function check(pupil, nodes)
    local lens = cw.waves.lens { direction = Z, u = X, na = NA, pupil = pupil }
    local field, peak = quietly(function() return steady(lens, K) end), 0
    for _, node in ipairs(nodes) do
      peak = peak + node[3] / math.pi
    end
    for _, p in ipairs(POINTS) do
      below(gap(field("E", p), focus(nodes, p)), 3e-7 * peak)
    end
  end

  it("finds a central stop and a ring of phase", function()
    local nodes = add_sector({}, { 0, 0 }, { 0.31, 0.77 }, { 0, 2 * math.pi }, 1, 0)
    check(function(a, b)
      local r = math.sqrt(a * a + b * b)
      return r < 0.31 and 0 or r < 0.77 and 1 or I, 0
    end, add_sector(nodes, { 0, 0 }, { 0.77, 1 }, { 0, 2 * math.pi }, I, 0))
  end)

  it("finds a phase step across the pupil", function()
    local nodes = add_sector({}, { 0, 0 }, { 0, 1 }, { 0.4, 0.4 + math.pi }, 0, 1)
    check(function(a, b) return 0, b * math.cos(0.4) > a * math.sin(0.4) and 1 or -1 end,
      add_sector(nodes, { 0, 0 }, { 0, 1 }, { 0.4 - math.pi, 0.4 }, 0, -1))
  end)

  it("finds a hole off the axis", function()
    check(function(a, b) return (a - 0.4) ^ 2 + (b + 0.3) ^ 2 < 0.25 ^ 2 and 1 or 0, 0 end,
      add_sector({}, { 0.4, -0.3 }, { 0, 0.25 }, { 0, 2 * math.pi }, 1, 0))
  end)

  it("takes a picture as its pixels", function()
    math.randomseed(5)
    local side, levels, nodes = 12, {}, {}
    for i = 1, side * side do
      levels[i] = ("=I2"):pack(math.random(0, 65535))
    end
    local mask = image.new { width = side, height = side, levels = table.concat(levels) }
    for i = 0, side * side - 1 do
      local a0, b0 = -0.6 + i % side * 0.1, -0.5 + i // side * 0.1
      for _, a in ipairs(gauss(5, a0, a0 + 0.1)) do
        for _, b in ipairs(gauss(5, b0, b0 + 0.1)) do
          nodes[#nodes + 1] = { a[1], b[1], a[2] * b[2], mask(a[1] / 0.6, (b[1] - 0.1) / 0.6), 0 }
        end
      end
    end
    check(function(a, b) return mask(a / 0.6, (b - 0.1) / 0.6), 0 end, nodes)
  end)

  it("has no false focus far from the true one", function()
    local lens = cw.waves.lens { direction = Z, u = X, na = 0.6, signal = pulse { omega = 40 } }
    for _, x in ipairs { 1, 2.5, 4 } do
      below(math.abs((lens:sample("E", x, 0.3, 0, 5))), 0.01)
    end
    assert.near(2 * (2 / 3 * (1 - 0.8 ^ 1.5) + 0.4 * (1 - 0.8 ^ 2.5)) / 0.72, lens:sample("E", 0, 0, 0, 5), 1e-7)
  end)

  it("names an aperture that is too wide, and the line and arguments of an error", function()
    local wide = cw.waves.lens { direction = Z, na = 1.2, signal = pulse() }
    local _, message = pcall(cw.simulation, { duration = 6, incident = wide })
    local advice = assert(load("local cw = ...; return { " .. message:match "with (background.*)" .. " }"))(cw)
    compare.quiet { duration = 6, incident = wide, background = advice.background, tolerance = 1e-2 }
    local broken = cw.waves.lens { direction = Z, na = 0.5, signal = pulse(), pupil = function(a) return a end }
    assert.matches("profiles_spec.lua:%d+: .*two finite numbers.*value 2 is nil %(in 'pupil' at a = .*, b = ",
      select(2, pcall(broken.sample, broken, "E", 0, 0, 0, 5)))
  end)
end)

describe("a wave from a plane", function()
  local function bump(a, b)
    local size = math.exp(-(a * a + b * b) / 0.3)
    return size, a * size
  end

  for seed = 1, 2 do
    it("solves Maxwell's equations and returns its profile, for the seed " .. seed, function()
      math.randomseed(seed)
      local unit, index, c = 10 ^ math.random(-7, 4), 1 + math.random(), {}
      for i = 1, 8 do
        c[i] = cw.complex(math.random() - 0.5, math.random() - 0.5)
      end
      local function E(a, b)
        a, b = a / unit - c[7].re / 3, b / unit - c[7].im / 3
        local size = math.exp(-(a * a + b * b) / 0.3)
        return (c[1] + c[2] * a + c[3] * (a * b)) * size, (c[4] + c[5] * b + c[6] * (a * a)) * size
      end
      local omega, medium = 26 / unit / index, cw.medium { index = index }
      local signal = cw.signals.gaussian { omega = omega, delay = 5 * unit, width = 22 / omega }
      local wave = cw.waves.from_plane { direction = { 0, 1, 0 }, u = Z, origin = { 0, 0.1 * unit, 0 },
        extent = 2.6 * unit, E = E, signal = signal, amplitude = c[8] }
      quietly(function()
        for _, p in ipairs(POINTS) do
          local a, b, u = p[1] * unit, p[2] * unit, p[3] * unit
          local x, _, z = wave:sample("E", b, 0.1 * unit, a, 5 * unit + u, medium)
          local analytic = c[8] * cw.complex(-0.5 * (u * omega / 22) ^ 2, -omega * u):exp()
          local along_u, along_v = E(a, b)
          below(gap({ z, x }, { (along_u * analytic).re, (along_v * analytic).re }), 1e-7)
        end
      end)
      below(cw.waves.check(wave, { radius = 0.2 * unit, duration = 8 * unit, background = medium }).residual, 1e-8)
    end)
  end

  it("takes a profile in time, and one frequency in a lossy background", function()
    local signal = pulse { omega = 26, width = 0.8 }.value
    local timed = cw.waves.from_plane { direction = Z, u = X, extent = 2.4, E = function(a, b, t)
      local along_u, along_v = bump(a, b)
      return along_u * signal(t - 0.1 * a), along_v * signal(t)
    end }
    local lossy = steady(cw.waves.from_plane { direction = Z, u = X, extent = 2.4, E = bump }, 16,
      cw.medium { eps = { re = 2, im = 0.02 } })
    for _, p in ipairs(POINTS) do
      local along_u, along_v = bump(p[1], p[2])
      local expected = { along_u * signal(5.2 - 0.1 * p[1]), along_v * signal(5.2) }
      below(gap({ timed:sample("E", p[1], p[2], 0, 5.2) }, expected), 3e-7)
      below(gap(lossy("E", { p[1], p[2], 0 }), { along_u, along_v }), 3e-7)
    end
  end)

  it("warns of an extent that is too small, with one that will do", function()
    local function build(extent)
      local wave = cw.waves.from_plane { direction = Z, extent = extent, E = bump }
      return (support.warnings(function() steady(wave, 26) end))
    end
    assert.equal("", build(tonumber(build(1.5):match "cut off there; extent = (%S+) would do")))
  end)

  it("gives the share that is evanescent", function()
    local wave = cw.waves.from_plane { direction = Z, extent = 2.4, E = function(a, b) return (bump(a, b)), 0 end }
    local share = support.warnings(function() steady(wave, 5) end):match "left out: (%S+) of its amplitude"
    assert.near(math.exp(-25 * 0.3 / 4), tonumber(share), 0.01)
  end)
end)

describe("a beam's mode", function()
  local W = 0.6
  local function check(mode, profile)
    local field = steady(cw.waves.beam { direction = Z, polarization = X, waist = W, mode = mode }, 20)
    for _, p in ipairs(POINTS) do
      local x, y = p[1] / W, p[2] / W
      below(gap(field("E", { p[1], p[2], 0 }), { profile(x, y) * math.exp(-x * x - y * y), 0 }), 1e-7)
    end
  end

  it("is a Hermite polynomial along the polarization", function()
    check({ hermite = { 1, 2 } }, function(x, y) return x * math.sqrt(2) * (y * y - 0.25) * math.exp(1.75) end)
  end)

  it("is a Laguerre polynomial, or a vortex", function()
    check({ laguerre = { 1, 0 } }, function(x, y) return 1 - 2 * (x * x + y * y) end)
    check({ laguerre = { 0, -2 } }, function(x, y) return cw.complex(x, -y) ^ 2 * math.exp(1) end)
  end)
end)

describe("an evanescent wave", function()
  local N, n, SHIFT = 1.5, 1.2, { 0.1, 0.2, -0.1 }
  local medium, q = cw.medium { index = n }, math.sqrt(N * N - n * n)
  local AMPLITUDES = { s = { 0, 1, 0 }, p = { -I * q / n, 0, N / n } }

  for polarization, amplitude in pairs(AMPLITUDES) do
    it("is its signal at a complex time, for " .. polarization, function()
      local wave = cw.waves.evanescent { direction = X, normal = Z, polarization = polarization, index = N,
        signal = pulse { omega = 8, width = 1 } }:shift(SHIFT)
      local function lag(x, z) return cw.complex(N * (x - SHIFT[1]), q * (z - SHIFT[3])) end
      local function truth(_, x, _, z, t)
        local u = t - 5 - lag(x, z)
        local value = (-8 * I * u - u * u / 2):exp()
        return (amplitude[1] * value).re, (amplitude[2] * value).re, (amplitude[3] * value).re
      end
      local sim <close> = compare.quiet { duration = 6, background = medium, incident = wave,
        geometry = { cw.sphere { radius = 0.4, medium = medium } } }
      below(compare.error(sim, truth, { times = { 4.6, 5.3 }, points = POINTS, fields = { "E" } }), 1e-6)
      below(cw.waves.check(wave, { radius = 0.4, duration = 6, background = medium }).residual, 1e-8)
      local phase = (8 * I * lag(0.21, 0.3)):exp()
      below(gap(steady(wave, 8, medium)("E", POINTS[2]), { amplitude[1] * phase, amplitude[2] * phase }), 1e-12)
    end)
  end
end)

describe("a potential", function()
  local medium, f = cw.medium { eps = 2, mu = 1.125 }, pulse { omega = 8 }
  local function place(wave) return wave:rotate { axis = { 1, 2, 3 }, angle = 0.7 }:shift { 0.1, 0, 0.2 }:delay(0.3) end
  local function curvature(t) -- of f
    local u = t - 5
    return ((16 * u * u - 68) * math.cos(8 * u) + 64 * u * math.sin(8 * u)) * math.exp(-2 * u * u)
  end

  -- For psi = f(t - n x), curl curl (z psi) = -n^2 f'' z.
  for kind, polarization in pairs { electric = { 0, 0, -1 }, magnetic = { 0, -1, 0 } } do
    it("gives a plane wave of the " .. kind .. " kind, in a background and however it is placed", function()
      local wave = place(cw.waves.from_potential { psi = function(x, _, _, t) return f(t - 1.5 * x) end, kind = kind,
        axis = { 3, 0, 2 } })
      local plane = place(cw.waves.plane { direction = X, polarization = polarization, signal = curvature,
        amplitude = 4.5 * (kind == "magnetic" and 0.75 or 1) })
      local function build(incident)
        return compare.quiet { duration = 6, background = medium, incident = incident,
          geometry = { cw.sphere { radius = 0.4, medium = cw.medium { index = 2 } } } }
      end
      local sim <close> = build(wave)
      local truth <close> = build(plane)
      below(compare.error(sim, compare.sampler(truth), { times = { 5, 5.6 }, points = POINTS }), 1e-6)
    end)
  end

  it("is right at the centre of a converging wave", function()
    local wave = cw.waves.from_potential { psi = function(x, y, z, t)
      local r = math.max(1e-4, math.sqrt(x * x + y * y + z * z))
      return (math.sin(8 * (t + r)) - math.sin(8 * (t - r))) / r
    end }
    assert.near(4 / 3 * 8 ^ 3 * math.cos(8 * 0.3), select(3, wave:sample("E", 0, 0, 0, 0.3)), 1e-5)
  end)

  it("warns of a psi that does not solve the wave equation", function()
    local wave = cw.waves.from_potential { psi = function(x, y, _, t) return f(t - x) * math.exp(-y * y) end }
    local warnings = support.warnings(function() cw.simulation { radius = 0.5, duration = 6, incident = wave } end)
    assert.matches("'psi' does not solve the wave equation", warnings)
  end)
end)

describe("a plane of pixels", function()
  local waves = {
    lens = cw.waves.lens { direction = X, na = 0.9, focus = { 0.2, 0, 0.1 }, amplitude = I,
      signal = cw.signals.continuous { omega = 12, delay = 2, width = 0.4 } },
    aperture = cw.waves.from_plane { direction = X, extent = 2.4, signal = pulse { omega = 24, width = 0.8 },
      E = function(a, b) return math.exp(-(a * a + b * b) / 0.3), 0 end },
  }
  for name, wave in pairs(waves) do
    it("has the values of its points, frame after frame, for the " .. name, function()
      local sim <close> = compare.quiet { duration = 6, incident = wave, tolerance = 1e-5 }
      for _, t in ipairs { 4.5, 5, 5.5 } do
        sim:advance(t)
        local slice = sim:slice { field = "Hy", size = 60, extent = 1 }
        for i = 1, 60, 9 do
          local j = 1 + i * 7 % 60
          assert.near(select(2, sim:sample("H", slice.x[i], slice.y[j], 0)), slice.values[j][i], 1e-5)
        end
      end
    end)
  end
end)

describe("a wave on a sphere", function()
  local function bump(a, b) return (1 + 3 * a) * math.exp(-(a * a + b * b) / 0.3), 0 end
  local waves = {
    lens = cw.waves.lens { direction = X, na = 0.9, focus = { 0.2, 0, 0.1 }, signal = pulse() },
    aperture = cw.waves.from_plane { direction = X, extent = 2.4, E = bump,
      signal = pulse { omega = 24, width = 0.8 } },
    evanescent = cw.waves.evanescent { direction = X, normal = Z, polarization = "p", index = 1.2, signal = pulse() },
  }
  for name, wave in pairs(waves) do
    it("gives the same bits on any number of threads, for the " .. name, function()
      local function field(threads)
        local sphere = cw.sphere { radius = 0.3, medium = cw.medium { index = 1.5 } }
        cw.configure { threads = threads }
        local sim <close> = compare.quiet { duration = 6, geometry = { sphere }, incident = wave, tolerance = 1e-3 }
        cw.configure { threads = false }
        sim:advance(5)
        return { sim:sample("E", 0.1, 0.2, 0.1) }
      end
      local alone = field(1)
      assert.is_true(math.abs(alone[1]) + math.abs(alone[2]) + math.abs(alone[3]) > 0)
      for threads = 2, 5 do
        assert.same(alone, field(threads))
      end
    end)
  end
end)
