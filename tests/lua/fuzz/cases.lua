-- Small, valid uses of the whole API. Each call that goes through `call` may have its arguments spoiled.
local cw = require "cloakwave"

---@alias fuzz.Call fun(callee: any, ...: any): ...

---@type table<string, fun(call: fuzz.Call)>
local cases = {}

local function pulse(t) return math.cos(3 * t) * math.exp(-3 * (t - 2.5) ^ 2) end
local function travelling(x, _, _, t) return 0, 0, pulse(t - x) end
local function profile(r) return 2 - r end
local function nothing() end
local function bump(a, b) return math.exp(-2 * (a * a + b * b)), 0 end

local function swirl(x, y, z)
  local size = math.exp(-60 * (x * x + y * y + z * z))
  return -y * size, x * size, 0
end

---`keys` with the defaults that it lacks.
local function with(defaults, keys)
  for key, value in pairs(keys or {}) do
    defaults[key] = value
  end
  return defaults
end

local function envelope(keys) return with({ omega = 3, delay = 2.5, width = 0.4, phase = 0.1 }, keys) end
local function gaussian() return cw.signals.gaussian(envelope()) end
local function ball(medium) return { cw.sphere { radius = 0.3, medium = medium or cw.medium { index = 1.5 } } } end

local function aimed(keys)
  return with({ direction = { 1, 0, 0 }, polarization = { 0, 0, 1 }, signal = gaussian() }, keys)
end

local function scene(keys)
  local incident = cw.waves.plane(aimed())
  return with({ radius = 0.6, duration = 3, tolerance = 1e-2, geometry = ball(), incident = incident }, keys)
end

local function simulate(call, keys)
  local sim = call(cw.simulation, scene(keys))
  call(sim.advance, sim, 2.5)
  call(sim.sample, sim, "H", 0.1, 0.2, 0.4, "total")
  return sim
end

-- ---- Signals and waves

for name, keys in pairs {
  gaussian = envelope,
  continuous = envelope,
  chirp = function() return envelope { rate = 1 } end,
  harmonic = function() return { omega = 3, phase = 1 } end,
  ricker = function() return { omega = 4, delay = 3 } end,
  train = function() return { signal = gaussian(), period = 1, count = 2 } end,
  custom = function() return { value = pulse, quadrature = pulse, beginning = 0, omega = 3, accuracy = 1e-6 } end,
  from_file = function()
    local file <close> = assert(io.open("trace.csv", "w"))
    for i = 0, 50 do
      file:write(i / 10, ",", pulse(i / 10), "\n")
    end
    return { path = "trace.csv", time_scale = 1, delay = 0, baseline = 0, columns = { 1, 2 }, skip = 0, decimal = "." }
  end,
} do
  cases["signal " .. name] = function(call)
    local signal = call(cw.signals[name], keys())
    call(signal, 2)
    simulate(call, { incident = cw.waves.plane(aimed { signal = signal, ellipticity = 0.5 }) })
  end
end

for name, keys in pairs {
  plane = function() return aimed { amplitude = 2, ellipticity = 0.5, signal = pulse, gate = profile } end,
  beam = function() return aimed { waist = 3, focus = { 0, 0.1, 0 }, charge = 1, amplitude = 1 } end,
  bessel = function() return aimed { angle = 0.3, focus = { 0, 0.1, 0 }, polarization = "radial" } end,
  multipole = function() return { l = 2, m = 1, kind = "magnetic", signal = gaussian(), amplitude = 1 } end,
  dipole = function()
    return { position = { 0.05, 0, 0 }, moment = { 0, 0, 1 }, signal = gaussian(), kind = "electric" }
  end,
  custom = function() return { E = travelling, omega_max = 20 } end,
  lens = function()
    return { direction = { 1, 0, 0 }, u = { 0, 1, 0 }, na = 0.5, pupil = bump, signal = gaussian() }
  end,
  from_plane = function() return { direction = { 1, 0, 0 }, extent = 2, E = bump, signal = gaussian() } end,
  from_potential = function() return { psi = function(x, _, _, t) return pulse(t - x) end, axis = { 0, 0, 1 } } end,
  evanescent = function()
    return { direction = { 1, 0, 0 }, normal = { 0, 0, 1 }, polarization = "p", index = 1.1, signal = gaussian() }
  end,
} do
  cases["wave " .. name] = function(call)
    local sim = simulate(call, { incident = call(cw.waves[name], keys()) })
    call(sim.slice, sim, { field = "Sx", size = 4 })
  end
