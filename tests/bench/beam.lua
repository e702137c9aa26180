-- Frames of a tight focus on a bead, or of a plane wave with the same signal. `check` prints the error of a plane of
-- pixels against the sums of the plane waves at its points.
local cw = require "cloakwave"

local p = cw.params { beam = true, frames = 100, check = false }

local signal = cw.signals.gaussian { omega = 30, delay = 4, width = 0.5 }
local sim = cw.simulation {
  radius = 1,
  duration = 5,
  geometry = { cw.sphere { radius = 0.15, medium = cw.medium { index = 1.5 } } },
  incident = p.beam and cw.waves.lens { direction = { 1, 0, 0 }, na = 0.9, signal = signal }
    or cw.waves.plane { direction = { 1, 0, 0 }, polarization = { 0, 0, 1 }, signal = signal },
}

if p.check then
  sim:advance(4)
  local slice, worst = sim:slice { field = "Ez", size = 200, extent = 0.7 }, 0
  for i = 1, 200 do
    local j = 1 + 37 * i % 200
    local gap = math.abs(slice.values[j][i] - select(3, sim:sample("E", slice.x[i], slice.y[j], 0)))
    worst = gap <= worst and worst or gap
  end
  print("error", worst)
  return
end

local dt = 2 / p.frames
sim:run { cw.every(dt, cw.output.frames { field = "Ez", path = "%04d.png" }, { from = 3, to = 5 - dt }) }
