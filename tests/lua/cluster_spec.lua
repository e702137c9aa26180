local clusters = require "clusters"
local cw = require "cloakwave"
local exact = require "exact"
local support = require "support"
local vector = require "cloakwave.internal.waves.vector"

local SEEDS = tonumber(os.getenv "CLOAKWAVE_SEEDS") or 8

local function plane(direction, polarization)
  return cw.waves.plane { direction = direction, polarization = polarization }
end

---The product of a complex vector and a real one.
local function along(v, e)
  return v[1].re * e[1] + v[2].re * e[2] + v[3].re * e[3], v[1].im * e[1] + v[2].im * e[2] + v[3].im * e[3]
end

local function pair(gap, medium)
  local upper = cw.sphere { radius = 1, center = { 0, 0, 1 + gap / 2 }, medium = medium }
  return { upper, upper:shift { 0, 0, -2 - gap } }
end

describe("several spheres at one frequency", function()
  local warnings

  before_each(function()
    warnings = support.listen()
  end)

  for _, name in ipairs { "gold-dimer", "optical-binding", "hundred-spheres" } do
    it("meet the exact values of " .. name, function()
      exact.values(name)
      assert.same({}, warnings)
    end)
  end

  for seed = 1, SEEDS do
    it("are unchanged by moving and turning the whole scene, seed " .. seed, function()
      local scene, direction, across = clusters.random(seed), clusters.frame()
      local offset = vector.combine(20 * scene.unit, clusters.direction())
      local rotation, moved = { axis = clusters.direction(), angle = 6 * math.random() }, {}
      local function turn(v) return vector.rotate(v, rotation.axis, rotation.angle) end
      for i, part in ipairs(scene.geometry) do
        moved[#scene.geometry + 1 - i] = part:rotate(rotation):shift(offset)
      end
      local wave = plane(direction, across)
      local one = clusters.solve(scene, { incident = wave, tolerance = 1e-9 })
      local other = clusters.solve(scene, { incident = wave:rotate(rotation):shift(offset), geometry = moved })
      local function move(point) return vector.combine(1, turn(point), 1, offset) end
      assert.near(0, clusters.difference(one, other, clusters.points(scene), move, turn), 1e-6)
      assert.near(1, other:cross_sections().scattering / one:cross_sections().scattering, 1e-6)
      assert.near(1, other:cross_sections().extinction / one:cross_sections().extinction, 1e-6)
      assert.same({}, warnings)
    end)

    it("obey reciprocity and the optical theorem, seed " .. seed, function()
      local scene = clusters.random(100 + seed, seed % 3 == 0)
      local n, e = clusters.frame()
      local m, f = clusters.frame()
      local there = clusters.solve(scene, { incident = plane(n, e), tolerance = 1e-8 })
      local back = clusters.solve(scene, { incident = plane(vector.combine(-1, m), f), tolerance = 1e-8 })
      local areas = there:cross_sections()
      local size = math.sqrt(areas.scattering / (4 * math.pi))
      local re, im = along(there:amplitude(m), f)
      local re_back, im_back = along(back:amplitude(vector.combine(-1, n)), e)
      assert.near(0, math.abs(re - re_back) + math.abs(im - im_back), 1e-7 * size)
      local _, forward = along(there:amplitude(n), e)
      local k = scene.omega * scene.index
      assert.near(k / (4 * math.pi) * (areas.scattering + areas.absorption), forward, 1e-7 * size)
    end)

    it("ignore a sphere of the background's medium, beside them or round them, seed " .. seed, function()
      local scene, wave = clusters.random(200 + seed), plane(clusters.frame())
      local around = seed % 2 == 0
      local center = vector.combine((around and 0.3 or 5.5) * scene.unit, clusters.direction())
      local radius = (around and 5.5 or 1) * scene.unit
      local ghost = cw.sphere { radius = radius, center = center, medium = scene.background }
      local one = clusters.solve(scene, { incident = wave })
      local other = clusters.solve(scene, { incident = wave, geometry = { scene.geometry, ghost } })
      local points = clusters.points { geometry = { ghost, table.unpack(scene.geometry) } }
      assert.near(0, clusters.difference(one, other, points), 1e-6)
      assert.near(1, other:cross_sections().scattering / one:cross_sections().scattering, 1e-6)
      assert.near(1, other:cross_sections().extinction / one:cross_sections().extinction, 1e-6)
    end)

    it("keep normal D and B and tangential E and H across every surface, seed " .. seed, function()
      local scene = clusters.random(300 + seed)
      local solution = clusters.solve(scene, { incident = plane(clusters.frame()), tolerance = 1e-9 })
      for _, part in ipairs(scene.geometry) do
        local normal = clusters.direction()
        local fields = part.medium.kind == "pec" and { "E", "B" } or { "E", "H", "D", "B" }
        for _, field in ipairs(fields) do
          local function at(share)
            return { clusters.sample(solution, field, vector.combine(1, part.center, part.outer * share, normal)) }
          end
          local inside, outside = at(1 - 1e-11), at(1 + 1e-11)
          for i = 1, 2 do
            local jump = vector.combine(1, outside[i], -1, inside[i])
            assert.near(0, field > "D" and vector.norm(vector.cross(jump, normal)) or vector.dot(jump, normal), 1e-7)
          end
        end
      end
    end)
  end

  it("give D and B in each medium", function()
    local host = cw.sphere { radius = 1, medium = cw.medium { eps = 2, mu = 3 } }
    local dense = cw.medium { eps = 5, mu = 1.5 }
    local guest = cw.shell { inner = 0.1, outer = 0.3, center = { 0.4, 0, 0 }, medium = dense }
    local solution = cw.solve {
      omega = 2,
      background = cw.medium { eps = 1.2, mu = 1.1 },
      geometry = { host, guest },
      incident = plane({ 1, 2, 2 }, { 2, 1, -2 }),
    }
    for x, values in pairs { [-0.5] = { 2, 3 }, [0.2] = { 5, 1.5 }, [0.45] = { 2, 3 }, [1.5] = { 1.2, 1.1 } } do
      for i, fields in ipairs { { "D", "E" }, { "B", "H" } } do
        local flux = clusters.sample(solution, fields[1], { x, 0.01, 0 })
        local field = clusters.sample(solution, fields[2], { x, 0.01, 0 })
        assert.is_true(vector.norm(field) > 0.01)
        assert.near(0, vector.norm(vector.combine(1, flux, -values[i], field)), 1e-12)
      end
    end
  end)

  it("exchange a dipole inside a guest with one outside", function()
    local geometry = {
      cw.sphere { radius = 1, medium = cw.medium { eps = { re = 2, im = 0.3 } } },
      cw.sphere { radius = 0.4, center = { 0.3, 0.2, 0 }, medium = cw.medium { eps = 6 } },
      cw.sphere { radius = 0.5, center = { -2, 0, 0.5 }, medium = cw.media.pec },
    }
    local places, moments, seen = { { 0.4, 0.2, 0.1 }, { -1.2, 0.6, 0.3 } }, { { 1, 2, 0 }, { 0, -1, 3 } }, {}
    for i = 1, 2 do
      local dipole = cw.waves.dipole { position = places[i], moment = moments[i] }
      local solution = cw.solve { omega = 2, geometry = geometry, sources = dipole, tolerance = 1e-9 }
      seen[i] = { along({ solution:sample("E", table.unpack(places[3 - i])) }, moments[3 - i]) }
    end
    assert.is_true(math.abs(seen[1][1]) > 0.01)
    assert.near(seen[1][1], seen[2][1], 1e-8)
    assert.near(seen[1][2], seen[2][2], 1e-8)
  end)

  it("take a Gaussian current beside a guest as the dipole that it amounts to", function()
    local omega, eps, a = 3, cw.complex(2, 0.1), 200
    local geometry = {
      cw.sphere { radius = 1, medium = cw.medium { eps = { re = eps.re, im = eps.im } } },
      cw.sphere { radius = 0.2, center = { -0.5, 0, 0 }, medium = cw.media.pec },
    }
    local function field(source)
      local _, _, z = cw.solve({ omega = omega, geometry = geometry, sources = source }):sample("E", -0.5, 0.3, 0.1)
      return cw.complex(z.re, z.im)
    end
    local function J(x, y, z) return 0, 0, math.exp(-a * ((x - 0.4) ^ 2 + y * y + z * z)) end
    local signal = cw.signals.harmonic { omega = omega }
    local moment = cw.complex(0, (math.pi / a) ^ 1.5 / omega) * (eps * (-omega ^ 2 / (4 * a))):exp()
    local expected = moment * field(cw.waves.dipole { position = { 0.4, 0, 0 }, moment = { 0, 0, 1 } })
    local got = field(cw.sources.current { position = { 0.4, 0, 0 }, extent = 0.35, J = J, signal = signal })
    assert.near(0, (got - expected):abs() / expected:abs(), 1e-6)
  end)

  it("take a dipole within 0.2% of a surface, where a sphere of the background changes nothing", function()
    local metal = cw.sphere { radius = 1, medium = cw.medium { eps = { re = -9, im = 1 } } }
    local dipole = cw.waves.dipole { position = { 0.6012, 0, 0.8016 }, moment = { 1, 1, 2 } }
    local function rates(index, tolerance)
      local other = index and cw.sphere { radius = 0.8, center = { 0, 0, 2.1 }, medium = cw.medium { index = index } }
      local solution = cw.solve { omega = 0.7, geometry = { metal, other }, sources = dipole, tolerance = tolerance }
      return solution:decay_rate()
    end
    for _, case in ipairs { { rates(), rates(1) }, { rates(3, 1e-9), rates(3) } } do
      assert.near(1, case[2].total / case[1].total, 1e-6)
      assert.near(1, case[2].radiative / case[1].radiative, 1e-6)
    end
    assert.same({}, warnings)
  end)

  it("meet the tolerance in the hot spot of a narrow gap, and at a sharp resonance", function()
    local light = plane({ 1, 0, 0 }, { 0, 0, 1 })
    for _, case in ipairs {
      { 0.03, cw.medium { eps = { re = -7, im = 0.3 } }, 0.2 },
      { 0.05, cw.media.pec, 1 },
      { 0.02, cw.medium { eps = 12 }, 1e-4 },
      { 1, cw.medium { index = 3.5 }, 2.67305 },
    } do
      local gap, geometry, solutions = case[1], pair(case[1], case[2]), {}
      for i, tolerance in ipairs { 1e-8, 1e-2, 1e-5 } do
        solutions[i] = cw.solve { omega = case[3], geometry = geometry, incident = light, tolerance = tolerance }
      end
      local points = { { 0, 0, 0 }, { 0, 0, 0.499 * gap }, { 0.05, 0, 0.501 * gap }, { 0.8, 0, 1 } }
      assert.near(0, clusters.difference(solutions[1], solutions[2], points), 1e-2)
      assert.near(0, clusters.difference(solutions[1], solutions[3], points), 1e-5)
    end
    assert.same({}, warnings)
  end)

  it("may touch, with a warning whose advice works", function()
    local light = plane({ 1, 0, 0 }, { 0, 0, 1 })
    local keys = { omega = 1, geometry = pair(0, cw.medium { index = 1.5 }), incident = light }
    local area = cw.solve(keys):cross_sections().scattering
    assert.equal(1, #warnings)
    assert.matches("radius 1 about %(0, 0, %-?1%) touches the sphere .* degree 40.* lmax = 40", warnings[1])
    keys.lmax = 40
    assert.near(1, cw.solve(keys):cross_sections().scattering / area, 1e-7)
    keys.lmax = 70
    assert.near(1, cw.solve(keys):cross_sections().scattering / area, 2 * warnings[1]:match "far field by (%S+)%.")
    assert.equal(1, #warnings)
  end)

  it("warn where a body's resonance is too sharp for the arithmetic", function()
    cw.solve { omega = 1e-7, geometry = pair(1, cw.medium { eps = -2 }), incident = plane({ 1, 0, 0 }, { 0, 0, 1 }) }
    assert.matches("sharp resonance", warnings[1])
  end)

  it("report progress, and stop when asked", function()
    local fractions = {}
    cw.configure {
      on_progress = function(fraction)
        fractions[#fractions + 1] = fraction
        return #fractions < 5
      end,
    }
    local keys = { omega = 1, geometry = pair(0.1, cw.media.pec), incident = plane({ 1, 0, 0 }, { 0, 0, 1 }) }
    local succeeded, message = pcall(cw.solve, keys)
    cw.configure { on_progress = false }
    assert.is_false(succeeded)
    assert.matches("cancel", message)
    assert.is_true(#fractions == 5 and fractions[5] > 0 and fractions[5] < 1)
  end)

  it("add their amplitudes if they are faint", function()
    local faint, light = cw.medium { eps = 1 + 1e-9 }, plane({ 1, 0, 0 }, { 0, 0, 1 })
    local both = cw.solve { omega = 2, geometry = pair(0.5, faint), incident = light }
    local one = cw.solve { omega = 2, geometry = cw.sphere { radius = 1, medium = faint }, incident = light }
    local direction = { 0.6, 0, 0.8 }
    assert.near(2 * math.cos(2 * 1.25 * 0.8), both:amplitude(direction)[3].re / one:amplitude(direction)[3].re, 1e-6)
  end)
end)
