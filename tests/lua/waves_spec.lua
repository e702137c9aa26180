-- Plane waves, beams and multipoles against closed forms, and the arithmetic of waves.
local cw = require "cloakwave"
local support = require "support"

local OMEGA = 14
local pulse = cw.signals.gaussian { omega = OMEGA, delay = 3, width = 0.4 }
local steady = cw.signals.continuous { omega = OMEGA, delay = -4, width = 0.5 }
local POINTS = { { 0, 0, 0 }, { 0.1, 0.2, -0.15 }, { -0.29, 0, 0 }, { 0.2, -0.3, 0.25 } }

local function with(base, changes)
  for key, value in pairs(changes or {}) do
    base[key] = value
  end
  return base
end

local function along_z(kind, changes)
  return cw.waves[kind](with({ direction = { 0, 0, 1 }, polarization = { 1, 0, 0 }, signal = pulse }, changes))
end

local function oblique(changes)
  return along_z("plane", with({ direction = { 1, 2, 2 }, polarization = { 2, 1, -2 } }, changes))
end

---The incident field at one time, as a function of the point.
local function snapshot(wave, time, changes)
  local sim = cw.simulation(with({ radius = 1, duration = time, incident = wave, interface = 0.05 }, changes))
  sim:advance(time)
  return function(x, y, z, field) return { sim:sample(field or "E", x, y, z, "incident") } end
end

local function agree(expected, found, tolerance)
  for i = 1, 3 do
    assert.near(expected[i], found[i], tolerance)
  end
end

local function same_field(expected, found, time)
  local a, b = snapshot(expected, time), snapshot(found, time)
  for _, p in ipairs(POINTS) do
    agree(a(p[1], p[2], p[3]), b(p[1], p[2], p[3]), 1e-7)
    agree(a(p[1], p[2], p[3], "H"), b(p[1], p[2], p[3], "H"), 1e-7)
  end
end

local function bessel_j(n, x)
  local term, sum = 1, 0
  for k = 1, n do
    term = term * x / (2 * k)
  end
  for k = 1, 60 do
    sum, term = sum + term, -term * x * x / (4 * k * (k + n))
  end
  return sum
end

local function fails(text, action, ...)
  local ok, message = pcall(action, ...)
  assert.is_false(ok)
  assert.matches(text, message, 1, true)
end

local warnings
before_each(function() warnings = support.listen() end)
after_each(function() cw.configure { on_warning = false } end)

describe("every built-in wave", function()
  local chirp = cw.signals.chirp { omega = OMEGA, rate = 5, delay = 2, width = 0.4 }
  local waves = {
    plane = oblique(),
    elliptical = oblique { ellipticity = -0.4, signal = chirp },
    ["circular, of a plain function"] = oblique { ellipticity = 1, signal = function(t) return pulse(t - 0.5) end },
    ricker = oblique { signal = cw.signals.ricker { omega = 6, delay = 1 } },
    train = oblique { signal = cw.signals.train { signal = pulse, period = 0.7, count = 9 } },
    beam = along_z("beam", { waist = 0.5, focus = { 0.2, 0.1, -0.3 } }),
    radial = along_z("beam", { waist = 0.5, polarization = "radial" }),
    azimuthal = along_z("beam", { waist = 0.5, polarization = "azimuthal" }),
    vortex = along_z("beam", { waist = 0.5, charge = -2, ellipticity = 1 }),
    bessel = along_z("bessel", { angle = 0.6, charge = 1, focus = { 0.1, 0, 0 } }),
    multipole = cw.waves.multipole { l = 3, m = -2, signal = pulse },
    sum = oblique() - 2 * oblique():rotate { axis = { 0, 1, 0 }, angle = 1 }:shift { 0.2, 0, 0 }:delay(-0.4),
  }
  for name, wave in pairs(waves) do
    it("solves Maxwell's equations and crosses an empty ball: " .. name, function()
      assert.is_true(cw.waves.check(wave, { radius = 0.5, duration = 4 }).residual < 1e-8)
      local sim = cw.simulation { radius = 0.5, duration = 4, interface = 0.3, incident = wave }
      local scattered, peak = 0, 0
      for step = 0, 30 do
        sim:advance(4 * step / 30)
        for _, p in ipairs(POINTS) do
          for _, field in ipairs { "E", "H" } do
            local total = { sim:sample(field, p[1], p[2], p[3]) }
            for i, value in ipairs { sim:sample(field, p[1], p[2], p[3], "scattered") } do
              scattered, peak = support.max(scattered, math.abs(value)), support.max(peak, math.abs(total[i]))
            end
          end
        end
      end
      assert.is_true(peak > 0.01)
      assert.near(0, scattered / peak, 1e-6)
      assert.same({}, warnings)
    end)
  end
end)

