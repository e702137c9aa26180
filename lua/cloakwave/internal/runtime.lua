-- What the command line or a host sets for one Lua state, and the way back to it.
local errors = require "cloakwave.internal.errors"

---@class cw.Written the files of one kind in one folder
---@field noun string
---@field folder string "" or ending in "/"
---@field first string the first file's path
---@field count integer

---@class cw.Stretch the part of a run that the current sim:advance covers
---@field run table
---@field from number
---@field to number

---@class cw.Runtime
---@field threads? integer
---@field vector? "portable"|"avx2"|"avx512"
---@field out? string the folder that relative output paths go under
---@field preview? boolean lower the tolerance and the frame size
---@field dry_run? boolean validate the scene, but neither step nor write
---@field shard? { index: integer, count: integer } this process's share of the frames, counted from 1
---@field overrides table<string, any> values that replace the defaults of cw.params
---@field params table<string, any> every parameter that the scene declared, with the value it got
---@field misused? boolean an override has the wrong name or type
---@field written cw.Written[]
---@field stretch? cw.Stretch
---@field on_warning? fun(message: string)
---@field on_progress? fun(fraction: number, run: table?): boolean? false cancels
---@field on_simulation? fun(sim: cw.Simulation) told of each simulation that the scene builds
local runtime = { vector = os and os.getenv "CLOAKWAVE_VECTOR", overrides = {}, params = {}, written = {} }

local written_by_kind = {}

---@param format string
---@param ... any
function runtime.warn(format, ...)
  local message = errors.format(format, ...)
  if runtime.on_warning then
    runtime.on_warning(message)
  else
    io.stderr:write("warning: ", message, "\n")
  end
end

---Reports how much of a run, or of a call outside any run, is done.
---@param fraction number
---@param run? table
---@return boolean go_on
function runtime.progress(fraction, run)
  return not runtime.on_progress or runtime.on_progress(fraction, run) ~= false
end

---The function that hears the engine's warnings and progress, and returns false to cancel.
---@return fun(warning: string?, fraction: number): boolean
function runtime.observer()
  local where = errors.where()
  return function(warning, fraction)
    local stretch = runtime.stretch
    if warning then
      runtime.warn("%s%s", where, warning)
      return true
    elseif stretch then
      return runtime.progress(stretch.from + fraction * (stretch.to - stretch.from), stretch.run)
    end
    return runtime.progress(fraction)
  end
end

---Where an output goes.
---@param path string
---@return string
function runtime.output_path(path)
  if not runtime.out or path:sub(1, 1) == "/" then
    return path
  end
  return runtime.out:gsub("/+$", "") .. "/" .. path
end

---Counts a finished file for the closing line.
---@param path string
---@param noun string such as "frame", "movie" or "plot"
function runtime.wrote(path, noun)
  local folder = path:match "^.*/" or ""
  local kind = noun .. "\0" .. folder
  local group = written_by_kind[kind]
  if not group then
    group = { noun = noun, folder = folder, first = path, count = 0 }
    written_by_kind[kind] = group
    table.insert(runtime.written, group)
  end
  group.count = group.count + 1
end

---Whether this process renders the frame with this index (from 0). Shards take turns, which evens their work.
---@param index integer
---@return boolean
function runtime.in_shard(index)
  local shard = runtime.shard
  return not shard or index % shard.count == shard.index - 1
end

return runtime
