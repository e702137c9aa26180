-- Cross sections, far fields and complex fields from one pulse, against the Mie series and closed forms.
local cw = require "cloakwave"
local exact_values = require("exact").values
local pulses = require "pulses"
local support = require "support"

local bead, plane, sphere = pulses.bead, pulses.plane, pulses.sphere
local BAND = { 2, 3.3, 4, 5.1, 6 }

local warnings

---@return table monitor after a run of the simulation
local function run(sim, kind, given)
  local monitor = cw.monitors[kind](given)
  sim:run { monitor }
  return monitor
end

local function assert_relative(expected, actual, limit)
  assert.is_true(math.abs(actual / expected - 1) <= limit, ("%.10g is not %.10g"):format(actual, expected))
end

local function assert_vector(expected, actual, limit)
  for i = 1, 3 do
    assert.near(expected[i].re, actual[i].re, limit)
    assert.near(expected[i].im, actual[i].im, limit)
  end
end

local function assert_matches_mie(result, scene, limit)
  for k, omega in ipairs(result.omega) do
    scene.omega = omega
    local exact = cw.mie(scene):cross_sections()
    for _, key in ipairs { "scattering", "absorption", "extinction" } do
      assert.near(exact[key], result[key][k], limit * exact.extinction)
    end
  end
end

---Asserts that a warning holds this text, and forgets all of them.
local function assert_warned(text)
  assert.matches(text, table.concat(warnings, "\n"), 1, true)
  warnings = support.listen()
end