describe("a plane wave", function()
  it("has the speed and impedance of its background", function()
    local at = snapshot(along_z("plane", { amplitude = 3 }), 3.1, { background = cw.medium { eps = 4.5, mu = 2 } })
    local e = 3 * pulse(3.1 - 3 * 0.2)
    agree({ e, 0, 0 }, at(0.3, 0.1, 0.2), 1e-12)
    agree({ 4.5 * e, 0, 0 }, at(0.3, 0.1, 0.2, "D"), 1e-12)
    agree({ 0, 1.5 * e, 0 }, at(0.3, 0.1, 0.2, "H"), 1e-12)
    agree({ 0, 3 * e, 0 }, at(0.3, 0.1, 0.2, "B"), 1e-12)
  end)

  it("turns towards direction x E when its ellipticity is positive", function()
    local phase = OMEGA * (1 + 4 - 0.2)
    local expected = { math.cos(phase), 0.5 * math.sin(phase), 0 }
    agree(expected, snapshot(along_z("plane", { signal = steady, ellipticity = 0.5 }), 1)(0, 0, 0.2), 1e-12)
    local stated = cw.signals.custom { value = steady.value, beginning = -9, omega = OMEGA }
    agree(expected, snapshot(along_z("plane", { signal = stated, ellipticity = 0.5 }), 1)(0, 0, 0.2), 1e-8)
  end)

  it("is circular at all the frequencies of a plain function or a wavelet", function()
    local function circular(signal) return along_z("plane", { signal = signal, ellipticity = 1 }) end
    local wide = cw.signals.gaussian { omega = 24, delay = 3, width = 0.3 }
    same_field(circular(wide), circular(function(t) return wide(t) end), 3.2)

    -- The wavelet is the integral of 4 s^2 exp(-s^2) cos(s omega u) / sqrt(pi) ds. Its lowest frequencies fade out.
    local expected = 0
    for s = 0.005, 6, 0.01 do
      expected = expected + 0.04 * s * s * math.exp(-s * s) * math.sin(s * OMEGA * 0.1) / math.sqrt(math.pi)
    end
    local ricker = cw.signals.ricker { omega = OMEGA, delay = 1 }
    agree({ ricker(1.1), expected, 0 }, snapshot(circular(ricker), 1.1)(0, 0, 0), 1e-5)
  end)

  it("is multiplied by its gate, which a delay moves too", function()
    local function gate(t) return 1 - math.exp(-10 * t) end
    local wave = along_z("plane", { signal = cw.signals.harmonic { omega = OMEGA }, gate = gate })
    agree({ gate(0.1) * math.cos(OMEGA * (0.1 - 0.3)), 0, 0 }, snapshot(wave, 0.1)(0, 0, 0.3), 1e-9)
    assert.matches("the gate starts with a jump or a kink", warnings[1])
    snapshot(wave, 0.1, { tolerance = 1e-3 })
    agree({ gate(0.1) * math.cos(OMEGA * (0.1 - 0.3)), 0, 0 }, snapshot(wave:delay(1), 1.1)(0, 0, 0.3), 1e-9)
    assert.matches("the gate has a jump or a kink at t = 1", warnings[2])
  end)

  it("refuses a polarization that is not perpendicular, and offers one", function()
    fails("45 degrees to it; { 1, 0, 0 } would do", along_z, "plane", { polarization = { 1, 0, 1 } })
    fails("'ellipticity' = 1 or -1", along_z, "plane", { polarization = "circular" })
  end)
end)

