-- A cloak at its design frequency, solved directly. The lines of power flow part round the hidden conductor and close
-- again behind it. With movie=true, a movie runs through one period.
local cw = require "cloakwave"

local p = cw.params { omega = 14.0, detuning = 0.0, gamma = 0.001, movie = false }

local solution = cw.solve {
  omega = p.omega * (1 + p.detuning),
  geometry = {
    cw.shell { inner = 0.5, outer = 1, medium = cw.media.pendry { omega = p.omega, gamma = p.gamma } },
    cw.sphere { radius = 0.4, medium = cw.media.pec },
  },
  incident = cw.waves.plane { direction = { 1, 0, 0 }, polarization = { 0, 0, 1 } },
}
print(("scattering area over the cloak's outline: %.2g"):format(solution:cross_sections().scattering / math.pi))

local output = p.movie and cw.output.movie or cw.output.frames
output {
  path = "steady-cloak/steady-cloak." .. (p.movie and "mp4" or "png"),
  title = "A cloak and its lines of power flow",
  field = "Ez",
  streamlines = "S",
  extent = 2.2,
  size = { 960, 600 },
}(solution)
