-- Executes a scene under the command line's settings: what `run` and `check` share.
local console = require "cloakwave.internal.cli.console"
local entry = require("cloakwave.core.package").entry
local errors = require "cloakwave.internal.errors"
local process = require "cloakwave.process"
local runtime = require "cloakwave.internal.runtime"
local source = require "cloakwave.internal.cli.source"
local Started = require "cloakwave.internal.run.started"

local scene = {}

local DONE, FAILED, WRONG_USAGE = 0, 1, 2

---@return string? complaint about the first --set that names no parameter of the scene
local function unknown_parameter()
  local names = {}
  for name in pairs(runtime.overrides) do
    names[#names + 1] = runtime.params[name] == nil and name or nil
  end
  table.sort(names)
  if names[1] then
    runtime.misused = true
    return ("the scene has no parameter '%s'; %s"):format(names[1], errors.suggest(names[1], runtime.params))
  end
end

---@param request cw.Request
---@param on_simulation? fun(sim: cw.Simulation)
local function configure(request, on_simulation)
  runtime.out, runtime.threads = request.out, request.threads
  runtime.preview, runtime.shard = request.preview, request.shard
  for _, assignment in ipairs(request.set) do
    runtime.overrides[assignment.name] = assignment.text
  end
  local show = not request.quiet and console.progress_bar()

  function runtime.on_warning(message)
    console.say("warning: %s", message)
  end

  function runtime.on_progress(fraction, run)
    if show then
      show(fraction, run)
    end
    return not process.interrupted()
  end

  function runtime.on_simulation(sim)
    local complaint = unknown_parameter()
    if complaint then
      error(complaint, 0)
    elseif on_simulation then
      on_simulation(sim)
    end
  end
end

---The message, with the scene's line if it has none, and the scene's calls that led there.
---@param failure any
---@return string
local function describe(failure)
  local text, lines, seen = tostring(failure), {}, {}
  for level = 2, 200 do
    local frame = debug.getinfo(level, "Sl")
    if not frame then
      break
    elseif frame.currentline > 0 and frame.source:find "^@" then
      local place = ("%s:%d"):format(frame.source:sub(2), frame.currentline)
      if text:sub(1, #frame.short_src + 1) == frame.short_src .. ":" then
        text = frame.source:sub(2) .. text:sub(#frame.short_src + 1)
      end
      if #lines == 0 and not text:find "^[^\n]-:%d+: " then
        text = place .. ": " .. text
      elseif #lines < 8 and not seen[place] and not text:find(place .. ":", 1, true) then
        lines[#lines + 1] = "\n  called from " .. place
      end
      seen[place] = true
    end
  end
  return text .. table.concat(lines)
end

---Lua's `warn`, but on from the start, and with the scene's line.
---@return fun(...: string)
local function scene_warn()
  local on = true
  return entry(function(...)
    local message = table.concat { ... }
    if select("#", ...) == 1 and message:find "^@" then
      on = message == "@on" or on and message ~= "@off"
    elseif on then
      runtime.warn("%s%s", errors.where(), message)
    end
  end)
end

---Runs the scene, and then `conclude`, also if the scene calls os.exit.
---@param request cw.Request
---@param conclude fun(status: integer, returned: any[]): integer? may replace the status
---@param on_simulation? fun(sim: cw.Simulation)
---@return integer status
function scene.execute(request, conclude, on_simulation)
  ---@param status integer
  ---@param failure? string
  ---@param returned? any[]
  ---@return integer
  local function finish(status, failure, returned)
    Started.close_all()
    failure = failure or unknown_parameter()
    if process.interrupted() then
      console.say "cloakwave: interrupted"
      status = FAILED
    elseif failure then
      console.say("cloakwave: %s", failure)
      status = runtime.misused and WRONG_USAGE or FAILED
    end
    console.clear()
    return conclude(status, returned or {}) or status
  end

  configure(request, on_simulation)
  local chunk, failure = source.load(request.operand)
  if not chunk then
    return finish(FAILED, failure)
  end
  -- luacheck: push ignore 121 122
  arg = { [0] = request.operand }
  package.path = (request.operand:match "^[^;?]*/" or "./") .. "?.lua;" .. package.path
  warn = scene_warn()
  function os.exit(code)
    process.exit(finish(math.tointeger(code) or code == false and FAILED or DONE))
  end
  -- luacheck: pop
  local outcome = table.pack(xpcall(chunk, describe))
  if not outcome[1] then
    return finish(FAILED, tostring(outcome[2]))
  end
  return finish(DONE, nil, table.move(outcome, 2, outcome.n, 1, { n = outcome.n - 1 }))
end

return scene
