-- Paths with one integer field, such as "frames/%04d.png". They are parsed here and never reach printf.
--
--   local files = pattern.new("cw.output.frames", "frames/%04d.png")
--   files:prepare(first, #times) -- before the run
--   files:path(first + index)
local core = require "cloakwave.core.file"
local errors = require "cloakwave.internal.errors"
local options = require "cloakwave.internal.options"
local runtime = require "cloakwave.internal.runtime"

local pattern = {}

local MAX_WIDTH = 20

---By a sequence's first file, the pattern that writes it, or false once a second one has been warned of.
---@type table<string, cw.Pattern|false>
local owners = {}

---@class cw.Pattern
---@field context string the call, as the user writes it
---@field text string as the user wrote it
---@field before string the path up to the field; all of it where there is none
---@field after string
---@field numbered boolean whether there is a field
---@field width integer
---@field fill string
local Pattern = {}
Pattern.__index = Pattern

pattern.rule = options.rule("the name of a file", function(value)
  return options.text.accept(value) and value:find "[^/]$" and value or nil
end)

---"%d", "%4d" and "%04d" (or with i or u) are fields, "%%" is a percent sign, and so is any other "%".
---@param context string
---@param text string
---@return cw.Pattern
function pattern.new(context, text)
  local self = setmetatable({ context = context, text = text, after = "", numbered = false }, Pattern)
  local plain, at = {}, 1
  while at <= #text do
    local digits, past = text:match("^%%(%d*)[diu]()", at)
    if not digits then
      plain[#plain + 1] = text:sub(at, at)
      at = at + (text:sub(at, at + 1) == "%%" and 2 or 1)
    elseif self.numbered then
      errors.raise("%s: 'path' has two integer fields; keep one, and write %%%% for a percent sign", context)
    elseif (tonumber(digits) or 0) > MAX_WIDTH then
      errors.raise("%s: the integer field in 'path' is wider than the limit of %d digits", context, MAX_WIDTH)
    else
      self.numbered, self.width, self.fill = true, tonumber(digits) or 0, digits:find "^0" and "0" or " "
      self.before, plain, at = table.concat(plain), {}, past
    end
  end
  self[self.numbered and "after" or "before"] = table.concat(plain)
  return self
end

---@param number integer
---@return string
function Pattern:field(number)
  local digits = ("%d"):format(number)
  return self.numbered and self.fill:rep(self.width - #digits) .. digits or ""
end

---Where the file with this number goes.
---@param number integer
---@return string
function Pattern:path(number)
  return runtime.output_path(self.before .. self:field(number) .. self.after)
end

---The numbers from `first` on whose files exist, in order.
---@param first integer
---@return integer[]
function Pattern:existing(first)
  local path = self:path(first)
  local head = path:sub(1, #path - #self.after - #self:field(first))
  local folder, prefix = head:match "^(.-)([^/]*)$"
  local suffix, numbers = self.after:match "^[^/]*", {}
  for _, name in ipairs(core.list(folder .. ".")) do
    local number = math.tointeger(tonumber(name:sub(#prefix + 1, #name - #suffix):match "^ *%d+$" or ""))
    if number and number >= first and name == prefix .. self:field(number) .. suffix then
      numbers[#numbers + 1] = number
    end
  end
  table.sort(numbers)
  return numbers
end

---Warns once if two outputs number the same files, as one that is made anew in a hook or a loop does.
---@private
function Pattern:claim()
  local path = self:path(0)
  local owner = owners[path]
  if owner == nil then
    owners[path] = self
  elseif owner and owner ~= self then
    owners[path] = false
    runtime.warn("%s%s: '%s' overwrites the files of another output; give each its own 'path', or make one output "
      .. "and use it again, so that it numbers on", errors.where(), self.context, self.text)
  end
end

---Checks, before a run, that `count` files numbered from `first` can be written, and warns about the leftovers
---of a longer run.
---@param first integer
---@param count integer
---@param open_ended? boolean more files may follow, so none is known to be left over
function Pattern:prepare(first, count, open_ended)
  pattern.check(self:path(first))
  if not self.numbered and first + count > 1 then
    local stem, extension = self.text:match "^(.*)(%.[^./]*)$"
    errors.raise("%s: 'path' needs an integer field to name %d files; write \"%s-%%04d%s\"",
      self.context, first + count, stem or self.text, extension or "")
  end
  if self.numbered and first == 0 and count > 0 then
    self:claim()
  end
  local leftovers = self.numbered and first == 0 and count > 0 and not open_ended and self:existing(count) or {}
  if #leftovers > 0 then
    runtime.warn("%d file%s of an earlier, longer run will be left in place, from '%s' on; delete or move %s",
      #leftovers, #leftovers == 1 and "" or "s", self:path(leftovers[1]), #leftovers == 1 and "it" or "them")
  end
end

---Raises unless a file can be written at `path`, from runtime.output_path. Makes its folders, but not in a dry run.
---@param path string
function pattern.check(path)
  core.check(path)
  if not runtime.dry_run then
    core.make_folders(path)
  end
end

return pattern
