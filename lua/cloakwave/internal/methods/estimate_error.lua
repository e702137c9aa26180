-- sim:estimate_error(): runs the scene again beside a far finer run, and compares the two at points.
local errors = require "cloakwave.internal.errors"
local landmarks = require "cloakwave.core.landmarks"
local runtime = require "cloakwave.internal.runtime"
local simulation = require "cloakwave.internal.simulation.simulation"
local source = require "cloakwave.internal.fields.source"

local TIMES, POINTS, VIEW_POINTS = 40, 40, 10
local FIELDS = { "E", "H", "D", "B" }
local GOLDEN = (math.sqrt(5) - 1) / 2
local ORIGIN = { 0, 0, 0 }

---@class cw.ErrorPlace
---@field field cw.Field
---@field time number
---@field point number[]

---@class cw.ErrorLayout
---@field edges number[] of the radial solver's elements; empty for the other solvers
---@field surfaces { [integer]: number, radius: number }[] spheres that are or hold the interfaces
---@field dipoles { [integer]: number, radius: number }[] with the distance to the nearest surface
---@field radius? number of the ball
---@field extent number of the default view

---@param a number[]
---@param b number[]
---@return number
local function distance(a, b)
  return math.sqrt((a[1] - b[1]) ^ 2 + (a[2] - b[2]) ^ 2 + (a[3] - b[3]) ^ 2)
end

---@param sim cw.Simulation
---@return cw.ErrorLayout
local function layout_of(sim)
  local view, surfaces, dipoles = source.info(sim), landmarks.list(source.handle(sim))
  for _, dipole in ipairs(dipoles) do
    dipole.radius = view.radius and math.abs(view.radius - distance(dipole, ORIGIN)) or view.extent / 3
    for _, surface in ipairs(surfaces) do
      dipole.radius = math.min(dipole.radius, math.abs(distance(dipole, surface) - surface.radius))
    end
  end
  local edges = sim:info().edges or {}
  return { edges = edges, surfaces = surfaces, dipoles = dipoles, radius = view.radius, extent = view.extent }
end

---The point at a distance from a centre, in the k-th of a sequence of directions that spreads evenly.
---@param centre number[]
---@param r number
---@param k integer
---@return number[]
local function point_at(centre, r, k)
  local z, azimuth = 2 * (k * math.sqrt(2) % 1) - 1, 2 * math.pi * (k * math.sqrt(3) % 1)
  local across = r * math.sqrt(1 - z * z)
  return { centre[1] + across * math.cos(azimuth), centre[2] + across * math.sin(azimuth), centre[3] + r * z }
end

---Points that change with `round`: in each element, or else on both sides of each surface, and in the rest of the view.
---Errors are largest near an element's ends and near a surface, so the points crowd there.
---@param layout cw.ErrorLayout
---@param round integer
---@return number[][]
local function points_for(layout, round)
  local edges, surfaces, points = layout.edges, layout.surfaces, { { 0, 0, 0 } }
  local function add(point)
    points[#points + 1] = distance(point, ORIGIN) <= (layout.radius or math.huge) and point or nil
  end
  for i = 1, POINTS do
    local k = round * POINTS + i
    local position = (i - 1 + k * GOLDEN % 1) / POINTS * (#edges > 0 and #edges - 1 or #surfaces)
    local index, along = math.floor(position) + 1, 0.01 + 0.98 * (position % 1)
    if #edges > 0 then
      add(point_at(ORIGIN, edges[index] + (1 - math.cos(math.pi * along)) / 2 * (edges[index + 1] - edges[index]), k))
    elseif #surfaces > 0 then
      local side = 2 * along - 1
      add(point_at(surfaces[index], surfaces[index].radius * (1 + side * (0.01 + 0.99 * math.abs(side))), k))
    end
  end
  for i = 1, (#edges == 0 or not layout.radius) and VIEW_POINTS or 0 do
    add(point_at(ORIGIN, layout.extent * (i - round * GOLDEN % 1) / VIEW_POINTS, round * VIEW_POINTS + i))
  end
  return points
end

---A dipole's own peak is infinite, so the field counts towards the peak only as far away as the nearest surface is.
---@param layout cw.ErrorLayout
---@param point number[]
---@return boolean
local function counts_as_peak(layout, point)
  for _, dipole in ipairs(layout.dipoles) do
    if distance(point, dipole) <= dipole.radius then
      return false
    end
  end
  return true
end

---@param o table
---@param tolerance number
---@return table
local function finer(o, tolerance)
  local fine = {}
  for key, value in pairs(o) do
    fine[key] = value
  end
  fine.lmax, fine.mesh, fine.stepper = nil, nil, nil
  fine.tolerance = math.max(tolerance / 100, 1e-11)
  return fine
end

---@param sim cw.Simulation
---@return number error the largest difference in E, H, D or B, over that field's peak
---@return cw.ErrorPlace? place
return function(sim)
  local o, info = simulation.state(sim).options, sim:info()
  if runtime.dry_run then
    return 0, { field = "E", time = 0, point = { 0, 0, 0 } }
  end
  local layout = layout_of(sim)
  -- A resolution of the scene's own may be far better than a loose tolerance.
  local own = o.lmax or o.mesh or o.stepper
  local same <close> = simulation.new(o, true)
  local fine <close> = simulation.new(finer(o, own and math.min(info.tolerance, 1e-5) or info.tolerance), true)
  local first = math.min(math.max(info.start, 0), o.duration)
  local peaks, gaps, places = { 0, 0, 0, 0 }, { 0, 0, 0, 0 }, {}
  for round = 1, TIMES do
    -- Uneven times fall at every fraction of a step and of a period.
    local time = first + (o.duration - first) * (round - (TIMES - round) * GOLDEN % 1) / TIMES
    same:advance(time)
    fine:advance(time)
    for _, point in ipairs(points_for(layout, round)) do
      local counts = counts_as_peak(layout, point)
      for f, field in ipairs(FIELDS) do
        local x, y, z = fine:sample(field, table.unpack(point))
        local u, v, w = same:sample(field, table.unpack(point))
        local dx, dy, dz = math.abs(u - x), math.abs(v - y), math.abs(w - z)
        if dx + dy + dz < math.huge then
          local gap = math.max(dx, dy, dz)
          peaks[f] = counts and math.max(peaks[f], distance({ x, y, z }, ORIGIN)) or peaks[f]
          if gap > gaps[f] then
            gaps[f], places[f] = gap, { field = field, time = time, point = point }
          end
        elseif counts then
          errors.raise("sim:estimate_error: %s is not finite at t = %g and (%g, %g, %g); check the scene's functions",
            field, time, table.unpack(point))
        end
      end
    end
  end
  local worst, place = 0, nil
  for f = 1, #FIELDS do
    if gaps[f] > worst * peaks[f] then
      worst, place = gaps[f] / peaks[f], places[f]
    end
  end
  return worst, place
end
