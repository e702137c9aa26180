-- Simulations without a radius: against exact fields, closed forms, and a ball that is meshed all the way.
local cw = require "cloakwave"
local exact = require "exact"
local support = require "support"

local FIELDS = { "E", "H", "D", "B" }

local function point_at(r)
  local z, phi = 2 * math.random() - 1, 2 * math.pi * math.random()
  return r * math.sqrt(1 - z * z) * math.cos(phi), r * math.sqrt(1 - z * z) * math.sin(phi), r * z
end

local function larger(worst, value)
  return value == value and math.max(worst, math.abs(value)) or math.huge
end

-- The largest difference between two simulations, and the largest value, at random points from r = low to high.
local function compare(sim, reference, time, low, high, part)
  local worst, peak = 0, 0
  sim:advance(time)
  reference:advance(time)
  for i = 1, 24 do
    local x, y, z = point_at(low + (high - low) * math.random())
    local found = { sim:sample(FIELDS[i % 4 + 1], x, y, z, part) }
    for axis, value in ipairs { reference:sample(FIELDS[i % 4 + 1], x, y, z, part) } do
      worst, peak = larger(worst, found[axis] - value), larger(peak, value)
    end
  end
  return worst, peak
end

local function with(keys, more)
  local all = {}
  for _, from in ipairs { keys, more } do
    for key, value in pairs(from) do
      all[key] = value
    end
  end
  return all
end

local PULSE = cw.signals.gaussian { omega = 8, delay = 2, width = 0.25 }
local PLANE = cw.waves.plane { direction = { 1, 2, 2 }, polarization = { 2, -1, 0 }, signal = PULSE }
local GLASS = { cw.sphere { radius = 0.4, medium = cw.medium { index = 1.5 } } }

local function blob(x, y, z)
  return math.exp(-((x - 0.1) ^ 2 + y * y + z * z) / 0.01)
end

