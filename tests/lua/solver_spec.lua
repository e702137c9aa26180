local cw = require "cloakwave"
local exact = require "exact"
local runtime = require "cloakwave.internal.runtime"
local support = require "support"

local warnings

local function small(changes)
  local scene = {
    radius = 1,
    duration = 5,
    geometry = { cw.shell { inner = 0.3, outer = 0.6, medium = cw.media.pendry { omega = 6, gamma = 0.1 } } },
    incident = cw.waves.plane {
      direction = { 1, 0, 0 },
      polarization = { 0, 0, 1 },
      signal = cw.signals.gaussian { omega = 6, delay = 3.5, width = 0.4 },
    },
  }
  for key, value in pairs(changes or {}) do
    scene[key] = value
  end
  return cw.simulation(scene)
end

local POINTS = { { 0, 0, 0 }, { 0.1, 0.2, -0.1 }, { 0.3, -0.2, 0.25 }, { 0, 0, 0.5 }, { -0.5, 0.4, 0.5 } }

---All fields at a few points and times, as one list.
local function trace(sim, times, part)
  local values = {}
  for _, time in ipairs(times or { 3.3, 4.1, 5 }) do
    sim:advance(time)
    for _, point in ipairs(POINTS) do
      for _, field in ipairs { "E", "H", "D", "B" } do
        table.move({ sim:sample(field, point[1], point[2], point[3], part) }, 1, 3, #values + 1, values)
      end
    end
  end
  sim:close()
  return values
end

local function gap(a, b)
  local largest = 0
  for i = 1, #a do
    largest = math.max(largest, a[i] == a[i] and math.abs(a[i] - b[i]) or math.huge)
  end
  return largest
end

local function warned(pattern)
  return table.concat(warnings, "\n"):find(pattern) ~= nil
end

before_each(function()
  warnings = support.listen()
  cw.configure { threads = false }
  runtime.vector = nil
end)

describe("a simulation", function()
  it("steps at most two radial problems a degree for a plane wave", function()
    for _, name in ipairs { "cloak-pulse", "cloak-oblique" } do
      local info = exact.case(name):info()
      assert.is_true(info.problems <= 2 * info.lmax and info.lmax < 45)
    end
  end)

  it("gives the same result wherever it stopped before", function()
    local sim = small()
    for i = 1, 57 do
      sim:advance(i * 0.0571)
    end
    assert.same(trace(small()), trace(sim))
  end)

  it("gives the same bits on any number of threads", function()
    cw.configure { threads = 1 }
    local one = trace(small())
    cw.configure { threads = 3 }
    assert.same(one, trace(small()))
  end)

  for _, vector in ipairs { "portable", "avx2", "avx512" } do
    it("meets exact fields with at most " .. vector .. " instructions", function()
      runtime.vector = vector
      local sim <close>, limit = exact.case "metal-shell"
      assert.near(0, exact.error(sim, "metal-shell"), limit)
      assert.is_true(sim:info().vector == vector or vector ~= "portable")
      local wide <close> = exact.case("cloak-oblique", { mesh = cw.mesh.auto { degree = 20 } })
      assert.near(0, exact.error(wide, "cloak-oblique"), limit)
    end)
  end

  for _, name in ipairs { "metal-shell", "conducting-sphere", "cloak-complex-plasma" } do
    it("meets exact fields with the compact factors of a large mesh in " .. name, function()
      local sim <close>, limit = exact.case(name, { mesh = cw.mesh.uniform { elements = 80 } })
      local info = sim:info()
      assert.near(0, exact.error(sim, name), limit)
      local dense = info.problems * info.elements * info.stages * 16 * 16 * 8
      assert.is_true(name == "cloak-complex-plasma" or info.bytes < dense * 0.6)
    end)
  end

  for _, unit in ipairs { 1e-9, 1e7 } do
    it(("meets exact fields in a length unit of %g"):format(unit), function()
      local medium = cw.media.pendry { omega = 40 / unit, gamma = 0.001 / unit }
      local sim <close> = cw.simulation {
        radius = unit,
        duration = 11 * unit,
        geometry = { cw.shell { inner = 0.15 * unit, outer = 0.35 * unit, medium = medium } },
        incident = cw.waves.plane {
          direction = { 1, 0, 0 },
          polarization = { 0, 0, 1 },
          signal = cw.signals.gaussian { omega = 40 / unit, delay = 4 * unit, width = 0.5 * unit, phase = 160 },
        },
      }
      assert.near(0, exact.error(sim, "cloak-pulse", unit), 1e-6)
    end)
  end

  it("does not depend on where the wave is injected", function()
    local expected = trace(small())
    assert.near(0, gap(expected, trace(small { interface = 0.8 })), 2e-6)
    assert.near(0, gap(expected, trace(small { interface = 1 })), 2e-6)
  end)

  it("splits the field into parts", function()
    local total, scattered = trace(small()), trace(small(), nil, "scattered")
    local incident, split = trace(small(), nil, "incident"), trace(small(), nil, "split")
    for i = 1, #total do
      assert.near(total[i], scattered[i] + incident[i], 1e-13)
      local outside = (i - 1) // 12 % #POINTS == #POINTS - 1
      assert.equal(outside and scattered[i] or total[i], split[i])
    end
  end)

  it("is continuous at the centre and on the axis", function()
    local sim <close> = small()
    sim:advance(3.6)
    for _, z in ipairs { 0, 0.2, -0.45 } do
      for _, d in ipairs { { 1, 0, 0 }, { 0, -1, 0 }, { 0.6, 0, -0.8 } } do
        local beside = { sim:sample("E", 1e-9 * d[1], 1e-9 * d[2], z + 1e-9 * d[3]) }
        assert.near(0, gap({ sim:sample("E", 0, 0, z) }, beside), 1e-6)
      end
    end
  end)

  it("keeps the field at the centre where the elements shrink towards it", function()
    local edges = {}
    for k = 1, 12 do
      edges[k] = 0.3 * 5.0 ^ (k - 13)
    end
    table.move(small():info().edges, 2, small():info().elements, #edges + 1, edges)
    assert.near(0, gap(trace(small()), trace(small { mesh = cw.mesh.from_edges { edges = edges } })), 2e-6)
  end)

  it("needs few steps for a glimpse of a wave that arrived before t = 0", function()
    local incident = cw.waves.plane {
      direction = { 1, 0, 0 },
      polarization = { 0, 0, 1 },
      signal = cw.signals.gaussian { omega = 6, delay = 0, width = 0.4 },
    }
    local glimpse = small { duration = 1e-6, incident = incident }
    assert.is_true(glimpse:info().steps < 100)
    assert.near(0, gap(trace(glimpse, { 0, 1e-6 }), trace(small { incident = incident }, { 0, 1e-6 })), 2e-6)
  end)

  it("is all zero with nothing to drive it", function()
    local sim <close> = cw.simulation { radius = 1, duration = 2 }
    sim:advance(2)
    assert.same({ 0, 0, 0 }, { sim:sample("E", 0.1, 0, 0) })
  end)

  it("estimates the error that exact fields show", function()
    local sim <close> = exact.case("glass-sphere", { mesh = cw.mesh.uniform { elements = 6, degree = 7 } })
    local ratio = sim:estimate_error() / exact.error(sim, "glass-sphere")
    assert.is_true(ratio > 0.3 and ratio < 10)
  end)

  it("does not take a field that is not finite for an exact one", function()
    local sim <close> = small()
    local class = getmetatable(sim)
    local index = class.__index
    finally(function() class.__index = index end)
    function class.__index(self, key)
      return key == "sample" and function() return 0, 0 / 0, 0 end or index(self, key)
    end
    assert.error_matches(function() sim:estimate_error() end, "E is not finite at t = ")
  end)

  it("names the line and the fix when it is misused", function()
    local sim = small()
    sim:advance(2)
    local misuses = {
      ["only moves forward"] = function() sim:advance(1) end,
      ["raise 'duration'"] = function() sim:advance(6) end,
      ["outside the ball"] = function() sim:sample("E", 1, 1, 0) end,
      ["'field' must be one of"] = function() sim:sample("Q", 0, 0, 0) end,
      ["'z' is missing"] = function() sim:sample("E", 0, 0) end,
      ["with a colon"] = function() sim.advance(3) end,
      ["did you mean 'advance'"] = function() sim:advanse(3) end,
      ["use sim:advance"] = function() sim.time = 3 end,
      ["did you mean 'radius'"] = function() small { raduis = 1 } end,
      ["'interface' must lie between"] = function() small { interface = 0.5 } end,
      ["'tolerance' must be a number from 1e%-10"] = function() small { tolerance = 1e-14 } end,
      ["must ascend"] = function() small { mesh = cw.mesh.from_edges { edges = { 0.5, 0.2 } } } end,
      ["an even number"] = function() cw.steppers.radau { stages = 3 } end,
    }
    for pattern, misuse in pairs(misuses) do
      assert.matches("solver_spec.lua:%d+: .*" .. pattern, select(2, pcall(misuse)))
    end
    sim:close()
    assert.error_matches(function() sim:advance(3) end, "is closed")
  end)
end)

describe("a resolution of the scene's own", function()
  it("has every interface as an edge", function()
    local function edges(mesh)
      local list = small({ mesh = mesh }):info().edges
      return (("%.4g "):rep(#list):format(table.unpack(list)))
    end
    assert.equal("0 0.15 0.3 0.45 0.6 0.7333 0.8667 1 ", edges(cw.mesh.uniform { elements = 7, degree = 4 }))
    assert.equal("0 0.1 0.3 0.4 0.6 0.7333 1 ", edges(cw.mesh.graded { elements = 2, ratio = 2 }))
    assert.equal("0 0.3 0.5 0.6 1 ", edges(cw.mesh.from_edges { edges = { 0, 0.1 + 0.2, 0.5, 1 } }))
  end)

  it("is warned about where it is too coarse, and only there", function()
    small { lmax = 25, mesh = cw.mesh.uniform { elements = 16 }, stepper = cw.steppers.radau { dt = 0.05 } }
    assert.same({}, warnings)
    small {
      lmax = 4,
      mesh = cw.mesh.uniform { elements = 3, degree = 5 },
      stepper = cw.steppers.radau { stages = 2, dt = 0.2 },
    }
    assert.is_true(warned "raise 'lmax'" and warned "more elements" and warned "shorten 'dt'")
  end)

  it("converges exponentially with the element degree", function()
    local errors = {}
    for i, degree in ipairs { 6, 9, 12 } do
      local mesh = cw.mesh.uniform { elements = 6, degree = degree }
      errors[i] = exact.error(exact.case("glass-sphere", { mesh = mesh, tolerance = 1e-9 }), "glass-sphere")
    end
    assert.is_true(errors[2] < errors[1] / 50 and errors[3] < errors[2] / 100)
  end)
end)

describe("time stepping", function()
  local function order(stepper, dt, changes)
    changes = changes or {}
    changes.tolerance, changes.lmax = 1e-9, 3
    local times = { 3.2, 4, 4.8 }
    local expected, gaps = trace(small(changes), times), {}
    for i, step in ipairs { dt, dt / 2 } do
      changes.stepper = stepper(step)
      gaps[i] = gap(trace(small(changes), times), expected)
    end
    return math.log(gaps[1] / gaps[2], 2), gaps[2]
  end

  local function newmark(dt)
    return cw.steppers.newmark { dt = dt }
  end

  it("takes a longer step for each further pair of stages, up to 20", function()
    local last = 0
    for stages = 4, 20, 2 do
      local sim <close> = small { duration = 60, stepper = cw.steppers.radau { stages = stages } }
      assert.is_true(sim:info().dt > last)
      last = sim:info().dt
    end
  end)

  it("has order 3 with two Radau stages", function()
    assert.near(3, order(function(dt) return cw.steppers.radau { stages = 2, dt = dt } end, 0.01), 0.3)
  end)

  local lossy = cw.medium {
    eps = 2,
    eps_poles = { cw.poles.debye { tau = 0.3, strength = 1 }, cw.poles.lorentz { omega = 5, gamma = 1, strength = 1 } },
    mu_poles = { cw.poles.conductivity { sigma = 2 }, cw.poles.drude { plasma = 3, gamma = 0.5 } },
  }
  local complex = cw.media.pendry { omega = 6, gamma = 1, plasma = "complex" }
  local cases = {
    ["a cloak"] = {},
    ["a complex plasma"] = { geometry = { cw.shell { inner = 0.3, outer = 0.6, medium = complex } } },
    ["every kind of pole"] = { geometry = { cw.sphere { radius = 0.6, medium = lossy } } },
    ["a conductor"] = { geometry = { cw.sphere { radius = 0.4, medium = cw.media.pec } } },
    ["initial fields"] = {
      geometry = {},
      incident = {},
      initial = { E = function(x, y, z) return 0, 0, math.exp(-40 * ((x - 0.1) ^ 2 + y * y + z * z)) end },
    },
  }
  for name, changes in pairs(cases) do
    it("has order 2 with Newmark's scheme on " .. name, function()
      local measured, finest = order(newmark, 0.004, changes)
      assert.near(2, measured, 0.1)
      assert.near(0, finest, 1e-3)
    end)
  end

  it("has order 1 with Newmark's gamma above one half", function()
    local function damped(dt)
      return cw.steppers.newmark { dt = dt, gamma = 0.7, beta = 0.36 }
    end
    assert.near(1, order(damped, 0.002), 0.1)
  end)

  it("ends with a message when the field stops being finite", function()
    local signal = cw.signals.continuous { omega = 6, delay = 3, width = 0.4 }
    local wave = cw.waves.plane { direction = { 1, 0, 0 }, polarization = { 0, 0, 1 }, signal = signal }
    local stepper = cw.steppers.newmark { dt = 0.1, beta = 0.01 }
    local sim <close> = small { duration = 200, incident = wave, stepper = stepper }
    assert.error_matches(function() sim:advance(200) end, "stopped being finite")
  end)

  for _, scheme in ipairs { { dt = 0.1, beta = 0.01 }, { dt = 0.02, beta = 0.249 } } do
    it("ends with a message when the energy grows after the sources, with beta = " .. scheme.beta, function()
      local sim <close> = small { duration = 20, stepper = cw.steppers.newmark(scheme) }
      assert.error_matches(function() sim:advance(20) end, "the energy has grown .* although the sources ended")
    end)
  end
end)
