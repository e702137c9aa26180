-- Cutting a line of a table into cells, and reading a cell as a number.
local cells = {}

---@param line string
---@param separator string
---@return string[]
local function split_quoted(line, separator)
  local list, start, quoted = {}, 1, false
  for at, character in line:gmatch('()(["' .. separator .. "])") do
    if character == '"' then
      quoted = not quoted
    elseif not quoted then
      list[#list + 1], start = line:sub(start, at - 1), at + 1
    end
  end
  list[#list + 1] = line:sub(start)
  return list
end

---@param line string
---@param separator string one character; " " stands for any run of spaces and tabs
---@return string[]
function cells.split(line, separator)
  if separator ~= " " and line:find('"', 1, true) then
    return split_quoted(line, separator)
  end
  local list = {}
  for cell in (line .. separator):gmatch(separator == " " and "%S+" or "([^" .. separator .. "]*)" .. separator) do
    list[#list + 1] = cell
  end
  return list
end

---A cell without its quotes and spaces.
---@param cell string?
---@return string
function cells.bare(cell)
  local first = cell and cell:find "[^%s\"'=]"
  return first and cell:match(".*[^%s\"']", first) or ""
end

---A finite decimal number, with a point or a comma and any exponent.
---@param cell string?
---@return number? value
---@return string mark ".", "," or ""
function cells.number(cell)
  local sign, whole, mark, fraction, rest = cells.bare(cell):match "^([+-]?)(%d*)([.,]?)(%d*)(.*)$"
  local exponent = rest == "" and "0" or rest:match "^[eEdD]([+-]?%d+)$"
  local value = exponent and #whole + #fraction > 0 and tonumber(sign .. whole .. "." .. fraction .. "e" .. exponent)
  return value and math.abs(value) < math.huge and value or nil, mark
end

---Whether a number's mark could separate thousands instead, as in 1,234.
---@param cell string
---@return boolean
function cells.could_be_thousands(cell)
  return cells.bare(cell):find "^[+-]?[1-9]%d?%d?[.,]%d%d%d$" ~= nil
end

return cells
