-- Bodies of revolution, against Mie's series, closed forms, conservation and reciprocity.
local cw = require "cloakwave"
local compare = dofile "tests/lua/compare.lua"
local exact = dofile "tests/lua/exact.lua"
local solids = dofile "tests/lua/solids.lua"

local below, solve, gap, area_gap = compare.below, solids.solve, solids.gap, solids.area_gap
local glass, pec = cw.medium { index = 1.5 }, cw.media.pec
local ALL = { "E", "H", "D", "B" }

local function round(medium, radius, keys)
  keys = keys or {}
  keys.equatorial, keys.polar, keys.medium = radius, radius, medium
  return cw.spheroid(keys)
end

local function twins(keys, meshed, spheres)
  local other = { geometry = spheres, tolerance = 1e-10 }
  for key, value in pairs(keys) do
    other[key] = other[key] or value
  end
  keys.geometry = meshed
  return solve(keys), solve(other)
end

local function refused(pattern, action)
  local succeeded, message = pcall(action)
  assert.is_false(succeeded)
  assert.matches(pattern, message)
  assert.matches("^tests/lua/[%a_]+%.lua:%d+:", message)
end

local function refused_geometry(pattern, geometry, keys)
  keys = keys or {}
  keys.geometry, keys.omega, keys.tolerance = geometry, keys.omega or 1, keys.tolerance or 1e-2
  refused(pattern, function() return (solve(keys)) end)
end

