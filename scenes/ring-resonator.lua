-- A pulse passes a dielectric ring in its plane. The frequencies at which a whole number of wavelengths fits round
-- the ring stay behind, circle in it, and leak away slowly.
local cw = require "cloakwave"

local p = cw.params { index = 3.0, minor = 0.25, omega = 3.2, duration = 24.0, tolerance = 0.03 }

local signal = cw.signals.gaussian { omega = p.omega, delay = 9, width = 2.2 }
local sim <close> = cw.simulation {
  duration = p.duration,
  tolerance = p.tolerance,
  geometry = { cw.torus { major = 1, minor = p.minor, medium = cw.medium { index = p.index } } },
  incident = cw.waves.plane { direction = { 1, 0, 0 }, polarization = { 0, 1, 0 }, signal = signal },
}

local inside, incident = { label = "in the ring", x = {}, y = {} }, { label = "incident", x = {}, y = {} }
local function record()
  for series, part in pairs { [inside] = "total", [incident] = "incident" } do
    table.insert(series.x, sim.time)
    table.insert(series.y, (select(3, sim:sample("H", 1, 0, 0, part))))
  end
end

sim:run {
  cw.every(0.05, record),
  cw.at_end(cw.output.frames {
    path = "ring-resonator/ring-resonator.png",
    title = "A ring resonator after a pulse",
    field = "Hz",
    extent = 1.8,
    size = 600,
  }),
}

cw.plot {
  path = "ring-resonator/ringing.png",
  title = "The field in a ring resonator",
  xlabel = "time",
  ylabel = "Hz",
  series = { incident, inside },
}
