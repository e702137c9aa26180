-- The plasmon of a gold sphere in water: its cross sections over the visible range, from one pulse.
-- Lengths are in nanometres. The points are the Mie series.
local cw = require "cloakwave"

local p = cw.params { diameter = 80.0, index = 1.33 }

local radius = p.diameter / 2
local geometry = { cw.sphere { radius = radius, medium = cw.media.gold { unit = 1e-9 } } }
local water = cw.medium { index = p.index }

local wavelengths, omega = {}, {}
for wavelength = 400, 800, 2 do
  table.insert(wavelengths, wavelength)
  table.insert(omega, 2 * math.pi / wavelength)
end

local sim = cw.simulation {
  radius = radius,
  duration = 50000,
  geometry = geometry,
  background = water,
  incident = cw.waves.plane {
    direction = { 1, 0, 0 },
    polarization = { 0, 0, 1 },
    signal = cw.signals.gaussian { omega = 2 * math.pi / 533, delay = 4000, width = 550 },
  },
}
local spectrum = cw.monitors.cross_sections { omega = omega }
sim:run { spectrum, cw.stop_when_decayed {} }
local areas = spectrum:result()

local exact = { x = {}, y = {}, label = "Mie series", style = "points", marker = "ring", color = "#000000" }
for k = 1, #omega, 10 do
  local mie = cw.mie { geometry = geometry, background = water, omega = omega[k] }
  table.insert(exact.x, wavelengths[k])
  table.insert(exact.y, mie:cross_sections().extinction)
end

cw.plot {
  path = "gold-sphere/gold-sphere.png",
  title = ("A gold sphere of %g nm in water"):format(p.diameter),
  xlabel = "vacuum wavelength (nm)",
  ylabel = "cross section (nm²)",
  series = {
    { x = wavelengths, y = areas.extinction, label = "extinction" },
    { x = wavelengths, y = areas.absorption, label = "absorption" },
    { x = wavelengths, y = areas.scattering, label = "scattering" },
    exact,
  },
}