local function reference_rows(case)
  local rows = { omega = {}, scattering = {}, extinction = {} }
  for line in io.lines "tests/data/cross-sections.csv" do
    local name, omega, scattering, extinction = line:match "([^,]+),([^,]+),([^,]+),([^,]+)"
    if name == case then
      table.insert(rows.omega, tonumber(omega))
      table.insert(rows.scattering, tonumber(scattering))
      table.insert(rows.extinction, tonumber(extinction))
    end
  end
  assert(#rows.omega > 0)
  return rows
end

before_each(function()
  warnings = support.listen()
end)

-- Every warning is either expected by its test or a failure.
after_each(function()
  cw.configure { on_warning = false }
  assert.same({}, warnings)
end)

describe("cw.monitors.cross_sections", function()
  local metal = cw.medium {
    eps = 1.5,
    eps_poles = {
      cw.poles.drude { plasma = 25, gamma = 0.8 },
      cw.poles.lorentz { omega = 14, gamma = 2, strength = 1.2 },
    },
  }
  local cloak = cw.media.pendry { omega = 30, gamma_e = 0.5, gamma_m = 0.05 }
  local cases = {
    { "glass-sphere", 1, 22, sphere(1, { index = 2 }), plane(6, 4.5, 0.5) },
    { "conducting-sphere", 1, 6, { cw.sphere { radius = 0.5, medium = cw.media.pec } }, plane(20, 2.5, 0.2) },
    { "cloak-oblique", 0.8, 16, { cw.shell { inner = 0.2, outer = 0.45, medium = cloak } }, plane(30, 3, 0.3) },
    {
      "metal-shell", 0.8, 13,
      { sphere(0.3, { eps = 2.25 })[1], cw.shell { inner = 0.3, outer = 0.4, medium = metal } },
      plane(12, 3, 0.3),
    },
  }
  for _, case in ipairs(cases) do
    it("meets the reference rows of " .. case[1], function()
      local exact = reference_rows(case[1])
      local sim = cw.simulation { radius = case[2], duration = case[3], geometry = case[4], incident = case[5] }
      local result = run(sim, "cross_sections", { omega = exact.omega }):result()
      assert.same(exact.omega, result.omega)
      for k in ipairs(exact.omega) do
        assert_relative(exact.scattering[k], result.scattering[k], 1e-4)
        assert_relative(exact.extinction[k], result.extinction[k], 1e-4)
        assert.near(exact.extinction[k] - exact.scattering[k], result.absorption[k], 1e-4 * exact.extinction[k])
      end
    end)
  end

  it("gives Rayleigh's law for a small sphere", function()
    local sim = bead { radius = 0.002, geometry = sphere(0.002, { eps = 3 }), duration = 12 }
    local result = run(sim, "cross_sections", { omega = BAND }):result()
    for k, omega in ipairs(BAND) do
      assert_relative(8 * math.pi / 3 * omega ^ 4 * 0.002 ^ 6 * (2 / 5) ^ 2, result.scattering[k], 1e-4)
      assert.equal(0, result.absorption[k])
    end
  end)

  it("resolves the absorption of a small sphere, however weak", function()
    for _, sigma in ipairs { 1, 1e-5, 1e-12 } do
      local geometry = sphere(0.005, { eps = 3, eps_poles = { cw.poles.conductivity { sigma = sigma } } })
      local result = run(bead { radius = 0.01, geometry = geometry }, "cross_sections", { omega = BAND }):result()
      assert_matches_mie(result, { geometry = geometry }, 1e-5)
      for k, omega in ipairs(BAND) do
        assert_relative(cw.mie({ geometry = geometry, omega = omega }):cross_sections().absorption,
          result.absorption[k], 1e-5)
      end
    end
  end)

  for _, case in ipairs { "weak-absorption", "faint-sphere", "sharp-resonance" } do
    it("meets the exact values of " .. case, function() exact_values(case) end)
  end

  it("warns of a resonance too sharp for the run, with an error that covers the miss", function()
    local omega, exact = 4.594894552418861, 15.844124 -- its Q is 8.4e8
    for _, case in ipairs { { 300, 1e-6 }, { 60, 1e-6 }, { 100, 1e-3 } } do
      local sim = cw.simulation {
        radius = 1, duration = case[1], tolerance = case[2], geometry = sphere(1, { index = 3.5 }),
        incident = plane(omega, 4.5, 0.5),
      }
      local result = run(sim, "cross_sections", { omega = omega }):result()
      assert_warned "too sharp"
      assert.near(exact, result.scattering[1], result.error[1])
      assert.is_true(result.error[1] < result.scattering[1]) -- one multipole scatters no more than it gets
    end
  end)

  it("warns of a resonance in a degree that the pulse is too weak to have stepped", function()
    local omega = 4.594894552418861
    local sim = cw.simulation {
      radius = 1, duration = 130, tolerance = 1e-2, geometry = sphere(1, { index = 3.5 }),
      incident = plane(omega, 30, 5),
    }
    assert.is_true(sim:info().lmax < 12)
    local result = run(sim, "cross_sections", { omega = omega, tolerance = 0.1 }):result()
    assert_warned "resonance"
    assert.near(15.844124, result.scattering[1], result.error[1])
  end)

  it("counts a coarse lmax or time step in its error", function()
    for _, coarse in ipairs { { lmax = 4 }, { stepper = cw.steppers.newmark { dt = 0.02 } } } do
      local result = run(bead(coarse), "cross_sections", { omega = BAND }):result()
      assert_warned "misses its own tolerance"
      for k, omega in ipairs(BAND) do
        local exact = cw.mie({ geometry = sphere(0.5, { eps = 3 }), omega = omega }):cross_sections()
        assert.near(exact.scattering, result.scattering[k], result.error[k])
      end
    end
  end)

  it("knows of an echo that is still inside the body", function()
    local geometry = sphere(1, { index = 4 })
    for _, duration in ipairs { 6, 8, 10, 14 } do
      local sim = cw.simulation {
        radius = 1, duration = duration, tolerance = 1e-4, geometry = geometry, incident = plane(6, 2, 0.25),
      }
      local result = run(sim, "cross_sections", { omega = 6, tolerance = 1e-3 }):result()
      assert_warned "too short"
      assert.near(cw.mie({ geometry = geometry, omega = 6 }):cross_sections().scattering, result.scattering[1],
        result.error[1])
    end
  end)

  it("needs the same duration in a larger ball", function()
    local geometry = { cw.sphere { radius = 0.5, medium = cw.media.pec } }
    local sim = cw.simulation { radius = 4, duration = 5.5, geometry = geometry, incident = plane(20, 2.5, 0.2) }
    assert_matches_mie(run(sim, "cross_sections", { omega = { 12, 20, 28 } }):result(), { geometry = geometry }, 1e-6)
  end)

  it("holds a cloak's faint areas at its design frequency to their own size", function()
    local medium = cw.media.pendry { omega = 40, gamma = 0.001 }
    local geometry = { cw.shell { inner = 0.15, outer = 0.35, medium = medium } }
    local sim = cw.simulation { radius = 0.4, duration = 18, geometry = geometry, incident = plane(40, 4, 0.5) }
    run(sim, "cross_sections", { omega = { 37, 40, 43 } }):result()
    assert_warned "at omega = 40 the relative error"
  end)

  it("warns where a metal's fit ends within the frequencies", function()
    local geometry = { cw.sphere { radius = 0.04, medium = cw.media.gold { unit = 1e-6 } } }
    local sim = cw.simulation { radius = 0.05, duration = 12, geometry = geometry, incident = plane(16, 2.8, 0.36) }
    assert.same({}, warnings)
    run(sim, "cross_sections", { omega = { 16, 25.5 } })
    assert_warned "the fit of gold holds"
  end)

  it("warns that it sees only the real part of complex fields", function()
    local medium = cw.media.pendry { omega = 4, gamma = 1, plasma = "complex" }
    local geometry = { cw.shell { inner = 0.25, outer = 0.5, medium = medium } }
    run(bead { geometry = geometry, tolerance = 1e-3 }, "cross_sections", { omega = 4 }):result()
    assert_warned "real part"
  end)

  it("finds nothing in an empty ball", function()
    assert.near(0, run(bead { geometry = {} }, "cross_sections", { omega = 4 }):result().extinction[1], 1e-12)
  end)

  it("works in a magnetic background, in metres, with any plane wave", function()
    local unit = 1e-9
    local lossy = { eps = 5, eps_poles = { cw.poles.debye { tau = 0.3 * unit, strength = 2 } } }
    local scene = { geometry = sphere(0.5 * unit, lossy), background = cw.medium { eps = 1.8, mu = 1.2 } }
    local wave = cw.waves.plane {
      direction = { 1, 2, 2 },
      polarization = { 2, 1, -2 },
      ellipticity = 0.6,
      amplitude = 1e5,
      signal = pulses.signal(8 / unit, 6 * unit, 0.7 * unit),
    }
    local sim = bead {
      radius = 0.5 * unit, duration = 24 * unit, geometry = scene.geometry, background = scene.background,
      incident = wave,
    }
    assert_matches_mie(run(sim, "cross_sections", { omega = { 6 / unit, 8 / unit, 9.5 / unit } }):result(), scene, 1e-5)
  end)

  it("takes a wave that stays on, or a plain function", function()
    local signals = {
      cw.signals.continuous { omega = 4, delay = 4, width = 0.4 },
      function(t) return (t - 4) * math.exp(-((t - 4) / 0.5) ^ 2) end,
    }
    for _, signal in ipairs(signals) do
      local wave = cw.waves.plane { direction = { 0, 0, 1 }, polarization = { 1, 0, 0 }, signal = signal }
      local result = run(bead { incident = wave }, "cross_sections", { omega = BAND }):result()
      assert_matches_mie(result, { geometry = sphere(0.5, { eps = 3 }) }, 1e-5)
    end
  end)

  it("goes on after a stop, and outlives its simulation", function()
    local sim, monitor = bead { duration = 1000 }, cw.monitors.cross_sections { omega = BAND }
    sim:run { monitor, cw.at({ 5.3 }, sim.stop) }
    monitor:result()
    assert_warned "too short"
    sim:run { monitor, cw.stop_when_decayed {} }
    assert.is_true(sim.time < 200)
    sim:close()
    assert_matches_mie(monitor:result(), { geometry = sphere(0.5, { eps = 3 }) }, 1e-5)
  end)

  it("is right or warns, for random spheres and durations", function()
    math.randomseed(4)
    local quiet = 0
    for _ = 1, 12 do
      local pole = cw.poles.lorentz { omega = 2 + 6 * math.random(), gamma = math.random() ^ 3, strength = 1 }
      local geometry = sphere(0.3 + 0.4 * math.random(), { eps = 1 + 8 * math.random(), eps_poles = { pole } })
      local sim = bead { geometry = geometry, duration = 8 + 30 * math.random() }
      local result = run(sim, "cross_sections", { omega = BAND }):result()
      if #warnings > 0 then
        assert_warned "too short"
      else
        quiet = quiet + 1
        assert_matches_mie(result, { geometry = geometry }, 1e-4)
      end
    end
    assert.is_true(quiet >= 3 and quiet < 12)
  end)

  it("warns of a run that is too short", function()
    for _, duration in ipairs { 0.1, 3, 7 } do
      run(bead { duration = duration }, "cross_sections", { omega = BAND }):result()
      assert_warned "too short"
    end
  end)

  it("warns of frequencies outside the band, and gives NaN where it knows nothing", function()
    local result = run(bead(), "cross_sections", { omega = { 4, 10.5, 1e9 } }):result()
    assert_warned "2 of 3 frequencies lie outside the pulse's band"
    assert.is_true(result.scattering[1] > 0 and result.scattering[2] > 0)
    assert.is_true(result.scattering[3] ~= result.scattering[3])
  end)

  it("is right for a wave that came before t = 0, or before the monitor", function()
    for _, case in ipairs { { delay = 0 }, { delay = -20 }, { delay = 5, from = 5.5 }, { delay = 5, from = 20 } } do
      local sim = bead { incident = plane(4, case.delay, 0.6) }
      sim:advance(case.from or 0)
      local result = run(sim, "cross_sections", { omega = BAND }):result()
      assert_matches_mie(result, { geometry = sphere(0.5, { eps = 3 }) }, 1e-5)
    end
  end)

  it("warns of a wave that is switched on suddenly", function()
    local wave = cw.waves.plane {
      direction = { 1, 0, 0 },
      polarization = { 0, 0, 1 },
      signal = function(t) return math.cos(4 * t) / (1 + math.exp(2 * t - 8)) end,
    }
    run(bead { incident = wave, tolerance = 1e-3 }, "cross_sections", { omega = 4 }):result()
    assert_warned "jumps at t = 0"
  end)

  it("refuses what it cannot measure", function()
    local monitor = cw.monitors.cross_sections { omega = 4 }
    assert.error_matches(function() monitor:result() end, "no result yet")
    assert.error_matches(function() monitor.result() end, "with a colon")
    assert.error_matches(function() cw.monitors.cross_sections { omega = {} } end, "'omega' must be")
    assert.error_matches(function() cw.monitors.cross_sections { omega = { 1, -1 } } end, "'omega%[2%]' must be")
    local two = bead { incident = { plane(4, 5, 0.6), plane(3, 5, 0.6) } }
    assert.error_matches(function() two:run { monitor } end, "needs one plane wave")
    local gated = cw.waves.plane {
      direction = { 1, 0, 0 },
      polarization = { 0, 0, 1 },
      signal = cw.signals.harmonic { omega = 4 },
      gate = function(t) return 1 - math.exp(-t ^ 4) end,
    }
    assert.error_matches(function() bead({ incident = gated, duration = 3 }):run { monitor } end, "has no spectrum")
    warnings = support.listen()
  end)
end)

describe("cw.monitors.far_field", function()
  local DIRECTIONS = { { 1, 0, 0 }, { -1, 0, 0 }, { 0, 0, 1 }, { 0.36, -0.48, 0.8 } }

  it("gives the amplitudes and radar cross sections of the Mie series", function()
    local background = cw.medium { eps = 1.3 }
    local far = run(bead { background = background }, "far_field", { omega = BAND })
    for k, omega in ipairs(BAND) do
      local mie = cw.mie { geometry = sphere(0.5, { eps = 3 }), background = background, omega = omega }
      for _, direction in ipairs(DIRECTIONS) do
        assert_vector(mie:amplitude(direction), far:amplitude(direction)[k], 1e-6)
      end
      assert_relative(mie:radar_cross_section(), far:radar_cross_section()[k], 1e-5)
      assert_relative(mie:radar_cross_section { 0, 1, 0 }, far:radar_cross_section({ 0, 1, 0 })[k], 1e-5)
      assert_relative(mie:cross_sections().scattering * math.sqrt(1.3) / 2, far:result().power[k], 1e-5)
    end
  end)

  -- cw.monitors.cross_sections takes a lossless body's extinction from its scattering, so it cannot show this.
  it("obeys the optical theorem for a lossless body", function()
    local far = run(bead(), "far_field", { omega = BAND })
    for k, omega in ipairs(BAND) do
      assert_relative(2 * far:result().power[k], 4 * math.pi / omega * far:amplitude({ 1, 0, 0 })[k][3].im, 1e-6)
    end
  end)

  -- The shell is made of the background, so only the way that the dipole is stepped changes with its place.
  for _, kind in ipairs { "electric", "magnetic" } do
    for _, x in ipairs { 0.1, 0.65, 2.5 } do
      it(("gives the pattern and power of the %s dipole at x = %g"):format(kind, x), function()
        local eps, mu, omega = 1.5, 1.2, 4
        local medium, k = { eps = eps, mu = mu }, omega * math.sqrt(eps * mu)
        local dipole = cw.waves.dipole {
          position = { x, 0, 0 }, moment = { 0, 0, 2 }, kind = kind, signal = pulses.signal(4, 5, 0.6),
        }
        local sim = cw.simulation {
          radius = 0.8, duration = 18, geometry = sphere(0.3, medium), background = cw.medium(medium),
          [x < 0.8 and "sources" or "incident"] = dipole,
        }
        local far = run(sim, "far_field", { omega = omega })
        local size = 2 * k ^ 2 / (4 * math.pi) * (kind == "electric" and 1 / eps or math.sqrt(mu / eps))
        for _, n in ipairs(DIRECTIONS) do
          local shape = kind == "electric" and { -n[3] * n[1], -n[3] * n[2], 1 - n[3] ^ 2 } or { -n[2], n[1], 0 }
          local exact, phase = {}, -k * n[1] * x
          for i = 1, 3 do
            exact[i] = { re = size * shape[i] * math.cos(phase), im = size * shape[i] * math.sin(phase) }
          end
          assert_vector(exact, far:amplitude(n)[1], 1e-5 * size)
        end
        assert_relative(size ^ 2 * 8 * math.pi / 3 / (2 * math.sqrt(mu / eps)), far:result().power[1], 1e-5)
        assert.error_matches(function() far:radar_cross_section() end, "needs one plane wave")
      end)
    end
  end

  it("sees a dipole in a layer that reaches the ball's surface", function() exact_values "dipole-in-outer-layer" end)

  it("sees a dipole beside a sphere as reciprocity demands", function()
    local position, omega = { 0.3, 0.6, 0.5 }, 4
    local dipole = cw.waves.dipole { position = position, moment = { 0, 1, 0 }, signal = pulses.signal(4, 5, 0.6) }
    local mie = cw.mie { geometry = sphere(0.5, { eps = 3 }), omega = omega }
    for _, part in ipairs { "total", "scattered" } do
      local far = run(bead { incident = dipole, radius = 0.6 }, "far_field", { omega = omega, part = part })
      local back = far:amplitude({ -1, 0, 0 })[1][3]
      local _, field = mie:sample("E", position[1], position[2], position[3], part)
      assert.near(omega ^ 2 / (4 * math.pi) * field.re, back.re, 1e-5)
      assert.near(omega ^ 2 / (4 * math.pi) * field.im, back.im, 1e-5)
    end
  end)

  it("adds the patterns of several waves before it squares them", function()
    local other = cw.waves.plane {
      direction = { 0.6, 0.8, 0 }, polarization = { 0, 0, 1 }, signal = pulses.signal(3.5, 5.5, 0.6),
    }
    local far = run(bead { incident = { plane(4, 5, 0.6), other } }, "far_field", { omega = 4 })
    local integral, rings, azimuths = 0, 40, 24
    for i = 1, rings do -- Fejer's rule in cos(theta)
      local theta, weight = math.pi * (i - 0.5) / rings, 1
      for j = 1, rings // 2 do
        weight = weight - 2 * math.cos(2 * j * theta) / (4 * j * j - 1)
      end
      for j = 1, azimuths do
        local phi, s = 2 * math.pi * j / azimuths, math.sin(theta)
        for _, f in ipairs(far:amplitude({ s * math.cos(phi), s * math.sin(phi), math.cos(theta) })[1]) do
          integral = integral + (f.re ^ 2 + f.im ^ 2) * weight * 4 * math.pi / (rings * azimuths)
        end
      end
    end
    assert_relative(integral / 2, far:result().power[1], 1e-10)
  end)
end)

describe("cw.monitors.fields", function()
  local points = { { 0, 0, 0 }, { 0, 0, 0.3 }, { 0.3, 0, 0 }, { 0.2, -0.5, 0.4 }, { 0, 0.8, 0 } }
  for i = 1, 60 do -- more radii than an element has nodes
    points[#points + 1] = { 0.1 + i / 1000, 0.1, -0.05 }
  end

  for _, case in ipairs { { "E", "total" }, { "H", "scattered" }, { "D", "total" }, { "B", "incident" } } do
    it(("gives the %s %s of the Mie series"):format(case[2], case[1]), function()
      local field, part = table.unpack(case)
      local sim = bead { incident = plane(4, field == "E" and 0.5 or 5, 0.6) }
      local result = run(sim, "fields", { omega = BAND, points = points, field = field, part = part }):result()
      for k, omega in ipairs(BAND) do
        local mie = cw.mie { geometry = sphere(0.5, { eps = 3 }), omega = omega }
        for i, p in ipairs(points) do
          assert_vector({ mie:sample(field, p[1], p[2], p[3], part) }, result.values[k][i], 2e-5)
        end
      end
    end)
  end

  it("follows the Mie series round an infinite field at the centre, which gets a warning", function()
    for _, along in ipairs { "radial", "tangential" } do
      local geometry = sphere(0.5, { eps = 2, eps_poles = cw.poles.drude { plasma = 8, gamma = 1, along = along } })
      local sim = bead { geometry = geometry, duration = 36 }
      assert_warned "infinite at the centre"
      local found = run(sim, "fields", { omega = 4, points = { { 0.01, 0, 0.01 } } }):result().values[1][1]
      assert_vector({ cw.mie({ geometry = geometry, omega = 4 }):sample("E", 0.01, 0, 0.01) }, found, 1e-5)
    end
  end)

  it("gives the plain Fourier transform of a wave that has no signal", function()
    local wave = cw.waves.custom {
      E = function(x, _, _, t) return 0, 0, math.exp(-(t - 5 - x) ^ 2 / (2 * 0.5 ^ 2)) end,
    }
    local sim = cw.simulation { radius = 0.3, duration = 12, geometry = sphere(0.2, {}), incident = wave }
    local value = run(sim, "fields", { omega = 3, points = { { 0.1, 0, 0 } } }):result().values[1][1][3]
    local size = 0.5 * math.sqrt(2 * math.pi) * math.exp(-(3 * 0.5) ^ 2 / 2)
    assert.near(size * math.cos(3 * 5.1), value.re, 1e-6)
    assert.near(size * math.sin(3 * 5.1), value.im, 1e-6)
  end)

  it("counts the simulation's share in its error, which a small imaginary part may not survive", function()
    local omega, at = 0.0006, { 0, 0, 11 }
    local sim = cw.simulation {
      radius = 12, duration = 200 / omega, geometry = sphere(10, { index = 1.5 }),
      sources = cw.waves.dipole {
        position = at, moment = { 0, 0, 1 }, signal = pulses.signal(omega, 35 / omega, 5 / omega),
      },
    }
    local fields = cw.monitors.fields { omega = omega, points = { at } }
    local decay = cw.monitors.decay_rate { omega = omega }
    sim:run { fields, decay }
    local result, factor = fields:result(), 6 * math.pi / omega ^ 3
    assert.near(2.07925, 1 + factor * result.values[1][1][3].im, factor * result.error[1])
    assert_relative(2.07925, decay:result().total[1], 1e-5)
  end)

  it("warns of a short run, and refuses points outside the ball", function()
    run(bead { duration = 7 }, "fields", { omega = 4, points = { { 0, 0, 0.4 } } }):result()
    assert_warned "too short"
    assert.error_matches(function() run(bead(), "fields", { omega = 4, points = { { 1, 0, 0 } } }) end, "outside the")
    assert.error_matches(function() cw.monitors.fields { omega = 4, points = {} } end, "'points' is empty")
  end)
end)
