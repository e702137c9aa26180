-- cloakwave run --watch: runs the scene, in a new process, whenever it is saved.
local arguments = require "cloakwave.internal.cli.arguments"
local child = require "cloakwave.internal.cli.child"
local console = require "cloakwave.internal.cli.console"
local errors = require "cloakwave.internal.errors"
local process = require "cloakwave.process"

---Editors save in several steps, so a file counts as saved once it exists and has stopped changing.
---@param path string
---@param last_run? string the stamp of the version that ran last
---@return string? stamp of a newer version
local function newly_saved(path, last_run)
  local stamp = process.stamp(path)
  process.sleep(2 * child.POLL_MILLISECONDS)
  return stamp ~= last_run and stamp == process.stamp(path) and stamp or nil
end

---@param request cw.Request
---@return integer status
return function(request)
  local path, program = request.operand, child.own_program(request)
  local settings = arguments.forward(request, "set", "out", "threads", "quiet", "preview", "shard", "result")
  if not process.stamp(path) then
    errors.raise("cannot watch %s: there is no such file", path)
  end
  local last_run, running
  while not process.interrupted() do
    local stamp = newly_saved(path, last_run)
    if stamp then
      if running then
        child.stop(running)
      end
      last_run, running = stamp, child.start({ program, "run" }, settings, { "--", path })
    elseif running and process.poll(running) then
      running = nil
      if not request.quiet then
        console.say("watching %s; save it to run again, or press Ctrl-C", path)
      end
    end
  end
  if running then
    child.stop(running)
  end
  return 0
end
