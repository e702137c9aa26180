-- The time steps that a long run on a glass sphere takes at a tolerance.
local cw = require "cloakwave"

local p = cw.params { tolerance = 1e-8, index = 2.0, duration = 200.0 }

local sim = cw.simulation {
  radius = 1,
  duration = p.duration,
  tolerance = p.tolerance,
  geometry = { cw.sphere { radius = 1, medium = cw.medium { index = p.index } } },
  incident = cw.waves.plane {
    direction = { 1, 0, 0 },
    polarization = { 0, 0, 1 },
    signal = cw.signals.gaussian { omega = 13.5, delay = 4.5, width = 0.5 },
  },
}
sim:run()
print("steps", sim:info().steps, "stages", sim:info().stages)
