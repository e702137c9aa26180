-- The flux through a ball round a clear drop, under a plane wave and under a beam. Prints the CPU seconds of each,
-- and the beam's net energy, which should be 0.
local cw = require "cloakwave"

local function follow(make, keys)
  keys.direction, keys.polarization = { 0, 0, 1 }, { 1, 0, 0 }
  keys.signal = cw.signals.gaussian { omega = 2 * math.pi, delay = 8, width = 1 }
  local geometry = { cw.sphere { radius = 0.8, medium = cw.medium { index = 1.33 } } }
  local sim = cw.simulation { radius = 1.5, duration = 60, geometry = geometry, incident = make(keys) }
  local flux, start = cw.monitors.flux {}, os.clock()
  sim:run { flux }
  return os.clock() - start, math.abs(flux:result().total)
end

print("plane", (follow(cw.waves.plane, {})))
print(("beam %g error %g"):format(follow(cw.waves.beam, { waist = 1, focus = { 0.4, 0, 0.2 } })))
