-- sim:estimate_error(): runs the scene again beside a far finer run, and compares the two.
local runtime = require "cloakwave.internal.runtime"
local simulation = require "cloakwave.internal.simulation.simulation"

local TIMES, RADII = 40, 40
local GOLDEN = (math.sqrt(5) - 1) / 2

---@class cw.ErrorPlace
---@field field cw.Field
---@field time number
---@field point number[]

---A point in each element, or in a share of them that changes with `round`, and one at the centre.
---@param edges number[]
---@param round integer
---@return number[][]
local function points_for(edges, round)
  local points = { { 0, 0, 0 } }
  for i = 1, RADII do
    local k = round * RADII + i
    local position = (i - 1 + k * GOLDEN % 1) / RADII * (#edges - 1)
    local element = math.floor(position) + 1
    -- Errors are largest near an element's ends.
    local along = (1 - math.cos(math.pi * (0.01 + 0.98 * (position % 1)))) / 2
    local r = edges[element] + along * (edges[element + 1] - edges[element])
    local z, azimuth = 2 * (k * math.sqrt(2) % 1) - 1, 2 * math.pi * (k * math.sqrt(3) % 1)
    local across = r * math.sqrt(1 - z * z)
    points[#points + 1] = { across * math.cos(azimuth), across * math.sin(azimuth), r * z }
  end
  return points
end

---@param o table
---@param info cw.Info
---@return table
local function finer(o, info)
  local fine = {}
  for key, value in pairs(o) do
    fine[key] = value
  end
  fine.lmax, fine.mesh, fine.stepper = nil, nil, nil
  fine.tolerance = math.max(math.min(info.tolerance, 1e-5) / 100, 1e-11)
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
  local same <close> = simulation.new(o, true)
  local fine <close> = simulation.new(finer(o, info), true)
  local fields, first = { "E", "H", "D", "B" }, math.min(math.max(info.start, 0), o.duration)
  local peaks, gaps, places = { 0, 0, 0, 0 }, { 0, 0, 0, 0 }, {}
  for round = 1, TIMES do
    -- Uneven times fall at every fraction of a step and of a period.
    local time = first + (o.duration - first) * (round - (TIMES - round) * GOLDEN % 1) / TIMES
    same:advance(time)
    fine:advance(time)
    for _, point in ipairs(points_for(info.edges, round)) do
      for f, field in ipairs(fields) do
        local x, y, z = fine:sample(field, table.unpack(point))
        local u, v, w = same:sample(field, table.unpack(point))
        local gap = math.max(math.abs(u - x), math.abs(v - y), math.abs(w - z))
        local size = math.sqrt(x * x + y * y + z * z)
        peaks[f] = size < math.huge and math.max(peaks[f], size) or peaks[f]
        if gap > gaps[f] then
          gaps[f], places[f] = gap, { field = field, time = time, point = point }
        end
      end
    end
  end
  local worst, place = 0, nil
  for f = 1, #fields do
    if gaps[f] > worst * peaks[f] then
      worst, place = gaps[f] / peaks[f], places[f]
    end
  end
  return worst, place
end
