-- The monitors in open space and on several spheres. One sphere off the origin is solved as a cluster, and must give
-- what the stepped sphere at the origin gives.
local cw = require "cloakwave"
local pulses = require "pulses"
local support = require "support"

local BAND = { 2.5, 4, 5.5 }
local GLASS = cw.medium { eps = 3 }
local METAL = cw.medium {
  eps = 2,
  eps_poles = { cw.poles.drude { plasma = 5, gamma = 0.5 }, cw.poles.debye { tau = 0.2, strength = 1 } },
  mu_poles = { cw.poles.lorentz { omega = 7, gamma = 1, strength = 0.2 } },
}

local warnings

before_each(function()
  warnings = support.listen()
end)

after_each(function()
  cw.configure { on_warning = false }
  assert.same({}, warnings)
end)

local function run(keys, ...)
  keys.duration = keys.duration or 22
  if not keys.sources then
    keys.incident = keys.incident or pulses.plane(4, 6, 0.6)
  end
  local sim = cw.simulation(keys)
  sim:run { ... }
  return sim
end

local function ball(x, y, radius, medium)
  return cw.sphere { center = { x, y, 0 }, radius = radius, medium = medium }
end

local function dipole(position, kind)
  local signal = pulses.signal(4, 5, 0.6)
  return cw.waves.dipole { position = position, moment = { 0.6, 0, 0.8 }, kind = kind, signal = signal }
end

local function assert_relative(expected, actual, limit)
  assert.is_true(math.abs(actual / expected - 1) <= limit, ("%.10g is not %.10g"):format(actual, expected))
end

local function assert_vector(expected, actual, limit)
  for i = 1, 3 do
    assert.is_true((expected[i] - actual[i]):abs() <= limit, ("%s is not %s"):format(actual[i], expected[i]))
  end
end

describe("in open space,", function()
  local geometry = { ball(0, 0, 0.5, METAL) }

  it("complex fields reach points that the pulse never does", function()
    local points = { { 0.2, 0, 0.1 }, { 0.7, 0.3, 0 }, { 300, -200, 100 }, { -4e5, 0, 1 } }
    for _, case in ipairs { { "E", "total" }, { "H", "scattered" }, { "D", "scattered" }, { "B", "total" } } do
      local fields = cw.monitors.fields { omega = BAND, points = points, field = case[1], part = case[2] }
      run({ geometry = geometry, background = cw.medium { eps = 1.2, mu = 1.1 }, duration = 30 }, fields)
      for k, omega in ipairs(BAND) do
        local mie = cw.mie { geometry = geometry, background = cw.medium { eps = 1.2, mu = 1.1 }, omega = omega }
        for i, p in ipairs(points) do
          local size = case[2] == "total" and 1 or math.min(1, 1 / math.abs(p[1]))
          assert_vector({ mie:sample(case[1], p[1], p[2], p[3], case[2]) }, fields:result().values[k][i], 1e-5 * size)
        end
      end
    end
  end)

  it("energy and flux are those of a ball, and ask for their radius", function()
    local flux = cw.monitors.flux { radius = 1.5 }
    local open = run({ geometry = geometry, duration = 7 }, flux)
    local closed_flux = cw.monitors.flux {}
    local closed = run({ geometry = geometry, duration = 7, radius = 1.5 }, closed_flux)
    assert_relative(closed_flux:result().total, flux:result().total, 1e-6)
    for _, part in ipairs { "total", "scattered" } do
      assert_relative(closed:energy { part = part }, open:energy { outer = 1.5, part = part }, 1e-6)
    end
    assert.error_matches(function() open:energy() end, "as 'outer'")
    assert.error_matches(function() open:flux() end, "give the 'radius'")
    assert.error_matches(function() open:energy { outer = 1e9 } end, "limit")
  end)

  it("a dipole alone has the decay rate 1", function()
    local decay = cw.monitors.decay_rate { omega = BAND }
    run({ sources = dipole { 3, 0, 1 }, duration = 14 }, decay)
    for k in ipairs(BAND) do
      assert_relative(1, decay:result().total[k], 1e-9)
    end
  end)

  it("a run stops once its fields have decayed", function()
    for _, bodies in ipairs { {}, geometry, { ball(0.4, 0, 0.3, METAL), ball(-0.4, 0, 0.2, METAL) } } do
      local sim = run({ geometry = bodies, duration = 50, tolerance = 1e-4 }, cw.stop_when_decayed { level = 1e-2 })
      assert.is_true(sim.time > 8 and sim.time < 40)
    end
  end)
end)

