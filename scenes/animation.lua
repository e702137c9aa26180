-- A pulse crosses the cloak, as a whole sequence of frames and as a movie. --set movie=false needs no ffmpeg.
local cw = require "cloakwave"

local p = cw.params { interval = 0.025, size = 500, movie = true, format = "mp4" }

local sim = cw.simulation {
  radius = 1,
  duration = 7,
  geometry = { cw.shell { inner = 0.15, outer = 0.35, medium = cw.media.pendry { omega = 40, gamma = 0.001 } } },
  incident = cw.waves.plane {
    direction = { 1, 0, 0 },
    polarization = { 0, 0, 1 },
    signal = cw.signals.gaussian { omega = 40, delay = 4, width = 0.5 },
  },
}

local function view(path)
  return { path = path, field = "Dz", size = p.size, title = "A pulse on the cloak" }
end

local hooks = {
  cw.every(p.interval, cw.output.frames(view "animation/frames/%04d.png"), { from = 2 }),
  cw.at({ 4.4 }, cw.output.frames(view "animation/animation.png")),
}
if p.movie then
  table.insert(hooks, cw.every(p.interval, cw.output.movie(view("animation/animation." .. p.format)), { from = 2 }))
end
sim:run(hooks)
