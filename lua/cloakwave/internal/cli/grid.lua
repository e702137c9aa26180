-- The grid of a sweep: the values of each --vary, and all their combinations.
local arguments = require "cloakwave.internal.cli.arguments"
local options = require "cloakwave.internal.options"

local grid = {}

local MAX_RUNS = 100000
local DIGITS = 14 -- of a range's values, relative to its largest: what is beyond them is rounding

---@param count number
local function check_count(count)
  if count > MAX_RUNS then
    arguments.refuse("the sweep has %.6g runs or more, past the limit of %d", count, MAX_RUNS)
  end
end

---@param vary cw.Assignment
---@return string[]? values nil unless the text is FIRST:STEP:LAST
local function range_of(vary)
  local numbers = { vary.text:match "^([^:]*):([^:]*):([^:]*)$" }
  for i = 1, 3 do
    numbers[i] = options.number.accept(tonumber(numbers[i] or ""))
    if not numbers[i] then
      return nil
    end
  end
  local first, step, last = numbers[1] + 0.0, numbers[2] + 0.0, numbers[3] + 0.0
  local steps = (last - first) / step
  if step == 0 or steps < 0 then
    arguments.refuse("--vary %s=%s: the step does not lead there; write FIRST:STEP:LAST", vary.name, vary.text)
  end
  check_count(steps)
  local values, largest = {}, math.max(math.abs(first), math.abs(last), math.abs(step))
  for i = 0, math.floor(steps + 1e-9) do
    local value = first + i * step
    local digits = value == 0 and 0 or DIGITS + math.ceil(math.log(math.abs(value) / largest, 10))
    values[i + 1] = digits >= 1 and ("%." .. digits .. "g"):format(value) or "0"
  end
  return values
end

---@param text string items between commas, in which "\," is a comma
---@return string[]
local function list_of(text)
  local values = {}
  for item in (text:gsub("\\,", "\0") .. ","):gmatch "(.-)," do
    values[#values + 1] = item:gsub("\0", ",")
  end
  return values
end

---@param request cw.Request
---@return cw.Assignment[][] runs in which the last --vary changes fastest
function grid.expand(request)
  local runs, taken = { {} }, {}
  for _, set in ipairs(request.set) do
    taken[set.name] = true
  end
  for _, vary in ipairs(request.vary) do
    if taken[vary.name] then
      arguments.refuse("'%s' is given twice; list all its values in one --vary", vary.name)
    elseif vary.text == "" then
      arguments.refuse("--vary %s has no values; write A,B,C or FIRST:STEP:LAST", vary.name)
    end
    taken[vary.name] = true
    local values, longer = range_of(vary) or list_of(vary.text), {}
    check_count(#runs * #values)
    for _, run in ipairs(runs) do
      for _, text in ipairs(values) do
        longer[#longer + 1] = table.move(run, 1, #run, 1, { [#run + 1] = { name = vary.name, text = text } })
      end
    end
    runs = longer
  end
  return runs
end

return grid
