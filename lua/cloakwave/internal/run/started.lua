-- The outputs that have been started, each of which is finished exactly once, however the run ends.
-- Hold it in a <close> variable.
local runtime = require "cloakwave.internal.runtime"

---@class cw.Started
---@field private sim cw.Simulation
---@field private outputs cw.Output[]
---@field private guards table[]
---@field private completed? boolean
---@field private finished integer
local Started = {}
Started.__index = Started

---@type table<cw.Started, true>
local all = setmetatable({}, { __mode = "k" })

---@param sim cw.Simulation
---@return cw.Started
function Started.new(sim)
  local started = setmetatable({ sim = sim, outputs = {}, guards = {}, finished = 0 }, Started)
  all[started] = true
  return started
end

---For the end of the process, which may come in the middle of runs.
function Started.close_all()
  for started in pairs(all) do
    started:__close()
  end
end

---@param output cw.Output
---@param times number[]
function Started:add(output, times)
  if output.start then
    output:start(self.sim, times)
  end
  -- Closes the set if its coroutine is dropped. Being newer than the output's files, it is collected before them.
  table.insert(self.guards, setmetatable({}, { __gc = function() self:__close() end }))
  table.insert(self.outputs, output)
end

---If one output fails, closing finishes the others.
---@param completed boolean
function Started:finish(completed)
  self.completed = completed
  while self.finished < #self.outputs do
    self.finished = self.finished + 1
    local output = self.outputs[self.finished]
    if output.finish then
      output:finish(self.sim, completed)
    end
  end
end

---A failure here becomes a warning, so that it does not hide the error that ended the run.
function Started:__close()
  while self.finished < #self.outputs do
    local ok, failure = pcall(self.finish, self, self.completed or false)
    if not ok then
      runtime.warn("%s", tostring(failure))
    end
  end
end

return Started
