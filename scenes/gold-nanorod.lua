-- A gold nanorod in water: its spectrum for light polarized along it, and the hot spots at its tips on resonance.
-- Lengths are in nanometres.
local cw = require "cloakwave"

local p = cw.params { radius = 15.0, length = 90.0, count = 25 }

local u = cw.units "nm"
local rod = cw.spheroid { equatorial = p.radius, polar = p.length / 2, medium = cw.media.gold { unit = "nm" } }

local function solve(wavelength, tolerance)
  return cw.solve {
    omega = u.omega(wavelength),
    tolerance = tolerance,
    background = cw.medium { index = 1.33 },
    geometry = { rod },
    incident = cw.waves.plane { direction = { 1, 0, 0 }, polarization = { 0, 0, 1 } },
  }
end

-- Areas converge twice as fast as fields, so a coarse tolerance serves the spectrum.
local wavelengths, extinction, scattering, best = {}, {}, {}, 1
for i = 1, p.count do
  wavelengths[i] = 600 + 200 * (i - 1) / math.max(1, p.count - 1)
  local areas = solve(wavelengths[i], 0.03):cross_sections()
  extinction[i], scattering[i] = areas.extinction, areas.scattering
  best = extinction[i] > extinction[best] and i or best
end

local figure <close> = cw.figure {
  path = "gold-nanorod/gold-nanorod.png",
  field = "|E|",
  plane = "xz",
  extent = 0.8 * p.length,
  size = 600,
  scale = "log",
  range = { 1, 80 },
  levels = 0,
  unit = "nm",
}
figure:add(solve(wavelengths[best], 1e-3), { title = ("A gold nanorod at %.0f nm"):format(wavelengths[best]) })
figure:save()

cw.plot {
  path = "gold-nanorod/spectrum.png",
  title = "A gold nanorod in water",
  xlabel = "wavelength (nm)",
  ylabel = "cross section (nm²)",
  series = {
    { x = wavelengths, y = extinction, label = "extinction" },
    { x = wavelengths, y = scattering, label = "scattering" },
  },
}
