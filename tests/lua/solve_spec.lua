-- cw.solve against exact values, closed forms, conservation laws, reciprocity and the solver in time.
local cw = require "cloakwave"
local exact = require "exact"
local support = require "support"

local complex = cw.complex

local function ball(radius, given, center)
  return cw.sphere { radius = radius, medium = cw.medium(given), center = center }
end

local function shell(inner, outer, given)
  return cw.shell { inner = inner, outer = outer, medium = cw.medium(given) }
end

local function plane(direction, polarization, more)
  local given = more or {}
  given.direction, given.polarization = direction, polarization
  return cw.waves.plane(given)
end

local function dipole(position, moment, magnetic)
  return cw.waves.dipole { position = position, moment = moment, kind = magnetic and "magnetic" or nil }
end

local function dot(a, b) return a[1] * b[1] + a[2] * b[2] + a[3] * b[3] end

local function agree(expected, found, tolerance, scale)
  local size = scale or (complex(0, 0) + expected):abs()
  local gap = (complex(0, 0) + expected - found):abs()
  assert(gap <= tolerance * size, ("%s for %s: off by %g"):format(found, expected, gap / size))
end

local function agree_lists(expected, found, tolerance)
  local scale = 0
  for _, value in ipairs(expected) do
    scale = support.max(scale, (complex(0, 0) + value):abs())
  end
  assert(scale > 0 and #expected == #found)
  for i, value in ipairs(expected) do
    agree(value, found[i], tolerance, scale)
  end
end

local function fails(text, action, ...)
  assert.matches(text, select(2, pcall(action, ...)), 1, true)
end

local COATED = { ball(0.3, { eps = { re = -3, im = 0.4 } }), shell(0.3, 0.7, { eps = 2.5, mu = 1.2 }),
  shell(0.7, 1, { eps = { radial = 2, tangential = { re = 3, im = 0.1 } } }) }
local PAIR = { ball(0.4, { eps = { re = 3, im = 0.2 } }, { 0, 0.7, 0 }),
  ball(0.3, { index = 1.6 }, { 0.2, -0.6, 0.1 }) }
local OBLIQUE = plane({ 1, 2, 2 }, { 2, 1, -2 }, { ellipticity = 0.4 })

describe("cw.solve meets", function()
  for _, name in ipairs { "decay-near-gold", "decay-near-bead", "forces-on-sphere" } do
    it(name, function() exact.values(name) end)
  end

  it("the optical theorem, in random bodies and units", function()
    math.randomseed(15)
    for trial = 1, 40 do
      local unit, size = 10 ^ (18 * math.random() - 9), 10 ^ (4 * math.random() - 2)
      local function medium() return { eps = { re = 12 * math.random() - 4, im = 10 ^ (4 * math.random() - 3) } } end
      local geometry = { ball(0.6 * unit, medium()), shell(0.8 * unit, unit, medium()) }
      if trial % 4 == 0 then
        size, geometry[3] = math.min(size, 3), ball(unit / 2, medium(), { 0, 3 * unit, 0 })
      end
      local solution = cw.solve { omega = size / unit, geometry = geometry, incident = 3 * OBLIQUE,
        background = cw.medium { eps = 1.5, mu = 1.1 } }
      local E, F, forward = { solution:sample("E", 0, 0, 0, "incident") }, solution:amplitude { 1, 2, 2 }, 0
      for i = 1, 3 do
        forward = forward + (E[i]:conj() * F[i]).im / (9 * 1.16)
      end
      local areas, shares, sum = solution:cross_sections(), solution:multipoles(), 0
      agree(4 * math.pi * forward * unit / (size * math.sqrt(1.65)), areas.extinction, 1e-6)
      for l, area in ipairs(shares.electric) do
        sum = sum + area + shares.magnetic[l]
      end
      agree(areas.scattering, sum, 1e-6)
    end
  end)

  it("reciprocity, between dipoles in any layers", function()
    local places = { { 0.1, 0.2, -0.1 }, { 0.3, -0.4, 0.2 }, { 0, 0.6, 0.8 * 1.002 }, { 2, 1, -3 } }
    local p, q = { 1, 2, -1 }, { -2, 0.5, 1 }
    for i, here in ipairs(places) do
      local there = places[i % #places + 1]
      local function solve(source) return cw.solve { omega = 3, geometry = COATED, sources = source } end
      local from_there = solve(dipole(there, q))
      local E = { from_there:sample("E", table.unpack(here)) }
      agree(dot(E, p), dot({ solve(dipole(here, p)):sample("E", table.unpack(there)) }, q), 1e-9)
      local B = { from_there:sample("B", table.unpack(here)) }
      agree(-dot(B, p), dot({ solve(dipole(here, p, true)):sample("E", table.unpack(there)) }, q), 1e-9)
    end
  end)

  it("reciprocity, between a dipole's far field and a plane wave's near field", function()
    for _, geometry in ipairs { COATED, PAIR } do
      for _, at in ipairs { { 0.2, -0.5, 0.1 }, { 0.5, 0.2, 1.1 } } do
        local F = cw.solve({ omega = 2, geometry = geometry, sources = dipole(at, { 1, 2, 3 }) }):amplitude { 0, 3, 4 }
        local lit = cw.solve { omega = 2, geometry = geometry, incident = plane({ 0, -3, -4 }, { 0, 4, -3 }) }
        agree(dot({ lit:sample("E", table.unpack(at)) }, { 1, 2, 3 }) / math.pi, dot(F, { 0, 0.8, -0.6 }), 2e-6)
      end
    end
  end)

  it("the monitors of a run in time", function()
    local geometry = { ball(0.3, { eps = 3, eps_poles = cw.poles.conductivity { sigma = 2 } }),
      shell(0.3, 0.5, { eps = 2 }) }
    local signal = cw.signals.gaussian { omega = 5, delay = 5, width = 0.6 }
    local point, omega = { 0.2, 0.6, -0.1 }, { 4, 6.5 }
    local waves = { plane({ 1, 2, 2 }, { 2, 1, -2 }, { signal = signal }),
      cw.waves.dipole { position = { 0.5, 0.5, 0.2 }, moment = { 1, 0, 1 }, signal = signal } }
    for i, wave in ipairs(waves) do
      local fields = cw.monitors.fields { omega = omega, field = "H", points = { point } }
      local areas = i == 1 and cw.monitors.cross_sections { omega = omega } or nil
      cw.simulation({ radius = 1, duration = 25, geometry = geometry, incident = wave }):run { fields, areas }
      for k = 1, #omega do
        local solution = cw.solve { omega = omega[k], geometry = geometry, incident = wave }
        agree_lists({ solution:sample("H", table.unpack(point)) }, fields:result().values[k][1], 2e-5)
        if areas then
          agree(solution:cross_sections().scattering, areas:result().scattering[k], 1e-5)
          agree(solution:cross_sections().absorption, areas:result().absorption[k], 1e-5)
        end
      end
    end
  end)

  it("the quasi-static absorption of a tiny coated sphere, however weak the loss", function()
    for _, size in ipairs { 1e-5, 1e-9 } do
      for case = 1, 6 do
        local loss = case % 2 == 0 and 1e-13 or 1e-7
        local core, coat = complex(3, case <= 2 and loss or 0), complex(case > 4 and -7 or 20, case > 2 and loss or 0)
        local across = size == 1e-5 and complex(coat.re * (1 + 1e-15), coat.im) or coat -- which takes Taylor series
        local geometry = { ball(0.5, { eps = core }), shell(0.5, 1, { eps = { radial = coat, tangential = across } }) }
        local alpha = ((coat - 1) * (core + 2 * coat) + (core - coat) * (1 + 2 * coat) / 8)
          / ((coat + 2) * (core + 2 * coat) + (2 * coat - 2) * (core - coat) / 8)
        agree(4 * math.pi * size * alpha.im, cw.mie({ omega = size, geometry = geometry }):cross_sections().absorption,
          1e-6)
      end
    end
  end)

  -- The shell screens E, so the core absorbs through the eddy field omega r H / 2 alone.
  it("the eddy loss of a tiny core in a dense shell", function()
    for _, loss in ipairs { 1e-12, 1e-3, 10 } do
      local geometry = { ball(0.5, { eps = complex(3, loss) }), shell(0.5, 1, { eps = 1e11 }) }
      local absorption = cw.mie({ omega = 1e-8, geometry = geometry }):cross_sections().absorption
      local screened = 9 / (2e11 * (1 - 0.5 ^ 3))
      agree(1e-8 * loss * (4 * math.pi / 3) * 0.5 ^ 3 * (1e-16 * 0.5 ^ 2 / 10 + screened ^ 2), absorption, 1e-5)
    end
  end)

  it("Rayleigh's areas in an absorbing background", function()
    local host, eps, omega = complex(2, 0.5), complex(5, 1), 1e-4
    local areas = cw.solve({ omega = omega, background = cw.medium { eps = host }, geometry = ball(1, { eps = eps }),
      incident = OBLIQUE }):cross_sections()
    local k, alpha = omega * host:sqrt(), (eps - host) / (eps + 2 * host)
    agree(8 * math.pi / 3 * (k * k * alpha):abs() ^ 2, areas.scattering, 1e-6)
    agree(4 * math.pi * (k * alpha).im, areas.extinction, 1e-6)
    agree(4 * math.pi / 3 * omega * eps.im * (3 * host / (eps + 2 * host)):abs() ^ 2 / host:sqrt().re,
      areas.absorption, 1e-6)
  end)

  it("a sharp resonance in a cluster, far above the degree of its size", function()
    local silicon = ball(1, { index = 3.5 })
    local mode = cw.resonances({ geometry = silicon, omega = { 5.8, 6 }, min_q = 3e11 })[1]
    local function field(geometry)
      local scene = { omega = mode.omega.re, geometry = geometry, incident = OBLIQUE, tolerance = 0.03 }
      return { cw.solve(scene):sample("E", 0.3, 0.6, 0.6) }
    end
    agree_lists(field { silicon }, field { silicon, ball(0.1, {}, { 9, 0, 0 }) }, 0.03)
  end)

  it("the same results by series as by a cluster", function()
    local cross, near = plane({ 0, 1, 0 }, { 1, 0, 0 }), dipole({ 0.1, 0.45, 0.2 }, { 1, 1, 0 })
    local many = {}
    for i = 1, 20 do -- past the number of waves that series take
      many[i] = cross / 20
    end
    local function results(waves)
      local s = cw.solve { omega = 3, geometry = COATED, incident = { OBLIQUE, table.unpack(waves) }, sources = near,
        tolerance = 1e-9 }
      local areas = s:cross_sections()
      return { { s:force() }, { s:torque() }, { areas.scattering, areas.absorption }, s:amplitude { 1, 0, 1 },
        { s:sample("D", 0.5, 0, 0.1) }, { s:sample("B", 0, 0.9, 0, "scattered") },
          { table.unpack(s:multipoles().magnetic, 1, 6) } }
    end
    local by_cluster = results(many)
    for i, list in ipairs(results { cross }) do
      agree_lists(list, by_cluster[i], 1e-8)
    end
  end)
end)

describe("forces and torques", function()
  ---Minkowski's stress tensor, integrated over a sphere.
  local function integrate(solution, center, radius)
    local grid, force, torque = cw.harmonics.grid { lmax = 24 }, { 0, 0, 0 }, { 0, 0, 0 }
    for j, n in ipairs(grid.points) do
      local traction = { 0, 0, 0 }
      for _, pair in ipairs { { "E", "D" }, { "H", "B" } } do
        local x, y, z = center[1] + radius * n[1], center[2] + radius * n[2], center[3] + radius * n[3]
        local field, density = { solution:sample(pair[1], x, y, z) }, { solution:sample(pair[2], x, y, z) }
        local conjugate = { density[1]:conj(), density[2]:conj(), density[3]:conj() }
        local normal, energy = dot(conjugate, n), dot(field, conjugate).re / 2
        for i = 1, 3 do
          traction[i] = traction[i] + ((field[i] * normal).re - energy * n[i]) / 2 * grid.weights[j] * radius ^ 2
        end
      end
      for i = 1, 3 do
        local a, b = i % 3 + 1, (i + 1) % 3 + 1
        force[i], torque[i] = force[i] + traction[i], torque[i] + radius * (n[a] * traction[b] - n[b] * traction[a])
      end
    end
    return force, torque
  end

  local water = cw.medium { eps = 1.7, mu = 1.1 }
  local cases = {
    ["of a plane wave"] = { geometry = COATED, incident = OBLIQUE },
    ["of a dipole outside"] = { geometry = COATED, sources = dipole({ 1, 2, 1.5 }, { 1, 0, 2 }) },
    ["of a dipole inside"] = { geometry = COATED, sources = dipole({ 0.3, 0.2, 0.1 }, { 1, 0, 2 }, true) },
  }
  for name, scene in pairs(cases) do
    it(name .. " are the integrals of the stress tensor", function()
      scene.omega, scene.background = 2, water
      local solution = cw.solve(scene)
      local force, torque = integrate(solution, { 0, 0, 0 }, 1.1)
      agree_lists(force, { solution:force() }, 1e-7)
      agree_lists(torque, { solution:torque(COATED[1]) }, 1e-7)
    end)
  end

  it("on each body of a pair, and on both, are too", function()
    local solution = cw.solve { omega = 2, background = water, geometry = PAIR, incident = OBLIQUE, tolerance = 1e-8 }
    for _, case in ipairs { { PAIR[1].center, 0.5, PAIR[1] }, { { 0, 0, 0 }, 2 } } do
      local force, torque = integrate(solution, case[1], case[2])
      agree_lists(force, { solution:force(case[3]) }, 1e-6)
      agree_lists(torque, { solution:torque(case[3]) }, 1e-6)
    end
  end)

  it("of a dipole 0.05% from a conductor tend to those of its image", function()
    local geometry, gap = cw.sphere { radius = 1, medium = cw.media.pec }, 5e-4
    local solution = cw.solve { omega = 1, geometry = geometry, sources = dipole({ 0, 0, 1 + gap }, { 0, 0, 1 }) }
    agree(3 / (64 * math.pi * gap ^ 4), select(3, solution:force()), 2 * gap)
  end)

  it("of a plane wave on a tiny clear sphere are Rayleigh's radiation pressure", function()
    agree(math.pi / 3 * 1e-32, cw.mie({ omega = 1e-8, geometry = ball(1, { eps = 4 }) }):force(), 1e-12)
  end)

  it("of circular light turn a body by the power that it absorbs", function()
    local solution = cw.solve { omega = 30, geometry = ball(1, { eps = { re = 2, im = 1e-12 } }),
      incident = plane({ 0, 0, 1 }, { 1, 0, 0 }, { ellipticity = 1 }) }
    agree(solution:cross_sections().absorption / 30, select(3, solution:torque()), 1e-10)
  end)
end)

describe("a decay rate", function()
  it("is the work of the reflected field, in any layer and for either kind", function()
    for _, at in ipairs { { 0.2, 0.3, 0.3 }, { 0, 0.42, 0.56 * 0.998 }, { 0.6, 0, 0.81 }, { 30, 0, 40 } } do
      for _, magnetic in ipairs { false, true } do
        local solution = cw.solve { omega = 4, geometry = COATED, sources = dipole(at, { 0.6, 0.8, 0 }, magnetic) }
        local eps, mu = dot(at, at) < 1 and 2.5 or 1, dot(at, at) < 1 and 1.2 or 1
        local work = dot({ solution:sample(magnetic and "H" or "D", table.unpack(at)) }, { 0.6, 0.8, 0 }).im
        agree(1 + 6 * math.pi * work / (4 * math.sqrt(eps * mu)) ^ 3, solution:decay_rate().total, 1e-7)
      end
    end
  end)

  it("is 1 alone, 0 in a closed cavity, and ignores other waves", function()
    local source = dipole({ 0.1, 0.2, 0.3 }, { 1, 0, 0 })
    agree(1, cw.solve({ omega = 2, sources = source, incident = OBLIQUE }):decay_rate().radiative, 1e-14)
    local cavity = cw.shell { inner = 1, outer = 2, medium = cw.media.pec }
    assert.equal(0, cw.solve({ omega = 2, geometry = cavity, sources = source }):decay_rate().total)
  end)

  it("in a small cavity tends to the real-cavity value", function()
    for _, eps in ipairs { complex(2.25, 0), complex(2.25, 1e-30) } do
      local scene = { omega = 0.004, background = cw.medium { eps = eps }, geometry = ball(1, {}) }
      scene.sources = dipole({ 0, 0, 0 }, { 0, 0, 1 })
      agree(1.5 * (6.75 / 5.5) ^ 2, cw.solve(scene):decay_rate().total, 1e-4)
    end
  end)
end)

describe("the Mueller matrix", function()
  it("of a small sphere is Rayleigh's", function()
    local S, c = cw.mie({ omega = 1e-5, geometry = ball(1, { eps = 4 }) }):mueller(1, 0.3), math.cos(1)
    local rows = { { 1 + c * c, c * c - 1, 0, 0 }, { c * c - 1, 1 + c * c, 0, 0 }, { 0, 0, 2 * c, 0 },
      { 0, 0, 0, 2 * c } }
    for i, row in ipairs(rows) do
      for j, value in ipairs(row) do
        agree(value * 1e-30 / 8, S[i][j], 1e-8, 1e-31)
      end
    end
  end)

  it("of a pair turns the incident Stokes vector into the scattered one", function()
    local theta, phi, omega = 1.1, 0.7, 3
    local cos, sin = math.cos(phi), math.sin(phi)
    local function stokes(field, parallel)
      local a, b = dot(field, parallel), dot(field, { sin, -cos, 0 })
      local product = a * b:conj()
      return { a:abs() ^ 2 + b:abs() ^ 2, a:abs() ^ 2 - b:abs() ^ 2, 2 * product.re, -2 * product.im }
    end
    local function solve(wave) return cw.solve { omega = omega, geometry = PAIR, incident = wave } end
    local S = solve(plane({ 0, 0, 1 }, { 1, 0, 0 }, { ellipticity = -1 })):mueller(theta, phi)
    for i = 1, 4 do
      local solution = solve(plane({ 0, 0, 1 }, { math.cos(i), math.sin(i), 0 }, { ellipticity = math.cos(2 * i) }))
      local incident, expected = stokes({ solution:sample("E", 0, 0, 0, "incident") }, { cos, sin, 0 }), {}
      for row = 1, 4 do
        expected[row] = (dot(S[row], incident) + S[row][4] * incident[4]) / omega ^ 2
      end
      local F = solution:amplitude { math.sin(theta) * cos, math.sin(theta) * sin, math.cos(theta) }
      agree_lists(stokes(F, { math.cos(theta) * cos, math.cos(theta) * sin, -math.sin(theta) }), expected, 1e-6)
    end
  end)
end)

describe("a solution", function()
  it("gives slices of its own samples", function()
    local cloak = cw.shell { inner = 0.5, outer = 1, medium = cw.media.pendry { omega = 3, gamma = 0.1 } }
    local scenes = {
      D = { geometry = COATED, sources = dipole({ 0, 0.5, 0.1 }, { 1, 0, 0 }) },
      H = { geometry = { cloak, cw.sphere { radius = 0.3, medium = cw.media.pec } }, part = "scattered" },
      E = { geometry = ball(1, { eps = -5 }, { 0.1, 0, 0 }), sources = dipole({ 0.1, 0, 1.02 }, { 1, 0, 1 }) },
      B = { geometry = { PAIR, ball(1.4, { eps = 2 }) }, part = "split" },
    }
    for field, scene in pairs(scenes) do
      local solution = cw.solve { omega = 3, geometry = scene.geometry, incident = OBLIQUE, sources = scene.sources }
      local slice = solution:slice { field = field, plane = "xz", extent = 1.5, size = 64, part = scene.part }
      local expected, found = {}, {}
      for j = 1, 64, 3 do
        for i = 1, 64, 3 do
          local sampled = { solution:sample(field, slice.x[i], 0, slice.z[j], scene.part) }
          table.move(sampled, 1, 3, #expected + 1, expected)
          table.move(slice.values[j][i], 1, 3, #found + 1, found)
        end
      end
      agree_lists(expected, found, 1e-6)
    end
  end)

  it("warns where it cannot reach the tolerance, and not after its advice", function()
    local function warnings(scene, method)
      return (support.warnings(function() return cw.solve(scene)[method](cw.solve(scene)) end))
    end
    local silicon = ball(1, { index = 3.5 })
    local mode = cw.resonances({ geometry = silicon, omega = { 5.8, 6 }, min_q = 3e11 })[1]
    local scenes = {
      ["sharp resonance"] = { omega = mode.omega.re, geometry = silicon, incident = OBLIQUE },
      ["lmax = 3 misses"] = { omega = 4, geometry = silicon, incident = OBLIQUE, lmax = 3 },
      ["so faint"] = { omega = 2, geometry = ball(1, { eps = 1 + 1e-12 }), incident = OBLIQUE },
      ["stresses on it cancel"] = { omega = 1e-4, geometry = silicon, incident = { OBLIQUE, OBLIQUE } },
    }
    for text, scene in pairs(scenes) do
      local method = text == "so faint" and "cross_sections" or "force"
      local said = warnings(scene, method)
      assert.matches(text, said, 1, true)
      local key, value = said:match "set (%a+) = ([%d.e-]+)"
      scene[key] = tonumber(value)
      assert.equal("", warnings(scene, method))
    end
  end)

  it("refuses what has no meaning", function()
    local lit, source = cw.solve { omega = 1, geometry = PAIR, incident = OBLIQUE }, dipole({ 0, 0, 2 }, { 1, 0, 0 })
    fails("one dipole, and this has 0", lit.decay_rate, lit)
    fails("one layered sphere", lit.coefficients, lit)
    fails("not in this solution's geometry", lit.force, lit, COATED[1])
    fails("radians", lit.mueller, lit, 90)
    local two = cw.solve { omega = 1, geometry = COATED, sources = { source, source:shift { 1, 0, 0 } } }
    fails("one dipole, and this has 2", two.decay_rate, two)
    fails("one plane wave", two.mueller, two, 1)
    fails("'direction' is missing", two.radar_cross_section, two)
    local buried = cw.solve { omega = 1, geometry = COATED, sources = dipole({ 0, 0, 0.1 }, { 1, 0, 0 }) }
    fails("own medium absorbs", buried.decay_rate, buried)
    fails("unbounded power", buried.cross_sections, buried)
    local murky = cw.mie { omega = 1, geometry = COATED, background = cw.medium { eps = { re = 2, im = 0.1 } } }
    fails("lossless", murky.force, murky)
    fails("keep it about", cw.solve, { omega = 1, geometry = COATED, sources = dipole({ 0, 0, 1.00001 }, { 1, 0, 0 }) })
    fails("uniform and isotropic", cw.solve, { omega = 1, background = cw.medium { eps = math.exp } })
  end)
end)