end

function cases.arithmetic(call)
  local wave = cw.waves.plane(aimed())
  wave = call(wave.rotate, wave, { axis = { 0, 1, 1 }, angle = 1 })
  wave = call(wave.shift, call(wave.delay, wave, 0.1), { 0.1, 0, 0 })
  wave = call(function(factor, other, divisor) return (factor * wave + other - wave) / divisor end, 2, -wave, 3)
  tostring(call(cw.waves.check, wave, { radius = 0.5, duration = 3, tolerance = 1e-2, background = cw.media.vacuum }))
end

function cases.complex(call)
  local wave = call(cw.complex, 1, 2) * cw.waves.plane(aimed())
  call(wave.sample, wave, "H", 0.1, 0, 0, 2)
end

function cases.sources(call)
  local current = call(cw.sources.current, { J = swirl, signal = gaussian(), extent = 0.5, position = { 0, 0, 0 } })
  simulate(call, { sources = { current }, geometry = {} })
end

function cases.initial(call)
  simulate(call, { initial = { E = swirl }, incident = {}, geometry = {} })
end

-- ---- Media and resolution

local function use_medium(call, medium)
  local shell = call(cw.shell, { inner = 0.15, outer = 0.3, medium = medium })
  call(shell.medium.at, shell.medium, 0.2, 3)
  call(cw.mie, { geometry = { shell }, omega = 2.5 })
  simulate(call, { geometry = { call(cw.sphere, { radius = 0.1, medium = cw.media.pec }), shell } })
end

for name, keys in pairs {
  drude = function() return { plasma = 2, gamma = 0.1, along = "radial" } end,
  lorentz = function() return { omega = 4, gamma = 0.5, strength = profile } end,
  debye = function() return { tau = 0.3, strength = 1 } end,
  conductivity = function() return { sigma = 1 } end,
} do
  cases["pole " .. name] = function(call)
    local poles = { call(cw.poles[name], keys()) }
    use_medium(call, call(cw.medium, { eps = { radial = 2, tangential = profile }, mu = 1.1, eps_poles = poles }))
  end
end

function cases.pendry(call)
  use_medium(call, call(cw.media.pendry, { omega = 3, gamma_e = 0.2, gamma_m = 0.3, plasma = "complex" }))
end

function cases.transform(call)
  local function map(r) return 2 * (r - 0.15) end
  use_medium(call, call(cw.media.transform, { map = map, omega = 3, gamma = 0.2, dispersion = "lorentz" }))
end

function cases.metals(call)
  local geometry = {}
  for i, name in ipairs { "gold", "silver", "copper", "aluminium", "aluminum" } do
    geometry[i] = cw.shell { inner = i / 20, outer = (i + 1) / 20, medium = call(cw.media[name], { unit = 3e-7 }) }
  end
  simulate(call, { geometry = geometry })
end

function cases.mie(call)
  local layers = call(cw.layers, { shell = ball(cw.medium { eps = profile })[1], count = 3 })
  local background = call(cw.medium, { index = 1.2 })
  local mie = call(cw.mie,
    { geometry = layers, omega = 3, background = background, direction = { 0, 1, 0 }, polarization = { 1, 0, 0 } })
  call(mie.cross_sections, mie)
  call(mie.sample, mie, "D", 0.1, 0.1, 0.1, "scattered")
  call(mie.amplitude, mie, { 1, 1, 0 })
  call(mie.radar_cross_section, mie, { 1, 1, 0 })
  call(mie.coefficients, mie)
end

