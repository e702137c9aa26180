-- A chirp sweeps through the cloak's design frequency. Near it the wave passes almost undisturbed; before and after,
-- the cloak casts a shadow.
local cw = require "cloakwave"

local p = cw.params { rate = 2.5, size = 360 }
local design, middle = 40, 4

local sim = cw.simulation {
  radius = 0.8,
  duration = 2 * middle,
  tolerance = 1e-3,
  geometry = { cw.shell { inner = 0.15, outer = 0.35, medium = cw.media.pendry { omega = design, gamma = 0.001 } } },
  incident = cw.waves.plane {
    direction = { 1, 0, 0 },
    polarization = { 0, 0, 1 },
    signal = cw.signals.chirp { omega = design, rate = p.rate, delay = middle, width = 4 },
  },
}

local figure = cw.figure { path = "chirp/chirp.png", field = "Ez", columns = 3, size = p.size, title = "A chirp" }
for _, time in ipairs { 0.5, middle + 0.5, 2 * middle } do
  sim:advance(time)
  figure:add(sim, { title = ("ω = %.0f"):format(design + p.rate * (time - middle)) })
end
figure:save()
