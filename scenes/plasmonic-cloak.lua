-- A shell with eps below 1 polarizes against the dielectric sphere inside it. Near one frequency the two
-- dipoles cancel, and the coated sphere scatters far less than the bare one.
local cw = require "cloakwave"

local p = cw.params { omega = 0.6, outer = 1.2, plasma = 0.505, gamma = 0.005 }

local metal = cw.medium { eps_poles = { cw.poles.drude { plasma = p.plasma, gamma = p.gamma } } }
local core = cw.sphere { radius = 1, medium = cw.medium { eps = 3 } }
local bodies = {
  { label = "bare", geometry = { core } },
  { label = "coated", geometry = { core, cw.shell { inner = 1, outer = p.outer, medium = metal } } },
}

local spectra = {}
local figure = cw.figure {
  path = "plasmonic-cloak/plasmonic-cloak.png",
  title = ("What a sphere scatters at ω = %g"):format(p.omega),
  field = "Ez",
  extent = 3 * math.pi / p.omega,
  part = "scattered",
  range = { -0.05, 0.05 },
}
for i, body in ipairs(bodies) do
  spectra[i] = { label = body.label, x = {}, y = {} }
  for k = 1, 400 do
    local omega = p.omega * (0.5 + k / 400)
    spectra[i].x[k] = omega
    spectra[i].y[k] = cw.mie { geometry = body.geometry, omega = omega }:cross_sections().scattering / math.pi
  end

  local period = 2 * math.pi / p.omega
  local sim = cw.simulation {
    duration = 28 * period,
    tolerance = 1e-4,
    geometry = body.geometry,
    incident = cw.waves.plane {
      direction = { 1, 0, 0 },
      polarization = { 0, 0, 1 },
      signal = cw.signals.continuous { omega = p.omega, delay = 15 * period, width = 2.5 * period },
    },
  }
  sim:run { cw.at_end(figure:panel { title = body.label }) }
end
figure:save()

cw.plot {
  path = "plasmonic-cloak/spectrum.png",
  title = "A plasmonic cloak",
  xlabel = "ω",
  ylabel = "scattering / π a²",
  yscale = "log",
  series = spectra,
}
