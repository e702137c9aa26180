-- A wave meets Pendry's cloak, bends round the hidden region, and closes again behind it.
local cw = require "cloakwave"

local p = cw.params { omega = 40, inner = 0.15, outer = 0.35 }

local sim = cw.simulation {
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
  cw.loop({ period = 2 * math.pi / p.omega, frames = 8 },
    cw.output.frames { field = "Dz", size = { 1280, 720 }, path = "cloak/%04d.png" }),
  cw.at_end(cw.output.frames { field = "Dz", size = { 800, 450 }, path = "cloak/cloak.png", title = "Pendry's cloak" }),
}
