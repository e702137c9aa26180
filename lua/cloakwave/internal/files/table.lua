-- Reads columns of numbers from a text table as instruments, scripts and spreadsheets save it. It guesses only where
-- one reading is possible: anything else is an error with the file's line.
--
--   local file = Table.open("cw.spheres", o, "four columns of plain numbers, x, y, z and radius")
--   local x, y = file:read({ file.columns[1], file.columns[2] }, { "x", "y" })
local core = require "cloakwave.core.text"
local errors = require "cloakwave.internal.errors"
local headings = require "cloakwave.internal.files.headings"
local options = require "cloakwave.internal.options"
local runtime = require "cloakwave.internal.runtime"
local text_file = require "cloakwave.internal.files.text_file"

local MAX_LINES, MAX_LINE_BYTES = 2000000, 65536
local SAMPLED_LINES = 200
local WHOLE_BYTES = 65536 -- of a file whose every line is sampled
local HEADER_LINES = 1000 -- that are kept
local SEPARATORS = { ";", "\t", "|", ",", " ", "*" } -- the first wins a tie

---What spreadsheets put in place of plain characters.
local PLAIN = {
  ["\u{2212}"] = "-", ["\u{2013}"] = "-", ["\u{A0}"] = " ", ["\u{202F}"] = " ", ["\u{FEFF}"] = "", ["\u{200B}"] = "",
}

local NO_NUMBER = { nan = true, na = true, inf = true, infinity = true, null = true, none = true }

---@class cw.TableOptions
---@field path string
---@field skip? integer lines to ignore at the top; needed only where a header looks like a row
---@field decimal? "."|"," needed only where every number looks like 1,234

---@class cw.TableLine
---@field text string
---@field number integer in the file
---@field comment? boolean

---@class cw.Table
---@field separator string
---@field columns integer[] those that hold numbers in most rows
---@field example integer the line of one such row
---@field header cw.TableLine[] the lines above the first such row, but for empty ones
---@field headings table<integer, string> by column, in lower case; none where the header does not fit the columns
---@field lines integer[] of the rows that `read` found
---@field small? boolean set it where no number can be in the thousands, so that 1,234 needs no `decimal`
---@field private context string
---@field private options cw.TableOptions
---@field private text string
---@field private start integer the position after the skipped lines
---@field private first integer the line there
local Table = {}
Table.__index = Table

---The keys that every call which reads a table takes.
Table.rules = {
  path = options.text,
  skip = options.integer(0, math.maxinteger):default(0),
  decimal = options.choice(".", ","):optional(),
}

---@param line integer?
---@param format string
---@param ... any
function Table:fail(line, format, ...)
  local place = line and (", line %d"):format(line) or ""
  errors.raise("%s: %s%s: %s", self.context, self.options.path, place, errors.format(format, ...))
end

---A cell or a line as a message shows it.
---@param text string
---@return string
function Table.show(text)
  return options.show((text:sub(1, 41):gsub("[^ -~]", "?")))
end

---@private
---@param line string
---@param number integer
function Table:check_line(line, number)
  if number > MAX_LINES then
    self:fail(nil, "it has more lines than the limit of %d", MAX_LINES)
  elseif #line > MAX_LINE_BYTES then
    self:fail(nil, "line %d is longer than the limit of %d bytes; put one sample on each", number, MAX_LINE_BYTES)
  end
end

---Reports progress in a large file, and so lets the reading be cancelled.
---@private
---@param at integer
function Table:report(at)
  if #self.text > WHOLE_BYTES and not runtime.progress((at - 1) / #self.text) then
    self:fail(nil, "the reading was cancelled")
  end
end

---Iterates over the lines that are not empty.
---@private
---@return fun(): cw.TableLine?
function Table:each_line()
  local at, number = self.start, self.first - 1
  return function()
    while at <= #self.text do
      local text, kind
      text, at, kind = core.line(self.text, at)
      number = number + 1
      self:check_line(text, number)
      self:report(at)
      if kind ~= "empty" then
        return { text = text, number = number, comment = kind == "comment" }
      end
    end
  end
