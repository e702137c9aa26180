-- Which words of a table's header stand over which column.
local core = require "cloakwave.core.text"

local MAX_LINES = 3 -- of names and units

---@param line string
---@param pattern string
---@return string[]
local function matches(line, pattern)
  local list = {}
  for found in line:gmatch(pattern) do
    list[#list + 1] = found:find "%S" and found:match "^%s*(.-)%s*$" or nil
  end
  return list
end

---The ways in which blanks may separate headings of several words: by wide gaps, after each unit, or word by word.
---@param line string
---@return string[][]
local function groupings(line)
  local attached = line:gsub("%s*([(%[][^)%]]*[)%]])", function(unit) return (unit:gsub("%s", "")) end)
  return {
    matches(line:gsub("%s%s+", "\t"), "[^\t]+"),
    core.cells(attached, " "),
    matches(line:gsub("[)%]]", "%0\t"), "[^\t]+"),
    matches(line, "[^,;]+"),
  }
end

---A header's line as one heading for each of `count` columns, if it can be one.
---@param line string
---@param separator string
---@param count integer
---@return string[]?
local function fitted(line, separator, count)
  local cells = core.cells(line, separator)
  if separator ~= " " and #cells >= 2 then
    return cells
  end
  for _, grouping in ipairs(groupings(line)) do
    if #grouping == count then
      return grouping
    end
  end
end

---The lines just above the rows, names before units, are joined. A comment counts where it is the last of them.
---@param header cw.TableLine[]
---@param separator string
---@param row string the first one
---@return table<integer, string> headings in lower case
return function(header, separator, row)
  local cells, headings = core.cells(row, separator), {}
  local count = #cells - (cells[#cells] == "" and 1 or 0)
  for i = #header, math.max(1, #header + 1 - MAX_LINES), -1 do
    local line = header[i]
    local text = line.comment and line.text:match "^%s*[#%%!/]+(.*)" or line.text
    local names = fitted(text, separator, count)
    if names and #names == count - 1 and cells[1] == "1" then
      table.insert(names, 1, "") -- R leaves the column of row numbers without a cell
    end
    if not names or #names < count or core.number(names[count]) or (line.comment and next(headings)) then
      break
    end
    local is_units = true
    for column = 1, math.min(#names, #cells) do
      local name = names[column]:lower()
      headings[column] = (name .. " " .. (headings[column] or "")):match "^%s*(.-)%s*$"
      is_units = is_units and #name:gsub("^[(%[].*[)%]]$", "") <= #"sequence" and not name:find "^[ntk]$"
    end
    if not is_units or line.comment then
      break
    end
  end
  return headings
end
