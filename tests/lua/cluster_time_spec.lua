local clusters = require "clusters"
local cw = require "cloakwave"
local exact = require "exact"
local support = require "support"
local vector = require "cloakwave.internal.waves.vector"

local SEEDS = tonumber(os.getenv "CLOAKWAVE_SEEDS") or 3

local pulse = cw.signals.gaussian { omega = 5, delay = 4, width = 0.5 }
local light = cw.waves.plane { direction = { 1, 2, 2 }, polarization = { 2, 1, -2 }, signal = pulse }

---The largest difference of the four fields, each over its peak, at some times and points of the first simulation.
---@param move? fun(point: number[]): number[]
---@param turn? fun(v: number[]): number[]
local function difference(one, other, times, points, move, turn)
  local worst, peaks, result = {}, {}, 0
  for _, time in ipairs(times) do
    one:advance(time)
    other:advance(time)
    for _, point in ipairs(points) do
      for _, field in ipairs { "E", "H", "D", "B" } do
        local value = { one:sample(field, table.unpack(point)) }
        local got = { other:sample(field, table.unpack(move and move(point) or point)) }
        local miss = vector.norm(vector.combine(1, got, -1, turn and turn(value) or value))
        worst[field] = support.max(worst[field] or 0, miss)
        peaks[field] = support.max(peaks[field] or 0, vector.norm(value))
      end
    end
  end
  for field, miss in pairs(worst) do
    result = support.max(result, miss / peaks[field])
  end
  return result
end

describe("several spheres in time", function()
  local warnings

  before_each(function()
    warnings = support.listen()
  end)

  after_each(function()
    assert.same({}, warnings)
  end)

  for _, name in ipairs {
    "cloak-hides-two", "cloak-before-ball", "metal-dimer", "eccentric-core", "dipole-among-three",
  } do
    for _, tolerance in ipairs { 1e-3, 1e-6 } do
      it(("meet the exact fields of %s at a tolerance of %g"):format(name, tolerance), function()
        local sim <close> = exact.case(name, { tolerance = tolerance })
        assert.near(0, exact.error(sim, name), tolerance)
      end)
    end
  end

  it("give the E, H, D and B that stepping gives, for a dispersive body off the origin", function()
    local poles = { cw.poles.lorentz { omega = 6, gamma = 1, strength = 1 }, cw.poles.drude { plasma = 3, gamma = 1 } }
    local core = cw.sphere { radius = 0.15, medium = cw.medium { eps = 2, eps_poles = poles, mu_poles = { poles[1] } } }
    local cloak = cw.shell { inner = 0.25, outer = 0.45, medium = cw.media.pendry { omega = 5, gamma = 0.3 } }
    local ghost = cw.sphere { radius = 0.03, center = { 0, 0.2, 0 }, medium = cw.media.vacuum }
    local offset = { 0.3, -0.2, 0.1 }
    local stepped <close> =
      cw.simulation { duration = 6, geometry = { core, cloak }, incident = light, tolerance = 1e-8 }
    local summed <close> = cw.simulation {
      duration = 6,
      geometry = { core:shift(offset), cloak:shift(offset), ghost:shift(offset) },
      incident = light:shift(offset),
      tolerance = 1e-5,
    }
    local points = { { 0.05, 0, 0.1 }, { 0, 0.21, 0 }, { -0.2, 0, 0 }, { 0.2, 0.2, 0.1 }, { 0.5, 0.5, 0 } }
    local function move(point) return vector.combine(1, point, 1, offset) end
    assert.near(0, difference(stepped, summed, { 3.5, 4, 4.2, 5, 6 }, points, move), 1e-5)
  end)

  for seed = 1, SEEDS do
    it("are unchanged by moving and turning the whole scene, seed " .. seed, function()
      local scene, direction, across = clusters.random(400 + 4 * seed + 1 + seed % 2), clusters.frame()
      local width = 2.5 / scene.omega
      local delay = 6 * width + 8 * scene.unit
      local signal = cw.signals.gaussian { omega = scene.omega, delay = delay, width = width }
      local wave = cw.waves.plane { direction = direction, polarization = across, signal = signal }
      local offset = vector.combine(scene.unit, clusters.direction())
      local rotation, moved = { axis = clusters.direction(), angle = 6 * math.random() }, {}
      local function turn(v) return vector.rotate(v, rotation.axis, rotation.angle) end
      local function move(point) return vector.combine(1, turn(point), 1, offset) end
      for i, part in ipairs(scene.geometry) do
        moved[i] = part:rotate(rotation):shift(offset)
      end
      local keys = { duration = 1.5 * delay, background = scene.background, geometry = scene.geometry, incident = wave }
      keys.tolerance = 1e-5
      local one <close> = cw.simulation(keys)
      keys.geometry, keys.incident, keys.tolerance = moved, wave:rotate(rotation):shift(offset), 1e-3
      local other <close> = cw.simulation(keys)
      local times = { 0.9 * delay, delay, 1.07 * delay, 1.5 * delay }
      assert.near(0, difference(one, other, times, clusters.points(scene), move, turn), 1e-3)
    end)
  end

  it("exchange a dipole inside a body with one outside", function()
    local water = cw.medium { eps = 2, eps_poles = { cw.poles.debye { tau = 0.3, strength = 1 } } }
    local geometry = {
      cw.sphere { radius = 0.4, medium = water },
      cw.sphere { radius = 0.1, center = { 0.15, 0.1, 0 }, medium = cw.media.pec },
      cw.sphere { radius = 0.2, center = { -0.9, 0, 0.2 }, medium = cw.medium { eps = 4 } },
    }
    local places, moments, seen = { { -0.1, 0, -0.1 }, { -0.5, 0.6, 0.3 } }, { { 1, 2, 0 }, { 0, -1, 3 } }, {}
    for i = 1, 2 do
      local dipole = cw.waves.dipole { position = places[i], moment = moments[i], signal = pulse }
      local sim <close> = cw.simulation { duration = 5.2, geometry = geometry, sources = dipole }
      sim:advance(5.2)
      seen[i] = vector.dot({ sim:sample("E", table.unpack(places[3 - i])) }, moments[3 - i])
    end
    assert.is_true(math.abs(seen[1]) > 0.5)
    assert.near(seen[1], seen[2], 1e-4)
  end)

  it("resolve the gap's plasmons in the middle of a spectrum", function()
    local metal = cw.medium { eps_poles = { cw.poles.drude { plasma = 7, gamma = 0.03 } } }
    local upper = cw.sphere { radius = 0.05, center = { 0, 0, 0.054 }, medium = metal }
    local geometry = { upper, upper:shift { 0, 0, -0.108 } }
    local spectrum = cw.monitors.cross_sections { omega = { 2, 3, 4.7, 6, 8 } }
    local sim <close> = cw.simulation { duration = 10, geometry = geometry, incident = light }
    sim:run { spectrum }
    local solution = cw.solve { omega = 4.7, geometry = geometry, incident = light, tolerance = 1e-8 }
    assert.near(1, spectrum:result().extinction[3] / solution:cross_sections().extinction, 1e-6)
  end)

  it("do not depend on the number of threads", function()
    local values = {}
    for i, threads in ipairs { 1, 3 } do
      cw.configure { threads = threads }
      local sim <close> = exact.case("dipole-among-three", { tolerance = 1e-4 })
      cw.configure { threads = false }
      sim:advance(4)
      values[i] = { { sim:sample("E", 0.5, 0.1, 0) }, { sim:sample("H", 0.1, 0.2, 1) } }
    end
    assert.same(values[1], values[2])
  end)
end)
