-- Slices of every solver, against its own samples: the painter must respect each body, host and source.
local cw = require "cloakwave"

local function medium(index) return cw.medium { index = index } end

local function scenes(unit)
  local signal = cw.signals.gaussian { omega = 5 / unit, delay = 3 * unit, width = 0.4 * unit }
  local plane = cw.waves.plane { direction = { 1, 2, 2 }, polarization = { 2, -1, 0 }, signal = signal }
  local function sphere(x, y, radius, filling)
    return cw.sphere { center = { x * unit, y * unit, 0 }, radius = radius * unit, medium = filling }
  end
  local dipole = cw.waves.dipole { position = { 0, 0.25 * unit, 0 }, moment = { 0.01 * unit ^ 3, 0, 0 },
    signal = signal }
  return {
    apart = { geometry = { sphere(-0.4, 0, 0.25, medium(2)), sphere(0.4, 0.1, 0.2, cw.media.pec),
      sphere(0, -0.5, 0.1, medium(1.3)) }, incident = plane },
    nested = { geometry = { sphere(0, 0, 0.6, medium(1.4)), sphere(0.2, -0.1, 0.15, medium(2.5)) }, incident = plane,
      sources = dipole },
    layered = { geometry = { cw.shell { center = { 0.1 * unit, 0, 0 }, inner = 0.3 * unit, outer = 0.303 * unit,
      medium = medium(3) } }, incident = plane },
  }
end

local PLANES = { "xy", { origin = { 0, 0, 0.05 }, u = { 0.8, 0, 0.6 }, v = { 0, 1, 0 } } }

-- The largest error over the larger of 1 and the value.
local function error_of(object, unit, frame, part)
  local named = type(frame) == "string"
  local origin, u = { 0, 0, named and 0 or frame.origin[3] * unit }, named and { 1, 0, 0 } or frame.u
  local slice = object:slice { field = "E", part = part, size = { 210, 140 }, extent = 1.1 * unit,
    plane = { origin = origin, u = u, v = { 0, 1, 0 } } }
  local worst = 0
  for n = 0, 210 * 140 - 1, 97 do
    local i, j = n % 210 + 1, n // 210 + 1
    local at = slice.u[i]
    for axis, value in ipairs { object:sample("E", at * u[1], slice.v[j], origin[3] + at * u[3], part) } do
      local gap = (cw.complex(0, 0) + value - slice.values[j][i][axis]):abs()
      worst = gap == gap and math.max(worst, gap / math.max(1, (cw.complex(0, 0) + value):abs())) or math.huge
    end
  end
  return worst
end

describe("slices match the samples", function()
  for name, unit in pairs { apart = 1, nested = 1e-7, layered = 1e3 } do
    it("of a solution with " .. name .. " bodies", function()
      local keys = scenes(unit)[name]
      keys.omega = 5 / unit
      local solution = cw.solve(keys)
      assert.near(0, error_of(solution, unit, PLANES[1], "total"), 1e-6)
      assert.near(0, error_of(solution, unit, PLANES[2], "scattered"), 1e-6)
    end)

    it("of a simulation with " .. name .. " bodies", function()
      local keys = scenes(unit)[name]
      keys.duration, keys.tolerance = 3.2 * unit, 1e-4
      local sim <close> = cw.simulation(keys)
      sim:advance(sim.duration)
      assert.near(0, error_of(sim, unit, PLANES[2], "total"), 1e-4)
      assert.near(0, error_of(sim, unit, PLANES[1], "scattered"), 1e-4)
    end)
  end
end)