describe("a beam", function()
  local WAIST, CREST = 0.6, 4 * 2 * math.pi / OMEGA * 3 - 4 -- the signal is 1 at this time
  local QUARTER = math.pi / 2 / OMEGA
  local CUT = 4 * math.exp(-(OMEGA * WAIST / 2) ^ 2) * (OMEGA * WAIST / 2) ^ 2 + 1e-7 -- the evanescent part

  local function beam(changes, time)
    return snapshot(along_z("beam", with({ waist = WAIST, signal = steady }, changes)), time or CREST)
  end

  it("is Gaussian in its focal plane, with unit amplitude", function()
    local at = beam { focus = { 0.2, -0.1, 0.3 } }
    for _, p in ipairs { { 0, 0 }, { -WAIST, 0 }, { 0, WAIST }, { -0.7, 0.5 } } do
      local expected = math.exp(-(p[1] ^ 2 + p[2] ^ 2) / WAIST ^ 2)
      agree({ expected, 0, 0 }, at(0.2 + p[1], -0.1 + p[2], 0.3), CUT)
    end
  end)

  it("follows a pulse at its focus", function()
    agree({ pulse(3.3), 0, 0 }, beam({ signal = pulse, waist = 0.3, focus = { 0, 0.4, 0 } }, 3.3)(0, 0.4, 0), 1e-9)
  end)

  it("does not depend on the ball or the tolerance that chose its plane waves", function()
    for _, given in ipairs { { waist = 0.3 }, { waist = 2 }, { waist = 0.5, focus = { 0.5, 0, -2 }, charge = 3 } } do
      local wave = along_z("beam", given):delay(given.focus and -2 or 0)
      local usual, fine = snapshot(wave, 3.2), snapshot(wave, 3.2, { radius = 1.5, tolerance = 1e-9 })
      for _, p in ipairs { { 0.99, 0, 0 }, { 0, -0.7, 0.7 }, { -0.7, 0, -0.7 }, { 0, 0, 0.99 } } do
        agree(fine(table.unpack(p)), usual(table.unpack(p)), 1e-7)
      end
    end
  end)

  it("has a ring of unit height when it is radial, azimuthal or a vortex", function()
    local ring = WAIST / math.sqrt(2)
    local x, y = 0.6 * ring, 0.8 * ring
    agree({ -0.6, -0.8, 0 }, beam({ polarization = "radial" }, CREST + QUARTER)(x, y, 0), CUT)
    agree({ -0.8, 0.6, 0 }, beam({ polarization = "azimuthal" }, CREST + QUARTER)(x, y, 0), CUT)
    assert.near(math.cos(2 * math.atan(y, x)), beam { charge = 2 }(0.6 * WAIST, 0.8 * WAIST, 0)[1], CUT)
    assert.near(-0.8, beam({ charge = -1 }, CREST + QUARTER)(x, y, 0)[1], CUT)
  end)

  it("has Bessel's profile when it is one cone", function()
    for charge = 0, 2 do
      local at = snapshot(along_z("bessel", { angle = 0.5, charge = charge, signal = steady }), CREST)
      assert.near(bessel_j(charge, OMEGA * 0.8 * math.sin(0.5)), at(0.8, 0, 0)[1], 1e-7)
    end
  end)

  it("is drawn as it is sampled", function()
    local wave = along_z("beam", { waist = 0.4, charge = 1, focus = { 0.1, 0, 0 } })
    local sim = cw.simulation { radius = 0.5, duration = 3, incident = wave, tolerance = 1e-4 }
    sim:advance(3)
    local slice = sim:slice { field = "Ex", plane = "xz", size = 40, extent = 0.3 }
    for i = 1, 40, 13 do
      local offset = (i - 20.5) * 0.6 / 40
      assert.near(sim:sample("E", offset, 0, -offset), slice.values[i][i], 1e-4)
    end
  end)

  it("warns of a waist below the diffraction limit, and refuses impossible sizes", function()
    beam { waist = 0.05 }
    assert.matches("too narrow for the wavelength 0.449", warnings[1])
    fails("limit of 200000 plane waves", beam, { focus = { 1e4, 0, 0 } })
    fails("need a vector", along_z, "beam", { waist = 1, polarization = "radial", charge = 1 })
  end)
end)

