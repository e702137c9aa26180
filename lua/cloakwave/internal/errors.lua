-- Errors that point at the scene's line.
local errors = {}

---@param frame { source: string } from debug.getinfo
---@return boolean
function errors.in_package(frame)
  return frame.source:find "^=cloakwave" ~= nil
end

---"file:line: " of the innermost call from outside this package, or "".
---@return string
function errors.where()
  for level = 2, math.huge do
    local frame = debug and debug.getinfo(level, "Sl")
    if not frame then
      break
    end
    if frame.currentline > 0 and not errors.in_package(frame) then
      local file = frame.source:match "^@(.*)" or frame.short_src
      return ("%s:%d: "):format(file, frame.currentline)
    end
  end
  return ""
end

---string.format with decimal points in any locale: a message lists coordinates, and offers numbers to put in a scene.
---@param format string
---@param ... any
---@return string
function errors.format(format, ...)
  local values, used = { ... }, 0
  return (format:gsub("%%[-+ #0-9.]*[%%a-zX]", function(field)
    used = used + (field == "%%" and 0 or 1)
    local text = field:format(values[used])
    return field:find "[efg]$" and text:gsub("[^0-9a-z +-]+", ".") or text
  end))
end

---@param format string
---@param ... any
function errors.raise(format, ...)
  error(errors.where() .. errors.format(format, ...), 0)
end

---Edit distance, with a swap of neighbours counting as one edit.
---@param a string
---@param b string
---@return integer
local function distance(a, b)
  local rows = {}
  for i = 0, #a do
    local row = { [0] = i }
    rows[i] = row
    for j = 1, #b do
      if i == 0 then
        row[j] = j
      else
        local above = rows[i - 1]
        row[j] = math.min(above[j] + 1, row[j - 1] + 1, above[j - 1] + (a:byte(i) == b:byte(j) and 0 or 1))
        if i > 1 and j > 1 and a:byte(i) == b:byte(j - 1) and a:byte(i - 1) == b:byte(j) then
          row[j] = math.min(row[j], rows[i - 2][j - 2] + 1)
        end
      end
    end
  end
  return rows[#a][#b]
end

---"did you mean 'x'?" for the nearest key of `known`, or else all of its keys.
---@param word any
---@param known table<string, any>
---@return string
function errors.suggest(word, known)
  local names = {}
  for name in pairs(known) do
    names[#names + 1] = name
  end
  table.sort(names)
  word = tostring(word):sub(1, 40):lower()
  local best, least = nil, math.max(2, #word // 3 + 1) + (#word > 3 and 1 or 0)
  for _, name in ipairs(names) do
    local edits = distance(word, name:lower())
    if edits < least then
      best, least = name, edits
    end
  end
  if best then
    return ("did you mean '%s'?"):format(best)
  end
  return #names > 0 and "choose from " .. table.concat(names, ", ") or "there are none"
end

return errors
