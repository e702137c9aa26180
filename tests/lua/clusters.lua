-- Seeded random clusters, and comparisons of their fields.
local cw = require "cloakwave"
local support = require "support"
local vector = require "cloakwave.internal.waves.vector"

local clusters = {}

---@return number[] direction uniform on the sphere
function clusters.direction()
  local z, phi = 2 * math.random() - 1, 2 * math.pi * math.random()
  return { math.sqrt(1 - z * z) * math.cos(phi), math.sqrt(1 - z * z) * math.sin(phi), z }
end

---@return number[] direction, number[] across it
function clusters.frame()
  local direction = clusters.direction()
  local across = vector.cross(direction, clusters.direction())
  return direction, vector.combine(1 / vector.norm(across), across)
end

---A uniform medium at the frequency omega.
local function uniform(omega, lossless)
  local kind = math.random(lossless and 2 or 4)
  local drude = cw.poles.drude { plasma = omega * (2.5 + 4 * math.random()), gamma = 0.2 * omega }
  return kind == 1 and cw.medium { eps = 1 + 8 * math.random() }
    or kind == 2 and cw.medium { eps = 1 + 2 * math.random(), mu = 1 + math.random() }
    or kind == 3 and cw.medium { eps = 2, eps_poles = { drude } }
    or cw.medium { eps = 3, eps_poles = { cw.poles.conductivity { sigma = omega * math.random() } } }
end

---The parts of one body, some of which hold others.
local function body(radius, center, omega, lossless, depth)
  local kind, parts = math.random(depth < 2 and 6 or 3), {}
  local loss = lossless and 0 or 0.1 * omega
  local medium = kind == 2 and cw.media.pec
    or kind == 3 and cw.medium { index = function(r) return 2 - (r / radius) ^ 2 / 2 end }
    or kind == 6 and cw.media.pendry { omega = 0.6 * omega, gamma = loss }
    or uniform(omega, lossless)
  kind = kind == 6 and lossless and 5 or kind
  medium = kind == 5 and uniform(omega, lossless) or medium
  local inner = kind >= 5 and 0.7 * radius or 0
  parts[1] = cw.shell { inner = inner, outer = radius, center = center, medium = medium }
  if kind >= 4 then
    local room = kind == 4 and radius or inner
    local place = vector.combine(1, center, 0.35 * room, clusters.direction())
    parts[2] = body(0.3 * room, place, omega, lossless, depth + 1)
  end
  return parts
end

---@param list table parts, in nested lists
---@param into cw.Shell[]
local function flatten(list, into)
  for _, item in ipairs(list) do
    if item.outer then
      into[#into + 1] = item
    else
      flatten(item, into)
    end
  end
  return into
end

---@class clusters.Scene
---@field unit number the size of a body
---@field omega number
---@field background cw.Medium
---@field index number
---@field geometry cw.Shell[]

---Two to four bodies, from 1e-3 to 5 radians in size, in a unit from 1e-9 to 1e6.
---@param seed integer
---@param lossless? boolean
---@return clusters.Scene
function clusters.random(seed, lossless)
  math.randomseed(seed)
  local unit, index = 10.0 ^ math.random(-9, 6), 1 + 0.4 * math.random()
  local omega, placed, parts = ({ 1e-3, 0.3, 1.5, 4 })[seed % 4 + 1] / unit, {}, {}
  for _ = 1, math.random(2, 4) do
    local radius, center, clear = unit * (0.4 + 0.6 * math.random()), nil, false
    while not clear do
      center, clear = vector.combine(3.2 * unit * math.random(), clusters.direction()), true
      for _, other in ipairs(placed) do
        clear = clear and vector.norm(vector.combine(1, center, -1, other.center)) > 1.2 * (radius + other.radius)
      end
    end
    placed[#placed + 1] = { center = center, radius = radius }
    parts[#parts + 1] = body(radius, center, omega, lossless, 0)
  end
  local background = cw.medium { index = index }
  return { unit = unit, omega = omega, index = index, background = background, geometry = flatten(parts, {}) }
end

---@param scene clusters.Scene
---@param keys table more keys of cw.solve
---@return cw.Solution
function clusters.solve(scene, keys)
  keys.omega, keys.background, keys.geometry = scene.omega, scene.background, keys.geometry or scene.geometry
  return cw.solve(keys)
end

---Points just inside and outside each surface, where errors are largest.
---@param scene clusters.Scene
---@return number[][]
function clusters.points(scene)
  local points = {}
  for _, part in ipairs(scene.geometry) do
    for _, factor in ipairs { 0.5, 0.999, 1.001 } do
      points[#points + 1] = vector.combine(1, part.center, factor * part.outer, clusters.direction())
    end
  end
  return points
end

---@return number[] re, number[] im
function clusters.sample(solution, field, point)
  local x, y, z = solution:sample(field, table.unpack(point))
  return { x.re, y.re, z.re }, { x.im, y.im, z.im }
end

---The largest difference of E and of H over the largest of them.
---@param one cw.Solution
---@param other cw.Solution
---@param points number[][] in the first
---@param move? fun(point: number[]): number[] takes a point to the second
---@param turn? fun(v: number[]): number[] takes a vector there
---@return number
function clusters.difference(one, other, points, move, turn)
  local worst, peak = 0, 0
  for _, point in ipairs(points) do
    for _, field in ipairs { "E", "H" } do
      local got = { clusters.sample(other, field, move and move(point) or point) }
      for i, value in ipairs { clusters.sample(one, field, point) } do
        worst = support.max(worst, vector.norm(vector.combine(1, got[i], -1, turn and turn(value) or value)))
        peak = support.max(peak, vector.norm(value))
      end
    end
  end
  return worst / peak
end

return clusters
