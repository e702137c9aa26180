-- The solution of a scene at one frequency, with fields as exp(-i omega t).
local class = require "cloakwave.internal.object"("cw.Solution", "solution")
local core = require "cloakwave.core.solution"
local entry = require("cloakwave.core.package").entry
local errors = require "cloakwave.internal.errors"
local options = require "cloakwave.internal.options"
local part_rule = require("cloakwave.internal.geometry.part").rule:optional()
local runtime = require "cloakwave.internal.runtime"
local source = require "cloakwave.internal.fields.source"
local vector = require "cloakwave.internal.waves.vector"

---@class cw.HarmonicScene a scene in the engine's terms
---@field omega number
---@field geometry table from geometry.describe
---@field parts? cw.Part[] as the scene lists them
---@field incident? cw.WaveDescription[]
---@field sources? cw.WaveDescription[]
---@field tolerance? number
---@field lmax? integer
---@field threads? integer

---@class cw.SolutionState
---@field scene cw.HarmonicScene
---@field handle userdata
---@field keeper table what the handle points to
---@field crossed? cw.Solution for the other polarization, once the Mueller matrix needs it

---@class cw.Solution
---@field omega number
local Solution = class.methods

local solution = {}

---@param scene cw.HarmonicScene
---@return cw.Solution
function solution.new(scene)
  scene.threads = runtime.threads
  local state = { scene = scene }
  state.handle, state.keeper = core.solve(scene)
  local self = class.new({ omega = scene.omega }, state)
  source.register(self, function() return core.fields(state.handle, state) end)
  return self
end

---The same bodies under one other wave.
---@param scene cw.HarmonicScene
---@param wave cw.WaveDescription
---@return cw.Solution
local function solve_for(scene, wave)
  return solution.new {
    omega = scene.omega,
    geometry = scene.geometry,
    tolerance = scene.tolerance,
    lmax = scene.lmax,
    incident = { wave },
  }
end

---@param components cw.Complex[]
---@return number
local function squared_length(components)
  local sum = 0
  for _, z in ipairs(components) do
    sum = sum + z.re ^ 2 + z.im ^ 2
  end
  return sum
end

---@param components cw.Complex[]
---@param key "re"|"im"
---@return number[]
local function each(components, key)
  return { components[1][key], components[2][key], components[3][key] }
end

---Areas.
---@param self cw.Solution
---@return { omega: number, scattering: number, absorption: number, extinction: number }
Solution.cross_sections = entry(function(self)
  local state = class.state(self, "cross_sections")
  local areas = core.areas(state.handle)
  areas.omega = state.scene.omega
  return areas
end)

---A field's Cartesian components at any point.
---@param self cw.Solution
---@param field cw.Field
---@param x number
---@param y number
---@param z number
---@param part? "total"|"scattered"|"incident"|"split"
---@return cw.Complex, cw.Complex, cw.Complex
Solution.sample = entry(function(self, field, x, y, z, part)
  local call = "solution:sample(field, x, y, z)"
  return core.sample(
    class.state(self, "sample").handle,
    options.value(call, "field", field, options.field),
    options.value(call, "part", part, options.part),
    options.value(call, "x", x, options.number),
    options.value(call, "y", y, options.number),
    options.value(call, "z", z, options.number)
  )
end)

---@param self cw.Solution
---@param given cw.GridOptions
---@return cw.Slice
Solution.slice = entry(function(self, given)
  class.state(self, "slice")
  return require "cloakwave.internal.methods.slice"(self, given)
end)

---F in the scattered E = F exp(i k r) / r.
---@param self cw.Solution
---@param direction number[]
---@return cw.Complex[]
Solution.amplitude = entry(function(self, direction)
  local handle = class.state(self, "amplitude").handle
  direction = options.value("solution:amplitude", "direction", direction, options.direction)
  return { core.amplitude(handle, table.unpack(direction)) }
end)

