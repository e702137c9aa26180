-- A conductor and a glass bead lie off centre in a cloak's hidden region. The same pulse then meets them bare.
-- The pulse is long, since the cloak works only near its design frequency. With --set movie=true it films both.
local cw = require "cloakwave"

local p = cw.params { omega = 24.0, width = 6.0, gamma = 0.005, movie = false }

local objects = {
  cw.sphere { center = { 0.04, 0.1, 0 }, radius = 0.11, medium = cw.media.pec },
  cw.sphere { center = { -0.06, -0.11, 0 }, radius = 0.08, medium = cw.medium { eps = 6 } },
}
local cloak = cw.shell { inner = 0.25, outer = 0.5, medium = cw.media.pendry { omega = p.omega, gamma = p.gamma } }

local delay, before, step = 5 * p.width, 120, 0.5 / p.omega
local function simulation(geometry)
  return cw.simulation {
    duration = delay + before * step,
    tolerance = 1e-3,
    geometry = geometry,
    incident = cw.waves.plane {
      direction = { 1, 0, 0 },
      polarization = { 0, 0, 1 },
      signal = cw.signals.gaussian { omega = p.omega, delay = delay, width = p.width },
    },
  }
end
local bare, hidden = simulation(objects), simulation { cloak, objects }

local function figure(path)
  return cw.figure { path = path, field = "Ez", extent = 1.1, range = { -1.5, 1.5 }, columns = 2, size = 440 }
end

local function draw(into, time)
  bare:advance(time)
  hidden:advance(time)
  into:add(bare, { title = "bare" })
  into:add(hidden, { title = "in a cloak" })
  into:save()
end

local film = p.movie and figure "cloak-hides-two/cloak-hides-two.mp4"
for frame = film and -before or 0, film and before or 0 do
  local time = delay + frame * step
  if film then
    draw(film, time)
  end
  if frame == 0 then
    draw(figure "cloak-hides-two/cloak-hides-two.png", time)
  end
end
