-- sim:run, its hooks, and the life of outputs.
local cw = require "cloakwave"
local output = require "cloakwave.internal.run.output"
local runtime = require "cloakwave.internal.runtime"
local support = require "support"

---A very small simulation.
---@param duration? number
---@param unit? number
---@return cw.Simulation
local function simulation(duration, unit)
  unit = unit or 1
  local signal = cw.signals.gaussian { omega = 1 / unit, delay = 1.5 * unit, width = 0.08 * unit }
  return cw.simulation {
    radius = unit,
    duration = (duration or 1) * unit,
    tolerance = 1e-3,
    incident = cw.waves.plane { direction = { 1, 0, 0 }, polarization = { 0, 0, 1 }, signal = signal },
  }
end

---@return number[] times
---@return fun(sim: cw.Simulation) action that appends to them
local function recorder()
  local times = {}
  return times, function(sim) times[#times + 1] = sim.time end
end

---An output that logs its calls, and fails in the one named.
---@param log string[]
---@param name string
---@param failing? "start"|"fire"|"finish"
---@return cw.Output
local function logger(log, name, failing)
  local methods = {}
  for _, method in ipairs { "start", "fire", "finish" } do
    methods[method] = function(_, _, detail)
      detail = type(detail) == "table" and table.concat(detail, ",") or tostring(detail)
      log[#log + 1] = ("%s %s %s"):format(name, method, detail)
      assert(method ~= failing, name .. " broke")
    end
  end
  return setmetatable({}, output.class(methods))
end

describe("cw.every", function()
  it("includes both ends, whatever the rounding and the unit", function()
    math.randomseed(7)
    for _ = 1, 2000 do
      local unit, steps, offset = 10.0 ^ math.random(-12, 6), math.random(1, 300), math.random(0, 300)
      local hundredths = math.random(1, 99)
      local dt, from, to = hundredths / 100 * unit, offset / 100 * unit, (offset + steps * hundredths) / 100 * unit
      local times = cw.every(dt, print, { from = from }):schedule { time = 0, duration = to }
      assert(#times == steps + 1 and times[1] == from and times[#times] == to, ("%a %a %a"):format(from, dt, to))
    end
  end)

  it("stops short of an end that is not on its grid, and at the duration", function()
    local short, record_short = recorder()
    local long, record_long = recorder()
    local sim = simulation()
    assert.is_true(sim:run { cw.every(0.375, record_short), cw.every(0.25, record_long, { from = 0.5, to = 9 }) })
    assert.same({ 0, 0.375, 0.75 }, short)
    assert.same({ 0.5, 0.75, 1 }, long)
    assert.equal(1, sim.time)
  end)

  it("takes its range as a pair too, and keeps its grid when the run starts late", function()
    local times, record = recorder()
    local sim = simulation()
    sim:advance(0.3)
    sim:run { cw.every(0.25, record, { 0, 0.8 }) }
    assert.same({ 0.5, 0.75 }, times)
  end)

  it("refuses impossible ranges and too many firings", function()
    assert.error_matches(function() cw.every(0, print) end, "'dt' must be a number above 0")
    assert.error_matches(function() cw.every(1, {}) end, "'action' must be an output or a function")
    assert.error_matches(function() cw.every(1, print, { form = 1 }) end, "did you mean 'from'")
    assert.error_matches(function() cw.every(1, print, { from = 2, to = 1 }) end, "before 'from'")
    assert.error_matches(function() simulation():run { cw.every(1, print, { from = 2 }) } end, "after the duration")
    for _, dt in ipairs { 1e-9, 5e-324 } do
      assert.error_matches(function() simulation():run { cw.every(dt, print) } end, "limit of 5000000 firings")
    end
  end)
end)

describe("cw.at", function()
  it("fires in the order of time, in any unit", function()
    local times, record = recorder()
    simulation(1, 1e-9):run { cw.at({ 1e-9, 0, 2e-10 }, record), cw.at(5e-10, record) }
    assert.same({ 0, 2e-10, 5e-10, 1e-9 }, times)
  end)

  it("refuses, before stepping, a time that cannot come", function()
    local sim = simulation()
    assert.error_matches(function() sim:run { cw.at({ 0.5, 2 }, print) } end, "the time 2 is after the duration")
    assert.equal(0, sim.time)
    sim:advance(0.5)
    assert.error_matches(function() sim:run { cw.at(0.25, print) } end, "the time 0.25 has passed")
  end)
end)

describe("sim:run", function()
  it("fires in list order at times that differ only by rounding", function()
    local log = {}
    simulation():run {
      cw.every(0.1, function(s) log[#log + 1] = "every " .. ("%.17g"):format(s.time) end, { from = 0.2, to = 0.35 }),
      cw.at(0.3, function() log[#log + 1] = "at" end),
    }
    assert.same({ "every 0.20000000000000001", "every 0.29999999999999999", "at" }, log)
  end)

  it("starts every output before stepping, once, with all its times", function()
    local log = {}
    local a, b = logger(log, "a"), logger(log, "b")
    simulation():run { cw.at({ 0, 1 }, a), cw.at(0.75, b), cw.at(0.5, a) }
    assert.same({ "a start 0.0,0.5,1.0", "b start 0.75", "a fire 0", "a fire 1", "b fire 0", "a fire 2",
      "a finish true", "b finish true" }, log)
  end)

  it("finishes the started outputs whatever fails", function()
    local expected = {
      start = { "a start 0.0", "b start 0.0", "a finish false" },
      fire = { "a start 0.0", "b start 0.0", "c start 0.0", "a fire 0", "b fire 0",
        "a finish false", "b finish false", "c finish false" },
      finish = { "a start 0.0", "b start 0.0", "c start 0.0", "a fire 0", "b fire 0", "c fire 0",
        "a finish true", "b finish true", "c finish true" },
    }
    for failing, calls in pairs(expected) do
      local log = {}
      local hooks = { cw.at(0, logger(log, "a")), cw.at(0, logger(log, "b", failing)), cw.at(0, logger(log, "c")) }
      assert.error_matches(function() simulation():run(hooks) end, "b broke")
      assert.same(calls, log)
    end
  end)

  it("reports the first failure, and warns of later ones", function()
    local warnings = support.listen()
    finally(function() cw.configure { on_warning = false } end)
    local hooks = { cw.at(0, logger({}, "a", "finish")), cw.at(0, logger({}, "b", "fire")) }
    assert.error_matches(function() simulation():run(hooks) end, "b broke")
    assert.matches("a broke", warnings[1])
  end)

  it("stops after the hooks of that time, and goes on later without repeating them", function()
    local times, record = recorder()
    local sim = simulation()
    local hooks = { cw.at(0.5, sim.stop), cw.every(0.25, record) }
    assert.is_false(sim:run(hooks))
    assert.same({ 0, 0.25, 0.5 }, times)
    assert.is_true(sim:run(hooks))
    assert.same({ 0, 0.25, 0.5, 0.75, 1 }, times)
    assert.error_matches(function() sim:stop() end, "not running")
  end)

  it("lets a hook advance its simulation only up to the next firing", function()
    local times, record = recorder()
    simulation():run { cw.at(0, function(s) s:advance(0.5) end), cw.at(0.5, record) }
    assert.same({ 0.5 }, times)
    local hooks = { cw.at(0, function(s) s:advance(0.75) end), cw.at(0.5, record) }
    assert.error_matches(function() simulation():run(hooks) end, "advanced the simulation to t = 0.75, past a firing")
  end)

  it("refuses a hook that runs or closes its own simulation, and still finishes", function()
    for method, message in pairs { run = "running already", close = "closed" } do
      local log = {}
      local hooks = { cw.at(0, logger(log, "a")), cw.at(0.5, function(s) s[method](s) end) }
      assert.error_matches(function() simulation():run(hooks) end, message)
      assert.equal("a finish false", log[#log])
    end
  end)

  it("lets a hook run another simulation", function()
    local times, record = recorder()
    simulation():run { cw.at(0.5, function() simulation(2):run { cw.at_end(record) } end), cw.at_end(record) }
    assert.same({ 2, 1 }, times)
  end)

  it("lets a hook yield, and finishes when the coroutine is closed or dropped", function()
    for _, abandon in ipairs { coroutine.close, function() end } do
      local log, sim = {}, simulation()
      local thread = coroutine.create(function()
        sim:run { cw.every(0.25, function(s) coroutine.yield(s.time) end), cw.at(0, logger(log, "a")) }
      end)
      assert.same({ true, 0 }, { coroutine.resume(thread) })
      assert.same({ true, 0.25 }, { coroutine.resume(thread) })
      abandon(thread)
      thread = nil -- luacheck: ignore 311
      collectgarbage()
      collectgarbage()
      assert.equal("a finish false", log[#log])
      assert.is_true(sim:run())
    end
  end)

  it("says what belongs in its list", function()
    assert.error_matches(function() simulation():run { print } end, "'hooks%[1%]' must be a hook, such as cw.every")
    assert.error_matches(function() simulation().run {} end, "call methods with a colon")
  end)

  it("starts outputs but fires nothing in a dry run", function()
    runtime.dry_run = true
    finally(function() runtime.dry_run = nil end)
    local log, sim = {}, simulation()
    sim:run { cw.at(0.5, logger(log, "a")), cw.at(0.5, error), cw.at_end(error) }
    assert.same({ "a start 0.5", "a finish false" }, log)
    assert.equal(1, sim.time)
  end)

  it("passes on an error in on_warning or on_progress, and only once", function()
    finally(function() cw.configure { on_warning = false, on_progress = false } end)
    local signal = cw.signals.gaussian { omega = 4, delay = 3, width = 0.4 }
    local wave = cw.waves.plane { direction = { 1, 0, 0 }, polarization = { 0, 0, 1 }, signal = signal }
    local noisy = cw.medium { eps = function(r) return 2 + 1e-7 * math.sin(1e12 * r) end }
    local function coarse() return cw.simulation { radius = 1, duration = 400, lmax = 1, incident = wave } end
    local function mie() return cw.mie { geometry = cw.sphere { radius = 1, medium = noisy }, omega = 1 } end
    cw.configure { on_warning = error }
    assert.error_matches(coarse, "lmax = 1 leaves out")
    assert.error_matches(mie, "is noisy")
    support.listen()
    local sim = coarse()
    cw.configure { on_progress = function() error "no bar" end }
    assert.error_matches(function() sim:advance(400) end, "no bar")
    cw.configure { on_progress = false }
    sim:advance(400)
    assert.equal(400, sim.time)
  end)

  it("reports rising progress, and can be cancelled by it", function()
    local fractions, log, sim = {}, {}, simulation(8)
    cw.configure { on_progress = function(fraction)
      fractions[#fractions + 1] = fraction
      return fraction < 0.6
    end }
    finally(function() cw.configure { on_progress = false } end)
    assert.error_matches(function() sim:run { cw.every(2, logger(log, "a")) } end, "cancelled")
    for i = 2, #fractions do
      assert.is_true(fractions[i] >= fractions[i - 1])
    end
    assert.equal("a finish false", log[#log])
    assert.is_true(sim.time >= 4 and sim.time < 8)
  end)
end)

describe("an output", function()
  it("can be called directly", function()
    local log, sim = {}, simulation()
    sim:advance(0.5)
    logger(log, "a")(sim)
    assert.same({ "a start 0.5", "a fire 0", "a finish true" }, log)
    assert.error_matches(function() logger(log, "a")() end, "expected a simulation")
  end)
end)

describe("combinators", function()
  ---@param sim cw.Simulation
  ---@return boolean
  local function late(sim)
    return sim.time > 0.599
  end

  it("cw.stop_when stops as a hook and as an action, and cw.at_end follows", function()
    local times, record = recorder()
    for _, hook in ipairs { cw.stop_when(late), cw.stop_when(late, 0.25), cw.every(0.125, cw.stop_when(late)) } do
      simulation():run { cw.at_end(record), hook }
    end
    assert.near(0.6, times[1], 1e-12)
    assert.same({ 0.75, 0.625 }, { times[2], times[3] })
  end)

  it("cw.when passes on only some firings, and numbers them without gaps", function()
    local log, times, record = {}, recorder()
    simulation():run { cw.every(0.25, cw.when(late, record)), cw.every(0.25, cw.when(late, logger(log, "a"))) }
    assert.same({ 0.75, 1 }, times)
    assert.same({ "a start 0.0,0.25,0.5,0.75,1.0", "a fire 0", "a fire 1", "a finish false" }, log)
  end)
end)

describe("cw.configure", function()
  it("sets and restores the threads and the output folder", function()
    cw.configure { threads = 3, out = "results/" }
    assert.equal(3, simulation():info().threads)
    assert.equal("results/a.png", runtime.output_path "a.png")
    assert.equal("/a.png", runtime.output_path "/a.png")
    cw.configure { threads = false, out = false }
    assert.equal("a.png", runtime.output_path "a.png")
    assert.error_matches(function() cw.configure { thread = 1 } end, "did you mean 'threads'")
  end)
end)
