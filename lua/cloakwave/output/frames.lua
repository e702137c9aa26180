-- cw.output.frames: one PNG of a field each time it fires.
local output = require "cloakwave.internal.run.output"
local paths = require "cloakwave.internal.pictures.paths"
local runtime = require "cloakwave.internal.runtime"
local seal = require "cloakwave.internal.seal"
local Sequence = require "cloakwave.internal.pictures.sequence"

---@class cw.FramesOptions: cw.PictureOptions
---@field path string with one integer field, such as "frames/%04d.png"

local Frames = {}
local CLASS = output.class(Frames)

---@param sim cw.Simulation
---@param times number[]
function Frames:start(sim, times)
  local sequence = self.sequence
  sequence:check_idle()
  sequence.files:prepare(sequence.number, #times, sequence:is_open_ended(sim, times))
  if not sequence.files.numbered then
    paths.claim(sequence.files.context, sequence.files.text, sequence.files:path(0))
  end
  self.paths, self.added, self.counted = {}, 0, 0
  if not runtime.dry_run then
    sequence:open(sim, times)
  end
end

---Counts the files that the workers have finished since the last call.
---@private
---@param written integer
function Frames:count(written)
  for i = self.counted + 1, written do
    runtime.wrote(self.paths[i], "frame")
    self.paths[i], self.counted = nil, i
  end
end

function Frames:fire()
  local sequence = self.sequence
  if runtime.in_shard(sequence.number) then
    local path = sequence.files:path(sequence.number)
    sequence:add(path)
    self.added = self.added + 1
    self.paths[self.added] = path
    self:count(sequence:written())
  end
  sequence.number = sequence.number + 1
end

function Frames:finish()
  self.sequence:close(function(written) self:count(written) end)
end

---@param given cw.FramesOptions
---@return cw.Output
return function(given)
  return seal({ sequence = Sequence.new("cw.output.frames", given) }, CLASS)
end
