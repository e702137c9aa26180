-- Past a limit, the refusal comes before memory or time is spent, and names the limit and the likely cause.
local support = require "support"

local MEGABYTES, CPU_SECONDS = 1000, support.sanitized and 30 or 4 -- most of the address space is the libraries'

---On one line, so that each case is at line 2.
local PRELUDE = ([[
  local cw = require "cloakwave"
  local function with(keys, more) for key, value in pairs(more or {}) do keys[key] = value end return keys end
  local function pulse(omega) return cw.signals.gaussian { omega = omega, delay = 4, width = 0.5 } end
  local function aimed(keys)
    return with({ direction = { 1, 0, 0 }, polarization = { 0, 0, 1 }, signal = pulse(3) }, keys)
  end
  local function ball(medium) return cw.sphere { radius = 0.5, medium = medium or cw.medium { index = 1.5 } } end
  local function simulate(keys)
    local incident = cw.waves.plane(aimed())
    return cw.simulation(with({ radius = 1, duration = 8, geometry = ball(), incident = incident }, keys))
  end
  local function send(name, keys) return simulate { incident = cw.waves[name](keys) } end
  local function carry(name, keys) return send("plane", aimed { signal = cw.signals[name](keys) }) end
  local function list(count, make) local items = {} for i = 1, count do items[i] = make(i) end return items end
  local HERTZ = 2 * math.pi * 2.4e9
  local function radio(t) return math.cos(HERTZ * t) * math.exp(-2 * (t - 4) ^ 2) end
  local function blob(x, y, z) return 0, 0, math.exp(-300 * (x * x + y * y + z * z)) end
]]):gsub("\n", " ")

---@param case string
---@param ... string what the message must hold
local function check_refusal(case, ...)
  local folder = support.folder()
  support.write(folder .. "/scene.lua", PRELUDE .. "\n" .. case)
  local memory_cap = support.sanitized and "" or ("ulimit -v %d && "):format(1024 * MEGABYTES)
  local outcome = support.script(
    ('%sulimit -t %d && exec "$cloakwave" run scene.lua --quiet --threads 1'):format(memory_cap, CPU_SECONDS), folder)
  assert.equal(1, outcome.status, outcome.stderr)
  for _, expected in ipairs { "scene.lua:", ... } do
    assert.matches(expected, outcome.stderr, 1, true)
  end
  assert.same({ "scene.lua" }, support.files(folder))
end

describe("a frequency in hertz with lengths in metres", function()
  for name, case in pairs {
    ["a plane wave"] = "send('plane', aimed { signal = pulse(HERTZ) })",
    ["a continuous wave"] = "carry('continuous', { omega = HERTZ, delay = 4, width = 0.5 })",
    ["a gated wave"] = "send('plane', aimed { signal = cw.signals.harmonic { omega = HERTZ }, gate = math.atan })",
    ["a chirp"] = "carry('chirp', { omega = HERTZ, rate = 1, delay = 4, width = 0.5 })",
    ["a Ricker pulse"] = "carry('ricker', { omega = HERTZ, delay = 4 })",
    ["a train"] = "carry('train', { signal = pulse(HERTZ), period = 1, count = 2 })",
    ["a function"] = "send('plane', aimed { signal = radio })",
    ["a pulse of nanoseconds"] = "carry('gaussian', { omega = HERTZ, delay = 4e-9, width = 1e-9 })",
    ["a run of nanoseconds"] = "simulate { duration = 8e-9, incident = cw.waves.plane(aimed { signal = "
      .. "cw.signals.gaussian { omega = HERTZ, delay = 4e-9, width = 1e-9 } }) }",
    ["a beam"] = "send('beam', aimed { signal = pulse(HERTZ), waist = 0.3 })",
    ["a Bessel beam"] = "send('bessel', aimed { signal = pulse(HERTZ), angle = 0.3 })",
    ["a multipole"] = "send('multipole', { l = 2, signal = pulse(HERTZ) })",
    ["a dipole outside"] = "send('dipole', { position = { 2, 0, 0 }, moment = { 0, 0, 1 }, signal = pulse(HERTZ) })",
    ["a central dipole"] = "send('dipole', { position = { 0, 0, 0 }, moment = { 0, 0, 1 }, signal = pulse(HERTZ) })",
    ["a custom wave"] = "send('custom', { E = function(x, y, z, t) return 0, 0, radio(t - x) end })",
    ["a custom wave with its band"] = "send('custom', { E = function(x, y, z, t) return 0, 0, radio(t - x) end, "
      .. "omega_max = HERTZ })",
    ["a current"] = "simulate { sources = cw.sources.current { J = blob, signal = pulse(HERTZ) } }",
    ["a current in time"] = "simulate { sources = cw.sources.current { J = function(x, y, z, t) "
      .. "return 0, 0, radio(t) * select(3, blob(x, y, z)) end } }",
    ["the Mie solution"] = "cw.mie { geometry = ball(), omega = HERTZ }",
  } do
    it("is named for " .. name, function() check_refusal(case, "limit", "hertz") end)
  end
end)

