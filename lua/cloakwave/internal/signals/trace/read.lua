-- The times and values of a measured trace: which columns of a table they are, and whether they are in order.
local errors = require "cloakwave.internal.errors"
local runtime = require "cloakwave.internal.runtime"
local Table = require "cloakwave.internal.files.table"
local text = require "cloakwave.core.text"

local CONTEXT = "cw.signals.from_file"

local COUNT_WORDS = {
  i = true, id = true, idx = true, index = true, n = true, no = true, nr = true, num = true, number = true,
  count = true, frame = true, point = true, points = true, row = true, sample = true, samples = true, seq = true,
  sequence = true, step = true, unnamed = true,
}

---The keys under which instruments state the time between samples, and the first time, without blanks.
local STEP_KEYS = { "^x?inc$", "increment$", "interval$", "^dt$", "^delta[tx]$", "timestep$", "^sampl%a+period$" }
local START_KEYS = { "^x?start$", "^starttime$", "^[tx]0$", "^xzero$", "^xorigin$" }

---@param heading string?
---@return boolean
local function means_time(heading)
  return heading ~= nil and (heading:find "%f[%a]time" or heading:find "^t%f[^%w]" or heading:find "^zeit") ~= nil
end

---@param heading string?
---@return boolean
local function means_count(heading)
  for word in (heading or ""):gmatch "%a+" do
    if COUNT_WORDS[word] then
      return not means_time(heading)
    end
  end
  return heading == "" or heading == "#"
end

---A number in the header, beside or under its key.
---@param file cw.Table
---@param keys string[] patterns
---@return number?
local function setting(file, keys)
  local function cells_of(line)
    return line and text.cells(line.text:gsub("^%s*[#%%!/]+", ""):gsub("%s*[=:]%s*", file.separator), file.separator)
  end
  for i, line in ipairs(file.header) do
    local cells, below = cells_of(line), cells_of(file.header[i + 1]) or {}
    for column, cell in ipairs(cells) do
      local name = cell:lower():gsub("[(%[].*", ""):gsub("[%s_]", "")
      for _, key in ipairs(keys) do
        local value = name:find(key) and (text.number((cells[column + 1] or ""):match "^%S*")
          or text.number(below[column]))
        if value then
          return value
        end
      end
    end
  end
end

---@param list number[]
---@return boolean
local function is_monotonic(list)
  for i = 3, #list do
    if (list[i] - list[i - 1]) * (list[2] - list[1]) <= 0 then
      return false
    end
  end
  return true
end