describe("open space", function()
  local warnings

  before_each(function()
    math.randomseed(3)
    warnings = support.listen()
  end)

  for _, tolerance in ipairs { 1e-3, 1e-6, 1e-10 } do
    it(("meets the exact fields far from a cloak at a tolerance of %g"):format(tolerance), function()
      local sim <close> = exact.case("open-space", { tolerance = tolerance })
      assert.is_nil(sim.radius)
      assert.equal(0.35, table.remove(sim:info().edges))
      assert.near(0, exact.error(sim, "open-space"), tolerance)
      assert.same({}, warnings)
    end)
  end

  for _, name in ipairs { "cloak-complex-plasma", "conducting-sphere", "metal-shell", "custom-crossed-pulses",
    "dipole-near-cloak" } do
    it("meets the exact fields of " .. name, function()
      local sim <close>, limit = exact.case(name, { radius = false })
      assert.is_nil(sim.radius)
      assert.near(0, exact.error(sim, name), limit)
      assert.same({}, warnings)
    end)
  end

  local scenes = {
    ["a magnetic background"] = { geometry = GLASS, incident = PLANE, background = cw.medium { eps = 1.5, mu = 1.2 } },
    ["a wave that is switched on"] = { geometry = GLASS, incident = cw.waves.plane { direction = { 0, 0, 1 },
      polarization = { 1, 0, 0 }, signal = cw.signals.continuous { omega = 6, delay = 2, width = 0.3 } } },
    ["a beam"] = { geometry = GLASS, incident = cw.waves.beam { direction = { 1, 0, 0 }, polarization = { 0, 0, 1 },
      waist = 0.8, signal = PULSE } },
    ["a dipole in the outer layer"] = { geometry = GLASS,
      sources = cw.waves.dipole { position = { 0.1, 0, 0.1 }, moment = { 0, 0.01, 0.01 }, signal = PULSE } },
    ["a current that leaves a charge"] = { sources = cw.sources.current { position = { 0.1, 0, 0 }, extent = 0.5,
      J = function(x, y, z) return 0, 0, blob(x, y, z) end,
      signal = cw.signals.gaussian { omega = 0, delay = 2, width = 0.25 } } },
    ["initial fields"] = { tolerance = 1e-4,
      initial = { radius = 0.5, E = function(x, y, z) return 0, blob(x, y, z), 0 end } },
  }
  for name, keys in pairs(scenes) do
    it("agrees with a large ball for " .. name, function()
      local sim <close> = cw.simulation(with(keys, { duration = 4 }))
      local ball <close> = cw.simulation(with(keys, { duration = 4, radius = 1.6 }))
      local worst, peak = 0, 0
      for i, time in ipairs { 0.7, 1.2, 2.2, 2.7, 3.3, 4 } do
        local gap, size = compare(sim, ball, time, 0.3, 1.6, i % 2 == 0 and "scattered" or "total")
        worst, peak = math.max(worst, gap), math.max(peak, size)
      end
      assert.is_true(peak > 1e-3 * sim:info().peak)
      assert.near(0, worst / math.max(peak, sim:info().peak), 2 * sim:info().tolerance)
      assert.same({}, warnings)
    end)
  end

  -- The sphere is vacuum, so the stepped multipoles must add up to the dipole's closed form.
  for _, case in ipairs { { 1, 3, 1000 }, { 1e-9, 20, 12 }, { 1e6, 0.02, 1e4 } } do
    local unit, size, distance = table.unpack(case)
    it(("carries a dipole's wave %g radii away at k a = %g, in units of %g"):format(distance, size, unit), function()
      local width = 2 * unit / size
      local keys = { duration = (distance + 2) * unit + 16 * width, tolerance = 1e-8,
        sources = cw.waves.dipole { position = { 0.3 * unit, 0, 0.4 * unit }, moment = { unit ^ 3, unit ^ 3, 0 },
          signal = cw.signals.gaussian { omega = size / unit, delay = 8 * width, width = width } } }
      local alone <close> = cw.simulation(keys)
      keys.geometry = { cw.sphere { radius = unit, medium = cw.medium {} } }
      local sim <close> = cw.simulation(keys)
      assert.is_true(sim:info().problems > 0 and alone:info().problems == 0)
      for _, r in ipairs { 1.5, 4, distance } do
        local at = r * unit
        local worst, peak = compare(sim, alone, at + 8 * width, math.max(unit, at - width), at + width)
        assert.is_true(peak > 0)
        assert.near(0, worst / peak, 1e-6)
      end
    end)
  end

  it("gives the same field whatever was looked at before", function()
    local keys = { duration = 40, geometry = GLASS, incident = PLANE }
    local fresh, watched = cw.simulation(keys), cw.simulation(keys)
    for time = 0, 39, 3 do
      watched:advance(time)
      watched:sample("E", 0.5 + time % 7, 0, 0)
    end
    fresh:advance(40)
    watched:advance(40)
    for _, r in ipairs { 37.5, 0.4, 20, 38, 1e6, 1e25 } do
      assert.same({ fresh:sample("H", 0, r, 0, "scattered") }, { watched:sample("H", 0, r, 0, "scattered") })
    end
    assert.is_true(math.abs(fresh:sample("H", 0, 38, 0, "scattered")) > 1e-5)
  end)

  it("fills a wide grid to its corners, with the samples' values", function()
    local sim <close> = cw.simulation { duration = 4, geometry = GLASS, incident = PLANE }
    sim:advance(3.1)
    local views = {
      { size = { 96, 54 } }, { size = { 640, 360 }, extent = 2.5 }, { size = { 9, 5 }, extent = 300 },
      { size = { 50, 80 }, extent = 1e-4, center = { 1, 0.2 } },
    }
    for i, view in ipairs(views) do
      local part = i % 2 == 0 and "scattered" or "total"
      local slice, worst, count = sim:slice(with(view, { field = "Hz", plane = "xz", part = part })), 0, 0
      assert.same(view.size, { #slice.x, #slice.z })
      for j, row in ipairs(slice.values) do
        for k, value in ipairs(row) do
          count = count + 1
          local sampled = (i ~= 2 or count % 101 == 0) and select(3, sim:sample("H", slice.x[k], 0, slice.z[j], part))
          worst = larger(worst, value - (sampled or value))
        end
      end
      assert.near(0, worst, 1e-6)
      if i == 1 then
        assert.near(3 * 0.4 * (1 - 1 / 96), slice.x[96], 1e-12)
      end
    end
  end)

  it("fills a grid that is thousands of wavelengths wide", function()
    local sim <close> = cw.simulation { duration = 1502, tolerance = 1e-4, geometry = GLASS, incident = PLANE }
    sim:advance(1502)
    local slice = sim:slice { field = "Ey", part = "scattered", size = { 1000, 40 }, extent = 2000, center = { 2, 2 } }
    local worst, peak = 0, 0
    for i, x in ipairs(slice.x) do
      local _, sampled = sim:sample("E", x, slice.y[20], 0, "scattered")
      worst, peak = larger(worst, slice.values[20][i] - sampled), larger(peak, sampled)
    end
    assert.is_true(peak > 1e-6)
    assert.near(0, worst, 1e-2 * peak)
  end)

  it("draws a wide frame that matches the samples at every pixel within one level", function()
    local sim <close> = cw.simulation { duration = 4, tolerance = 1e-4, geometry = GLASS, incident = PLANE }
    local path, width, height, spacing = support.folder() .. "/wide.png", 192, 108, 1 / 64
    sim:advance(2.6)
    cw.output.frames { field = "Ex", size = { width, height }, extent = spacing * width / 2, bare = true,
      colormap = "gray", levels = 0, range = { -2.5, 2.5 }, path = path }(sim)
    local pixels, worst = require("pictures").pixels(path, "gray"), 0
    assert.equal(width * height, #pixels)
    for n = 0, #pixels - 1 do
      local x, y = (n % width + 0.5 - width / 2) * spacing, (height / 2 - n // width - 0.5) * spacing
      worst = larger(worst, pixels:byte(n + 1) - 255 * (sim:sample("E", x, y, 0) + 2.5) / 5)
    end
    assert.near(0, worst, 1)
  end)

  it("shows a wave alone without stepping", function()
    local sim <close> = cw.simulation { duration = 100, incident = PLANE }
    local info = sim:info()
    assert.same({ 0, 0, 0 }, { info.problems, info.elements, info.steps })
    for _, distance in ipairs { 0, 0.1, 90 } do
      sim:advance(2.1 + distance)
      local at = { distance / 3, 2 * distance / 3, 2 * distance / 3 }
      local expected = 2 / math.sqrt(5) * math.cos(8 * 0.1) * math.exp(-0.1 ^ 2 / (2 * 0.25 ^ 2))
      assert.near(expected, (sim:sample("E", table.unpack(at))), 1e-9)
      assert.same({ 0, 0, 0 }, { sim:sample("E", at[1], at[2], at[3], "scattered") })
    end
    local width = 2 * sim:slice({ field = "Ex", size = 101 }).x[101]
    assert.is_true(width > 3 * 2 * math.pi / 8 and width < 12 * 2 * math.pi / 8)
  end)

  it("asks by name for the regions that it needs", function()
    local function J() return 0, 0, 1 end
    for key, keys in pairs {
      ["'extent'"] = { sources = cw.sources.current { J = J, signal = PULSE } },
      ["'initial.radius'"] = { initial = { E = J } },
      ["Newmark steps only within a ball"] = { incident = PLANE, stepper = cw.steppers.newmark { dt = 0.01 } },
    } do
      local built, message = pcall(cw.simulation, with(keys, { duration = 1 }))
      assert.is_false(built)
      assert.truthy(message:find(key, 1, true), message)
    end
  end)
end)
