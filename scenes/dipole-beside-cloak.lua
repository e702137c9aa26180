-- A dipole shines on Pendry's cloak from close by. Its circular fronts bend round the hidden region and close again.
local cw = require "cloakwave"

local p = cw.params { omega = 40, distance = 0.6 }

local sim = cw.simulation {
  duration = 10,
  tolerance = 1e-4,
  geometry = { cw.shell { inner = 0.15, outer = 0.35, medium = cw.media.pendry { omega = 40, gamma = 0.001 } } },
  incident = cw.waves.dipole {
    position = { -p.distance, 0, 0 },
    moment = { 0, 0, 0.005 },
    signal = cw.signals.continuous { omega = p.omega, delay = 3, width = 0.6 },
  },
}

sim:run {
  cw.at_end(cw.output.frames {
    field = "Ez",
    extent = 1.2,
    range = { -2, 2 },
    path = "dipole-beside-cloak/dipole-beside-cloak.png",
    title = "A dipole beside the cloak",
  }),
}
