-- A cloak hides only near its design frequency: its scattering cross section beside that of the bare sphere
-- that it hides, each from one short pulse. The points are the Mie series.
local cw = require "cloakwave"

local p = cw.params { omega = 20.0, inner = 0.15, outer = 0.35, gamma = 0.2, duration = 20.0 }

local core = cw.sphere { radius = p.inner, medium = cw.media.pec }
local medium = cw.media.pendry { omega = p.omega, gamma = p.gamma }
local cloak = cw.shell { inner = p.inner, outer = p.outer, medium = medium }

local omega = {}
for k = 0, 400 do
  omega[#omega + 1] = p.omega * (0.7 + 0.6 * k / 400)
end

local series, exact = {}, { x = {}, y = {}, label = "Mie series", style = "points", marker = "ring", color = "#000000" }
for _, case in ipairs { { "cloaked", { core, cloak } }, { "bare", { core } } } do
  local label, geometry = table.unpack(case)
  local sim = cw.simulation {
    radius = p.outer,
    duration = p.duration,
    geometry = geometry,
    incident = cw.waves.plane {
      direction = { 1, 0, 0 },
      polarization = { 0, 0, 1 },
      signal = cw.signals.gaussian { omega = p.omega, delay = 40 / p.omega, width = 5 / p.omega },
    },
  }
  local spectrum = cw.monitors.cross_sections { omega = omega }
  sim:run { spectrum }
  series[#series + 1] = { x = omega, y = spectrum:result().scattering, label = label }
  for k = 1, #omega, 25 do
    table.insert(exact.x, omega[k])
    table.insert(exact.y, cw.mie({ geometry = geometry, omega = omega[k] }):cross_sections().scattering)
  end
end
series[#series + 1] = exact

cw.plot {
  path = "cloak-spectrum/cloak-spectrum.png",
  title = ("A conducting sphere, bare and in a cloak for ω = %g"):format(p.omega),
  xlabel = "angular frequency ω",
  ylabel = "scattering cross section",
  yscale = "log",
  series = series,
}
