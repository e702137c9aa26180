-- A pulse crosses the cloak, as a whole sequence of frames and as a movie. --set movie=false needs no ffmpeg.
local cw = require "cloakwave"

local p = cw.params { from = 2.0, to = 7.0, interval = 0.025, size = 640, extent = 1.0, movie = true, format = "mp4" }

local sim = cw.simulation {
  duration = p.to,
  geometry = { cw.shell { inner = 0.15, outer = 0.35, medium = cw.media.pendry { omega = 40, gamma = 0.001 } } },
  incident = cw.waves.plane {
    direction = { 1, 0, 0 },
    polarization = { 0, 0, 1 },
    signal = cw.signals.gaussian { omega = 40, delay = 4, width = 0.5 },
  },
}

local function view(path)
  local size = { p.size, p.size * 9 // 16 }
  return { path = path, field = "Dz", size = size, extent = p.extent, title = "A pulse on the cloak" }
end

local hooks = {
  cw.every(p.interval, cw.output.frames(view "animation/frames/%04d.png"), { from = p.from }),
  cw.at(math.min(4.4, p.to), cw.output.frames(view "animation/animation.png")),
}
if p.movie then
  local movie = cw.output.movie(view("animation/animation." .. p.format))
  table.insert(hooks, cw.every(p.interval, movie, { from = p.from }))
end
sim:run(hooks)
