-- How much of a pulse leaks into a cloak's hidden region, and how much the cloak itself keeps.
-- A longer pulse has a narrower band about the design frequency, and so leaks less.
local cw = require "cloakwave"

local p = cw.params { omega = 20.0, inner = 0.15, outer = 0.35, gamma = 0.05, width = 0.5, duration = 10.0 }

local function simulation(geometry)
  return cw.simulation {
    radius = p.outer,
    duration = p.duration,
    tolerance = 1e-5,
    geometry = geometry,
    incident = cw.waves.plane {
      direction = { 1, 0, 0 },
      polarization = { 0, 0, 1 },
      signal = cw.signals.gaussian { omega = p.omega, delay = 6 * p.width, width = p.width },
    },
  }
end

---The hook that adds the energy between two radii to a series.
local function watch(series, inner, outer)
  series.x, series.y = {}, {}
  return cw.every(p.duration / 250, function(sim)
    table.insert(series.x, sim.time)
    table.insert(series.y, sim:energy { inner = inner, outer = outer })
  end)
end

local shell, hidden = { label = "in the cloak" }, { label = "in the hidden region" }
local bare = { label = "there, with no cloak", style = "dashed" }
local cloak = cw.media.pendry { omega = p.omega, gamma = p.gamma }
simulation({ cw.shell { inner = p.inner, outer = p.outer, medium = cloak } }):run {
  watch(shell, p.inner, p.outer),
  watch(hidden, 0, p.inner),
}
simulation({}):run { watch(bare, 0, p.inner) }

cw.plot {
  path = "cloak-leak/cloak-leak.png",
  title = "The energy that a pulse leaves in a cloak",
  xlabel = "time",
  ylabel = "energy",
  yscale = "log",
  yrange = { 1e-8, 1 },
  series = { shell, hidden, bare },
}
