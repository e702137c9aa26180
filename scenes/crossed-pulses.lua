-- Two pulses, written as one formula, cross on the cloak. Only the one at the cloak's own frequency passes it well.
local cw = require "cloakwave"

local p = cw.params { first = 40, second = 32, angle = 90 }

local cos, sin = math.cos(math.rad(p.angle)), math.sin(math.rad(p.angle))

local function pulse(omega, u)
  return math.cos(omega * u) * math.exp(-u * u / 0.18)
end

local sim = cw.simulation {
  duration = 4,
  tolerance = 1e-4,
  geometry = { cw.shell { inner = 0.15, outer = 0.35, medium = cw.media.pendry { omega = 40, gamma = 0.001 } } },
  incident = cw.waves.custom {
    E = function(x, y, _, t)
      return 0, 0, pulse(p.first, t - 3 - x) + pulse(p.second, t - 3 - cos * x - sin * y)
    end,
  },
}

local figure = cw.figure {
  path = "crossed-pulses/crossed-pulses.png",
  title = "Crossed pulses",
  field = "Ez",
  extent = 1,
  columns = 2,
}

sim:run { cw.at({ 2.4, 2.9, 3.4, 3.9 }, figure:panel()) }
figure:save()
