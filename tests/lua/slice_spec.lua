-- sim:slice, against sim:sample at each point.
local cw = require "cloakwave"
local support = require "support"

local function cross(a, b)
  return { a[2] * b[3] - a[3] * b[2], a[3] * b[1] - a[1] * b[3], a[1] * b[2] - a[2] * b[1] }
end

local function dot(a, b)
  return a[1] * b[1] + a[2] * b[2] + a[3] * b[3]
end

local function unit(a)
  local length = math.sqrt(dot(a, a))
  return { a[1] / length, a[2] / length, a[3] / length }
end

local function random_vector(size)
  return { size * (2 * math.random() - 1), size * (2 * math.random() - 1), size * (2 * math.random() - 1) }
end

local function directions(point)
  local theta = math.atan(math.sqrt(point[1] ^ 2 + point[2] ^ 2), point[3])
  local phi = math.atan(point[2] + 0.0, point[1] + 0.0)
  local sin, cos = math.sin, math.cos
  return {
    x = { 1, 0, 0 }, y = { 0, 1, 0 }, z = { 0, 0, 1 },
    r = { sin(theta) * cos(phi), sin(theta) * sin(phi), cos(theta) },
    theta = { cos(theta) * cos(phi), cos(theta) * sin(phi), -sin(theta) },
    phi = { -sin(phi), cos(phi), 0 },
  }
end

-- The energy is that of media without poles, where D = eps E.
local function sampled(sim, field, part, point)
  local function vector(name)
    if name == "S" then
      return cross(vector "E", vector "H")
    end
    return { sim:sample(name, point[1], point[2], point[3], part) }
  end
  if field == "energy" then
    return (dot(vector "E", vector "D") + dot(vector "H", vector "B")) / 2
  end
  local value = vector(field:match "%u")
  return field:find "|" and math.sqrt(dot(value, value)) or dot(value, directions(point)[field:sub(2)])
end

-- Compares every `stride`th point; the error is relative to the larger of the point's value and `scale`.
local function check(sim, given, stride, bound, scale)
  local slice, plane, worst, compared = sim:slice(given), given.plane, 0, 0
  local u, v = unit(plane.u), unit(plane.v)
  for index = 0, given.size ^ 2 - 1, stride do
    local j, i, point = index // given.size + 1, index % given.size + 1, {}
    for axis = 1, 3 do
      point[axis] = (plane.origin and plane.origin[axis] or 0) + slice.u[i] * u[axis] + slice.v[j] * v[axis]
    end
    local value = slice.values[j][i]
    assert.equal(dot(point, point) > sim.radius ^ 2, value ~= value)
    if value == value then
      local exact = sampled(sim, given.field, given.part, point)
      worst = support.max(worst, math.abs(value - exact) / math.max(scale or 1, math.abs(exact)))
      compared = compared + 1
    end
  end
  assert.is_true(compared > 20)
  assert(worst <= bound, ("%s, %s: the error is %g"):format(given.field, given.part, worst))
end

local function random_plane(length)
  local u = random_vector(1)
  return { origin = random_vector(math.random(0, 1) * 0.25 * length), u = u, v = cross(u, random_vector(1)) }
end

local function pulse(length)
  return cw.signals.gaussian { omega = 10 / length, delay = 3 * length, width = 0.3 * length }
end

local function lit(geometry, more, length)
  length = length or 1
  local scene = {
    radius = length,
    duration = 3.2 * length,
    geometry = geometry,
    incident = cw.waves.plane { direction = { 1, 2, 2 }, polarization = { 2, -1, 0 }, signal = pulse(length) },
  }
  for key, value in pairs(more or {}) do
    scene[key] = value
  end
  local sim = cw.simulation(scene)
  sim:advance(3.17 * length)
  return sim
end

local function cloak(length)
  return {
    cw.shell { inner = 0.2 * length, outer = 0.45 * length,
      medium = cw.media.pendry { omega = 10 / length, gamma = 0.01 / length } },
  }
end

local GLASS = { cw.sphere { radius = 0.4, medium = cw.medium { index = 1.5 } } }
local XZ = { u = { 1, 0, 0 }, v = { 0, 0, 1 } }

