-- Other processes: this command again, or GNU Parallel.
local errors = require "cloakwave.internal.errors"
local process = require "cloakwave.process"

local child = {}

child.POLL_MILLISECONDS = 20

child.PATIENCE = 30 -- seconds that a run has to finish its files

---@param path string
---@return string
function child.absolute(path)
  return path:find "^/" and path or process.folder() .. "/" .. path
end

---The path that starts this command again, from any folder.
---@param request cw.Request
---@return string
function child.own_program(request)
  local name = request.words[0]
  return process.executable() or name:find "/" and child.absolute(name) or name
end

---@param ... string[] the program and its arguments, in one list or several
---@return integer id
function child.start(...)
  local words = {}
  for _, list in ipairs { ... } do
    table.move(list, 1, #list, #words + 1, words)
  end
  local id, reason = process.spawn(table.unpack(words))
  return id or errors.raise("cannot start %s: %s", words[1], reason)
end

---Asks the process to end, and waits until it has.
---@param id integer
---@return integer status
function child.stop(id)
  local deadline = process.now() + child.PATIENCE + 2 -- GNU Parallel waits for its runs first
  process.stop(id)
  while true do
    local status = process.poll(id)
    if status then
      return status
    elseif process.now() > deadline then
      process.stop(id, true)
    end
    process.sleep(child.POLL_MILLISECONDS)
  end
end

---Waits for the process, passing on a Ctrl-C or SIGTERM.
---@param id integer
---@return integer status
function child.wait(id)
  while not process.interrupted() do
    local status = process.poll(id)
    if status then
      return status
    end
    process.sleep(child.POLL_MILLISECONDS)
  end
  return child.stop(id)
end

return child
