-- Where and when a wave stands: E'(x, t) = scale R E(R^-1 (x - shift), t - delay), applied to its description.
local guard = require "cloakwave.internal.waves.guard"
local signal = require "cloakwave.internal.signals.signal"
local vector = require "cloakwave.internal.waves.vector"

local placement = {}

---@class cw.Placement
---@field scale number
---@field delay number
---@field shift number[]
---@field axes number[][] the columns of R

---@type cw.Placement
placement.NONE = { scale = 1, delay = 0, shift = { 0, 0, 0 }, axes = { { 1, 0, 0 }, { 0, 1, 0 }, { 0, 0, 1 } } }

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

---For each kind, the fields of a description that a placement changes.
---@type table<string, fun(place: cw.Placement, wave: table, index: number): table>
local CHANGES = {}

function CHANGES.planes(place, wave, index)
  local planes, gate, delay = {}, wave.gate, place.delay
  for i, plane in ipairs(wave.planes) do
    local direction = turned(place, plane.direction)
    planes[i] = {
      direction = direction,
      amplitude = vector.combine(place.scale, turned(place, plane.amplitude)),
      quadrature = plane.quadrature and vector.combine(place.scale, turned(place, plane.quadrature)),
      delay = (plane.delay or 0) + delay - index * vector.dot(direction, place.shift),
    }
  end
  return { planes = planes, gate = gate and function(t) return t < delay and 0 or guard.scalar(gate, t - delay) end }
end

function CHANGES.dipole(place, wave)
  return {
    position = moved(place, wave.position),
    moment = vector.combine(place.scale, turned(place, wave.moment)),
    signal = signal.delayed(wave.signal, place.delay),
  }
end

function CHANGES.custom(place, wave)
  return { E = placed_field(place, wave.E), H = placed_field(place, wave.H) }
end

function CHANGES.current(place, wave)
  return {
    J = placed_field(place, wave.J),
    position = moved(place, wave.position or placement.NONE.shift),
    signal = wave.signal and signal.delayed(wave.signal, place.delay),
  }
end

---@param place cw.Placement
---@param wave cw.WaveDescription
---@param index number the background's refractive index
---@return cw.WaveDescription copy
function placement.apply(place, wave, index)
  local placed = place == placement.NONE and {} or CHANGES[wave.kind](place, wave, index)
  for key, value in pairs(wave) do
    if placed[key] == nil then
      placed[key] = value
    end
  end
  return placed
end

return placement
