-- A femtosecond pulse meets two gold spheres in water. Their plasmons join, and make a hot spot in the gap that
-- rings on after the pulse. Lengths are in nanometres.
local cw = require "cloakwave"

local p = cw.params { radius = 40.0, gap = 6.0, wavelength = 640.0, fwhm = 7.0, format = "png" }

local u = cw.units "nm"

local gold = cw.media.gold { unit = "nm" }
local upper = cw.sphere { center = { 0, 0, p.radius + p.gap / 2 }, radius = p.radius, medium = gold }
local delay = 3.5 * p.fwhm * u.fs
local pulse = cw.signals.gaussian { omega = u.omega(p.wavelength), delay = delay, fwhm = p.fwhm * u.fs }
local sim = cw.simulation {
  duration = 2.2 * delay,
  tolerance = 1e-3,
  background = cw.medium { index = 1.33 },
  geometry = { upper, upper:rotate { axis = { 1, 0, 0 }, angle = math.pi } },
  incident = cw.waves.plane { direction = { 1, 0, 0 }, polarization = { 0, 0, 1 }, signal = pulse },
}

local gap, incident = { label = "in the gap", x = {}, y = {} }, { label = "incident, times 10", x = {}, y = {} }
local function record()
  for series, value in pairs { [gap] = select(3, sim:sample("E", 0, 0, 0)), [incident] = 10 * pulse(sim.time) } do
    table.insert(series.x, sim.time / u.fs)
    table.insert(series.y, value)
  end
end

local film = p.format ~= "png"
local output = (film and cw.output.movie or cw.output.frames) {
  path = "gold-dimer/gold-dimer." .. p.format,
  title = "A pulse in the gap of a gold dimer",
  field = "|E|",
  plane = "xz",
  extent = 2.6 * p.radius,
  size = 600,
  scale = "log",
  range = { 0.1, 40 },
  levels = 0,
  unit = "nm",
  time_unit = "fs",
  average = not film and p.wavelength or nil,
}
sim:run {
  cw.every(0.1 * u.fs, record),
  film and cw.every(0.15 * u.fs, output, { from = delay / 2 }) or cw.at(delay + 2 * u.fs, output),
}

cw.plot {
  path = "gold-dimer/gap.png",
  title = "The field in the gap",
  xlabel = "time (fs)",
  ylabel = "Ez / incident peak",
  series = { gap, incident },
}
