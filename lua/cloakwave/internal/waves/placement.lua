-- Where and when a wave stands: E'(x, t) = scale exp(i lag) R E(R^-1 (x - shift), t - delay), applied to its
-- description. The complex factor goes with exp(-i omega t).
local guard = require "cloakwave.internal.waves.guard"
local quadrature = require "cloakwave.internal.waves.quadrature"
local signal = require "cloakwave.internal.signals.signal"
local vector = require "cloakwave.internal.waves.vector"

local placement = {}

---@class cw.Placement
---@field scale number
---@field lag number a phase
---@field delay number
---@field shift number[]
---@field axes number[][] the columns of R

---@type cw.Placement
placement.NONE = {
  scale = 1,
  lag = 0,
  delay = 0,
  shift = { 0, 0, 0 },
  axes = { { 1, 0, 0 }, { 0, 1, 0 }, { 0, 0, 1 } },
}

---@param place cw.Placement
---@param v number[]
---@return number[]
local function turned(place, v)
  return vector.combine(v[1], place.axes[1], v[2], place.axes[2], v[3], place.axes[3])
end

---@param place cw.Placement
---@param point number[]
---@return number[]
local function moved(place, point)
  return vector.combine(1, turned(place, point), 1, place.shift)
end

---@param first cw.Placement
---@param change table some of a placement's fields, applied after `first`
---@return cw.Placement
function placement.compose(first, change)
  local second = setmetatable(change, { __index = placement.NONE })
  return {
    scale = first.scale * second.scale,
    lag = first.lag + second.lag,
    delay = first.delay + second.delay,
    shift = moved(second, first.shift),
    axes = { turned(second, first.axes[1]), turned(second, first.axes[2]), turned(second, first.axes[3]) },
  }
end

---The ball's centre in the wave's own coordinates.
---@param place cw.Placement
---@return number[]
function placement.center(place)
  local axes, shift = place.axes, place.shift
  return { -vector.dot(axes[1], shift), -vector.dot(axes[2], shift), -vector.dot(axes[3], shift) }
end

---@param place cw.Placement
---@param field? fun(x: number, y: number, z: number, t: number): number, number, number
---@return function?
local function placed_field(place, field)
  local scale, delay, u, v, w = place.scale, place.delay, table.unpack(place.axes)
  local x0, y0, z0 = table.unpack(place.shift)
  return field
    and function(x, y, z, t)
      x, y, z = x - x0, y - y0, z - z0
      local a, b, c =
        u[1] * x + u[2] * y + u[3] * z, v[1] * x + v[2] * y + v[3] * z, w[1] * x + w[2] * y + w[3] * z
      a, b, c = guard.vector(field, a, b, c, t - delay)
      a, b, c = scale * a, scale * b, scale * c
      return u[1] * a + v[1] * b + w[1] * c, u[2] * a + v[2] * b + w[2] * c, u[3] * a + v[3] * b + w[3] * c
    end
end

local ZERO = { 0, 0, 0 }

---For each kind, the fields of a description that a placement changes.
---@type table<string, fun(place: cw.Placement, wave: table, context: cw.WaveContext): table>
local CHANGES = {}

-- A shift is a delay. At one frequency, the imaginary part of the index makes it a gain as well.
function CHANGES.planes(place, wave, context)
  local planes, gate, delay = {}, wave.gate, place.delay
  for i, plane in ipairs(wave.planes) do
    local direction = turned(place, plane.direction)
    local ahead = vector.dot(direction, place.shift)
    local scale = place.scale * math.exp((context.omega or 0) * (context.extinction or 0) * ahead)
    local re, im = scale * math.cos(place.lag), scale * math.sin(place.lag)
    local real, imaginary = turned(place, plane.amplitude), plane.quadrature and turned(place, plane.quadrature)
    planes[i] = {
      direction = direction,
      amplitude = vector.combine(re, real, -im, imaginary),
      quadrature = (imaginary or im ~= 0) and vector.combine(im, real, re, imaginary) or nil,
      delay = (plane.delay or 0) + delay - context.index * ahead,
    }
  end
  return { planes = planes, gate = gate and function(t) return t < delay and 0 or guard.scalar(gate, t - delay) end }
end

---In time, the signal takes a source's delay and phase. At one frequency both become its `factor`.
---@param place cw.Placement
---@param wave table
---@param context cw.WaveContext
---@param placed table
---@return table placed
local function with_signal(place, wave, context, placed)
  if context.omega then
    local phase = place.lag + context.omega * place.delay
    placed.factor = { math.cos(phase), math.sin(phase) }
  else
    placed.signal = signal.lagging(signal.delayed(wave.signal, place.delay), place.lag)
    placed.folded_lag = place.lag
  end
  return placed
end

function CHANGES.dipole(place, wave, context)
  local moment = vector.combine(place.scale, turned(place, wave.moment))
  return with_signal(place, wave, context, { position = moved(place, wave.position), moment = moment })
end

function CHANGES.custom(place, wave, context)
  local E, H = placed_field(place, wave.E), placed_field(place, wave.H)
  local lagging = quadrature.filter(place.lag, E, context, ZERO, context.radius)
  return { E = lagging(E), H = H and lagging(H) }
end

function CHANGES.current(place, wave, context)
  local J, position = placed_field(place, wave.J), moved(place, wave.position or ZERO)
  if not wave.timed then
    return with_signal(place, wave, context, { J = J, position = position })
  end
  local center = wave.extent and position or ZERO
  local lagging = quadrature.filter(place.lag, J, context, center, wave.extent or context.radius)
  return { J = lagging(J), position = position }
end

---The kinds that have a frame of their own, which the engine places.
---@param place cw.Placement
---@param wave table
---@param lag number
---@return table
local function framed(place, wave, lag)
  return {
    position = moved(place, wave.position or ZERO),
    direction = turned(place, wave.direction),
    u = turned(place, wave.u),
    delay = place.delay,
    factor = { place.scale * math.cos(lag), place.scale * math.sin(lag) },
  }
end

function CHANGES.cones(place, wave)
  return framed(place, wave, place.lag)
end
CHANGES.lens, CHANGES.evanescent = CHANGES.cones, CHANGES.cones

function CHANGES.from_plane(place, wave, context)
  if not wave.timed or place.lag == 0 then
    return framed(place, wave, place.lag)
  end
  local placed, E = framed(place, wave, 0), wave.E
  local function field(a, b, _, t)
    local along_u, along_v = guard.pair(E, a, b, t)
    return along_u, along_v, 0
  end
  local lagging = quadrature.filter(place.lag, field, context, ZERO, wave.extent, place.delay)(field)
  placed.E = function(a, b, t) return lagging(a, b, 0, t) end
  return placed
end

function CHANGES.potential(place, wave, context)
  local placed, psi = framed(place, wave, 0), wave.psi
  if place.lag ~= 0 then
    local function field(x, y, z, t) return guard.scalar(psi, x, y, z, t), 0, 0 end
    local center = placement.center(place)
    placed.psi = quadrature.filter(place.lag, field, context, center, context.radius, place.delay)(field)
  end
  return placed
end

---@param place cw.Placement
---@param wave cw.WaveDescription
---@param context cw.WaveContext
---@return cw.WaveDescription copy
function placement.apply(place, wave, context)
  local placed = place == placement.NONE and {} or CHANGES[wave.kind](place, wave, context)
  for key, value in pairs(wave) do
    if placed[key] == nil then
      placed[key] = value
    end
  end
  return placed
end

return placement
