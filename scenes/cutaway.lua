-- The cloak cut open, with the wave on two planes. With --set movie=true, the camera swings round it.
local cw = require "cloakwave"

local p = cw.params { movie = false, theme = "dark" }

local sim = cw.simulation {
  duration = 12,
  tolerance = 1e-3,
  geometry = {
    cw.sphere { radius = 0.15, medium = cw.media.pec },
    cw.shell { inner = 0.25, outer = 0.5, medium = cw.media.pendry { omega = 20, gamma = 0.02 } },
  },
  incident = cw.waves.plane {
    direction = { 1, 0, 0 },
    polarization = { 0, 0, 1 },
    signal = cw.signals.continuous { omega = 20, delay = 3, width = 0.5 },
  },
}

local function view(path)
  return {
    path = "cutaway/" .. path,
    field = "Ez",
    view = "3d",
    plane = { "xy", "xz" },
    camera = function(t) return { azimuth = -2.3 + 0.1 * t, elevation = 0.45, distance = 4.2 } end,
    extent = 0.8,
    size = { 900, 720 },
    range = { -1.5, 1.5 },
    theme = p.theme,
  }
end

local hooks = { cw.at_end(cw.output.frames(view "cutaway.png")) }
if p.movie then
  table.insert(hooks, cw.every(0.04, cw.output.movie(view "cutaway.mp4"), { from = 1 }))
end
sim:run(hooks)
