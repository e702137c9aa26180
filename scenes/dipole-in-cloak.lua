-- A dipole flashes in the hidden region. The cloak holds in only its own frequency, so the rest of the pulse leaks out,
-- and the hidden region rings afterwards, like a cavity.
local cw = require "cloakwave"

local p = cw.params { omega = 40, offset = 0.06 }

local sim = cw.simulation {
  duration = 4,
  tolerance = 1e-4,
  geometry = { cw.shell { inner = 0.15, outer = 0.35, medium = cw.media.pendry { omega = 40, gamma = 0.001 } } },
  sources = cw.waves.dipole {
    position = { p.offset, 0, 0 },
    moment = { 0, 0, 0.001 },
    signal = cw.signals.gaussian { omega = p.omega, delay = 1, width = 0.2 },
  },
}

local figure = cw.figure {
  path = "dipole-in-cloak/dipole-in-cloak.png",
  title = "A dipole hidden in the cloak",
  field = "Ez",
  extent = 1,
  range = { -0.4, 0.4 },
  columns = 2,
}

sim:run { cw.at({ 1, 1.6, 2.4, 4 }, figure:panel()) }
figure:save()
