-- Energy, flux and the hook that waits for decay, against closed forms and Poynting's theorem.
local cw = require "cloakwave"
local pulses = require "pulses"
local support = require "support"

local bead, sphere = pulses.bead, pulses.sphere

---The largest difference between the energy within a radius and what has flowed in, relative to the peak energy.
local function imbalance(sim, radius, times)
  local flux, worst, peak = cw.monitors.flux { radius = radius }, 0, 0
  for _, time in ipairs(times) do
    sim:run { flux, cw.at({ time }, sim.stop) }
    local energy = sim:energy { outer = radius }
    worst, peak = support.max(worst, math.abs(energy + flux:result().total)), support.max(peak, energy)
  end
  return worst / peak
end

---Simpson's rule.
local function integrate(f, from, to)
  local sum, count = f(from) + f(to), 2000
  for i = 1, count - 1 do
    sum = sum + (i % 2 == 1 and 4 or 2) * f(from + (to - from) * i / count)
  end
  return sum * (to - from) / (3 * count)
end

describe("sim:energy", function()
  it("is that of a plane wave in a shell, in any unit and however the wave is stepped", function()
    for _, case in ipairs { { unit = 1 }, { unit = 1e-9, interface = 0.6e-9 } } do
      local unit, medium = case.unit, { eps = 2.25 }
      local sim = bead {
        radius = 0.8 * unit, duration = 6 * unit, interface = case.interface, geometry = sphere(0.2 * unit, medium),
        background = cw.medium(medium), incident = pulses.plane(4 / unit, 5 * unit, 0.6 * unit),
      }
      sim:advance(5.2 * unit)
      local function in_ball(r)
        return integrate(function(x)
          local u = 0.2 - 1.5 * x
          return 2.25 * (math.cos(4 * u) * math.exp(-u ^ 2 / 0.72)) ^ 2 * math.pi * (r ^ 2 - x ^ 2)
        end, -r, r)
      end
      local exact = in_ball(0.73) - in_ball(0.11)
      for kind, share in pairs { all = 1, electric = 0.5, magnetic = 0.5, stored = 0 } do
        local energy = sim:energy { inner = 0.11 * unit, outer = 0.73 * unit, kind = kind }
        assert.near(share * exact, energy / unit ^ 3, 1e-6 * exact)
      end
      assert.near(in_ball(0.8), sim:energy { part = "incident" } / unit ^ 3, 1e-6 * exact)
      assert.near(0, sim:energy { part = "scattered" } / unit ^ 3, 1e-10 * exact)
    end
  end)

  local lossless = {
    ["a dielectric"] = sphere(0.5, { eps = 3 }),
    ["a conductor in a graded shell"] = {
      cw.sphere { radius = 0.2, medium = cw.media.pec },
      cw.shell { inner = 0.2, outer = 0.5, medium = cw.medium { eps = { radial = 2, tangential = math.exp } } },
    },
    ["Drude and Lorentz poles"] = sphere(0.5, {
      eps = 2,
      eps_poles = { cw.poles.drude { plasma = 5, gamma = 0 } },
      mu_poles = { cw.poles.lorentz { omega = 9, gamma = 0, strength = 0.2 } },
    }),
    ["a cloak"] = { cw.shell { inner = 0.25, outer = 0.5, medium = cw.media.pendry { omega = 4, gamma = 0 } } },
  }
  for name, geometry in pairs(lossless) do
    it("is conserved in " .. name, function()
      local sim = bead { geometry = geometry, duration = 8 }
      assert.is_true(imbalance(sim, 0.5, { 4.21, 5, 5.77, 8 }) < 1e-6)
    end)
  end

  it("is conserved where closed forms and crossed waves overlap", function()
    local signal = pulses.signal(3, 5.3, 0.6)
    local oblique = cw.waves.plane { direction = { 0.6, 0.8, 0 }, polarization = { 0, 0, 1 }, signal = signal }
    local dipole = cw.waves.dipole { position = { 0, 0.5, 1.6 }, moment = { 1, 0, 0 }, signal = signal }
    local sim = bead { incident = { pulses.plane(4, 5, 0.6), oblique, dipole }, duration = 6 }
    assert.is_true(imbalance(sim, 0.7, { 4.6, 6 }) < 1e-6)
  end)

  it("and the flux of one plane wave are those of its two halves, which take a grid", function()
    local function wave(amplitude)
      return cw.waves.plane {
        direction = { 1, 2, -2 }, polarization = { 2, 1, 2 }, ellipticity = 0.6, amplitude = amplitude,
        signal = pulses.signal(4, 5, 0.6),
      }
    end
    -- The two are resolved differently, and the net flux is a small difference.
    local one = bead { incident = wave(2), duration = 6, tolerance = 1e-8 }
    local two = bead { incident = { wave(1), wave(1) }, duration = 6, tolerance = 1e-8 }
    one:advance(5.4)
    two:advance(5.4)
    assert.near(1, one:flux { radius = 0.7 } / two:flux { radius = 0.7 }, 1e-6)
    assert.near(1, one:energy { inner = 0.6, kind = "magnetic" } / two:energy { inner = 0.6, kind = "magnetic" }, 1e-6)
  end)

  it("counts what a Debye pole stores", function()
    -- A pole that is much faster than the wave acts as a constant eps of 2 + 1, a third of whose energy it holds.
    local pole = cw.poles.debye { tau = 1e-5, strength = 1 }
    local sim = bead { geometry = sphere(0.5, { eps = 2, eps_poles = { pole } }) }
    sim:advance(5.1)
    assert.near(0.5, sim:energy { kind = "stored" } / sim:energy { outer = 0.5, kind = "electric" }, 1e-4)
  end)

  it("refuses radii outside the ball, and a shell that holds a dipole", function()
    local dipole = cw.waves.dipole { position = { 0, 0, 0 }, moment = { 0, 0, 1 }, signal = pulses.signal(4, 5, 0.6) }
    local sim = cw.simulation { radius = 0.8, duration = 6, sources = dipole }
    sim:advance(5)
    assert.error_matches(function() sim:energy() end, "the energy .* is infinite")
    assert.error_matches(function() sim:energy { outer = 0.9 } end, "'outer' is 0.9, outside the ball")
    assert.error_matches(function() sim:energy { inner = 0.5, outer = 0.4 } end, "must not be above")
    assert.error_matches(function() sim:flux { radius = 2 } end, "'radius' is 2, outside the ball")
    sim:close()
    assert.error_matches(function() sim:energy() end, "closed")
  end)
end)

