-- The same pulse as in paper-pulse.lua, on a cloak with a thin shell (R2 < 2 R1).
-- Wang, Yang, Wang and Jiang, section 4.2. --set part=split shows the scattered field beyond r = 0.95, as they do.
local cw = require "cloakwave"

local p = cw.params { omega = 40, outer = 0.25, part = "total", tolerance = 1e-6 }

local sim = cw.simulation {
  radius = 1,
  duration = 6.5,
  interface = 0.95,
  tolerance = p.tolerance,
  geometry = { cw.shell { inner = 0.15, outer = p.outer, medium = cw.media.pendry { omega = 40, gamma = 0.001 } } },
  incident = cw.waves.plane {
    direction = { 1, 0, 0 },
    polarization = { 0, 0, 1 },
    signal = cw.signals.gaussian { omega = p.omega, delay = 4, width = 0.5, phase = 4 * p.omega },
  },
}

local times = { 3, 3.5, 4, 4.5, 5, 5.5, 6, 6.5 }
local figure = cw.figure {
  path = "paper-pulse-thin/paper-pulse-thin.png",
  title = ("Pulse about ω = %g on a cloak for ω = 40 with R₂ = %g"):format(p.omega, p.outer),
  field = "Dz",
  part = p.part,
  columns = 4,
}

sim:run {
  cw.at(times, cw.output.frames { field = "Dz", part = p.part, path = "paper-pulse-thin/%04d.png" }),
  cw.at(times, figure:panel()),
}
figure:save()