---4 pi |F|^2, over |E|^2 of the one plane wave.
---@param self cw.Solution
---@param direction? number[] by default, back towards where the one plane wave came from
---@return number
Solution.radar_cross_section = entry(function(self, direction)
  local about = core.about(class.state(self, "radar_cross_section").handle)
  local rule = about.direction and options.direction:default(vector.combine(-1, each(about.direction, "re")))
  direction = options.value("solution:radar_cross_section", "direction", direction, rule or options.direction)
  local incident = about.amplitude and squared_length(about.amplitude) or 0
  return 4 * math.pi * squared_length(self:amplitude(direction)) / (incident > 0 and incident or 1)
end)

---Mie's coefficients by degree: the electric a and the magnetic b.
---@param self cw.Solution
---@return cw.Complex[] a, cw.Complex[] b
Solution.coefficients = entry(function(self)
  return core.coefficients(class.state(self, "coefficients").handle)
end)

---The scattering area by degree, about the origin.
---@param self cw.Solution
---@return { electric: number[], magnetic: number[] }
Solution.multipoles = entry(function(self)
  local electric, magnetic = core.multipoles(class.state(self, "multipoles").handle)
  return { electric = electric, magnetic = magnetic }
end)

---The engine numbers the shells first, and then the other parts.
---@param parts cw.Part[]
---@param wanted cw.Part
---@return integer?
local function number_of(parts, wanted)
  local count = 0
  for _, shells in ipairs { true, false } do
    for _, part in ipairs(parts) do
      if (options.class_of(part) == "cw.Shell") == shells then
        count = count + 1
        if rawequal(part, wanted) then
          return count
        end
      end
    end
  end
end

for _, name in ipairs { "force", "torque" } do
  ---@param self cw.Solution
  ---@param part? cw.Part of the body; by default, all bodies
  ---@return number, number, number
  Solution[name] = entry(function(self, part)
    local state, call = class.state(self, name), "solution:" .. name
    local number = options.value(call, "part", part, part_rule) and (number_of(state.scene.parts or {}, part)
      or errors.raise("%s: the part is not in this solution's geometry; pass the value that 'geometry' lists", call))
    return core.force(state.handle, number or 0, name == "torque")
  end)
end

---The rates of the scene's one dipole, over its rate in its own medium without bounds. Other waves do not count.
---@param self cw.Solution
---@return { omega: number, total: number, radiative: number }
Solution.decay_rate = entry(function(self)
  local state = class.state(self, "decay_rate")
  local about, scene = core.about(state.handle), state.scene
  for _, waves in ipairs(about.dipoles == 1 and about.waves > 1 and { scene.incident, scene.sources } or {}) do
    for _, wave in ipairs(waves) do
      if wave.kind == "dipole" then
        return solve_for(scene, wave):decay_rate()
      end
    end
  end
  local total, radiative = core.decay_rate(state.handle)
  return { omega = scene.omega, total = total, radiative = radiative }
end)

---The scattering matrix of Bohren and Huffman.
---@param self cw.Solution
---@param theta number from the wave's direction
---@param phi? number from its polarization; default 0
---@return number[][]
Solution.mueller = entry(function(self, theta, phi)
  local mueller = require "cloakwave.internal.frequency.mueller"
  local state, call = class.state(self, "mueller"), "solution:mueller(theta, phi)"
  theta = options.value(call, "theta", theta, mueller.theta)
  phi = options.value(call, "phi", phi, options.number:default(0))
  local about = core.about(state.handle)
  if not about.amplitude or squared_length(about.amplitude) == 0 then
    errors.raise "solution:mueller: the scattering matrix needs a scene whose only wave is one plane wave"
  end
  local frame = mueller.frame(each(about.direction, "re"), about.amplitude, state.scene.incident)
  state.crossed = state.crossed
    or solve_for(state.scene, { kind = "planes", planes = { { direction = frame.z, amplitude = frame.y } } })
  return mueller.matrix(frame, about.k, self, state.crossed, theta, phi)
end)

---The highest degree, and the estimated error of the fields relative to their peak.
---@param self cw.Solution
---@return { omega: number, lmax: integer, error: number }
Solution.info = entry(function(self)
  local state = class.state(self, "info")
  local about = core.about(state.handle)
  return { omega = state.scene.omega, lmax = about.lmax, error = about.error }
end)

return solution
