-- A chirp sweeps through the design frequency of the cloak. Below it the cloak casts a shadow, near it the wave passes
-- almost undisturbed, and above it the cloak acts as a lens.
local cw = require "cloakwave"

local p = cw.params { rate = 0.8, size = 360 }
local design, middle = 40, 10

local sim = cw.simulation {
  duration = 2 * middle,
  tolerance = 1e-3,
  geometry = { cw.shell { inner = 0.15, outer = 0.35, medium = cw.media.pendry { omega = design, gamma = 0.001 } } },
  incident = cw.waves.plane {
    direction = { 1, 0, 0 },
    polarization = { 0, 0, 1 },
    signal = cw.signals.chirp { omega = design, rate = p.rate, delay = middle, width = 8 },
  },
}

local figure = cw.figure {
  path = "chirp/chirp.png",
  title = "A chirp on a cloak for ω = " .. design,
  field = "Ez",
  extent = 0.8,
  range = { -1.5, 1.5 },
  size = p.size,
}
-- Each title gives the frequency that has just crossed the cloak.
for _, time in ipairs { 1, middle + 1, 2 * middle } do
  sim:advance(time)
  figure:add(sim, { title = ("ω = %.0f"):format(design + p.rate * (time - middle - 1)) })
end
figure:save()
