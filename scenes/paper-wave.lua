-- A wave at the design frequency is switched on, and settles into flowing round the hidden region.
-- Wang, Yang, Wang and Jiang, section 4.1. --set part=split shows the scattered field beyond r = 0.95, as they do.
local cw = require "cloakwave"

local p = cw.params { omega = 40, outer = 0.35, part = "total", tolerance = 1e-3 }

local sim = cw.simulation {
  radius = 1,
  duration = 11,
  interface = 0.95,
  tolerance = p.tolerance,
  geometry = { cw.shell { inner = 0.15, outer = p.outer, medium = cw.media.pendry { omega = 40, gamma = 0.001 } } },
  incident = cw.waves.plane {
    direction = { 1, 0, 0 },
    polarization = { 0, 0, 1 },
    signal = cw.signals.harmonic { omega = p.omega },
    gate = function(t) return 1 - math.exp(-10 * t) end,
  },
}

local times = { 1, 3, 5, 7, 9, 11 }
local figure = cw.figure {
  path = "paper-wave/paper-wave.png",
  title = ("Switched-on wave, ω = %g, on a cloak for ω = 40 with R₂ = %g"):format(p.omega, p.outer),
  field = "Dz",
  part = p.part,
  columns = 3,
}

sim:run {
  cw.at(times, cw.output.frames { field = "Dz", part = p.part, path = "paper-wave/%04d.png" }),
  cw.at(times, figure:panel()),
}
figure:save()
