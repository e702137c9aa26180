-- A wave meets Pendry's cloak, bends round the hidden region, and closes again behind it.
local cw = require "cloakwave"

local p = cw.params { omega = 40, inner = 0.15, outer = 0.35 }

local sim = cw.simulation {
  radius = 1,
  duration = 14,
  geometry = {
    cw.shell { inner = p.inner, outer = p.outer, medium = cw.media.pendry { omega = 40, gamma = 0.001 } },
  },
  incident = cw.waves.plane {
    direction = { 1, 0, 0 },
    polarization = { 0, 0, 1 },
    signal = cw.signals.continuous { omega = p.omega, delay = 6, width = 1 },
  },
}

sim:run {
  cw.every(1, cw.output.frames { field = "Dz", path = "cloak/%04d.png" }, { from = 5 }),
  cw.at_end(cw.output.frames { field = "Dz", extent = 0.7, path = "cloak/cloak.png", title = "Pendry's cloak" }),
}
