-- Reads times and values from a table as oscilloscopes and spreadsheets save it. It guesses only where one reading is
-- possible: anything else is an error with the file's line.
local cells = require "cloakwave.internal.signals.trace.cells"
local errors = require "cloakwave.internal.errors"
local options = require "cloakwave.internal.options"
local text_file = require "cloakwave.internal.files.text_file"

local MAX_LINES, MAX_LINE_BYTES = 2000000, 65536
local SAMPLED_LINES = 200
local SEPARATORS = { ";", "\t", "|", ",", " " } -- the first wins a tie

---What spreadsheets put in place of plain characters.
local PLAIN = { ["\r\n"] = "\n", ["\u{2212}"] = "-", ["\u{2013}"] = "-", ["\u{A0}"] = " ", ["\u{202F}"] = " " }

local NO_NUMBER = { nan = true, na = true, inf = true, infinity = true, null = true, none = true }

---@class cw.TraceFile
---@field options cw.TraceOptions
---@field lines string[] those that are neither empty nor comments
---@field numbers integer[] of those lines in the file

---@param file cw.TraceFile
---@param index integer? into file.lines
---@param format string
---@param ... any
local function fail(file, index, format, ...)
  local line = index and (", line %d"):format(file.numbers[index]) or ""
  errors.raise("cw.signals.from_file: %s%s: %s", file.options.path, line, errors.format(format, ...))
end

---@param cell string?
---@return string
local function show(cell)
  return options.show((cells.bare(cell):sub(1, 41):gsub("[^ -~]", "?")))
end

---@param line string
---@return boolean
local function is_comment(line)
  return line:find "^%s*[#%%!/]" ~= nil and not line:find "^#%u+[/!?]" -- a spreadsheet's #N/A or #REF! is none
end

