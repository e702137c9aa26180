-- A space-time vortex: the phase of this pulse turns round a dark line that lies across its path and travels with it.
local cw = require "cloakwave"

local p = cw.params { size = 700 }

local vortex = cw.waves.from_plane {
  direction = { 1, 0, 0 },
  u = { 0, 1, 0 },
  extent = 1.8,
  E = function(a, b, t)
    local u, phase = t - 2, 30 * (t - 2)
    return 0, 5 * (u * math.cos(phase) + a * math.sin(phase)) * math.exp(-(a * a + b * b + u * u) / 0.25)
  end,
}

local sim = cw.simulation { duration = 2, tolerance = 1e-3, incident = vortex }

sim:run {
  cw.at_end(cw.output.frames {
    field = "Ez",
    path = "space-time-vortex/space-time-vortex.png",
    size = { p.size, p.size * 3 // 4 },
    extent = 1.3,
    title = "A space-time vortex",
  }),
}