describe("a sphere as a body of revolution", function()
  it("meets Mie's series to 1e-8 as an outline, off centre and tilted", function()
    local function outline(u) return math.sin(math.pi * u), 0.25 - math.cos(math.pi * u) end
    local lossy = cw.medium { eps = { re = 2.5, im = 0.3 }, mu = 1.3 }
    local ball = cw.revolve { outline = outline, medium = lossy, center = { 0.5, 0, 0.1 }, axis = { 0, -3, -4 } }
    local center = { 0.5, -0.15, -0.1 }
    local found, expected = twins({ omega = 0.8, tolerance = 3e-9, incident = solids.oblique }, ball,
      cw.sphere { radius = 1, medium = lossy, center = center })
    below(gap(found, expected, solids.points(120, 1.6, center), ALL), 1e-8)
    below(area_gap(found, expected), 1e-10)
    below(math.abs(select(3, found:force()) / select(3, expected:force()) - 1), 1e-9)
  end)

  it("keeps the tolerance at the extremes of size, contrast and units", function()
    local function metal(re, im) return cw.medium { eps = { re = re, im = im } } end
    for _, case in ipairs {
      { radius = 1e-7, size = 1e-4, medium = metal(-2.2, 0.1), incident = solids.oblique },
      { radius = 3e5, size = 1e-3, medium = pec, incident = solids.oblique },
      { radius = 1, size = 9, medium = pec },
      { radius = 1, size = 0.8, medium = cw.medium { eps = 30 } },
      { radius = 1, size = 0.5, medium = metal(1, 3000) },
      { radius = 1, size = 2, medium = cw.medium { eps = 1.0001 } },
      { radius = 1, size = 2, medium = cw.medium { eps = 2 }, background = metal(3, 0.2) },
    } do
      local keys = { omega = case.size / case.radius, tolerance = 1e-4, incident = case.incident }
      keys.background = case.background
      local found, expected = twins(keys, round(case.medium, case.radius),
        cw.sphere { radius = case.radius, medium = case.medium })
      below(gap(found, expected, solids.points(60, 1.5 * case.radius)), 1e-4)
      below(area_gap(found, expected), 1e-4)
    end
  end)

  it("may have an outline whose parameter is singular", function()
    local function outline(u) return 2 * math.sqrt(u * (1 - u)), 2 * u - 1 end
    local found, expected = twins({ omega = 2, tolerance = 1e-5 }, cw.revolve { outline = outline, medium = glass },
      cw.sphere { radius = 1, medium = glass })
    below(gap(found, expected, solids.points(60, 1.5)), 1e-5)
  end)

  it("takes graded tensors and poles in its own frame", function()
    local function radial(r) return 3 - r * r end
    local function plasma(r) return 1 + r * r end
    local function part(a, b)
      return function(rho, z) return (a == b and 3 or 0) - (a == 1 and rho or z) * (b == 1 and rho or z) end
    end
    local function in_plane(rho, z) return plasma(math.sqrt(rho * rho + z * z)) end
    local tensor = cw.medium {
      eps = { rho = part(1, 1), phi = 3, z = part(2, 2), rho_z = part(1, 2) },
      mu_poles = { cw.poles.drude { plasma = in_plane, gamma = 0.7 } },
    }
    local layered = cw.medium {
      eps = { radial = radial, tangential = 3 },
      mu_poles = { cw.poles.drude { plasma = plasma, gamma = 0.7 } },
    }
    -- The small core comes first, so the mesh's axis is the reverse of the tensor's.
    local found, expected = twins({ omega = 2.5, tolerance = 1e-4, incident = solids.oblique },
      { round(glass, 0.3), round(tensor, 1, { axis = { 0, 0, -1 } }) },
      { cw.sphere { radius = 0.3, medium = glass }, cw.sphere { radius = 1, medium = layered } })
    below(gap(found, expected, solids.points(80, 1.4), ALL), 1e-4)
    below(area_gap(found, expected), 1e-6)
  end)

  it("is a radial cloak under a radial map, also off the design frequency", function()
    local function radial(r) return 0.2 + 1.6 * (r - 0.5) end
    local function map(rho, z)
      local r = math.sqrt(rho * rho + z * z)
      assert(r > 0.5 and r < 1, "the map is called where the medium is not")
      return rho * radial(r) / r, z * radial(r) / r
    end
    local core = cw.sphere { radius = 0.5, medium = pec }
    local transform = cw.media.transform { map = radial, omega = 3, gamma = 0.2 }
    local found, expected = twins({ omega = 3.4, tolerance = 1e-4 },
      { core, round(cw.media.mapped { map = map, omega = 3, gamma = 0.2 }, 1) },
      { core, cw.shell { inner = 0.5, outer = 1, medium = transform } })
    below(gap(found, expected, solids.points(80, 1.4), ALL), 1e-4)
    below(area_gap(found, expected), 1e-6)
  end)

  it("shares its mesh with shells on its axis, and is coupled to any others", function()
    local metal = cw.medium { eps = { re = -4, im = 1 } }
    local function at(x, z) return { center = { x, 0, z } } end
    local graded = cw.sphere { radius = 1, medium = cw.medium { eps = function(r) return 3 - r * r end } }
    local cloak = cw.shell { inner = 1, outer = 1.5, medium = cw.media.pendry { omega = 2.2, gamma = 0.3 } }
    for _, case in ipairs {
      { at(0, 0), graded },
      { at(0, 0.1), cw.sphere { center = { 0, 0, 0.9 }, radius = 0.3, medium = glass } },
      { at(0.3, 0.1), cw.sphere { radius = 1.2, medium = glass } },
      { at(0.2, 0.1), cloak },
    } do
      local sphere = cw.sphere { radius = 0.4, medium = metal, center = case[1].center }
      local found, expected = twins({ omega = 2, tolerance = 1e-3 }, { round(metal, 0.4, case[1]), case[2] },
        { sphere, case[2] })
      below(gap(found, expected, solids.points(60, 1.7)), 1e-3)
      below(area_gap(found, expected), 1e-4)
    end
  end)

  it("answers dipoles within its enclosing sphere", function()
    local metal = cw.medium { eps = { re = -5, im = 1 } }
    local other = cw.sphere { radius = 0.4, center = { 2.4, 0, 0.4 }, medium = glass }
    for _, case in ipairs {
      { medium = metal, position = { 0, 0, 1.03 } },
      { medium = pec, position = { 0, 0, -1.1 }, kind = "magnetic" },
      { medium = metal, position = { 0.2, 0.1, 1.2 }, other = other },
    } do
      local dipole = cw.waves.dipole { position = case.position, moment = { 1, 0.5, 2 }, kind = case.kind }
      local found, expected = twins({ omega = 1, tolerance = 1e-3, sources = dipole },
        { round(case.medium, 1), case.other }, { cw.sphere { radius = 1, medium = case.medium }, case.other })
      below(gap(found, expected, solids.points(60, 1.5)), 1e-3)
      below(math.abs(found:decay_rate().total / expected:decay_rate().total - 1), 1e-4)
      below(math.abs(found:decay_rate().radiative / expected:decay_rate().radiative - 1), 1e-4)
    end
  end)

  it("meets the radial solver in time, with a dispersive medium and a dipole", function()
    local metal = cw.medium { eps = 2, eps_poles = { cw.poles.drude { plasma = 3, gamma = 0.8 } } }
    local signal = cw.signals.gaussian { omega = 2, delay = 5, width = 0.8 }
    local function simulation(body, tolerance)
      return compare.quiet {
        duration = 8,
        tolerance = tolerance,
        geometry = body,
        incident = cw.waves.plane { direction = { 0, 0, 1 }, polarization = { 1, 0, 0 }, signal = signal },
        sources = cw.waves.dipole { position = { 0, 0, 0.6 }, moment = { 0.1, 0, 0.1 }, signal = signal },
      }
    end
    local truth = compare.sampler(simulation(cw.sphere { radius = 0.5, medium = metal }, 1e-6))
    local where = { times = { 4, 5.5, 8 }, points = solids.points(20, 0.9), fields = ALL }
    below(compare.error(simulation(round(metal, 0.5), 1e-3), truth, where), 1e-3)
  end)
end)

