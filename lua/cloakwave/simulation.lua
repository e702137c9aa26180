-- cw.simulation: a scene's physics, with an automatic resolution.
local geometry = require "cloakwave.internal.geometry.geometry"
local materials = require "cloakwave.internal.materials.scene"
local options = require "cloakwave.internal.options"
local runtime = require "cloakwave.internal.runtime"
local simulation = require "cloakwave.internal.simulation.simulation"
local wave = require "cloakwave.internal.waves.wave"

local PREVIEW_TOLERANCE = 1e-3
local BAND_TOLERANCE = 1e-6 -- at least, so that a preview fits its media over the same band

---@class cw.InitialFields
---@field E? fun(x: number, y: number, z: number): number, number, number
---@field H? fun(x: number, y: number, z: number): number, number, number
---@field radius? number in open space: they vanish farther than this from the origin

---@class cw.SimulationOptions
---@field radius? number of a ball at which the fields end; without it they exist everywhere
---@field duration number the last time
---@field geometry? table[] spheres, shells and solids of revolution
---@field background? table a uniform, lossless medium; default vacuum
---@field incident? cw.Wave|cw.Wave[]
---@field sources? cw.Wave|cw.Wave[] dipoles and currents
---@field initial? cw.InitialFields
---@field tolerance? number relative to the field's peak; default 1e-6
---@field interface? number where the incident wave is injected
---@field lmax? integer the highest degree
---@field mesh? cw.Mesh
---@field stepper? cw.Stepper

---@class cw.Simulation
---@field time number
---@field duration number
---@field radius? number nil in open space
---@field advance fun(self: cw.Simulation, time: number)
---@field sample fun(self: cw.Simulation, field: cw.Field, x: number, y: number, z: number, part?: cw.Part): ...
---@field run fun(self: cw.Simulation, hooks?: cw.Hook[]): boolean
---@field stop fun(self: cw.Simulation)
---@field info fun(self: cw.Simulation): cw.Info
---@field estimate_error fun(self: cw.Simulation): number, cw.ErrorPlace
---@field slice fun(self: cw.Simulation, options: table): table
---@field energy fun(self: cw.Simulation, options?: table): number
---@field flux fun(self: cw.Simulation, options?: table): number
---@field close fun(self: cw.Simulation)

local rules = options.merge(geometry.rules, {
  radius = options.positive:optional(),
  duration = options.positive,
  incident = wave.rule:optional(),
  sources = wave.rule:optional(),
  initial = options.record("{ E = function(x, y, z), H = function(x, y, z) }", {
    E = options.func:optional(),
    H = options.func:optional(),
    radius = options.positive:optional(),
  }):optional(),
  tolerance = options.between(1e-10, 0.1):default(1e-6),
  interface = options.positive:optional(),
  lmax = options.integer(1, 2000):optional(),
  mesh = options.object("cw.Mesh", "a mesh such as cw.mesh.uniform { elements = 20, degree = 20 }"):optional(),
  stepper = options.object("cw.Stepper", "cw.steppers.radau { ... } or cw.steppers.newmark { ... }"):optional(),
})

---The band of a scene's waves, from a quick simulation of them alone.
---@param o cw.SimulationOptions
---@param carrier? number
---@return cw.SceneBand
local function band_of(o, carrier)
  local alone <close> = simulation.new({
    radius = o.radius, duration = o.duration, tolerance = math.min(o.tolerance, BAND_TOLERANCE), lmax = 1,
    incident = o.incident, sources = o.sources, initial = o.initial,
  }, true)
  local low, high = alone:info().omega_min, alone:info().omega_max
  return { low = low, high = high, carrier = carrier or (low + high) / 2 }
end

---@param given cw.SimulationOptions
---@return cw.Simulation
return function(given)
  local o = options.check("cw.simulation", given, rules)
  if runtime.preview then
    o.tolerance = math.max(o.tolerance, PREVIEW_TOLERANCE)
  end
  local carrier = wave.frequency(o.incident) or wave.frequency(o.sources)
  local checked = materials.prepare(o, function() return band_of(o, carrier) end, carrier)
  local sim = simulation.new(o)
  if not checked then
    local info = sim:info()
    geometry.check_band(o, info.omega_min, info.omega_max)
  end
  if runtime.on_simulation then
    runtime.on_simulation(sim)
  end
  return sim
end
