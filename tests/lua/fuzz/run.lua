-- Runs rounds of the fuzzer in the current folder, which it fills with files. A round's number is its seed:
--
--   LUA_CPATH=ROOT/build/?.so lua5.4 ROOT/tests/lua/fuzz/run.lua FIRST LAST
--
-- It prints a line as each round begins, and one that starts with "fault" for each finding. Round 0 runs every case
-- unspoiled, and finds the public functions that none of them calls.
package.path = arg[0]:gsub("run%.lua$", "?.lua")
local cw = require "cloakwave"
local cases = require "cases"
local spoil = require "spoil"

local PROGRESS_REPORTS = 300 -- after which a valid but long run is cancelled
local INTERNAL = { "cloakwave%.[%w_.]+:%d+:", "attempt to [^y]", "bad argument", "integer representation", "^%?:" }

local names, call_counts, called = {}, {}, {}
for name in pairs(cases) do
  names[#names + 1] = name
end
table.sort(names)

---Runs a case in a coroutine, which is resumed or dropped if it yields.
---@param name string
---@param target? integer which of its calls to spoil
---@return any failure
---@return string[] notes
local function play(name, target)
  local round, count, reports = { objects = {}, notes = {} }, 0, 0
  cw.configure { threads = 1, out = false, set = false, on_warning = function() end, on_progress = function()
    reports = reports + 1
    return reports < PROGRESS_REPORTS
  end }

  local function call(callee, ...)
    local arguments, length = { ... }, select("#", ...)
    count, called[callee] = count + 1, true
    local function make() return table.pack(callee(table.unpack(arguments, 1, length))) end
    round.again = make
    if count == target then
      spoil.arguments(arguments, round)
      if math.random(5) == 1 and next(arguments) then
        spoil.arguments(arguments, round)
      end
    end
    local results = make()
    if type(results[1]) == "table" and rawget(getmetatable(results[1]) or {}, "__name") then
      table.insert(round.objects, results[1])
    end
    return table.unpack(results, 1, results.n)
  end

  local thread = coroutine.create(cases[name])
  local going, failure = coroutine.resume(thread, call)
  while going and coroutine.status(thread) == "suspended" and math.random(3) > 1 do
    going, failure = coroutine.resume(thread)
  end
  if math.random(2) == 1 then
    coroutine.close(thread)
  end
  call_counts[name] = call_counts[name] or count
  return not going and failure or nil, round.notes
end

---@param failure any
---@return boolean
local function suits_a_user(failure)
  local message = tostring(failure)
  if message:find(spoil.MARK, 1, true) or message:find "stack overflow" then
    return true
  end
  for _, pattern in ipairs(INTERNAL) do
    if message:find(pattern) then
      return false
    end
  end
  return message:find "^[^:]*%.lua:%d+: " ~= nil and #message < 2000
end

---@param space table
---@param path string
local function report_uncalled(space, path)
  for name, member in pairs(space) do
    if type(member) == "function" and not called[member] then
      print(("fault: no case calls %s.%s"):format(path, name))
    elseif type(member) == "table" and not getmetatable(member).__name then
      report_uncalled(member, path .. "." .. name)
    end
  end
end

---@param name string
local function play_unspoiled(name)
  local failure = play(name)
  if failure then
    print(("fault: the case '%s' fails unspoiled: %s"):format(name, failure))
  end
end

io.stdout:setvbuf "line"
for number = tonumber(arg[1]), tonumber(arg[2]) do
  local name = names[number % #names + 1]
  print(("round %d: %s"):format(number, name))
  if number == 0 then
    for _, each in ipairs(names) do
      play_unspoiled(each)
    end
    report_uncalled(cw, "cw")
  else
    if not call_counts[name] then
      play_unspoiled(name)
    end
    math.randomseed(number)
    local target = math.min(math.random(call_counts[name]), math.random(call_counts[name]))
    local failure, notes = play(name, target)
    if failure and not suits_a_user(failure) then
      local format = "fault in round %d (%s, call %d, %s): %s"
      print(format:format(number, name, target, table.concat(notes, "; "), tostring(failure):sub(1, 300)))
    end
  end
end
