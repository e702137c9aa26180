-- A toroidal "flying doughnut" pulse (Hellwarth and Nouchi, 1996), written as a formula, meets a glass sphere.
-- It flies along z, with E circling the axis. q1 sets its length and q2 the depth of its focus.
local cw = require "cloakwave"

local p = cw.params { q1 = 0.12, q2 = 1.5, index = 1.5 }

local DELAY = 5 -- its tails fall only as a power of time

-- E = (-y, x, 0) Re (q1 + q2 - 2 i t) / D^3, with D = x^2 + y^2 + (q1 + i (z - t)) (q2 - i (z + t)).
local doughnut = cw.waves.custom {
  E = function(x, y, z, t)
    t = t - DELAY
    local re, im = x * x + y * y + p.q1 * p.q2 + z * z - t * t, p.q2 * (z - t) - p.q1 * (z + t)
    local cube_re, cube_im = re * (re * re - 3 * im * im), im * (3 * re * re - im * im)
    local swirl = ((p.q1 + p.q2) * cube_re - 2 * t * cube_im) / (re * re + im * im) ^ 3 / 30
    return -y * swirl, x * swirl, 0
  end,
}

print(cw.waves.check(doughnut, { radius = 1, duration = DELAY + 1 }))

local sim = cw.simulation {
  duration = DELAY + 1,
  tolerance = 1e-3,
  geometry = { cw.sphere { radius = 0.3, medium = cw.medium { index = p.index } } },
  incident = doughnut,
}

local figure = cw.figure {
  path = "flying-doughnut/flying-doughnut.png",
  title = "A flying doughnut meets a glass sphere",
  field = "Ey",
  extent = 1,
  plane = "xz",
  range = { -0.8, 0.8 },
  columns = 2,
}

sim:run { cw.at({ DELAY - 0.6, DELAY - 0.1, DELAY + 0.4, DELAY + 0.8 }, figure:panel()) }
figure:save()
