-- A long pulse passes a cloak and is then focused by a Luneburg lens, as if nothing stood in its way.
-- With --set cloak=false the conductor in the cloak is bare, and casts its shadow on the lens.
local cw = require "cloakwave"

local p = cw.params { omega = 25.0, width = 4.0, cloak = true, format = "png", interval = 0.5 }

local left, radius = { -0.65, 0, 0 }, 0.55
local luneburg = cw.medium { eps = function(r) return 2 - (r / radius) ^ 2 end }
local pendry = cw.media.pendry { omega = p.omega, gamma = 0.005 }
local geometry = {
  cw.sphere { center = { 0.55, 0, 0 }, radius = radius, medium = luneburg },
  cw.sphere { center = left, radius = 0.16, medium = cw.media.pec },
  p.cloak and cw.shell { center = left, inner = 0.16, outer = 0.4, medium = pendry } or nil,
}

local delay = 5 * p.width
local sim = cw.simulation {
  duration = delay + 2.5,
  tolerance = 1e-3,
  geometry = geometry,
  incident = cw.waves.plane {
    direction = { 1, 0, 0 },
    polarization = { 0, 0, 1 },
    signal = cw.signals.gaussian { omega = p.omega, delay = delay, width = p.width },
  },
}

local film = p.format ~= "png"
local output = (film and cw.output.movie or cw.output.frames) {
  path = film and "cloak-before-lens/cloak-before-lens." .. p.format or "cloak-before-lens/%02d.png",
  title = p.cloak and "A cloak before a lens" or "A conductor before a lens",
  field = "Ez",
  center = { 0.1, 0 },
  extent = 1.6,
  size = { 960, 540 },
  range = { -2, 2 },
}
sim:run { cw.every(film and 0.025 or p.interval, output, { from = delay - 1.5 }) }
