-- A glass sphere a few wavelengths wide focuses light into a narrow jet just behind it. Lengths are in
-- micrometres. The jet's intensity along the axis and across it comes from the time-harmonic solution.
local cw = require "cloakwave"

local p = cw.params { wavelength = 0.5, radius = 2, index = 1.46 }

local omega = 2 * math.pi / p.wavelength
local geometry = { cw.sphere { radius = p.radius, medium = cw.medium { index = p.index } } }

local sim = cw.simulation {
  radius = 2.6 * p.radius,
  duration = 8 + 6 * p.radius,
  tolerance = 1e-3,
  geometry = geometry,
  incident = cw.waves.plane {
    direction = { 1, 0, 0 },
    polarization = { 0, 0, 1 },
    signal = cw.signals.continuous { omega = omega, delay = 8, width = 1 },
  },
}
sim:run {
  cw.at_end(cw.output.frames {
    path = "nanojet/nanojet.png",
    title = "A photonic nanojet",
    field = "energy",
    center = { 0.4 * p.radius, 0 },
    extent = 1.5 * p.radius,
    scale = "log",
    range = { 0.3, 120 },
    levels = 0,
    unit = "µm",
  }),
}

local mie = cw.mie { geometry = geometry, omega = omega }
local function intensity(x, y)
  local sum = 0
  for _, component in ipairs { mie:sample("E", x, y, 0) } do
    sum = sum + component.re ^ 2 + component.im ^ 2
  end
  return sum
end

local along, across = { label = "along the axis", x = {}, y = {} }, { label = "across the focus", x = {}, y = {} }
local focus, brightest = p.radius, 0
for i = 1, 400 do
  local x = p.radius * (1 + i / 400)
  along.x[i], along.y[i] = x - p.radius, intensity(x, 0)
  if along.y[i] > brightest then
    focus, brightest = x, along.y[i]
  end
end
for i = 1, 400 do
  across.x[i] = p.radius * (i - 200) / 400
  across.y[i] = intensity(focus, across.x[i])
end
cw.plot {
  path = "nanojet/profile.png",
  title = "The profile of the nanojet",
  xlabel = "distance from the surface, or from the axis (µm)",
  ylabel = "|E|² / incident",
  series = { along, across },
}
