-- A plane pulse on a glass sphere of size parameter `size`, against the Mie series.
local cw = require "cloakwave"

local p = cw.params { size = 400.0 }

-- A little loss ends the ringing within the run, so that the spectrum can be compared.
local glass = cw.medium { eps = 2.25, eps_poles = { cw.poles.conductivity { sigma = 3 } } }
local geometry = { cw.sphere { radius = 1, medium = glass } }
local width = 20 / p.size

local sim = cw.simulation {
  radius = 1,
  duration = 14 * width + 14,
  geometry = geometry,
  incident = cw.waves.plane {
    direction = { 1, 0, 0 },
    polarization = { 0, 0, 1 },
    signal = cw.signals.gaussian { omega = p.size, delay = 1 + 7 * width, width = width },
  },
}
local spectrum = cw.monitors.cross_sections { omega = { p.size } }
sim:run { spectrum }

local exact, info = cw.mie({ geometry = geometry, omega = p.size }):cross_sections().scattering, sim:info()
print("lmax", info.lmax, "problems", info.problems, "unknowns", info.unknowns, "steps", info.steps)
print("error", math.abs(spectrum:result().scattering[1] / exact - 1))