describe("a body of revolution", function()
  it("gives a gold nanorod's areas and hot tip", function()
    exact.values "gold-rod"
  end)

  it("gives the exact fields of a pulse on a flat conductor", function()
    local sim, limit = exact.case "oblate-conductor"
    below(exact.error(sim, "oblate-conductor"), limit)
  end)

  it("has the static polarizability of a spheroid with a tensor, when it is tiny", function()
    local e = math.sqrt(1 - 1 / 4)
    local along = (1 - e * e) / (e * e) * (math.log((1 + e) / (1 - e)) / (2 * e) - 1)
    local medium = cw.medium { eps = { rho = 2, phi = 2, z = { re = 5, im = 0 } } }
    local wave = cw.waves.plane { direction = { 0, 1, 0 }, polarization = { 3, 0, 4 } }
    local rod = cw.spheroid { equatorial = 1, polar = 2, medium = medium }
    local x, _, z = solve({ omega = 1e-7, tolerance = 1e-4, geometry = rod, incident = wave }):sample("E", 0.3, 0.2, 1)
    assert.near(0.6 / (1 + (1 - along) / 2), x.re, 1e-4)
    assert.near(0.8 / (1 + 4 * along), z.re, 1e-4)
  end)

  it("obeys reciprocity beside a sphere", function()
    local geometry = {
      cw.spheroid { equatorial = 0.3, polar = 0.5, axis = { 1, 1, 2 }, medium = cw.medium { eps = 4 } },
      cw.sphere { radius = 0.3, center = { 1.1, 0, 0.2 }, medium = pec },
    }
    local a, b = { { -1, 1, 0.3 }, { 1, 2, 0.5 } }, { { 1.5, -1, 1 }, { 0.3, -1, 2 } }
    local function reaction(from, to)
      local dipole = cw.waves.dipole { position = from[1], moment = from[2] }
      local E = { solve({ omega = 2, tolerance = 1e-4, geometry = geometry, sources = dipole })
        :sample("E", table.unpack(to[1])) }
      return cw.complex(E[1].re, E[1].im) * to[2][1] + cw.complex(E[2].re, E[2].im) * to[2][2]
        + cw.complex(E[3].re, E[3].im) * to[2][3]
    end
    local forth, back = reaction(a, b), reaction(b, a)
    below((forth - back):abs() / forth:abs(), 1e-6)
  end)

  it("conserves energy and converges as a cylinder with sharp edges", function()
    local cylinder = cw.cylinder { radius = 0.5, height = 1, medium = cw.medium { eps = { re = 4, im = 0.2 } } }
    local coarse = solve { omega = 3, tolerance = 1e-3, geometry = cylinder }
    local fine = solve { omega = 3, tolerance = 1e-5, geometry = cylinder }
    local points = solids.points(60, 1)
    table.move({ { 0.54, 0, 0.54 }, { 0.46, 0, -0.46 }, { 0, 0.5, 0.56 } }, 1, 3, #points + 1, points)
    below(gap(coarse, fine, points), 1e-3)
    below(area_gap(coarse, fine), 1e-4)
    -- The optical theorem's extinction, against scattering plus the integral of the loss.
    assert.near(1, 4 * math.pi / 3 * fine:amplitude({ 0, 0, 1 })[1].im / fine:cross_sections().extinction, 1e-8)
  end)

  it("is the same whichever way its shape is given", function()
    local function areas(geometry) return solve { omega = 2, tolerance = 1e-3, geometry = geometry } end
    local function corners(list) return cw.revolve { outline = list, medium = glass } end
    local cone = areas(cw.cone { radius = 0.5, tip_radius = 0.2, height = 1, medium = glass })
    below(area_gap(areas(corners { { 0, 0.5 }, { 0.2, 0.5 }, { 0.5, -0.5 }, { 0, -0.5 } }), cone), 1e-3)
    local lower = cw.cone { radius = 0.5, tip_radius = 0.35, height = 0.5, medium = glass }:shift { 0, 0, -0.25 }
    local upper = cw.cone { radius = 0.2, tip_radius = 0.35, height = 0.5, medium = glass, center = { 0, 0, -0.25 } }
    below(area_gap(areas { lower, upper:rotate { axis = { 0, 1, 0 }, angle = math.pi } }, cone), 1e-3)

    local function circle(u) return 0.6 + 0.2 * math.cos(2 * math.pi * u), 0.2 * math.sin(2 * math.pi * u) end
    below(area_gap(areas(cw.revolve { outline = circle, medium = glass }),
      areas(cw.torus { major = 0.6, minor = 0.2, medium = glass })), 1e-4)
    below(area_gap(areas(cw.cylinder { radius = 0.5, height = 1, rounding = 0.5, medium = glass }),
      areas(cw.sphere { radius = 0.5, medium = glass })), 1e-4)
  end)

  it("gives the same digits on any number of threads", function()
    local function area(threads)
      local ring = cw.torus { major = 0.6, minor = 0.2, medium = glass }
      cw.configure { threads = threads }
      local solution = solve { omega = 2, tolerance = 1e-2, geometry = ring, incident = solids.oblique }
      return solution:cross_sections().scattering
    end
    finally(function() cw.configure { threads = false } end)
    assert.equal(area(1), area(3))
  end)
end)

describe("bad solids", function()
  local rod = cw.spheroid { equatorial = 0.2, polar = 1, medium = glass }
  local function outline(given) return cw.revolve { outline = given, medium = glass } end

  it("name where an outline goes wrong", function()
    refused_geometry("crosses or touches itself near its rho = 1.5, z = 0.5",
      outline { { 1, 0 }, { 2, 1 }, { 2, 0 }, { 1, 1 } })
    refused_geometry("crosses the axis: it reaches rho = %-0.5 at z = 1", outline { { 1, 0 }, { -0.5, 1 }, { 1, 2 } })
    refused_geometry("crosses the axis", outline(function(u) return math.sin(2 * math.pi * u), u end))
    refused_geometry("is open: it runs from rho = 1", outline(function(u) return 1 + u, 1 + u * u end))
    refused_geometry("runs back along itself", outline { { 1, 0 }, { 2, 0 }, { 3, 0 } })
    refused_geometry("two finite numbers.*in 'outline' at u = ", outline(function(u) return u end))
    refused_geometry("'rounding' of the cylinder.*at most 0.5 fits",
      cw.cylinder { radius = 1, height = 1, rounding = 0.6, medium = glass })
    refused("at least 3 corners", function() return (outline { { 1, 0 }, { 1, 1 } }) end)
    refused("'minor'.*below 'major'", function() return (cw.torus { major = 1, minor = 1, medium = glass }) end)
  end)

  it("name parts that cross, or cannot be coupled", function()
    refused_geometry("spheroid.*crosses or touches.*near its rho", { rod, rod:shift { 0, 0, 1 } })
    local drum = cw.cylinder { radius = 1, height = 1, medium = glass }
    refused_geometry("cylinder.*overlaps the cylinder", { drum, drum:shift { 0, 0, 0.5 } })
    refused_geometry("has the same surface as", { drum, drum })
    refused_geometry("spheroid.*and the spheroid.*cannot be coupled.*one axis", { rod, rod:shift { 1, 0, 0 } })
    refused_geometry("spheroid.*and the sphere.*cannot be coupled",
      { rod, cw.sphere { radius = 0.1, center = { 0.5, 0, 0 }, medium = glass } })
    refused_geometry("the dipole at %(0, 0, 0.5%) lies in the spheroid", rod,
      { sources = cw.waves.dipole { position = { 0, 0, 0.5 }, moment = { 0, 0, 1 } } })
  end)

  it("name where a medium goes wrong", function()
    local function folded(rho, z) return rho, z * z end
    refused_geometry("at rho = [%d.e-]+, z = %-[%d.e-]+, 'map' folds",
      round(cw.media.mapped { map = folded, omega = 1 }, 1))
    refused_geometry("at rho = .*'eps' has a principal value at or below zero",
      round(cw.medium { eps = function(_, z) return z end }, 1))
    refused("radial and tangential directions", function() return (round(cw.media.pendry { omega = 1 }, 1)) end)
    refused("cw.spheroid with equal", function()
      return (cw.sphere { radius = 1, medium = cw.medium { eps = { z = 2 } } })
    end)
  end)

  it("are refused past the limits, before any long work", function()
    refused_geometry("size parameter.*past the limit of 150", rod, { omega = 200 })
    refused_geometry("skin depths.*cw.media.pec", round(cw.medium { eps = { re = 1, im = 1e8 } }, 1))
    refused_geometry("more azimuthal orders than the limit", round(glass, 1),
      { sources = cw.waves.dipole { position = { 1.005, 0, 0 }, moment = { 0, 0, 1 } } })
  end)
end)