---@param o cw.TraceOptions
---@return cw.TraceFile
local function load_lines(o)
  local text, failure = text_file.read(o.path)
  if not text then
    errors.raise("cw.signals.from_file: %s", failure)
  end
  for fancy, plain in pairs(PLAIN) do
    text = text:gsub(fancy, plain)
  end
  local file, number = { options = o, lines = {}, numbers = {} }, 0
  for line in (text:gsub("\u{FEFF}", ""):gsub("\u{200B}", "") .. "\n"):gmatch "([^\r\n]*)[\r\n]" do
    number = number + 1
    if number > MAX_LINES then
      fail(file, nil, "it has more lines than the limit of %d", MAX_LINES)
    elseif #line > MAX_LINE_BYTES then
      fail(file, nil, "line %d is longer than the limit of %d bytes; put one sample on each", number, MAX_LINE_BYTES)
    elseif number > o.skip and line:find '[^%s%c,;|"]' and not is_comment(line) then
      file.lines[#file.lines + 1], file.numbers[#file.numbers + 1] = line, number
    end
  end
  return file
end

---@param line string
---@param separator string
---@return integer[]
local function numeric_columns(line, separator)
  local columns = {}
  for column, cell in ipairs(cells.split(line, separator)) do
    if cells.number(cell) then
      columns[#columns + 1] = column
    elseif separator == " " and cell:find "^[%d,+-]" then
      return {} -- the spaces only pad another separator
    elseif separator == "," and cell:find "^%d[%deE+-]*[%s;|]+[+-]?%d+$" then
      return {} -- the commas are decimal
    end
  end
  return columns
end

---The columns of numbers that most lines have, and a score that grows with the count of those lines.
---@param file cw.TraceFile
---@param separator string
---@return { separator: string, columns: integer[], score: number, example: integer }?
local function usual_layout(file, separator)
  local best, layouts = nil, {}
  for index = #file.lines, 1, -math.max(1, #file.lines // SAMPLED_LINES) do
    local columns = numeric_columns(file.lines[index], separator)
    local key = table.concat(columns, " ")
    local layout = layouts[key] or { separator = separator, columns = columns, score = 0 }
    layouts[key], layout.score, layout.example = layout, layout.score + 1, index
    if #columns >= 2 and (not best or layout.score > best.score) then
      best = layout
    end
  end
  return best
end

---@param file cw.TraceFile
---@return { separator: string, columns: integer[] }
local function find_layout(file)
  local best
  for _, separator in ipairs(SEPARATORS) do
    local layout = usual_layout(file, separator)
    best = layout and (not best or layout.score > best.score) and layout or best
  end
  if #file.lines == 0 then
    fail(file, nil, "it holds no rows")
  elseif not best then
    local last = #file.lines
    fail(file, last, "expected two columns of plain numbers, time and value, but found %s", show(file.lines[last]))
  elseif #best.columns > 2 and not file.options.columns then
    local advice = best.separator == "," and ", or use semicolons if some of the commas are decimal" or ""
    local format = "%d columns hold numbers; choose the time and the value with columns = { %d, %d }%s"
    fail(file, best.example, format, #best.columns, best.columns[1], best.columns[2], advice)
  end
  return best
end

---Returns a function that sees every number's decimal mark, and one that gives the verdict.
---@param file cw.TraceFile
---@return fun(index: integer, cell: string, mark: string) see, fun() conclude
local function mark_watcher(file)
  local decimal, certain, doubt = file.options.decimal, file.options.decimal ~= nil, nil
  local function see(index, cell, mark)
    if mark == "" then
      return
    elseif decimal and mark ~= decimal then
      local format = "%s has a '%s', but the decimal mark is '%s'; use one mark, and no thousands separators"
      fail(file, index, format, show(cell), mark, decimal)
    end
    decimal, certain = mark, certain or not cells.could_be_thousands(cell)
    doubt = doubt or { index, cell }
  end
  local function conclude()
    if decimal and not certain then
      local format = "in %s, '%s' may mark decimals or thousands; pass decimal = \"%s\", or remove thousands separators"
      fail(file, doubt[1], format, show(doubt[2]), decimal, decimal)
    end
  end
  return see, conclude
end

---@param file cw.TraceFile
---@param index integer
---@param row string[]
---@param columns integer[]
local function reject_row(file, index, row, columns)
  local which = cells.number(row[columns[1]]) and 2 or 1
  local cell, name = row[columns[which]], which == 1 and "time" or "value"
  local cause = cells.bare(cell) == "" and "is missing" or show(cell) .. " is not a plain, finite number"
  local format = "the %s %s; mend or remove the row, or pass skip = %d if the samples start after it"
  fail(file, index, format, name, cause, file.numbers[index])
end

---Refuses a line just before or after the samples that looks like a damaged one, not like a header or a total.
---@param file cw.TraceFile
---@param index integer
---@param separator string
---@param columns integer[]
---@return string time, string value its two cells, in lower case
local function check_neighbour(file, index, separator, columns)
  local row = cells.split(file.lines[index] or "", separator)
  local time, value = cells.bare(row[columns[1]]):lower(), cells.bare(row[columns[2]]):lower()
  local label = time:find "%a%a" and not time:find "[%d#]" and not NO_NUMBER[time:match "%a+"]
  if cells.number(value) and not label then
    reject_row(file, index, row, columns)
  end
  return time, value
end

---@param heading string
---@return boolean
local function means_time(heading)
  return heading:find "^time" ~= nil or heading:find "^t%f[^%w]" ~= nil
end

---@param file cw.TraceFile
---@return number[] times, number[] values, integer[] indices
local function read_rows(file)
  local layout = find_layout(file)
  local columns, last_column = file.options.columns or layout.columns, layout.columns[#layout.columns]
  local times, values, indices, footer = {}, {}, {}, nil
  local see, conclude = mark_watcher(file)
  for index, line in ipairs(file.lines) do
    local row = cells.split(line, layout.separator)
    local time_cell, value_cell = row[columns[1]], row[columns[2]]
    local time, time_mark = cells.number(time_cell)
    local value, value_mark = cells.number(value_cell)
    if time and value then
      if footer then
        reject_row(file, footer, cells.split(file.lines[footer], layout.separator), columns)
      elseif row[last_column + 1] and cells.number(row[last_column + 1]) then
        fail(file, index, "it has more numbers than the other rows; is one cut by a decimal or thousands separator?")
      end
      see(index, time_cell, time_mark)
      see(index, value_cell, value_mark)
      times[#times + 1], values[#values + 1], indices[#indices + 1] = time, value, index
    elseif time then
      reject_row(file, index, row, columns)
    elseif #times > 0 then
      footer = footer or index
    end
  end
  conclude()
  if #times > 0 then
    check_neighbour(file, indices[#indices] + 1, layout.separator, columns)
    local first, second = check_neighbour(file, indices[1] - 1, layout.separator, columns)
    if means_time(second) and not means_time(first) and not file.options.columns then
      times, values = values, times
    end
  end
  return times, values, indices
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
  local file = load_lines(o)
  local times, values, indices = read_rows(file)
  if #times < 2 then
    fail(file, nil, "a trace needs two samples or more, but its columns hold %d", #times)
  end
  local descending = times[#times] < times[1] and times[2] < times[1]
  local before
  for i, time in ipairs(times) do
    times[i], values[i] = o.time_scale * time + o.delay, values[i] - o.baseline
    if math.abs(times[i]) > 1e150 or math.abs(values[i]) > 1e150 then
      fail(file, indices[i], "a number is larger than the limit of 1e150")
    elseif times[i] == times[i - 1] then
      fail(file, indices[i], "the time %.10g is repeated; remove the row, or save the times with more digits", time)
    elseif before and (time < before) ~= descending then
      fail(file, indices[i], "the time %.10g follows %.10g; sort the rows, or choose other 'columns'", time, before)
    end
    before = time
  end
  if descending then
    reverse(times)
    reverse(values)
  end
  return times, values
end
