-- Signals: their formulas, and what a simulation makes of plain functions.
local cw = require "cloakwave"
local support = require "support"

local pulse = cw.signals.gaussian { omega = 20, delay = 2.5, width = 0.3 }
local steady = cw.signals.continuous { omega = 20, delay = 2.5, width = 0.3 }

local function simulate(signal, unit)
  unit = unit or 1
  local wave = cw.waves.plane { direction = { 1, 0, 0 }, polarization = { 0, 0, 1 }, signal = signal }
  return cw.simulation { radius = 0.5 * unit, duration = 4 * unit, interface = 0.3 * unit, incident = wave }
end

---The largest difference between the stepped field at the centre and a function of time.
local function miss(sim, expected, from, to)
  local worst = 0
  for step = 0, 50 do
    local time = (from or 0) + ((to or sim.duration) - (from or 0)) * (step / 50)
    sim:advance(time)
    worst = support.max(worst, math.abs(select(3, sim:sample("E", 0, 0, 0)) - expected(time)))
  end
  return worst
end

local warnings
before_each(function() warnings = support.listen() end)
after_each(function() cw.configure { on_warning = false } end)

describe("the built-in signals", function()
  it("follow their formulas", function()
    local given = { omega = 3, delay = 1, width = 0.5, phase = 0.2 }
    assert.near(math.cos(1.7) * math.exp(-0.5), cw.signals.gaussian(given)(1.5), 1e-15)
    assert.near(math.cos(1.7) * 0.841344746068543, cw.signals.continuous(given)(1.5), 1e-15)
    assert.near(math.cos(-4.3), cw.signals.harmonic { omega = 3, phase = 0.2 }(-1.5), 1e-15)
    assert.near(-math.exp(-1), cw.signals.ricker { omega = 4, delay = 1 }(1.5), 1e-15)
    given.rate = 8
    assert.near(math.cos(2.7) * math.exp(-0.5), cw.signals.chirp(given)(1.5), 1e-15)
  end)

  it("repeat in a train, whether or not their length is known", function()
    for _, first in ipairs { pulse, pulse.value } do
      local train = cw.signals.train { signal = first, period = 0.9, count = 3 }
      for t = -1, 9, 0.37 do
        assert.near(pulse(t) + pulse(t - 0.9) + pulse(t - 1.8), train(t), 1e-14)
      end
    end
  end)

  it("have a tight band", function()
    local band = simulate(cw.signals.gaussian { omega = 40, delay = 4, width = 0.5 }):info().omega_max
    assert.near(40 + 5.4 / 0.5, band, 0.5)
  end)

  it("start early and without a warning where they are in the ball at t = 0", function()
    local early = cw.signals.gaussian { omega = 20, delay = 0.2, width = 0.3 }
    assert.near(0, miss(simulate(early), early), 1e-6)
    assert.same({}, warnings)
  end)
end)

describe("a plain function", function()
  it("gets the band of the same built-in signal, even if the run ends while it is on", function()
    for _, signal in ipairs { pulse, steady, cw.signals.gaussian { omega = 20, delay = 4.2, width = 0.3 } } do
      local sim = simulate(signal.value)
      assert.near(1, sim:info().omega_max / simulate(signal):info().omega_max, 0.05)
      assert.near(0, miss(sim, signal), 1e-6)
    end
    assert.same({}, warnings)
  end)

  it("meets the tolerance with a weak overtone, a slow tail, a staircase, or nothing defined after the run", function()
    for _, signal in ipairs {
      function(t) return pulse(t) * (1 + 1e-4 * math.cos(110 * t)) end,
      function(t) return t > 1 and math.sin(4 * (t - 1)) ^ 6 or 0 end,
      function(t) return (("f"):unpack(("f"):pack(pulse(t)))) end,
      function(t) return t <= 4.5 and steady(t) or error "too late" end,
    } do
      assert.near(0, miss(simulate(signal), signal), 1e-6)
    end
    assert.same({}, warnings)
  end)

  it("may grow without bound after the run", function()
    local function growing(t) return math.exp(5 * (t - 4)) * math.cos(20 * t) end
    assert.near(0, miss(simulate(growing), growing), 1e-6 * math.exp(2.5))
  end)

  it("does not depend on the unit of length", function()
    for _, unit in ipairs { 1e-9, 1e6 } do
      local function scaled(t) return steady(t / unit) end
      assert.near(0, miss(simulate(scaled, unit), scaled), 1e-6)
    end
    assert.same({}, warnings)
  end)

  it("is warned of a late start, with a delay that does", function()
    local function early(t) return pulse(t + 2.2) end
    assert.near(0, miss(simulate(early), early), 1e-6)
    local delay = tonumber(warnings[1]:match "delay of ([%d.]+)")
    assert.is_true(delay < 2.2)
    simulate(function(t) return early(t - delay) end)
    simulate(cw.signals.custom { value = early, beginning = -3 })
    assert.equal(1, #warnings)
  end)

  it("is warned of having no beginning, or of being zero", function()
    simulate(math.cos)
    simulate(cw.signals.harmonic { omega = 5 })
    simulate(function() return 0 end)
    assert.matches("no beginning", warnings[1])
    assert.matches("no beginning", warnings[2])
    assert.matches("zero at every time", warnings[3])
  end)

  it("has a kink rounded off, within the error that the warning names", function()
    local function burst(t) return t > 1 and math.sin(20 * (t - 1)) or 0 end
    local sim = simulate(burst)
    assert.near(0, miss(sim, burst, 0, 2.5), 1.5 * tonumber(warnings[1]:match "may err by (%S+)"))
    assert.near(0, miss(sim, burst, 3.5, 4), 1e-5)
  end)

  it("has its noise filtered out, stated or not", function()
    math.randomseed(1)
    local function noisy(t) return t > 0 and pulse(t) + 1e-3 * (2 * math.random() - 1) or 0 end
    for i, signal in ipairs { noisy, cw.signals.custom { value = noisy, accuracy = 1e-3 } } do
      local sim = simulate(signal)
      assert.is_true(sim:info().omega_max < 60)
      assert.near(0, miss(sim, pulse), 2e-3)
      assert.matches("noise is filtered out", warnings[i])
    end
  end)

  it("is refused where it fails, with its line and the time", function()
    local line, broken = debug.getinfo(1, "l").currentline, function(t) return t > 3 and 0 / 0 or 0 end
    for _, signal in ipairs { broken, cw.signals.train { signal = broken, period = 1, count = 2 } } do
      local _, message = pcall(simulate, signal)
      assert.matches(("signals_spec.lua:%d: .*NaN.*'signal' at t = 3"):format(line), message)
    end
  end)

  it("is refused where its frequency is in the wrong unit", function()
    assert.matches("hertz", select(2, pcall(simulate, function(t) return math.cos(1e9 * t) end)))
  end)
end)