describe("sim:slice", function()
  before_each(function() math.randomseed(7) end)

  it("matches the samples for random planes, quantities and parts, in any unit", function()
    for _, length in ipairs { 1, 1e-9 } do
      local sim = lit(cloak(length), { interface = 0.7 * length }, length)
      for _, component in ipairs { "%sx", "%sy", "%sz", "%sr", "%stheta", "%sphi", "|%s|" } do
        for _, part in ipairs { "total", "scattered", "incident", "split" } do
          local field = component:format(({ "E", "H", "D", "B", "S" })[math.random(5)])
          local extent = length * (math.random(3) == 1 and 0.01 or 0.8)
          check(sim, { field = field, part = part, plane = random_plane(length), extent = extent, size = 90 }, 83, 1e-6)
        end
      end
    end
  end)

  it("follows a tight tolerance, with elements of any degree", function()
    for _, mesh in ipairs { cw.mesh.auto {}, cw.mesh.uniform { elements = 3, degree = 40 } } do
      local sim = lit(GLASS, { tolerance = 1e-10, mesh = mesh })
      for _, plane in ipairs { XZ, random_plane(1), random_plane(1) } do
        check(sim, { field = "Ey", plane = plane, size = 200 }, 211, 1e-10)
      end
    end
  end)

  it("has spherical components on the axis and at the centre", function()
    local sim = lit(GLASS)
    for _, field in ipairs { "Er", "Htheta", "Dphi" } do
      check(sim, { field = field, plane = XZ, size = 9, extent = 0.7 }, 1, 1e-6)
    end
  end)

  it("matches the samples near the centre of a mesh that is far too coarse", function()
    cw.configure { on_warning = function() end }
    finally(function() cw.configure { on_warning = false } end)
    local sim = lit(GLASS, { mesh = cw.mesh.uniform { elements = 2, degree = 4 } })
    for _, height in ipairs { 0, 1e-9 } do
      local plane = { origin = { 0, 0, height }, u = { 1, 0, 0 }, v = { 0, 1, 0 } }
      check(sim, { field = "Ex", plane = plane, size = 61, extent = 0.1 }, 3, 1e-6)
    end
  end)

  it("counts a point on an interface as inside it", function()
    local sim = lit(GLASS)
    local slice = sim:slice { field = "Ex", size = 5 }
    assert.near(sim:sample("E", 0.4 - 1e-12, 0, 0), slice.values[3][4], 1e-6)
    assert.near(sim:sample("E", -0.4 + 1e-12, 0, 0), slice.values[3][2], 1e-6)
  end)

  it("gives the energy in graded, anisotropic and conducting media", function()
    local sim = lit {
      cw.sphere { radius = 0.15, medium = cw.media.pec },
      cw.shell { inner = 0.15, outer = 0.6, medium = cw.medium {
        eps = { radial = 3, tangential = function(r) return 2 + math.sin(9 * r) / 2 end },
        mu = { radial = function(r) return 1 + r end, tangential = 1.2 },
      } },
    }
    for _, plane in ipairs { XZ, random_plane(1) } do
      check(sim, { field = "energy", plane = plane, size = 60 }, 17, 1e-6)
    end
  end)

  it("resolves the field beside dipoles, inside and outside the body", function()
    local function dipole(position)
      return cw.waves.dipole { position = position, moment = { 0.03, 0.01, 0.02 }, signal = pulse(1) }
    end
    local sim = lit(GLASS, { incident = dipole { 0.8, 0, 0.1 }, sources = { dipole { 0.1, 0, -0.05 } } })
    for _, part in ipairs { "total", "scattered" } do
      check(sim, { field = "Ez", part = part, plane = XZ, size = 200 }, 29, 1e-6)
    end
  end)

  it("agrees with the samples when a dipole lies on one of its points", function()
    local source = cw.waves.dipole { position = { 0, 0, 0 }, moment = { 0, 0, 1 }, signal = pulse(1) }
    local sim = lit(GLASS, { sources = { source } })
    check(sim, { field = "Ez", plane = XZ, size = 45, extent = 0.5 }, 11, 1e-6)
  end)

  it("shows a wave that is a Lua function, even one that fails outside the ball", function()
    local broken = false
    local sim = lit(GLASS, { incident = cw.waves.custom {
      E = function(x, y, z, t)
        if broken or x * x + y * y + z * z > 1.000001 then
          error "no field here"
        end
        local u = t - x - 3
        return 0, 0, math.cos(6 * u) * math.exp(-u * u / 0.18)
      end,
    } })
    for _, field in ipairs { "Ez", "Hy" } do
      check(sim, { field = field, plane = XZ, size = 100 }, 53, 1e-6)
    end
    broken = true
    assert.error_matches(function() sim:slice { field = "Ez" } end, "no field here")
  end)

  it("fills a volume with vectors, by ascending z, y and x", function()
    local sim = lit(GLASS)
    local cube = sim:slice { field = "H", volume = true, size = 4, extent = 0.4, center = { 0.1, 0, -0.2 } }
    assert.equal(sim.time, cube.time)
    assert.near(-0.2, cube.x[1], 1e-15)
    assert.near(0.1, cube.z[4], 1e-15)
    for index = 0, 63 do
      local k, j, i = index // 16 + 1, index // 4 % 4 + 1, index % 4 + 1
      for axis, exact in ipairs { sim:sample("H", cube.x[i], cube.y[j], cube.z[k]) } do
        assert.near(exact, cube.values[k][j][i][axis], 1e-6)
      end
    end
  end)

  it("is NaN on a plane that misses the ball, and right at any zoom", function()
    local sim = lit(GLASS)
    local far = { origin = { 0, 2, 0 }, u = XZ.u, v = XZ.v }
    local value = sim:slice { field = "|E|", size = 1, plane = far }.values[1][1]
    assert.is_true(value ~= value)
    for _, center in ipairs { { 0, 0 }, { 0.3, 0.1 } } do
      for _, extent in ipairs { 1e-7, 1e-30 } do
        check(sim, { field = "Ex", plane = XZ, center = center, extent = extent, size = 30 }, 7, 1e-6)
      end
    end
  end)

  it("refuses bad options with the key and the fix", function()
    local sim = lit(GLASS)
    for message, given in pairs {
      ["'field' is missing"] = {},
      ["'field' must be"] = { field = "Ew" },
      ["did you mean 'extent'"] = { field = "E", extend = 1 },
      ["must be perpendicular, not 45 degrees"] = { field = "E", plane = { u = { 1, 0, 0 }, v = { 1, 1, 0 } } },
      ["leave out 'plane' or 'volume'"] = { field = "E", volume = true, plane = "xy" },
      ["past the limit of 10000000"] = { field = "E", volume = true, size = 8000 },
      ["finite extent"] = { field = "Ez", extent = 1e308 },
    } do
      assert.error_matches(function() sim:slice(given) end, message)
    end
  end)
end)
