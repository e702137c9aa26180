-- A million steps. Both scenes are tiny, so that this takes seconds.
local cw = require "cloakwave"

local STEPS = 1000000

local function pulse(omega)
  return cw.waves.plane {
    direction = { 1, 0, 0 },
    polarization = { 0, 0, 1 },
    signal = cw.signals.gaussian { omega = omega, delay = 50 / omega, width = 6 / omega },
  }
end

---The energy in the ball after the pulse, and at each tenth of the run.
local function energies(scene)
  scene.duration = STEPS * scene.stepper.dt
  local sim <close> = cw.simulation(scene)
  assert.is_true(sim:info().steps > 0.99 * STEPS)
  sim:advance(200 * scene.stepper.dt)
  local list = { (sim:energy()) }
  for tenth = 1, 10 do
    sim:advance(scene.duration * tenth / 10)
    list[#list + 1] = (sim:energy())
  end
  return list, sim:info()
end

local function assert_never_grows(list)
  assert.is_true(list[1] > 0)
  for i = 2, #list do
    assert.is_true(list[i] <= list[i - 1] + 1e-9 * list[1])
  end
end

describe("a million steps", function()
  setup(function() cw.configure { on_warning = function() end } end)

  it("leave a lossless sphere bounded", function()
    assert_never_grows(energies {
      radius = 1,
      lmax = 1,
      mesh = cw.mesh.uniform { elements = 1 },
      stepper = cw.steppers.radau { stages = 4, dt = 0.5 },
      geometry = { cw.sphere { radius = 1, medium = cw.medium { index = 3 } } },
      incident = pulse(1.5),
    })
  end)

  it("leave a lossless cloak bounded", function()
    assert_never_grows(energies {
      radius = 1,
      lmax = 1,
      mesh = cw.mesh.uniform { elements = 2 },
      stepper = cw.steppers.radau { stages = 6, dt = 0.3 },
      geometry = { cw.shell { inner = 0.5, outer = 1, medium = cw.media.pendry { omega = 2, gamma = 0 } } },
      incident = pulse(2),
    })
  end)

  -- A whispering gallery of degree 40 hardly radiates, so a boundary that gave any energy back would show.
  it("leave a compressed boundary bounded", function()
    local list, info = energies {
      radius = 1,
      mesh = cw.mesh.uniform { elements = 1 },
      stepper = cw.steppers.radau { stages = 6, dt = 0.02 },
      geometry = { cw.sphere { radius = 1, medium = cw.medium { index = 1.2 } } },
      incident = cw.waves.multipole { l = 40, signal = cw.signals.gaussian { omega = 38, delay = 2, width = 0.15 } },
    }
    assert.is_true(info.boundary_poles < 30)
    assert_never_grows(list)
  end)
end)
