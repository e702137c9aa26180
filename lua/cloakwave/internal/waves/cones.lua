-- Angular spectra: waves made of cones of plane waves round an axis.
--
-- Any such sum solves Maxwell's equations exactly. It also stands for its integral, wherever there are more plane waves
-- round each cone, and more cones, than the phase k d . x has cycles.
local errors = require "cloakwave.internal.errors"
local options = require "cloakwave.internal.options"
local polarization = require "cloakwave.internal.waves.polarization"
local signal = require "cloakwave.internal.signals.signal"
local vector = require "cloakwave.internal.waves.vector"

local cones = {}

local MAX_PLANES = 200000

---@class cw.ConeOptions: cw.PolarizedOptions
---@field polarization number[]|"radial"|"azimuthal"
---@field focus? number[] where the field follows the signal; default the centre
---@field charge? integer of a vortex: the phase turns this many times round the axis
cones.rules = options.merge(polarization.rules, {
  polarization = options.any(polarization.rules.polarization, options.choice("radial", "azimuthal")),
  focus = options.vector:optional(),
  charge = options.integer(-50, 50):default(0),
})

---@class cw.ConeNeeds what one simulation asks of a spectrum
---@field wavenumber number the highest
---@field carrier number the wavenumber of the signal's carrier
---@field across number the ball's farthest distance from the axis
---@field along number the distance of its centre from the focal plane
---@field accuracy number

---@param source cw.Signal
---@param axis number[]
---@param context cw.WaveContext
---@return cw.ConeNeeds
function cones.needs(source, axis, context)
  local index, center = context.index, context.center
  local omega_max, carrier = signal.band(source, context, index * (context.radius + vector.norm(center)))
  return {
    wavenumber = index * omega_max,
    carrier = index * carrier,
    across = context.radius + vector.norm(vector.cross(axis, center)),
    along = math.abs(vector.dot(axis, center)),
    accuracy = context.tolerance / 30,
  }
end

---The order from which J_n(x) stays below `level`, by Debye's form.
---@param x number
---@param level number
---@return number
function cones.order(x, level)
  local n = math.floor(x) + 1
  while x > 0 and x < MAX_PLANES do
    local root = math.sqrt(n * n - x * x)
    if root - n * math.log((n + root) / x) < math.log(level) then
      break
    end
    n = n + 1
  end
  return n
end

---@param name string the constructor
---@param count number
function cones.check_count(name, count)
  if count > MAX_PLANES or count ~= count then
    errors.raise(
      "%s: the ball, or its distance from the focus, spans so many wavelengths that the wave needs more than the limit "
        .. "of %d plane waves. Is a frequency in hertz with lengths in metres? Here c = 1",
      name,
      MAX_PLANES
    )
  end
end

---@class cw.Cone
---@field angle number from the axis
---@field weight number

---@class cw.ConePattern
---@field name string the constructor
---@field frame number[][] two unit vectors across the axis, and the axis
---@field order integer the amplitudes' highest harmonic in the azimuth
---@field at fun(angle: number, azimuth: number, outward: number[], direction: number[]): number[], number[]?
---the amplitude and quadrature of a plane wave

---@param pattern cw.ConePattern
---@param list cw.Cone[]
---@param needs cw.ConeNeeds
---@return table[] planes
function cones.planes(pattern, list, needs)
  local counts, total = {}, 0
  for i, cone in ipairs(list) do
    local level = math.min(0.1, needs.accuracy / cone.weight / math.sqrt(#list))
    local order = cones.order(needs.wavenumber * needs.across * math.sin(cone.angle), level)
    counts[i] = (order + pattern.order + 1) // 2 * 2
    total = total + counts[i]
    cones.check_count(pattern.name, total)
  end
  local planes, u, v, axis = {}, table.unpack(pattern.frame)
  for i, cone in ipairs(list) do
    local weight = cone.weight / counts[i]
    for j = 1, counts[i] do
      local azimuth = 2 * math.pi * j / counts[i]
      local outward = vector.combine(math.cos(azimuth), u, math.sin(azimuth), v)
      local direction = vector.combine(math.cos(cone.angle), axis, math.sin(cone.angle), outward)
      local amplitude, quadrature = pattern.at(cone.angle, azimuth, outward, direction)
      planes[#planes + 1] = {
        direction = direction,
        amplitude = vector.combine(weight, amplitude),
        quadrature = quadrature and vector.combine(weight, quadrature),
      }
    end
  end
  return planes
end

---The amplitudes across the axis, at an azimuth. A cone of them adds up to J_n(k rho sin(angle)) in the focal plane.
---@param o cw.ConeOptions
---@param major number[]
---@param minor number[]
---@return fun(azimuth: number, outward: number[]): number[], number[]?
local function transverse(o, major, minor)
  if o.polarization == "radial" then
    return function(_, outward) return vector.combine(-1, outward) end
  elseif o.polarization == "azimuthal" then
    return function(_, outward) return vector.cross(o.direction, outward) end
  elseif o.charge == 0 and o.ellipticity == 0 then
    return function() return major end
  end
  return function(azimuth) -- (major + i ellipticity minor) exp(i charge azimuth) / i^|charge|
    local phase = o.charge * azimuth - math.abs(o.charge) * math.pi / 2
    local cos, sin = math.cos(phase), math.sin(phase)
    return vector.combine(cos, major, -o.ellipticity * sin, minor),
      vector.combine(sin, major, o.ellipticity * cos, minor)
  end
end

---The pattern of a beam: cos(angle) times the transverse amplitudes, plus the axial part that E . d = 0 asks for.
---@param name string the constructor
---@param o cw.ConeOptions
---@return cw.ConePattern pattern, integer n the order of the Bessel functions in the focal plane
function cones.beam_pattern(name, o)
  local cylindrical, axis = type(o.polarization) == "string", o.direction
  if cylindrical and (o.charge ~= 0 or o.ellipticity ~= 0) then
    errors.raise("%s: 'charge' and 'ellipticity' need a vector for 'polarization', not \"%s\"", name, o.polarization)
  end
  local major, minor = polarization.axes(name, axis, cylindrical and polarization.any_across(axis) or o.polarization)
  local across = transverse(o, major, minor)
  local pattern = { name = name, frame = { major, minor, axis }, order = math.abs(o.charge) + 1 }
  function pattern.at(angle, azimuth, outward)
    local cos, sin = o.amplitude * math.cos(angle), o.amplitude * math.sin(angle)
    local a, b = across(azimuth, outward)
    return vector.combine(cos, a, -sin * vector.dot(a, outward), axis),
      b and vector.combine(cos, b, -sin * vector.dot(b, outward), axis)
  end
  return pattern, cylindrical and 1 or math.abs(o.charge)
end

return cones