end

---Lines of content from all over the file, the last first.
---@private
---@return string[]
function Table:sample()
  local lines, text, at = {}, self.text, self.start
  local stride = #text > WHOLE_BYTES and (#text - at) // SAMPLED_LINES or 0
  while at <= #text do
    local line, past, kind = core.line(text, at)
    lines[#lines + 1] = kind == "content" and #line <= MAX_LINE_BYTES and line or nil
    at = kind == "content" and stride > 0 and select(2, core.line(text, math.min(past + stride, #text + 1))) or past
  end
  local chosen = {}
  for i = #lines, 1, -math.max(1, #lines // SAMPLED_LINES) do
    chosen[#chosen + 1] = lines[i]
  end
  return chosen
end

---@param line string
---@param separator string
---@return integer[]
local function numeric_columns(line, separator)
  local columns = {}
  for column, cell in ipairs(core.cells(line, separator)) do
    if core.number(cell) then
      columns[#columns + 1] = column
    elseif separator == " " and cell:find "^[%d,+-]" then
      return {} -- the spaces only pad another separator
    elseif separator == "," and cell:find "^[+-]?%d[%deE+-]*[%s;|]+[+-]?%d+$" then
      return {} -- the commas are decimal
    end
  end
  return columns
end

---The separator and the columns of numbers that most lines have.
---@param lines string[]
---@return { separator: string, columns: integer[] }?
local function usual_layout(lines)
  local best
  for _, separator in ipairs(SEPARATORS) do
    local layouts = {}
    for _, line in ipairs(lines) do
      local columns = numeric_columns(line, separator)
      local key = table.concat(columns, " ")
      local layout = layouts[key] or { separator = separator, columns = columns, score = 0 }
      layouts[key], layout.score = layout, layout.score + 1
      if #columns >= 2 and (not best or layout.score > best.score) then
        best = layout
      end
    end
  end
  return best
end

---@private
---@param expected string
function Table:find_layout(expected)
  local layout, last = usual_layout(self:sample()), nil
  for line in self:each_line() do
    local cells = layout and not line.comment and core.cells(line.text, layout.separator)
    if cells and core.number(cells[layout.columns[1]]) and core.number(cells[layout.columns[#layout.columns]]) then
      self.separator, self.columns, self.example = layout.separator, layout.columns, line.number
      self.headings = headings(self.header, self.separator, line.text)
      return
    end
    self.header[math.min(#self.header + 1, HEADER_LINES)], last = line, line.comment and last or line
  end
  if not last or last.comment then
    self:fail(nil, "it holds no rows")
  end
  self:fail(last.number, "expected %s, but found %s", expected, Table.show(last.text))
end

---A file's text, with plain characters for a spreadsheet's typography.
---@param context string
---@param path string
---@return string
function Table.text_of(context, path)
  local text, failure = text_file.read(path)
  if not text then
    errors.raise("%s: %s", context, failure)
  end
  for fancy, plain in pairs(PLAIN) do
    text = text:find(fancy, 1, true) and text:gsub(fancy, plain) or text
  end
  return text
end

---Finds the separator, the columns of numbers and their headings.
---@param context string the call, as the user writes it
---@param o cw.TableOptions
---@param expected string what the rows should hold, for messages
---@param part? { text: string, line: integer } a stretch of the file and its first line, in place of the whole
---@return cw.Table
function Table.open(context, o, expected, part)
  part = part or { text = Table.text_of(context, o.path), line = 1 }
  local self = { context = context, options = o, text = part.text, start = 1, first = part.line, header = {} }
  setmetatable(self, Table)
  while self.first <= (o.skip or 0) and self.start <= #self.text do
    self.start, self.first = select(2, core.line(self.text, self.start)), self.first + 1
  end
  self:find_layout(expected)
  return self
end

---Says what is wrong with a line that should be a row.
---@private
---@param line cw.TableLine
---@param format table
function Table:reject(line, format)
  local cells, decimal = core.cells(line.text, self.separator), format.mark
  for i, column in ipairs(format.columns) do
    if not core.number(cells[column]) then
      local cause = (cells[column] or "") == "" and "is missing"
        or Table.show(cells[column]) .. " is not a plain, finite number"
      self:fail(line.number, "the %s %s; mend or remove the row, or pass skip = %d if the rows start after it",
        format.names[i], cause, line.number)
    end
  end
  for _, column in ipairs(core.number(cells[format.spare]) and {} or format.columns) do
    local _, mark = core.number(cells[column])
    if mark ~= "" and decimal ~= "" and mark ~= decimal then
      self:fail(line.number, "%s has a '%s', but the decimal mark is '%s'; use one mark, and no thousands separators",
        Table.show(cells[column]), mark, decimal)
    end
    decimal = mark ~= "" and mark or decimal
  end
  self:fail(line.number, "it has more numbers than the other rows; is one cut by a decimal or thousands separator?")
end

---Refuses a line just before or after the rows that looks like a damaged one, not like a header or a total.
---@private
---@param line cw.TableLine?
---@param format table
function Table:check_neighbour(line, format)
  local cells = core.cells(line and line.text or "", self.separator)
  local first = (cells[format.columns[1]] or ""):lower()
  local label = first:find "%a%a" and not first:find "[%d#]" and not NO_NUMBER[first:match "%a+"]
  if core.number(cells[format.columns[2]]) and not label then
    self:reject(line, format)
  end
end

---Fails at the first number that has the mark.
---@private
---@param format table
function Table:doubt_mark(format)
  for line in self:each_line() do
    local cells = line.number >= self.lines[1] and core.cells(line.text, self.separator) or {}
    for _, column in ipairs(format.columns) do
      if select(2, core.number(cells[column])) == format.mark then
        self:fail(line.number, "in %s, '%s' may mark decimals or thousands; pass decimal = \"%s\", or remove thousands "
          .. "separators", Table.show(cells[column]), format.mark, format.mark)
      end
    end
  end
end

---Reads up to 16 columns. Text may stand above and below the rows, but not among them.
---@param columns integer[]
---@param names string[] what messages call them
---@return number[] ... a list for each column
function Table:read(columns, names)
  self.lines = {}
  local format = {
    separator = self.separator, columns = columns, names = names, spare = self.columns[#self.columns] + 1,
    mark = self.options.decimal, certain = self.small or self.options.decimal ~= nil,
    longest = MAX_LINE_BYTES, lines = self.lines, lists = {},
  }
  for i in ipairs(columns) do
    format.lists[i] = {}
  end
  local at, number, above, below = self.start, self.first, nil, nil
  while at <= #self.text do
    local irregular
    at, number, irregular = core.rows(self.text, at, number, format)
    if below and self.lines[#self.lines] > below.number then
      self:reject(below, format)
    elseif irregular then
      local line = { number = number }
      line.text, at = core.line(self.text, at)
      self:check_line(line.text, number)
      if core.number(core.cells(line.text, self.separator)[columns[1]]) then
        self:reject(below or line, format)
      elseif self.lines[1] then
        below = below or line
      else
        above = line
      end
      number = number + 1
    end
    self:check_line("", number - 1)
    self:report(at)
  end
  if format.mark ~= "" and not format.certain then
    self:doubt_mark(format)
  elseif self.lines[1] then
    self:check_neighbour(below, format)
    self:check_neighbour(above, format)
  end
  return table.unpack(format.lists)
end

---Whether a column that has been read only counts the rows: whole numbers that rise by 1.
---@param list number[]
---@return boolean
function Table.is_count(list)
  for i = 2, #list do
    if list[i] ~= list[i - 1] + 1 then
      return false
    end
  end
  return #list >= 2 and list[1] % 1 == 0
end

return Table