describe("the refusal", function()
  for name, case in pairs {
    ["degrees"] = { "send('plane', aimed { signal = pulse(5000) })", "degrees", "2000", "hertz" },
    ["plane waves, whose count passes the range of integers"] = { "simulate { radius = 1e12, "
      .. "incident = cw.waves.multipole { l = 2, signal = pulse(5) } }", "plane waves", "200000" },
    ["lmax"] = { "simulate { lmax = 2001 }", "'lmax'", "2000" },
    ["unknowns"] = { "simulate { mesh = cw.mesh.uniform { elements = 20000 } }", "unknowns", "200000" },
    ["unknowns for an index"] = { "simulate { geometry = ball(cw.medium { index = 1e6 }) }", "unknowns", "200000" },
    ["memory"] = { "simulate { incident = cw.waves.plane(aimed { signal = pulse(1500) }), "
      .. "mesh = cw.mesh.uniform { elements = 12000 } }", "16 GB" },
    ["steps"] = { "simulate { duration = 1e9 }", "limit" },
    ["steps of one's own"] = { "simulate { stepper = cw.steppers.newmark { dt = 1e-9 } }", "steps", "1e+08" },
    ["firings"] = { "simulate():run { cw.every(1e-9, print) }", "firings", "5000000" },
    ["frame size"] = { "cw.output.frames { field = 'Ez', path = '%d.png', size = 100000 }", "'size'", "8192" },
    ["figure size"] = { "local figure = cw.figure { field = 'Ez', path = 'a.png', size = 6000 } "
      .. "simulate():run { cw.every(1, figure:panel {}) } figure:save()", "pixels", "100 million" },
    ["shells"] = { "simulate { geometry = list(2001, function(i) "
      .. "return cw.shell { inner = i / 4000, outer = (i + 1) / 4000, medium = cw.media.vacuum } end) }", "2000" },
    ["layers"] = { "cw.layers { shell = ball(), count = 1e9 }", "'count'", "2000" },
    ["poles"] = { "cw.medium { eps_poles = list(33, function(i) return cw.poles.drude { plasma = i } end) }", "32" },
    ["a pole's frequency"] = { "simulate { geometry = ball(cw.media.gold { unit = 1e9 }) }", "1e+14", "'unit'" },
    ["small radii"] = { "simulate { geometry = cw.sphere { radius = 5e-324, medium = cw.media.pec } }", "1e-30" },
    ["a beam's plane waves"] = { "send('beam', aimed { waist = 3, focus = { 1e12, 0, 0 } })", "200000" },
    ["a grid file"] = { "simulate():run { cw.at(1, "
      .. "cw.output.grid { field = 'E', volume = true, size = 4000, path = 'a.npy' }) }", "64 GB" },
    ["a file of all times"] = { "simulate():run { cw.every(0.001, "
      .. "cw.output.grid { field = 'E', size = 4000, path = 'a.h5' }) }", "64 GB" },
    ["a probe's file"] = { "simulate():run { cw.every(1e-4, cw.output.probe { path = 'a.csv', "
      .. "points = list(10000, function() return { 0, 0, 0 } end) }) }", "1e+09" },
    ["a slice"] = { "simulate():slice { field = 'E', size = 8000 }", "limit" },
    ["a monitor"] = { "simulate():run { cw.monitors.fields { omega = list(10000, math.sqrt), "
      .. "points = list(1000, function() return { 0, 0, 0 } end) } }", "5.2e+06" },
    ["a kernel"] = { "cw.kernels.sigma { l = 1e9 }", "'l'", "10000" },
    ["threads"] = { "cw.configure { threads = 257 }", "'threads'", "256" },
    ["nested callbacks"] = { "local function eps() simulate { geometry = ball(cw.medium { eps = eps }) } end eps()",
      "nested", "limit of 6" },
  } do
    it("names the limit on " .. name, function() check_refusal(table.unpack(case)) end)
  end
end)
