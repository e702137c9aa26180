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

---A case's simulation, with some keys of cw.simulation replaced, or left out where they are false.
---@param name string
---@param changes? table
---@return cw.Simulation
---@return number limit
function exact.case(name, changes)
  local cw = require "cloakwave"
  local changed = setmetatable({}, { __index = cw })
  function changed.simulation(keys)
    for key, value in pairs(changes or {}) do
      keys[key] = value or nil
    end
    return cw.simulation(keys)
  end
  local environment = setmetatable({ require = function() return changed end }, { __index = _G })
  return assert(loadfile(("tests/data/%s.lua"):format(name), "t", environment))()
end

local function flatten(value, into)
  if type(value) == "number" then
    into[#into + 1] = value
  elseif value.re then
    table.move({ value.re, value.im }, 1, 2, #into + 1, into)
  else
    for _, item in ipairs(value) do
      flatten(item, into)
    end
  end
  return into
end

---Runs a case of tests/data/values, which returns rows { label, result, exact [, limit] }. Each result must lie within
---its limit, by default 1e-6, of the row's largest exact number.
---@param name string
function exact.values(name)
  local rows = dofile(("tests/data/values/%s.lua"):format(name))
  assert(#rows > 0, "no rows for " .. name)
  for _, row in ipairs(rows) do
    local got, expected, peak = flatten(row[2], {}), flatten(row[3], {}), 0
    assert(#got == #expected, ("%s: %d numbers for %d"):format(row[1], #got, #expected))
    for _, value in ipairs(expected) do
      peak = math.max(peak, math.abs(value))
    end
    for i, value in ipairs(expected) do
      assert(math.abs(got[i] - value) <= (row[4] or 1e-6) * peak, ("%s: %.12g for %.12g"):format(row[1], got[i], value))
    end
  end
end

return exact
