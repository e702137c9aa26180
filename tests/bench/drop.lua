-- A pulse through a drop of index 1.33 and size parameter `size`, in 21 frames. Prints the field on the axis behind it.
local cw = require "cloakwave"

local p = cw.params { size = 300.0 }

local width = 9 / p.size
local sim = cw.simulation {
  radius = 1.3,
  duration = 6 * width + 4.5,
  geometry = { cw.sphere { radius = 1, medium = cw.medium { index = 1.33 } } },
  incident = cw.waves.plane {
    direction = { 1, 0, 0 },
    polarization = { 0, 0, 1 },
    signal = cw.signals.gaussian { omega = p.size, delay = 1.3 + 6 * width, width = width },
  },
}

-- The central ray takes 2 * 1.33 through the drop, and 0.2 more to the point.
local arrival = 0.3 + 6 * width + 2.86
sim:run {
  cw.every(sim.duration / 20, cw.output.frames { field = "|E|", size = 800, path = "%03d.png" }),
  cw.at({ arrival }, function() print(("value %.15g"):format(select(3, sim:sample("E", 1.2, 0, 0)))) end),
}
