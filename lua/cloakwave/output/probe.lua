-- cw.output.probe: fields at fixed points, as CSV: a series in time, or of solutions by frequency.
local core = require "cloakwave.core.data"
local errors = require "cloakwave.internal.errors"
local grid = require "cloakwave.internal.fields.grid"
local options = require "cloakwave.internal.options"
local output = require "cloakwave.internal.run.output"
local pattern = require "cloakwave.internal.files.pattern"
local runtime = require "cloakwave.internal.runtime"
local seal = require "cloakwave.internal.seal"
local source = require "cloakwave.internal.fields.source"
local stream = require "cloakwave.core.stream"
local text = require "cloakwave.internal.files.text"

---@class cw.ProbeOptions
---@field points number[][]|number[] a list of { x, y, z }, or one point
---@field fields? string[]|string "E", "H", "D", "B" or "S" for three columns, or scalars such as "Ez"; default "E"
---@field part? "total"|"scattered"|"incident"|"split"
---@field path string

local CONTEXT = "cw.output.probe"
local MAX_POINTS, MAX_FIELDS, MAX_VALUES = 100000, 100, 1e9
local TIME_DIGITS, VALUE_DIGITS = 15, 17
local ON_THE_BALL = 1 + 1e-12

---@param item cw.Rule
---@param limit integer
---@return cw.Rule
local function one_or_more(item, limit)
  local list = options.list(item, limit)
  return options.rule("one or a list of " .. item.expected, function(value, context, key)
    local one = item.accept(value)
    local items = one and { one } or list.accept(value, context, key)
    return items and #items > 0 and items or nil
  end)
end

local RULES = {
  points = one_or_more(options.vector, MAX_POINTS),
  fields = one_or_more(grid.field, MAX_FIELDS):default { "E" },
  part = options.part,
  path = pattern.rule,
}

---@class cw.Probe: cw.Output
---@field options cw.ProbeOptions
---@field columns? string[] once it has started
---@field queries table[] what core.sample reads, for each field, and its `width` in columns
---@field places string[] each point as text
---@field file? userdata until the first run ends
---@field begun? boolean the header and the first time are written
---@field exists? boolean a run has left the file, and later ones add to it
local Probe = {}

---@param series "t"|"omega"
function Probe:name_columns(series)
  if self.columns and self.columns[1] ~= series then
    errors.raise("%s: '%s' cannot hold both simulations and solutions; use another probe", CONTEXT, self.options.path)
  end
  self.columns = { series, "x", "y", "z" }
  for i, field in ipairs(self.options.fields) do
    local query, before = self.queries[i], #self.columns
    for _, axis in ipairs(query.vector and { "x", "y", "z" } or { "" }) do
      for _, part in ipairs(series == "omega" and grid.is_amplitude(field) and { "_re", "_im" } or { "" }) do
        table.insert(self.columns, field .. axis .. part)
      end
    end
    query.width = #self.columns - before
  end
end

---@param sim cw.Source
---@param times number[]
function Probe:start(sim, times)
  local radius = source.info(sim).radius or math.huge
  self:name_columns(select(2, source.place(sim)))
  for i, point in ipairs(self.options.points) do
    local r = math.sqrt(point[1] ^ 2 + point[2] ^ 2 + point[3] ^ 2)
    if r > radius * ON_THE_BALL then
      errors.raise("%s: 'points[%d]' is at r = %g, outside the ball; move it, or raise 'radius' from %g or "
        .. "leave it out", CONTEXT, i, r, radius)
    end
  end
  local count = #times * #self.places * #self.columns
  if count > MAX_VALUES then
    errors.raise("%s: %d numbers are past the limit of %g; use fewer times or points", CONTEXT, count, MAX_VALUES)
  end
  pattern.check(runtime.output_path(self.options.path))
end

---@param sim cw.Source
---@return string lines one for each point
function Probe:lines(sim)
  local time, rows = text.number(source.place(sim), TIME_DIGITS), {}
  for i, place in ipairs(self.places) do
    rows[i] = { time, place }
  end
  for _, query in ipairs(self.queries) do
    for i, value in ipairs(core.sample(grid.aim(query, sim), query)) do
      table.insert(rows[(i - 1) // query.width + 1], text.number(value, VALUE_DIGITS))
    end
  end
  for i, row in ipairs(rows) do
    rows[i] = table.concat(row, ",") .. "\n"
  end
  return table.concat(rows)
end

---@param sim cw.Source
function Probe:fire(sim)
  if not runtime.in_shard(0) then
    return
  end
  local path, lines = runtime.output_path(self.options.path), self:lines(sim)
  if self.exists then
    stream.append(path, lines)
  elseif self.file then
    self.file:write_whole(lines)
  else
    self.file = stream.open(path)
    self.file:write_whole(table.concat(self.columns, ",") .. "\n" .. lines)
    self.begun = true
  end
end

function Probe:finish()
  local file <close> = self.file
  self.file = nil
  if file and self.begun then
    file:commit()
    self.exists = true
    runtime.wrote(runtime.output_path(self.options.path), "data file")
  end
end

local Class = output.class(Probe)

---@param given cw.ProbeOptions
---@return cw.Output
return function(given)
  local checked = options.check(CONTEXT, given, RULES)
  local self, flat = { options = checked, queries = {}, places = {} }, {}
  for i, point in ipairs(checked.points) do
    table.move(point, 1, 3, #flat + 1, flat)
    self.places[i] = text.numbers(point, ",")
  end
  for i, field in ipairs(checked.fields) do
    local quantity, vector = grid.quantity(field)
    self.queries[i] = { field = quantity, vector = vector, part = checked.part, points = flat }
  end
  return seal(self, Class)
end
