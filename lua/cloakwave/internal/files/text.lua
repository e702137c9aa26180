-- Numbers as data files hold them, whatever the locale.
local text = {}

---@param value number
---@param digits? integer significant; by default enough to read the same number back
---@return string
function text.number(value, digits)
  if value ~= value then
    return "nan"
  end
  local written
  for tried = digits or 15, digits or 17 do
    written = ("%%.%dg"):format(tried):format(value + 0.0)
    if digits or tonumber(written) == value then
      break
    end
  end
  return (written:gsub("[^0-9a-z+-]+", "."))
end

---@param values number[]
---@param separator string
---@return string
function text.numbers(values, separator)
  local words = {}
  for i, value in ipairs(values) do
    words[i] = text.number(value)
  end
  return table.concat(words, separator)
end

text.little_endian = string.pack("=I2", 1) == "\1\0"

return text
