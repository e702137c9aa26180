-- The calls that allocation.c repeats while memory runs out. They cover what the C interface does not reach.
local cw = require "cloakwave"

cw.configure { threads = 1, on_warning = function() end }

local signal = cw.signals.gaussian { omega = 3, delay = 2, width = 0.4 }
local plane = cw.waves.plane { direction = { 1, 0, 0 }, polarization = { 0, 0, 1 }, signal = signal }
local dipole = cw.waves.dipole { position = { 0.05, 0, 0 }, moment = { 0, 0, 1 }, signal = signal }
local glass = { cw.sphere { radius = 0.3, medium = cw.medium { index = 1.5 } } }
local cloak = cw.shell { inner = 0.15, outer = 0.3, medium = cw.media.pendry { omega = 3, gamma = 0.1 } }

local function simulation(incident, duration)
  duration = duration or 2
  return cw.simulation { radius = 0.5, duration = duration, tolerance = 1e-2, geometry = glass, incident = incident }
end

local function swirl(x, y) return -y, x, 0 end

local function bump(a, b) return math.exp(-a * a - b * b), 0 end

return {
  function()
    local lens = cw.waves.lens { direction = { 1, 0, 0 }, na = 0.3, pupil = bump }
    cw.solve({ omega = 2, tolerance = 1e-2, geometry = glass, incident = lens }):sample("E", 1, 0, 0)
  end,
  function()
    local kernel = cw.kernels.rho { l = 25, radius = 2, tolerance = 1e-5 }
    kernel:convolve(math.sin, 1)(0.5)
    kernel:stream({ dt = 0.1 }):step(1)
    cw.kernels.drude { plasma = 2, gamma = 0.1 }
    cw.kernels.zeros("sigma", 5)
  end,
  function()
    local grid = cw.harmonics.grid { lmax = 3 }
    grid:inverse(grid:forward(swirl))
    cw.harmonics.at { l = 2, m = 1, direction = { 1, 1, 1 } }
    cw.kernels.capacity({ lmax = 2, dt = 0.1 }):step(swirl)
    cw.kernels.constitutive({ tensor = { { 0.5, 0, 0 }, { 0, 1, 0 }, { 0, 0, 2 } }, omega = 2 }):stream { dt = 0.1 }
  end,
  function()
    cw.mie({ geometry = { cloak }, omega = 2.5 }):sample("E", 0.2, 0, 0)
    cw.mie({ geometry = cw.layers { shell = cloak, count = 2 }, omega = 3 }):coefficients()
    cloak.medium:at(0.2, 3)
  end,
  function()
    local bead = cw.sphere { radius = 0.05, center = { -0.05, 0, 0 }, medium = cw.media.pec }
    local geometry = { cloak, bead, bead:shift { 0, 0.6, 0 } }
    local solution = cw.solve { omega = 2, geometry = geometry, incident = plane, sources = dipole, tolerance = 0.1 }
    solution:sample("E", 0, 0.1, 0)
    solution:cross_sections()
    solution:force(geometry[3])
  end,
  function()
    local sim <close> = cw.simulation { duration = 3, tolerance = 0.1, geometry = glass, incident = plane }
    sim:advance(3)
    sim:sample("H", 2, 0, 0)
    sim:slice { field = "Ez", size = { 12, 8 } }
  end,
  function()
    local graded = cw.medium { eps = function(rho) return 2 + rho end }
    local solid = cw.spheroid { equatorial = 0.2, polar = 0.2, axis = { 0, 0, -1 }, medium = graded }
    local near = cw.waves.dipole { position = { 0, 0, 0.3 }, moment = { 0, 0, 1 } }
    cw.solve({ omega = 1, geometry = solid, sources = near, tolerance = 0.1 }):sample("E", 0, 0.1, 0)
  end,
  function()
    local beads = { glass[1]:shift { 0.4, 0, 0 }, glass[1]:shift { -0.5, 0, 0 } }
    local sim <close> = cw.simulation { duration = 2, tolerance = 0.1, geometry = beads, incident = plane }
    sim:advance(2)
    sim:sample("D", 0.4, 0, 0)
    sim:slice { field = "Ez", size = 6 }
  end,
  function()
    local file <close> = assert(io.open("glass.yml", "w"))
    file:write "DATA:\n- type: tabulated nk\n  data: |\n    0.4 1.6 0.1\n    0.5 1.55 0.05\n    0.7 1.5 0.02\n"
    file:flush()
    cw.media.from_file({ path = "glass.yml", unit = "um" }):fit { tolerance = 0.02 }
  end,
  function()
    local solution = cw.solve { omega = 2, geometry = { cloak }, incident = plane, sources = dipole, tolerance = 0.1 }
    solution:cross_sections()
    solution:force()
    solution:slice { field = "E", size = 4 }
    cw.solve({ omega = 2, geometry = glass, sources = dipole }):decay_rate()
    cw.mie({ omega = 2, geometry = glass[1]:shift { 0.1, 0, 0 } }):multipoles()
  end,
  function()
    cw.resonances { geometry = cw.sphere { radius = 1, medium = cw.medium { index = 9 } }, omega = { 0.6, 0.8 },
      lmax = 4 }
    cw.tmatrix { geometry = { glass, glass[1]:shift { 2, 0, 0 } }, omega = 0.1, tolerance = 0.1 }
  end,
  function()
    cw.waves.check(plane, { radius = 0.5, duration = 3, tolerance = 1e-2 })
  end,
  function()
    local function kinked(t) return math.max(0, 1 - math.abs(t - 2)) end
    simulation(cw.waves.plane { direction = { 1, 0, 0 }, polarization = { 0, 0, 1 }, signal = kinked, ellipticity = 1 })
  end,
  function()
    simulation(cw.waves.beam { direction = { 1, 0, 0 }, polarization = { 0, 0, 1 }, signal = signal, waist = 3 })
  end,
  function()
    local sim <close> = simulation(plane)
    sim:advance(2)
    sim:slice { field = "energy", size = 12, plane = { origin = { 0, 0, 0.1 }, u = { 1, 1, 0 }, v = { 0, 0, 1 } } }
    sim:energy {}
    sim:flux {}
    sim:estimate_error()
  end,
  function()
    local sim <close> = simulation(plane, 7)
    local spectrum = cw.monitors.cross_sections { omega = 3 }
    local fields = cw.monitors.fields { omega = 3, points = { { 0, 0, 0.4 } } }
    sim:run { spectrum, fields, cw.monitors.flux { radius = 0.2 }, cw.stop_when_decayed {} }
    spectrum:result()
    fields:result()
  end,
  function()
    local far, decay = cw.monitors.far_field { omega = 3 }, cw.monitors.decay_rate { omega = 3 }
    simulation(dipole, 5):run { far, decay }
    far:amplitude { 1, 0, 0 }
    decay:result()
  end,
  function()
    local medium = cw.medium { eps_poles = { cw.poles.conductivity { sigma = 1 } } }
    local bead = cw.sphere { center = { 0.1, 0, 0 }, radius = 0.1, medium = medium }
    local sim <close> = cw.simulation { duration = 2, tolerance = 0.1, geometry = { bead }, incident = plane }
    local far = cw.monitors.far_field { omega = 3 }
    sim:run { far }
    far:amplitude { 1, 0, 0 }
    sim:flux { radius = 0.3 }
  end,
  function()
    local figure = cw.figure { path = "figure.png", field = "Ez", size = 24 }
    simulation(plane):run {
      cw.at(1, cw.output.probe { points = { 0, 0, 0 }, fields = "S", path = "probe.csv" }),
      cw.at(1, cw.output.grid { field = "E", size = 4, path = "grid.h5" }),
      cw.at(1, cw.output.grid { field = "Ez", size = 3, volume = true, path = "grid.npy" }),
      cw.every(1, cw.output.frames { field = "Ez", size = 16, range = { -1, 1 }, bare = true, path = "%d.png" }),
      cw.at(2, figure:panel {}),
    }
    figure:save()
  end,
  function()
    cw.plot { path = "plot.png", width = 200, height = 200, series = { { y = { 1, 3, 2 }, label = "a" } } }
    cw.image { path = "plot.png" }
  end,
  function()
    local sim <close> = simulation(plane)
    sim:run { cw.at({ 1.9, 2 }, cw.output.frames { field = function(E) return E.z end, size = { 16, 8 }, average = 0.2,
      streamlines = "S", path = "%d.svg" }) }
    cw.output.frames { field = "Ez", size = 12, view = "3d", arrows = "H", range = { -1, 1 }, path = "view.pdf" }(sim)
  end,
}