describe("a sphere off the origin", function()
  local SHIFT = { 0, 0.3, 0 } -- across the wave, so that no phase changes
  local centred, shifted = { ball(0, 0, 0.5, METAL) }, { ball(0, 0.3, 0.5, METAL) }

  it("has the areas, the pattern and the fields of the stepped one", function()
    local wave = cw.waves.plane {
      direction = { 1, 0, 0 }, polarization = { 0, 0, 1 }, ellipticity = 0.5, amplitude = 7,
      signal = pulses.signal(4, 6, 0.6),
    }
    local found = {}
    for i, geometry in ipairs { centred, shifted } do
      local y = (i - 1) * SHIFT[2]
      found[i] = {
        cw.monitors.cross_sections { omega = BAND },
        cw.monitors.far_field { omega = BAND },
        cw.monitors.fields { omega = BAND, points = { { 0.2, y, 0.1 }, { 0.9, y + 0.2, 0 } }, field = "D" },
      }
      run({ geometry = geometry, incident = wave, duration = 30 }, table.unpack(found[i])):close()
    end
    for k in ipairs(BAND) do
      for _, key in ipairs { "scattering", "absorption", "extinction" } do
        assert_relative(found[1][1]:result()[key][k], found[2][1]:result()[key][k], 1e-5)
      end
      assert_relative(found[1][2]:result().power[k], found[2][2]:result().power[k], 1e-5)
      assert_vector(found[1][2]:amplitude({ 0.6, 0, 0.8 })[k], found[2][2]:amplitude({ 0.6, 0, 0.8 })[k], 1e-5)
      for i = 1, 2 do
        assert_vector(found[1][3]:result().values[k][i], found[2][3]:result().values[k][i], 2e-5)
      end
    end
  end)

  it("has its decay rates, and its power with and without an incident dipole", function()
    for _, kind in ipairs { "electric", "magnetic" } do
      local found = {}
      for i, geometry in ipairs { centred, shifted } do
        found[i] = {
          cw.monitors.decay_rate { omega = BAND },
          cw.monitors.far_field { omega = BAND },
          cw.monitors.far_field { omega = BAND, part = "scattered" },
        }
        local wave = cw.complex(1, 2) * dipole({ 0.9, (i - 1) * SHIFT[2], 0.2 }, kind)
        run({ geometry = geometry, incident = wave, duration = 30 }, table.unpack(found[i]))
      end
      local source = cw.complex(1, 2) * dipole({ 0.9, 0, 0.2 }, kind)
      local exact = cw.solve { geometry = centred, omega = 4, sources = source }
      for i = 1, 2 do
        assert_vector(exact:amplitude { 0.6, 0, 0.8 }, found[i][2]:amplitude({ 0.6, 0, 0.8 })[2], 1e-4)
      end
      for k in ipairs(BAND) do
        assert_relative(found[1][1]:result().total[k], found[2][1]:result().total[k], 1e-5)
        assert_relative(found[1][1]:result().radiative[k], found[2][1]:result().radiative[k], 1e-5)
        assert_relative(found[1][2]:result().power[k], found[2][2]:result().power[k], 1e-5)
        assert_relative(found[1][3]:result().power[k], found[2][3]:result().power[k], 1e-5)
      end
    end
  end)

  it("has its spectra under every kind of wave", function()
    local signal, on = pulses.signal(4, 6, 0.6), cw.signals.continuous { omega = 4, delay = 6, width = 0.5 }
    local function formula(x, _, _, t) return 0, 0, math.cos(4 * (t - x - 6)) * math.exp(-(t - x - 6) ^ 2 / 0.72) end
    local function patch(x, y, z) return 0, 0, 1e3 * math.exp(-((x - 0.95) ^ 2 + y * y + z * z) / 0.006) end
    local across = cw.waves.plane { direction = { 0, 1, 0 }, polarization = { 0, 0, 1 }, signal = signal }
    for _, waves in ipairs {
      { incident = cw.waves.beam { direction = { 1, 0, 0 }, polarization = { 0, 0, 1 }, waist = 2, signal = on } },
      { incident = { pulses.plane(3, 7, 0.5), across } },
      { incident = cw.waves.custom { E = formula } },
      { sources = cw.sources.current { J = patch, signal = signal, position = { 0.95, 0, 0 }, extent = 0.38 } },
    } do
      local found = {}
      for i, y in ipairs { 0, 1e-9 } do
        found[i] = {
          cw.monitors.far_field { omega = 3.5 },
          cw.monitors.fields { omega = 3.5, points = { { 0.1, 0.1, 0 } } },
        }
        waves.geometry, waves.tolerance, waves.duration = { ball(0, y, 0.4, METAL) }, 1e-4, 24
        run(waves, table.unpack(found[i]))
      end
      assert_relative(found[1][1]:result().power[1], found[2][1]:result().power[1], 1e-4)
      assert_vector(found[1][2]:result().values[1][1], found[2][2]:result().values[1][1], 1e-4)
    end
  end)

  it("stores the same energy, and takes in the same", function()
    local stored, taken = {}, {}
    for i, geometry in ipairs { centred, shifted } do
      local flux = cw.monitors.flux { radius = 1 }
      local sim = run({ geometry = geometry, duration = 24 }, flux, cw.at({ 6.3 }, function(now)
        stored[i] = now:energy { outer = 1, kind = "stored" }
      end))
      taken[i] = flux:result().total + sim:energy { outer = 1 }
    end
    assert_relative(stored[1], stored[2], 1e-5)
    assert_relative(taken[1], taken[2], 1e-5)
  end)

  it("gives NaN and a warning outside the band, as the stepped one does", function()
    local areas = cw.monitors.cross_sections { omega = { 4, 1e9 } }
    run({ geometry = shifted }, areas)
    local scattering = areas:result().scattering
    assert.is_true(scattering[1] > 0 and scattering[2] ~= scattering[2])
    assert.matches("outside the pulse's band", table.remove(warnings))
  end)
end)

