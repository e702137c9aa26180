-- The error of a small cloak falls exponentially with the element degree, and as a power of the time step.
local cw = require "cloakwave"

local p = cw.params { omega = 8 }

-- These runs are coarse on purpose.
cw.configure { on_warning = function() end }

local function field(mesh, stepper)
  local sim <close> = cw.simulation {
    radius = 1,
    duration = 4,
    tolerance = 1e-10,
    mesh = mesh,
    stepper = stepper,
    geometry = { cw.shell { inner = 0.3, outer = 0.6, medium = cw.media.pendry { omega = p.omega, gamma = 0.5 } } },
    incident = cw.waves.plane {
      direction = { 1, 0, 0 },
      polarization = { 0, 0, 1 },
      signal = cw.signals.gaussian { omega = p.omega, delay = 3.4, width = 0.4 },
    },
  }
  sim:advance(4)
  local values = {}
  for i = 1, 40 do
    values[i] = select(3, sim:sample("E", 0.045 * i - 0.91, 0.1, 0.1))
  end
  return values
end

local reference = field()

local function series(label, xs, run)
  local errors = {}
  for k, x in ipairs(xs) do
    errors[k] = 0
    for i, value in ipairs(run(x)) do
      errors[k] = math.max(errors[k], math.abs(value - reference[i]))
    end
    print(("%-16s %-7g %.1e"):format(label, x, errors[k]))
  end
  return { x = xs, y = errors, label = label, style = "line+points" }
end

local function by_degree(elements)
  return series(elements .. " elements", { 2, 4, 6, 8, 10, 12, 14, 16 }, function(degree)
    return field(cw.mesh.uniform { elements = elements, degree = degree })
  end)
end

local function radau(stages, steps)
  return series(("Radau, %d stages"):format(stages), steps, function(dt)
    return field(nil, cw.steppers.radau { stages = stages, dt = dt })
  end)
end

cw.plot {
  path = "convergence/degree.png",
  title = "Convergence in space",
  xlabel = "element degree",
  ylabel = "largest error in Ez",
  yscale = "log",
  series = { by_degree(4), by_degree(10) },
}

cw.plot {
  path = "convergence/convergence.png",
  title = "Convergence in time",
  xlabel = "time step",
  ylabel = "largest error in Ez",
  xscale = "log",
  yscale = "log",
  series = {
    series("Newmark", { 0.04, 0.02, 0.01, 0.005 }, function(dt) return field(nil, cw.steppers.newmark { dt = dt }) end),
    radau(2, { 0.1, 0.04, 0.02, 0.01, 0.005 }),
    radau(4, { 0.2, 0.1, 0.05, 0.025, 0.0125 }),
    radau(8, { 1, 0.5, 0.25, 0.125 }),
  },
}
