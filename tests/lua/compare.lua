-- Comparing a simulation with fields that are known in closed form.
local cw = require "cloakwave"
local support = require "support"

local compare = {}

---@alias compare.Truth fun(field: cw.Field, x: number, y: number, z: number, t: number): number, number, number

---The largest error of each field over that field's largest true value.
---@param sim cw.Simulation
---@param truth compare.Truth
---@param where { times: number[], points: number[][], fields: cw.Field[]?, part: cw.Part? }
---@return number
function compare.error(sim, truth, where)
  local gaps, peaks, worst = {}, {}, 0
  for _, t in ipairs(where.times) do
    sim:advance(t)
    for _, field in ipairs(where.fields or { "E", "H", "D", "B" }) do
      for _, point in ipairs(where.points) do
        local x, y, z = table.unpack(point)
        local expected = { truth(field, x, y, z, t) }
        for i, value in ipairs { sim:sample(field, x, y, z, where.part) } do
          gaps[field] = support.max(gaps[field] or 0, math.abs(value - expected[i]))
          peaks[field] = support.max(peaks[field] or 0, math.abs(expected[i]))
        end
      end
    end
  end
  for field, gap in pairs(gaps) do
    assert(peaks[field] > 0, "the true field is zero at all the points")
    worst = support.max(worst, gap / peaks[field])
  end
  return worst
end

---Another simulation as the truth.
---@param sim cw.Simulation
---@param part? cw.Part
---@return compare.Truth
function compare.sampler(sim, part)
  return function(field, x, y, z, t)
    sim:advance(t)
    return sim:sample(field, x, y, z, part)
  end
end

---A simulation that must give no warning.
---@param keys cw.SimulationOptions
---@return cw.Simulation
function compare.quiet(keys)
  local warnings, sim = support.warnings(function() return cw.simulation(keys) end)
  assert(warnings == "", warnings)
  return sim
end

---@param value number
---@param limit number
function compare.below(value, limit)
  assert(value < limit, ("%.2e is not below %.2e"):format(value, limit))
end

return compare
