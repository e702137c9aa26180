-- cw.output.frames: one picture of a field each time it fires.
local paths = require "cloakwave.internal.pictures.paths"
local picture = require "cloakwave.internal.pictures.picture"
local runtime = require "cloakwave.internal.runtime"
local seal = require "cloakwave.internal.seal"
local Sequence = require "cloakwave.internal.pictures.sequence"

---@class cw.FramesOptions: cw.PictureOptions
---@field path string with one integer field, such as "frames/%04d.png"; or ending in .pdf or .svg

local CONTEXT = "cw.output.frames"

local Frames = {}
local CLASS = picture.class(Frames)

---@param solution cw.Source
---@return number[]
function Frames:solution_times(solution)
  return { picture.now(CONTEXT, self.sequence.options, solution) }
end

---@param object cw.Source
---@param times number[]
function Frames:start(object, times)
  local sequence = self.sequence
  local files = sequence.files
  sequence:check_idle()
  files:prepare(sequence.number, #times, sequence:is_open_ended(object, times))
  if not files.numbered and times[1] then
    paths.claim(CONTEXT, files.text, files:path(0), self)
  end
  self.paths, self.added, self.counted = {}, 0, 0
  local list = sequence:plan(object, times)
  if not runtime.dry_run then
    sequence:open(object, list)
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

---@param time? number of a solution
function Frames:fire(_, _, time)
  local sequence = self.sequence
  if runtime.in_shard(sequence.number) then
    local path = sequence.files:path(sequence.number)
    sequence:add(time, path)
    self.added = self.added + 1
    self.paths[self.added] = path
    self:count(sequence:written())
  end
  sequence.number = sequence.number + 1
end

---@param completed boolean
function Frames:finish(_, completed)
  self.sequence:close(function(written) self:count(written) end, completed)
end

---@param given cw.FramesOptions
---@return cw.Output
return function(given)
  return seal({ sequence = Sequence.new(CONTEXT, given, { path = paths.rule }) }, CLASS)
end
