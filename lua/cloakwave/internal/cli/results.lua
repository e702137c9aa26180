-- What a scene returns, as a CSV table, and the reading of such tables.
local file = require "cloakwave.core.file"
local options = require "cloakwave.internal.options"
local runtime = require "cloakwave.internal.runtime"
local text = require "cloakwave.internal.files.text"

local results = {}

local MAX_DEPTH = 4

---Text that a spreadsheet would run as a formula gets a leading apostrophe. After a sign, only text that could call
---or refer to something counts, so that numbers and words such as --quiet stay as they are.
---@param cell string
---@return string
local function inert(cell)
  return (cell:find "^%s*[=@]" or cell:find "^%s*[+-].*[(|!=]") and "'" .. cell or cell
end

---@param rows string[][]
---@return string csv
function results.format(rows)
  local lines = {}
  for i, row in ipairs(rows) do
    local cells = {}
    for j, cell in ipairs(row) do
      cell = inert(cell)
      cells[j] = cell:find '[",\r\n]' and '"' .. cell:gsub('"', '""') .. '"' or cell
    end
    lines[i] = table.concat(cells, ",") .. "\n"
  end
  return table.concat(lines)
end

---@param csv string as results.format writes it
---@return string[][] rows
function results.parse(csv)
  local rows, row, at = {}, {}, 1
  while at <= #csv do
    local quoted, past = {}, at
    while csv:find('^"[^"]*"', past) do
      quoted[#quoted + 1], past = csv:match('^"([^"]*)"()', past)
    end
    local plain, separator
    plain, separator, at = csv:match("^([^,\n]*)(.?)()", past)
    row[#row + 1] = table.concat(quoted, '"') .. plain
    if separator ~= "," then
      rows[#rows + 1], row = row, {}
    end
  end
  return rows
end

---Sorts a value into columns. A list's items go to rows 1, 2, ...; anything else to row 0, which stands for all.
---@param columns table<string, table<integer, string>>
---@param name string
---@param value any
---@param row integer
---@param depth integer
local function collect(columns, name, value, row, depth)
  local label = name == "" and "result" or name
  if type(value) == "number" or type(value) == "string" or type(value) == "boolean" then
    columns[label] = columns[label] or {}
    columns[label][row] = math.type(value) == "float" and text.number(value) or tostring(value)
  elseif type(value) == "table" and not options.class_of(value) and depth < MAX_DEPTH then
    local length = row == 0 and rawlen(value) or 0
    for key, item in next, value do
      if math.type(key) == "integer" and key >= 1 and key <= length then
        collect(columns, name, item, key, depth + 1)
      else
        collect(columns, (name == "" and "" or name .. ".") .. tostring(key), item, row, depth + 1)
      end
    end
  elseif value ~= nil then
    runtime.warn("the scene's '%s' is %s, which a CSV file cannot hold; it is left out", label, options.show(value))
  end
end

---@param path string
---@param returned { n: integer? } the scene's return values
function results.save(path, returned)
  local columns, names, count = {}, {}, 1
  for i = 1, returned.n or 0 do
    collect(columns, returned.n == 1 and "" or "result" .. i, returned[i], 0, 0)
  end
  for name, cells in pairs(columns) do
    names[#names + 1] = name
    for row in pairs(cells) do
      count = math.max(count, row)
    end
  end
  table.sort(names)
  local rows = { names[1] and names }
  for row = 1, names[1] and count or 0 do
    rows[row + 1] = {}
    for j, name in ipairs(names) do
      rows[row + 1][j] = columns[name][row] or columns[name][0] or ""
    end
  end
  file.save(path, results.format(rows))
end

return results
