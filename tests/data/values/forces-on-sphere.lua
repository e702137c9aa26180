-- Force and torque on an absorbing sphere in crossed waves, one of them circular.
local cw = require "cloakwave"

local solution = cw.solve {
  omega = 6,
  background = cw.medium { index = 1.33 },
  geometry = { cw.sphere { radius = 0.5, medium = cw.medium { eps = { re = 2.5, im = 0.3 } } } },
  incident = cw.waves.plane { direction = { 1, 0, 0 }, polarization = { 0, 1, 0 }, ellipticity = 1 }
    + cw.waves.plane { direction = { 1, 2, 2 }, polarization = { 2, 1, -2 }, amplitude = 0.5 },
}

return {
  { "force", { solution:force() }, { 1.07669969864, 0.104943852046, 0.10417654843 } },
  { "torque", { solution:torque() }, { 0.115471490523, -0.000670845930373, 0.00360487448423 } },
  { "E at (0.2, 0.1, -0.3)", { solution:sample("E", 0.2, 0.1, -0.3) }, {
    { re = 0.442618418837, im = 0.128454289084 },
    { re = -0.45750089787, im = 0.631750329881 },
    { re = -0.846297849936, im = -0.41863911621 },
  }, 3e-06 },
  { "H at (0.2, 0.1, -0.3)", { solution:sample("H", 0.2, 0.1, -0.3) }, {
    { re = -0.153464988767, im = -0.000748199782067 },
    { re = 1.42755383428, im = 0.939601126881 },
    { re = -1.07912324911, im = 0.915796976983 },
  }, 3e-06 },
}
