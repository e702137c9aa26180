-- The paper's pulse with the paper's own settings: Newmark's scheme, 20 elements of degree 20, L = 40,
-- dt = 1e-3, and the total field inside R3 = 0.95 with the scattered field outside.
-- The warnings are earned: L = 40 is too few for k R3 = 38, and a second-order step leaves some percent.
local cw = require "cloakwave"

local p = cw.params { dt = 1e-3, lmax = 40 }

local sim = cw.simulation {
  radius = 1,
  duration = 4.5,
  interface = 0.95,
  lmax = p.lmax,
  mesh = cw.mesh.uniform { elements = 20, degree = 20 },
  stepper = cw.steppers.newmark { dt = p.dt, beta = 0.25, gamma = 0.5 },
  geometry = {
    cw.shell {
      inner = 0.15,
      outer = 0.35,
      medium = cw.media.pendry { omega = 40, gamma = 0.001, plasma = "complex" },
    },
  },
  incident = cw.waves.plane {
    direction = { 1, 0, 0 },
    polarization = { 0, 0, 1 },
    signal = cw.signals.gaussian { omega = 40, delay = 4, width = 0.5, phase = 160 },
  },
}

sim:run {
  cw.at_end(cw.output.frames {
    path = "paper-scheme/paper-scheme.png",
    title = ("Newmark's scheme with L = %d"):format(p.lmax),
    field = "Dz",
    part = "split",
  }),
}
