-- Standard error as the command uses it: messages, and on a terminal a progress bar with the time left.
local process = require "cloakwave.process"

local console = {}

local FIRST_DRAW = 0.3 -- seconds: quick work shows no bar
local REDRAW = 0.1
local MAX_BAR = 40

local visible, drawn_at = false, 0
local tasks = setmetatable({}, { __mode = "k" })
local OUTSIDE_RUNS = {}

---@param seconds number
---@return string
function console.duration(seconds)
  if seconds < 59.5 then
    return (seconds < 9.995 and "%.2f s" or "%.0f s"):format(seconds)
  end
  local whole = math.floor(math.min(seconds, 1e9) + 0.5)
  if whole < 3600 then
    return ("%d min %02d s"):format(whole // 60, whole % 60)
  end
  return ("%d h %02d min"):format(whole // 3600, whole // 60 % 60)
end

---Takes the bar off the screen.
function console.clear()
  if visible then
    io.stderr:write "\r\27[K"
    visible = false
  end
end

---@param format string
---@param ... any
function console.say(format, ...)
  console.clear()
  io.stdout:flush()
  io.stderr:write(format:format(...) .. "\n")
end

---@param fraction number
---@param seconds_left number
local function draw(fraction, seconds_left)
  local columns = (process.columns() or 0) - 1
  local text = ("%3d%%  %s left"):format(math.floor(100 * fraction), console.duration(math.ceil(seconds_left)))
  local width = math.max(0, math.min(MAX_BAR, columns - 28))
  local filled = math.floor(fraction * width)
  local line = ("[%s%s] %s"):format(("#"):rep(filled), ("."):rep(width - filled), (text:gsub("%.00", "")))
  io.stderr:write("\r" .. line:sub(1, columns) .. "\27[K")
  visible = true
end

---@param fraction number
---@param run? table
local function show_progress(fraction, run)
  local now, task = process.now(), tasks[run or OUTSIDE_RUNS]
  -- Work before the first gain is set-up, which says nothing of the pace.
  if not task or fraction < task.fraction or fraction == task.initial then
    task = { began = now, initial = fraction }
    tasks[run or OUTSIDE_RUNS] = task
  end
  task.fraction = fraction
  if fraction >= 1 then
    console.clear()
  elseif now - task.began > FIRST_DRAW and now - drawn_at > REDRAW and fraction > task.initial then
    drawn_at = now
    draw(fraction, (now - task.began) * (1 - fraction) / (fraction - task.initial))
  end
end

---@param write function
---@return function
local function clearing(write)
  return function(...)
    console.clear()
    return write(...)
  end
end

---Makes the scene's own printing remove the bar first.
---@return fun(fraction: number, run: table?)? show nothing unless standard error is a terminal
function console.progress_bar()
  if process.columns() and os.getenv "TERM" ~= "dumb" then
    print, io.write = clearing(print), clearing(io.write) -- luacheck: ignore 121 122
    return show_progress
  end
end

return console
