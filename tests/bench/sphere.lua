-- A plane pulse on a glass sphere of size parameter `size`, against the Mie series. With `frequencies = 0` it runs
-- without a monitor.
local cw = require "cloakwave"

local p = cw.params { size = 400.0, frequencies = 1, sigma = 3.0 }

-- A little loss ends the ringing within the run, so that the spectrum can be compared.
local loss = p.sigma > 0 and { cw.poles.conductivity { sigma = p.sigma } } or nil
local geometry = { cw.sphere { radius = 1, medium = cw.medium { eps = 2.25, eps_poles = loss } } }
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
local info = sim:info()
print("lmax", info.lmax, "problems", info.problems, "unknowns", info.unknowns, "steps", info.steps)
if p.frequencies == 0 then
  sim:run()
  return
end

local omega = {}
for k = 1, p.frequencies do
  omega[k] = p.size + 2 / width * (k - 1) / p.frequencies
end
local spectrum = cw.monitors.cross_sections { omega = omega }
sim:run { spectrum }

local exact = cw.mie({ geometry = geometry, omega = p.size }):cross_sections().scattering
print("error", math.abs(spectrum:result().scattering[1] / exact - 1))