---A column that counts the rows beside the time: by its heading, or the first of three or more.
---@param file cw.Table
---@return integer?
local function count_among(file)
  local columns, timed = file.columns, false
  for _, column in ipairs(columns) do
    timed = timed or means_time(file.headings[column])
  end
  for i, column in ipairs(columns) do
    local heading = file.headings[column]
    if (timed and means_count(heading) or i == 1 and #columns > 2 and not means_time(heading))
      and Table.is_count((file:read({ column, columns[i % #columns + 1] }, { "count", "next number" }))) then
      return column
    end
  end
end

---The columns of the time and the value, where the scene names none.
---@param file cw.Table
---@return integer[]
local function choose_columns(file)
  local columns, headings = table.move(file.columns, 1, #file.columns, 1, {}), file.headings
  local numbered = count_among(file)
  if numbered and #columns == 2 then
    file:fail(file.example, "beside the time, column %d only counts the samples; the values are missing", numbered)
  end
  for i, column in ipairs(file.columns) do
    if column == numbered then
      table.remove(columns, i)
    end
  end
  for i, column in ipairs(columns) do
    if means_time(headings[column]) and not means_time(headings[columns[1]]) then
      table.insert(columns, 1, table.remove(columns, i))
    end
  end
  if #columns > 2 or numbered and not means_time(headings[columns[1]]) then
    local advice = numbered and (", if column %d only counts the samples"):format(numbered)
      or file.separator == "," and ", or use semicolons if some of the commas are decimal" or ""
    file:fail(file.example, "%d columns hold numbers; choose the time and the value with columns = { %d, %d }%s",
      #file.columns, columns[1], columns[2], advice)
  end
  return columns
end

---Refuses two columns that could both be the time, under a header that names the time late but fits no columns.
---@param file cw.Table
---@param columns integer[]
---@param times number[]
---@param values number[]
local function check_choice(file, columns, times, values)
  local last = file.header[#file.header]
  local line = last and not last.comment and last.text:lower() or ""
  if not next(file.headings) and (line:find "%f[%a]time" or 0) > #line / 2 and is_monotonic(values)
    and is_monotonic(times) then
    file:fail(last.number, "the header does not show which column is the time; pass columns = { %d, %d } or { %d, %d }",
      columns[1], columns[2], columns[2], columns[1])
  end
end

---Whether a factor is 1 or the speed of light in some decimal units.
---@param factor number
---@return boolean
local function converts_units(factor)
  local decades = math.log(factor / 2.99792458, 10)
  return math.abs(factor - 1) < 1e-9 or math.abs(decades - math.floor(decades + 0.5)) < 5e-4
end

---The step and the start that turn a column which counts the samples into the file's time.
---@param file cw.Table
---@param o cw.TraceOptions
---@param column integer
---@return number step, number start
local function clock_of(file, o, column)
  local step = setting(file, STEP_KEYS)
  if not (step and step > 0) then
    if means_count(file.headings[column]) and not o.time_scale then
      file:fail(file.example, "column %d counts the samples, and is no time; pass the time between two samples as "
        .. "'time_scale', or choose other 'columns'", column)
    end
    return 1, 0
  elseif o.time_scale and converts_units(o.time_scale / step) and not converts_units(o.time_scale) then
    runtime.warn("%s%s: 'time_scale' seems to hold the step of %g from the header of %s, so that step is not applied "
      .. "again; write time_scale = %.10g", errors.where(), CONTEXT, step, o.path, o.time_scale / step)
    return 1, 0
  end
  return step, setting(file, START_KEYS) or 0
end

---@param list number[]
local function reverse(list)
  for i = 1, #list // 2 do
    list[i], list[#list + 1 - i] = list[#list + 1 - i], list[i]
  end
end

---@param o cw.TraceOptions
---@return number[] times ascending, scaled and delayed
---@return number[] values
return function(o)
  local file = Table.open(CONTEXT, o, "two columns of plain numbers, time and value")
  local columns = o.columns or choose_columns(file)
  local times, values = file:read(columns, { "time", "value" })
  if #times < 2 then
    file:fail(nil, "a trace needs two samples or more, but its columns hold %d", #times)
  elseif not o.columns then
    check_choice(file, columns, times, values)
  end
  local step, start = 1, 0
  if not means_time(file.headings[columns[1]]) and Table.is_count(times) then
    step, start = clock_of(file, o, columns[1])
  end
  local descending = times[#times] < times[1] and times[2] < times[1]
  local scale, abs, before = o.time_scale or 1, math.abs, nil
  for i, time in ipairs(times) do
    times[i], values[i] = scale * (start + step * time) + o.delay, values[i] - o.baseline
    if abs(times[i]) > 1e150 or abs(values[i]) > 1e150 then
      file:fail(file.lines[i], "a number is larger than the limit of 1e150")
    elseif times[i] == times[i - 1] then
      file:fail(file.lines[i], "the time %.10g is repeated; remove the row, or save the times with more digits", time)
    elseif before and (time < before) ~= descending then
      file:fail(file.lines[i], "the time %.10g follows %.10g; sort the rows, or choose other 'columns'", time, before)
    end
    before = time
  end
  if descending then
    reverse(times)
    reverse(values)
  end
  return times, values
end
