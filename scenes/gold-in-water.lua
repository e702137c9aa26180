-- A gold sphere in water, from a table of n and k to its spectrum: one femtosecond pulse against Mie theory.
local cw = require "cloakwave"

local p = cw.params { radius = 40 }
local u = cw.units "nm"

-- Measured by P. B. Johnson and R. W. Christy, Phys. Rev. B 6, 4370 (1972). cw.media.from_file reads such a table.
local gold = cw.media.from_table {
  wavelength = { 413.3, 430.5, 450.9, 471.4, 495.9, 520.9, 548.6, 582.1, 616.8, 659.5, 704.5, 756, 821.1 },
  n = { 1.46, 1.45, 1.38, 1.31, 1.04, 0.62, 0.43, 0.29, 0.21, 0.14, 0.13, 0.14, 0.16 },
  k = { 1.958, 1.948, 1.914, 1.849, 1.833, 2.081, 2.455, 2.863, 3.272, 3.697, 4.103, 4.542, 5.083 },
}
local fitted, report = gold:fit { wavelengths = { 414, 821 }, tolerance = 0.02, plot = "gold-in-water/fit.png" }
local water = cw.medium { index = 1.333 }

local wavelengths, omega = {}, {}
for i = 1, 126 do
  wavelengths[i] = 448 + 2 * i
  omega[i] = u.omega(wavelengths[i])
end

local spectrum = cw.monitors.cross_sections { omega = omega }
cw.simulation({
  duration = 100 * u.fs,
  background = water,
  geometry = { cw.sphere { radius = p.radius, medium = fitted } },
  incident = cw.waves.plane {
    direction = { 1, 0, 0 },
    polarization = { 0, 0, 1 },
    signal = cw.signals.gaussian { omega = u.omega(550), width = 2.7 * u.fs, delay = 19 * u.fs },
  },
}):run { spectrum }

local area, pulse, mie = math.pi * p.radius ^ 2, {}, { x = {}, y = {} }
for i, extinction in ipairs(spectrum:result().extinction) do
  pulse[i] = extinction / area
  if i % 5 == 1 then
    local sphere = cw.sphere { radius = p.radius, medium = gold }
    local areas = cw.mie({ geometry = sphere, background = water, omega = omega[i] }):cross_sections()
    table.insert(mie.x, wavelengths[i])
    table.insert(mie.y, areas.extinction / area)
  end
end

cw.plot {
  path = "gold-in-water/gold-in-water.png",
  title = ("Gold sphere of radius %g nm in water"):format(p.radius),
  xlabel = "wavelength (nm)",
  ylabel = "extinction efficiency",
  series = {
    { x = wavelengths, y = pulse, label = ("one pulse, %d poles"):format(report.poles) },
    { x = mie.x, y = mie.y, label = "Mie theory on the table", style = "points", marker = "ring" },
  },
}
