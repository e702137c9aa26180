-- What the command line or a host sets for one Lua state, and the way back to it.
local errors = require "cloakwave.internal.errors"

---@class cw.Runtime
---@field threads? integer
---@field vector? "portable"|"avx2"|"avx512"
---@field preview? boolean lower the tolerance and the frame size
---@field dry_run? boolean validate the scene, but neither step nor write
---@field on_warning? fun(message: string)
---@field on_simulation? fun(sim: cw.Simulation) told of each simulation that the scene builds
local runtime = { vector = os.getenv "CLOAKWAVE_VECTOR" }

---@param format string
---@param ... any
function runtime.warn(format, ...)
  local message = format:format(...)
  if runtime.on_warning then
    runtime.on_warning(message)
  else
    io.stderr:write("warning: ", message, "\n")
  end
end

---The function that hears the engine's warnings and progress, and returns false to cancel.
---@return fun(warning: string?, fraction: number): boolean
function runtime.observer()
  local where = errors.where()
  return function(warning)
    if warning then
      runtime.warn("%s%s", where, warning)
    end
    return true
  end
end

---Where an output goes. Creates its folders.
---@param path string
---@return string
function runtime.output_path(path)
  return path
end

---Counts a finished file for the closing line.
---@param _path string
---@param _noun string such as "frame", "movie" or "plot"
function runtime.wrote(_path, _noun) end

---Whether this process renders the frame with this index (from 0) out of `count`.
---@param _index integer
---@param _count integer
---@return boolean
function runtime.in_shard(_index, _count)
  return true
end

return runtime