function cases.solve(call)
  local geometry = ball()
  local plane = cw.waves.plane { direction = { 0, 1, 0 }, polarization = { 1, 0, 0 } }
  local murky = call(cw.medium, { eps = { re = 2, im = 0.1 } })
  local lit = call(cw.solve, { omega = 3, geometry = geometry, incident = plane, tolerance = 1e-3, lmax = 8 })
  call(lit.force, lit, geometry[1])
  call(lit.torque, lit)
  call(lit.multipoles, lit)
  call(lit.mueller, lit, 1, 0.5)
  call(lit.slice, lit, { field = "E", size = 4 })
  call(lit.info, lit)
  local dipole = call(cw.waves.dipole, { position = { 0.1, 0, 0 }, moment = { 0, 1, 1 } })
  local emitting = call(cw.solve, { omega = 3, geometry = geometry, background = murky, sources = dipole })
  call(emitting.decay_rate, emitting)
  call(emitting.cross_sections, emitting)
end

function cases.scattering(call)
  local background = call(cw.medium, { index = 1.1 })
  call(cw.resonances, { geometry = ball(), background = background, omega = { 5, 9 }, min_q = 0.5, lmax = 4 })
  local tmatrix = call(cw.tmatrix, { geometry = ball(), background = background, omega = { 1, 2 }, tolerance = 1e-2 })
  call(tmatrix.average, tmatrix)
  call(tmatrix.save, tmatrix, { path = "ball.tmat.h5", unit = "nm" })
end

function cases.parts(call)
  local file <close> = assert(io.open("spheres.csv", "w"))
  assert(file:write "x,y,z,radius\n0,0,2,0.3\n0,2,0,0.4\n")
  assert(file:flush())
  local glass = cw.medium { index = 1.5 }
  local listed = call(cw.spheres, { path = "spheres.csv", medium = glass, scale = 1, columns = { 1, 2, 3, 4 } })
  local host = call(cw.shell, { inner = 0.3, outer = 0.4, center = { 0.1, 0, 0 }, medium = glass })
  local guest = call(cw.sphere, { radius = 0.1, center = { 0, 0, 0.1 }, medium = cw.media.pec })
  guest = call(guest.shift, guest, { 0.1, 0, 0 })
  guest = call(guest.rotate, guest, { axis = { 1, 0, 0 }, angle = 1 })
  local incident = cw.waves.plane(aimed())
  local solution = cw.solve { omega = 3, geometry = { listed, host, guest }, incident = incident, tolerance = 1e-2 }
  call(solution.sample, solution, "D", 0.1, 0.1, 0.1)
end

function cases.resolution(call)
  simulate(call, { mesh = call(cw.mesh.auto, { degree = 6 }), lmax = 3, interface = 0.4, background = cw.media.vacuum })
  simulate(call, { mesh = call(cw.mesh.graded, { elements = 2, ratio = 1.5, degree = 4 }) })
  simulate(call, {
    mesh = call(cw.mesh.uniform, { elements = 3, degree = 5 }),
    stepper = call(cw.steppers.newmark, { dt = 0.05, beta = 0.3, gamma = 0.6 }),
  })
  simulate(call, {
    mesh = call(cw.mesh.from_edges, { edges = { 0, 0.2, 0.6 }, degree = 5 }),
    stepper = call(cw.steppers.radau, { stages = 4, dt = 0.1 }),
  })
end

-- ---- Runs

cases["open space"] = function(call)
  local initial = { E = function(x, y, z) return 0, 0, math.exp(-50 * (x * x + y * y + z * z)) end, radius = 0.5 }
  local incident = cw.waves.plane(aimed())
  local sim = call(cw.simulation, { duration = 3, tolerance = 1e-2, incident = incident, initial = initial })
  call(sim.advance, sim, 2.5)
  call(sim.sample, sim, "E", 2, 0, 1)
  call(sim.slice, sim, { field = "Hy", size = { 6, 4 }, extent = 2, center = { 1, 0 } })
end

