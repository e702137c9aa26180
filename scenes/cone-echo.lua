-- The radar echo of a metal cone, seen nose on. The tip returns little; the rim of the base returns most, one round
-- trip of the cone's height later, and then come the waves that have crossed the base.
local cw = require "cloakwave"

local p = cw.params { radius = 0.4, height = 1.2, range = 3.0, tolerance = 0.01 }

local DELAY = 3.5
local sim <close> = cw.simulation {
  duration = DELAY + p.range + p.height + 2.5,
  tolerance = p.tolerance,
  geometry = { cw.cone { radius = p.radius, height = p.height, axis = { -1, 0, 0 }, medium = cw.media.pec } },
  incident = cw.waves.plane {
    direction = { 1, 0, 0 },
    polarization = { 0, 1, 0 },
    signal = cw.signals.gaussian { omega = 12, delay = DELAY, width = 0.17 },
  },
}

local echo = { x = {}, y = {} }
local function record()
  table.insert(echo.x, sim.time - (DELAY + p.range - p.height))
  table.insert(echo.y, p.range * select(2, sim:sample("E", -p.range, 0, 0, "scattered")))
end

sim:run {
  cw.at(DELAY + p.height / 2 + 0.7, cw.output.frames {
    path = "cone-echo/cone-echo.png",
    title = "A pulse has passed a metal cone",
    field = "Ey",
    extent = 2,
    size = 600,
    range = { -0.3, 0.3 },
  }),
  cw.every(0.02, record, { from = DELAY + p.range - p.height - 0.7 }),
}

cw.plot {
  path = "cone-echo/echo.png",
  title = "The echo of a cone, nose on",
  xlabel = "time after the echo of the tip",
  ylabel = "range × scattered Ey",
  series = { echo },
}
