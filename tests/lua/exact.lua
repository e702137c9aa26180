-- Comparing a simulation with the exact fields in tests/data.
local exact = {}

---@param name string
---@return table[] rows { t, x, y, z, field, vx, vy, vz }
function exact.rows(name)
  local rows = {}
  for line in io.lines(("tests/data/%s.csv"):format(name)) do
    local t, x, y, z, field, vx, vy, vz = line:match(("([^,]+),"):rep(7) .. "([^,]+)")
    if tonumber(t) then
      rows[#rows + 1] = { t + 0, x + 0, y + 0, z + 0, field, vx + 0, vy + 0, vz + 0 }
    end
  end
  assert(#rows > 0, "no rows for " .. name)
  return rows
end

---The largest error over the field's largest exact value, or over 1 if that is smaller.
---@param sim cw.Simulation
---@param name string
---@param unit? number the simulation's lengths over the data's
---@return number
function exact.error(sim, name, unit)
  unit = unit or 1
  local peaks, gaps, worst = {}, {}, 0
  for _, row in ipairs(exact.rows(name)) do
    local field = row[5]
    if row[1] * unit <= sim.duration then
      sim:advance(row[1] * unit)
      for i, value in ipairs { sim:sample(field, row[2] * unit, row[3] * unit, row[4] * unit) } do
        peaks[field] = math.max(peaks[field] or 1, math.abs(row[5 + i]))
        gaps[field] = math.max(gaps[field] or 0, value == value and math.abs(value - row[5 + i]) or math.huge)
      end
    end
  end
  assert(next(gaps), "no row lies within the duration")
  for field, gap in pairs(gaps) do
    worst = math.max(worst, gap / peaks[field])
  end
  return worst
end

---A case's simulation, with some keys of cw.simulation replaced.
---@param name string
---@param changes? table
---@return cw.Simulation
---@return number limit
function exact.case(name, changes)
  local cw = require "cloakwave"
  local changed = setmetatable({}, { __index = cw })
  function changed.simulation(keys)
    for key, value in pairs(changes or {}) do
      keys[key] = value
    end
    return cw.simulation(keys)
  end
  local environment = setmetatable({ require = function() return changed end }, { __index = _G })
  return assert(loadfile(("tests/data/%s.lua"):format(name), "t", environment))()
end

return exact