function cases.methods(call)
  local sim = simulate(call)
  call(sim.info, sim)
  call(sim.slice, sim, { field = "E", part = "split", volume = true, center = { 0, 0, 0.1 }, extent = 0.4, size = 3 })
  call(sim.energy, sim, { inner = 0.1, outer = 0.5, kind = "electric", part = "total" })
  call(sim.flux, sim, { radius = 0.5, part = "scattered" })
  call(sim.estimate_error, sim)
  call(sim.close, sim)
end

function cases.hooks(call)
  local sim = call(cw.simulation, scene())
  local function late(s) return s.time > 2.2 end
  call(sim.run, sim, {
    call(cw.every, 0.5, call(cw.when, late, nothing), { from = 0.5, to = 2.5 }),
    call(cw.at, { 1, 2 }, nothing),
    call(cw.at_end, nothing),
    call(cw.stop_when, late, 0.25),
    call(cw.stop_when_decayed, { level = 1e-2 }),
  })
  call(sim.run, sim, { cw.at(2.75, function() call(sim.stop, sim) end) })
end

function cases.monitors(call)
  local sim = call(cw.simulation, scene { duration = 7 })
  local spectrum = call(cw.monitors.cross_sections, { omega = { 2, 3 }, tolerance = 0.1 })
  local far = call(cw.monitors.far_field, { omega = 3, part = "scattered" })
  local fields = call(cw.monitors.fields, { omega = { 3 }, points = { { 0, 0, 0.4 } }, field = "H", part = "total" })
  local flux = call(cw.monitors.flux, { radius = 0.2, part = "total" })
  call(sim.run, sim, { spectrum, far, fields, flux, cw.at(6, nothing) })
  for _, monitor in ipairs { spectrum, far, fields, flux } do
    call(monitor.result, monitor)
  end
  call(far.amplitude, far, { 1, 0, 1 })
  call(far.radar_cross_section, far, { 1, 0, 1 })
end

function cases.decay_rates(call)
  local short = cw.signals.gaussian { omega = 3, delay = 2, width = 0.4 }
  local sim = call(cw.simulation, {
    duration = 5,
    tolerance = 0.05,
    geometry = { cw.sphere { center = { 0.1, 0, 0 }, radius = 0.2, medium = cw.media.pec } },
    sources = cw.waves.dipole { position = { 0, 0, 0.7 }, moment = { 0, 0, 1 }, signal = short },
  })
  local decay = call(cw.monitors.decay_rate, { omega = { 2, 3 }, tolerance = 0.2 })
  call(sim.run, sim, { decay, cw.at(2, function() call(sim.flux, sim, { radius = 0.4, part = "scattered" }) end) })
  call(decay.result, decay)
  call(sim.energy, sim, { inner = 0, outer = 0.4, kind = "stored" })
end

function cases.settings(call)
  call(cw.configure, { threads = 1, out = "out", set = { omega = "4" }, on_warning = nothing })
  call(cw.params, { omega = 3, name = "a", fine = true, sizes = { 1, 2 } })
  simulate(call, { lmax = 1 })
end

-- ---- Outputs

local function view(keys)
  local plane = { origin = { 0, 0, 0.1 }, u = { 1, 0, 0 }, v = { 0, 1, 1 } }
  return with({ field = "Ez", part = "total", plane = plane, center = { 0, 0.1 }, extent = 0.5, size = 8 }, keys)
end

local function write(call, output)
  local sim = call(cw.simulation, scene { incident = cw.waves.plane(aimed { signal = pulse }) })
  call(sim.run, sim, { call(cw.at, { 2, 2.5 }, output) })
  call(output, sim)
end