describe("flux", function()
  it("of a dipole adds up to Larmor's formula", function()
    local width = 0.5
    local signal = pulses.signal(0, 4, width)
    local dipole = cw.waves.dipole { position = { 0.2, 0, 0 }, moment = { 0, 0, 1 }, signal = signal }
    local sim = cw.simulation { radius = 1, duration = 9, sources = dipole }
    local flux, midway = cw.monitors.flux(), nil
    sim:run { flux }
    local result = flux:result()
    local exact = 3 * math.sqrt(math.pi) / (4 * width ^ 3) / (6 * math.pi) -- the integral of p''^2 / (6 pi)
    assert.near(exact, result.total, 1e-6 * exact)
    assert.equal(9, result.time[#result.time])
    assert.equal(result.total, result.energy[#result.time])

    local index = #result.time // 2
    sim = cw.simulation { radius = 1, duration = 9, sources = dipole }
    sim:run { cw.at({ result.time[index] }, function() midway = sim:flux() end) }
    assert.near(result.flux[index], midway, 1e-9)
  end)

  it("of several waves, which is interpolated in time, is the flux at each moment", function()
    local other = cw.waves.plane {
      direction = { 0, 1, 0 }, polarization = { 0, 0, 1 }, signal = pulses.signal(3, 6, 0.5),
    }
    local sim, flux = bead { incident = { pulses.plane(4, 5, 0.6), other }, duration = 9 }, cw.monitors.flux()
    sim:run { flux }
    local result = flux:result()
    sim = bead { incident = { pulses.plane(4, 5, 0.6), other }, duration = 9 }
    for i = 1, #result.time, 23 do
      sim:advance(result.time[i])
      assert.near(sim:flux(), result.flux[i], 1e-7)
    end
  end)

  it("refuses to bridge a gap in its readings", function()
    local sim, flux = bead(), cw.monitors.flux { radius = 0.5 }
    sim:run { flux, cw.at({ 2 }, sim.stop) }
    sim:advance(4)
    assert.error_matches(function() sim:run { flux } end, "missed the flux from t = 2")
  end)

  it("of the scattered field and the absorbed energy agree with the cross sections", function()
    local geometry = sphere(0.5, { eps = 2, eps_poles = { cw.poles.conductivity { sigma = 6 } } })
    local sim = bead { geometry = geometry, duration = 16 }
    local absorbed, scattered = cw.monitors.flux { radius = 0.5 }, cw.monitors.flux { part = "scattered" }
    sim:run { absorbed, scattered }
    local exact, step = { absorption = 0, scattering = 0 }, 0.25
    for omega = step / 2, 12, step do -- Parseval's theorem
      local areas = cw.mie({ geometry = geometry, omega = omega }):cross_sections()
      local spectrum = math.exp(-((omega - 4) * 0.6) ^ 2 / 2) + math.exp(-((omega + 4) * 0.6) ^ 2 / 2)
      for key, sum in pairs(exact) do
        exact[key] = sum + areas[key] * spectrum ^ 2 * 0.6 ^ 2 / 2 * step
      end
    end
    assert.near(exact.absorption, -absorbed:result().total, 1e-5 * exact.absorption)
    assert.near(exact.scattering, scattered:result().total, 1e-5 * exact.scattering)
  end)
end)

describe("cw.stop_when_decayed", function()
  it("stops once the fields have fallen to its level", function()
    local stops = {}
    for i, level in ipairs { 1e-2, 1e-4 } do
      local sim, peak = bead { duration = 500 }, 0
      local watch = cw.every(0.25, function() peak = support.max(peak, sim:energy { outer = 0.5 }) end, { to = 8 })
      assert.is_false(sim:run { watch, cw.stop_when_decayed { level = level } })
      assert.is_true(sim:energy() < 2 * level ^ 2 * peak)
      stops[i] = sim.time
    end
    assert.is_true(stops[1] < stops[2])
  end)

  it("waits for the last pulse, even in an empty ball", function()
    for _, geometry in ipairs { {}, sphere(0.5, { eps = 1.5 }) } do
      local waves = { pulses.plane(4, 5, 0.6), pulses.plane(4, 40, 0.6) }
      local sim = bead { geometry = geometry, incident = waves, duration = 100 }
      sim:run { cw.stop_when_decayed() }
      assert.is_true(sim.time > 43 and sim.time < 60)
    end
  end)

  it("stops once initial fields or a current have radiated all that they had", function()
    local function swirl(x, y, z)
      local g = math.exp(-(x * x + y * y + z * z) / 0.03)
      return -y * g, x * g, 0
    end
    local sim, flux = cw.simulation { radius = 1, duration = 10, initial = { E = swirl } }, cw.monitors.flux()
    local exact = (math.pi * 0.015) ^ 1.5 * 0.015 / 2
    assert.near(exact, sim:energy(), 1e-6 * exact)
    assert.is_false(sim:run { flux, cw.stop_when_decayed() })
    assert.near(exact, flux:result().total, 1e-6 * exact)

    local current = cw.sources.current { J = swirl, signal = pulses.signal(4, 5, 0.6) }
    sim = cw.simulation { radius = 1, duration = 20, tolerance = 1e-4, sources = current }
    assert.is_false(sim:run { cw.stop_when_decayed() })
    assert.is_true(sim.time > 8)
  end)

  it("never stops a wave that stays on", function()
    local signal = cw.signals.continuous { omega = 4, delay = 5, width = 0.6 }
    local wave = cw.waves.plane { direction = { 1, 0, 0 }, polarization = { 0, 0, 1 }, signal = signal }
    assert.is_true(bead({ incident = wave }):run { cw.stop_when_decayed { level = 1 } })
  end)
end)