describe("a multipole", function()
  it("is a spherical Bessel function times one harmonic, and drives one radial problem", function()
    local x, point = OMEGA * 0.7, { 0.2, 0.3, 0.6 }
    local j2 = (3 / x ^ 2 - 1) * math.sin(x) / x - 3 * math.cos(x) / x ^ 2
    local phi = cw.harmonics.at { l = 2, m = 1, direction = point }.phi
    local scale = -j2 * math.cos(OMEGA * 5) / math.sqrt(6)
    for kind, field in pairs { magnetic = "E", electric = "H" } do
      local at = snapshot(cw.waves.multipole { l = 2, m = 1, kind = kind, signal = steady }, 1)
      agree({ scale * phi[1], scale * phi[2], scale * phi[3] }, at(0.2, 0.3, 0.6, field), 1e-8)
    end
    local wave = cw.waves.multipole { l = 4, m = 3, signal = pulse }
    assert.equal(1, cw.simulation { radius = 0.5, duration = 4, interface = 0.4, incident = wave }:info().problems)
  end)
end)

describe("placing a wave", function()
  local function place(wave)
    return -(wave:shift { 0.1, 0, 0.2 }:rotate { axis = { 0, 0, 2 }, angle = math.pi / 2 } * 6):delay(0.25) / 2
  end
  local later = cw.signals.gaussian { omega = OMEGA, delay = 3.25, width = 0.4 }
  local turned = { polarization = { 0, 1, 0 }, amplitude = -3, signal = later }

  it("moves plane waves and beams", function()
    local beam = along_z("beam", with({ waist = 0.5, focus = { 0, 0.1, 0.2 } }, turned))
    same_field(beam, place(along_z("beam", { waist = 0.5 })), 3.2)
    same_field(along_z("plane", turned):delay(-0.2), place(along_z "plane"), 3.2)
  end)

  it("moves dipoles", function()
    for _, kind in ipairs { "electric", "magnetic" } do
      local signal = cw.signals.custom { value = pulse.value, beginning = 0 }
      local dipole = cw.waves.dipole { position = { 1.4, 0, 0 }, moment = { 0.01, 0, 0 }, signal = signal, kind = kind }
      local moved = { position = { 0, 1.5, 0.2 }, moment = { 0, -0.03, 0 }, signal = later, kind = kind }
      same_field(cw.waves.dipole(moved), place(dipole), 4.5)
    end
  end)

  it("moves custom waves, and still reports their errors at their own line", function()
    local custom = cw.waves.custom {
      E = function(_, _, z, t) return pulse(t - 0.5 - z), 0, 0 end,
      H = function(_, _, z, t) return 0, pulse(t - 0.5 - z), 0 end,
    }
    same_field(along_z("plane", turned):delay(0.3), place(custom), 3.7)
    local line, broken = debug.getinfo(1, "l").currentline, cw.waves.custom { E = function() return 1, 2 end }
    fails(("waves_spec.lua:%d: the function must return three"):format(line), snapshot, place(broken), 1)
  end)

  it("moves currents", function()
    local function blob(x, y, z) return math.exp(-(x * x + y * y + z * z) / 0.005) end
    local function sample(source)
      local sim = cw.simulation { radius = 0.6, duration = 3.5, sources = source, tolerance = 1e-3 }
      sim:advance(3.5)
      return { sim:sample("E", 0.2, 0.1, -0.1) }
    end
    local found = sample(place(cw.sources.current { J = function(...) return blob(...), 0, 0 end, signal = pulse }))
    local function moved(x, y, z) return 0, -3 * blob(x, y - 0.1, z - 0.2), 0 end
    local expected = sample(cw.sources.current { J = moved, signal = later })
    agree(expected, found, 1e-3 * math.abs(expected[2]))
  end)

  it("leaves the original alone, and adds as a list does", function()
    local wave = along_z "plane"
    same_field({ wave, wave, oblique() }, 2 * wave + oblique(), 3.1)
    agree({ pulse(3.1), 0, 0 }, snapshot(wave, 3.1)(0, 0, 0), 1e-12)
  end)

  it("refuses what is no wave or no number", function()
    local wave = along_z "plane"
    fails("'right' must be a wave", function() return wave + 1 end)
    fails("'factor' must be a finite number", function() return wave * wave end)
    fails("must not be 0", function() return wave / 0 end)
    fails("'delay' is missing", wave.delay, 1)
    fails("did you mean 'angle'", wave.rotate, wave, { axis = { 0, 0, 1 }, angel = 1 })
  end)
end)