describe("the energy of several spheres", function()
  local pair = { ball(0.35, 0, 0.25, GLASS), ball(-0.3, 0.1, 0.2, cw.media.pec) }

  it("is what has flowed in, and the sum of its shares", function()
    local flux = cw.monitors.flux { radius = 0.8 }
    local sim = run({ geometry = pair, duration = 6.2, tolerance = 1e-4 }, flux)
    local all = sim:energy { outer = 0.8 }
    assert_relative(-flux:result().total, all, 1e-4)
    local electric = sim:energy { outer = 0.8, kind = "electric" }
    assert_relative(all, electric + sim:energy { outer = 0.8, kind = "magnetic" }, 1e-4)
    assert.equal(0, sim:energy { outer = 0.8, kind = "stored" })
  end)

  it("is conserved in a dispersive host, where the flux is the integral of E x H", function()
    local clear = cw.medium { eps_poles = { cw.poles.lorentz { omega = 12, gamma = 0, strength = 1 } } }
    local geometry = { ball(0, 0.05, 0.6, clear), ball(0.3, 0.1, 0.15, GLASS) }
    local flux = cw.monitors.flux { radius = 0.9 }
    local sim = run({ geometry = geometry, duration = 6.4, tolerance = 1e-5 }, flux)
    assert_relative(-flux:result().total, sim:energy { outer = 0.9 }, 1e-5)
    local power, radius = 0, 0.02
    for z, weight in pairs { [-math.sqrt(0.6)] = 5 / 9, [0] = 8 / 9, [math.sqrt(0.6)] = 5 / 9 } do -- Gauss's rule
      for j = 1, 6 do
        local x, y = math.sqrt(1 - z * z) * math.cos(j * math.pi / 3), math.sqrt(1 - z * z) * math.sin(j * math.pi / 3)
        local Ex, Ey, Ez = sim:sample("E", radius * x, radius * y, radius * z)
        local Hx, Hy, Hz = sim:sample("H", radius * x, radius * y, radius * z)
        local outward = x * (Ey * Hz - Ez * Hy) + y * (Ez * Hx - Ex * Hz) + z * (Ex * Hy - Ey * Hx)
        power = power + weight * math.pi / 3 * radius ^ 2 * outward
      end
    end
    assert_relative(power, sim:flux { radius = radius }, 1e-4)
  end)

  it("is refused for radii that cut a body", function()
    local sim = cw.simulation { geometry = pair, duration = 6, tolerance = 1e-3, incident = pulses.plane(4, 6, 0.6) }
    assert.error_matches(function() sim:energy { outer = 0.55 } end, "cuts the body at %(0.35, 0, 0%)")
    assert.error_matches(function() sim:run { cw.monitors.flux { radius = 0.4 } } end, "cuts a body")
    assert.equal(0, sim.time)
  end)
end)

describe("cw.monitors.decay_rate", function()
  it("refuses scenes without one dipole in a transparent medium", function()
    local decay = cw.monitors.decay_rate { omega = 4 }
    assert.error_matches(function() run({}, decay) end, "needs one dipole")
    local inside = dipole { 0, 0, 0 }
    assert.error_matches(function() run({ sources = { inside, dipole { 0.1, 0, 0 } } }, decay) end, "needs one")
    assert.error_matches(function()
      run({ geometry = { ball(0, 0, 0.5, METAL) }, sources = inside, duration = 8, tolerance = 1e-3 }, decay)
    end, "transparent medium")
  end)
end)