for name, keys in pairs {
  ["frames"] = function()
    return view { path = "%02d.png", levels = 5, lines = true, outlines = true, title = "a", unit = "nm" }
  end,
  ["frames, bare"] = function()
    local colors = { "#102030", { 1, 0, 0 } }
    return view { path = "%d.png", range = { 0.1, 1 }, scale = "log", bare = true, colormap = colors }
  end,
  ["frames, wide"] = function()
    return view { path = "%d.svg", size = { 12, 6 }, extent = function(t) return 1 / t end, average = 0.3, unit = 1e-7,
      streamlines = "S", arrows = "E", time_unit = "fs", time = true, theme = "dark", font_size = 9 }
  end,
  ["frames, in perspective"] = function()
    return view { path = "%d.pdf", field = function(E, H) return E.z * H[2] end, label = "a", view = "3d",
      plane = { "xy", "xz" }, camera = { azimuth = 1, elevation = 0.4, distance = 2 }, theme = "transparent" }
  end,
  ["probe"] = function()
    return { points = { { 0, 0, 0 }, { 0.4, 0, 0 } }, fields = { "E", "Sx" }, part = "total", path = "probe.csv" }
  end,
  ["grid, npy"] = function() return view { path = "%d.npy", precision = "single" } end,
  ["grid, h5"] = function() return view { path = "grid.h5" } end,
  ["grid, vti"] = function() return view { path = "%d.vti", field = "H" } end,
} do
  cases["output " .. name] = function(call) write(call, call(cw.output[name:match "%a+"], keys())) end
end

-- Starting ffmpeg takes as long as many other cases together.
function cases.movie(call)
  local movie = call(cw.output.movie, view { path = "movie.gif", fps = 10, bare = true })
  if math.random(8) == 1 then
    cw.simulation(scene()):run { cw.at(1, movie) }
  end
end

function cases.figure(call)
  local function shades(x) return x, x, 1 - x end
  local figure = call(cw.figure, view { path = "figure.png", columns = 2, colorbar = "shared", title = "a" })
  local sim = call(cw.simulation, scene())
  call(sim.run, sim, { cw.at(2, call(figure.panel, figure, { title = "b", colormap = shades })) })
  call(figure.add, figure, sim, { range = { -1, 1 } })
  call(figure.save, figure)
  call(figure.close, figure)
end

function cases.loop(call)
  local sim = call(cw.simulation, scene())
  call(sim.run, sim, { call(cw.loop, { period = 1, frames = 2, from = 1.5 }, nothing) })
end

function cases.image(call)
  local solution = cw.mie { omega = 2, geometry = ball() }
  call(call(cw.output.frames, view { path = "mask.png", phase = 1, bare = true }), solution)
  call(call(cw.image, { path = "mask.png" }), 0.1, 0.2)
end

function cases.plots(call)
  local function plot(keys)
    local series = { x = { 1, 2 }, y = { 1, 4 }, label = "a", style = "points", marker = "ring", color = "#102030" }
    local page = { path = "plot.png", width = 200, height = 200, title = "a", xlabel = "x", ylabel = "y" }
    call(cw.plot, with(with(page, { series = { series, { y = { 2, 3 }, style = "dashed" } } }), keys))
  end
  plot { xrange = { 0, 4 }, equal = true }
  plot { xscale = "log", yscale = "log", yrange = { 1, 10 } }
  plot { polar = true }
end

-- ---- Kernels and harmonics

for name, keys in pairs {
  sigma = function() return { l = 12, radius = 2, speed = 1, tolerance = 1e-4 } end,
  rho = function() return { l = 3 } end,
  omega = function() return { l = 3, radius = 1 } end,
  drude = function() return { plasma = 2, gamma = 0.1 } end,
} do
  cases["kernel " .. name] = function(call)
    local kernel = call(cw.kernels[name], keys())
    call(kernel, 0.5)
    call(kernel.laplace, kernel, { re = 0.1, im = 2 })
    call(call(kernel.convolve, kernel, pulse, 3), 2)
    local stream = call(kernel.stream, kernel, { dt = 0.1, order = 3 })
    call(stream.peek, stream, 1)
    call(stream.step, stream, 1)
  end
end

function cases.harmonics(call)
  call(cw.kernels.zeros, "rho", 5)
  call(cw.harmonics.at, { l = 3, m = -2, direction = { 1, 2, 3 } })
  local grid = call(cw.harmonics.grid, { lmax = 2, radius = 0.1 })
  call(grid.forward, grid, call(grid.inverse, grid, call(grid.forward, grid, swirl)))
  call(grid.from_solenoidal, grid, call(grid.to_solenoidal, grid, swirl))
