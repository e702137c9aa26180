-- Luneburg's lens, eps = 2 - (r / R)^2, bends a flat pulse into a focus on its far surface.
local cw = require "cloakwave"

local p = cw.params { omega = 50, radius = 0.7 }

local delay = 2.2
local focus = delay + p.radius * math.pi / 2 -- when the pulse's peak gets there

local sim = cw.simulation {
  duration = focus + 0.35,
  tolerance = 1e-4,
  geometry = {
    cw.sphere { radius = p.radius, medium = cw.medium { eps = function(r) return 2 - (r / p.radius) ^ 2 end } },
  },
  incident = cw.waves.plane {
    direction = { 1, 0, 0 },
    polarization = { 0, 0, 1 },
    signal = cw.signals.gaussian { omega = p.omega, delay = delay, width = 0.12 },
  },
}

local figure = cw.figure {
  path = "luneburg-lens/luneburg-lens.png",
  title = "A Luneburg lens",
  field = "Ez",
  extent = 1.6 * p.radius,
  colorbar = "separate",
  levels = 0,
  columns = 2,
}
sim:run {
  cw.at({ delay - p.radius / 2, delay + p.radius / 2 }, figure:panel()),
  cw.at({ focus, sim.duration }, figure:panel { center = { p.radius, 0 }, extent = 0.55 * p.radius }),
}
figure:save()