end

function cases.capacity(call)
  local keys = { lmax = 2, dt = 0.1, order = 2, form = "omega", radius = 0.1, speed = 1, tolerance = 1e-4 }
  local operator = call(cw.kernels.capacity, keys)
  call(operator.step, operator, call(operator.step, operator, swirl))
end

function cases.constitutive(call)
  local tensor = { { 1, -0.75, 0 }, { -0.75, 1, 0 }, { 0, 0, 2 } }
  local operator = call(cw.kernels.constitutive, { tensor = tensor, omega = 3, gamma = 0.1 })
  call(operator.at, operator, 2)
  call(call(operator.convolve, operator, function(t) return pulse(t), 0, 1 end, 3), 2)
  local stream = call(operator.stream, operator, { dt = 0.1, order = 3 })
  call(stream.peek, stream, 1, 2, 3)
  call(stream.step, stream, 1, 2, 3)
end

-- ---- Bodies of revolution

local function solve_solid(call, solid)
  local along = cw.waves.plane { direction = { 0, 0, 1 }, polarization = { 1, 0, 0 } }
  local solution = cw.solve { omega = 1, tolerance = 0.1, geometry = solid, incident = along }
  call(solution.sample, solution, "D", 0.1, 0, 0.1)
end

for name, keys in pairs {
  spheroid = { equatorial = 0.3, polar = 0.4 },
  cylinder = { radius = 0.3, height = 0.6, rounding = 0.3 },
  cone = { radius = 0.3, tip_radius = 0.2, height = 0.4, rounding = 0 },
  torus = { major = 0.4, minor = 0.2 },
  revolve = { outline = { { 0, -0.3 }, { 0.3, 0 }, { 0, 0.3 } } },
} do
  cases[name] = function(call)
    local given = with({ medium = cw.media.pec, center = { 0, 0, 0.1 }, axis = { 0, 0, -1 } }, keys)
    solve_solid(call, call(cw[name], given))
  end
end

function cases.solid_media(call)
  local function outline(u) return 0.3 * math.sin(math.pi * u), 0.4 * math.cos(math.pi * u) end
  local mapped = call(cw.media.mapped, { map = function(rho, z) return rho, 1.2 * z end, omega = 1, gamma = 0.1 })
  solve_solid(call, call(cw.revolve, { outline = outline, medium = mapped }))
  local tensor = call(cw.medium, { eps = { rho = 2, phi = profile, z = 3, rho_z = 0.5 } })
  solve_solid(call, cw.spheroid { equatorial = 0.3, polar = 0.3, medium = tensor })
end

-- ---- Materials and units

function cases.materials(call)
  local file <close> = assert(io.open("material.csv", "w"))
  file:write "1,1.5,0.1\n2,1.4,0.05\n3,1.35,0.02\n9,1.3,0.01\n"
  file:flush()
  local measured = call(cw.media.from_file, {
    path = "material.csv", unit = "um", file_unit = "um", quantity = "nk", columns = { 1, 2, 3 }, loss = "positive",
    clip_gain = true, skip = 0, decimal = ".",
  })
  call(measured.at, measured, 0, 3)
  call(measured.fit, measured, { wavelengths = { 1, 3 }, tolerance = 0.05, max_poles = 2 })
  call(cw.media.from_table, { wavelength = { 1, 2 }, n = { 1.5, 1.4 }, k = { 0, 0.1 } })
  local formula = call(cw.media.from_function, { eps = function(omega) return 2, 0.1 / omega end, omega = { 0.1, 30 } })
  simulate(call, { geometry = ball(formula), background = call(cw.media.water, { unit = 2e-7 }) })
  call(cw.media.gold, { unit = "nm", source = "johnson-christy" })
  for _, name in ipairs { "bk7", "silica", "silicon" } do
    call(cw.media[name], { unit = "nm" })
  end
  call(call(cw.units, "nm").omega, 500)
end

return cases
