-- cw.output.movie: the pictures of cw.output.frames as one .mp4, .webm or .gif.
local core = require "cloakwave.core.pictures"
local errors = require "cloakwave.internal.errors"
local options = require "cloakwave.internal.options"
local output = require "cloakwave.internal.run.output"
local pattern = require "cloakwave.internal.files.pattern"
local runtime = require "cloakwave.internal.runtime"
local seal = require "cloakwave.internal.seal"
local Sequence = require "cloakwave.internal.pictures.sequence"

---@class cw.MovieOptions: cw.PictureOptions
---@field path string ending in .mp4, .webm or .gif
---@field fps? number frames a second; default 25

local CONTEXT = "cw.output.movie"
local RULES = { path = pattern.rule, fps = options.between(0.01, 240):default(25) }

---The highest frame rate of each format. Viewers slow down a GIF whose frames last under 0.02 s.
local MOST_FPS = { mp4 = 240, webm = 240, gif = 50 }

local Movie = {}
local CLASS = output.class(Movie)

---@param sim cw.Simulation
---@param times number[]
function Movie:start(sim, times)
  local sequence = self.sequence
  local files = sequence.files
  sequence:check_idle()
  if sequence.number > 0 and not files.numbered then
    errors.raise("%s: '%s' is finished, and would be overwritten; a movie takes its frames in one sim:run, "
      .. "as in cw.every(dt, movie), or needs an integer field in 'path'", CONTEXT, files.text)
  end
  self.path = files:path(sequence.number)
  core.check_movie(self.path)
  pattern.check(self.path)
  self.skipped = false -- a movie is not split: one shard makes all of it
  if not runtime.dry_run and runtime.in_shard(sequence.number) then
    sequence:open(sim, times, { path = self.path, format = self.format, fps = sequence.options.fps })
  end
end

function Movie:fire()
  if runtime.in_shard(self.sequence.number) then
    self.sequence:add()
  else
    self.skipped = true
  end
end

function Movie:finish()
  local sequence = self.sequence
  if self.skipped then
    sequence.number = sequence.number + 1
  end
  sequence:close(function(written)
    if written > 0 then
      sequence.number = sequence.number + 1
      runtime.wrote(self.path, "movie")
    end
  end)
end

---@param given cw.MovieOptions
---@return cw.Output
return function(given)
  local sequence = Sequence.new(CONTEXT, given, RULES)
  local path, fps = sequence.options.path, sequence.options.fps
  local format = path:lower():match "%.(%w+)$"
  if not MOST_FPS[format] then
    errors.raise("%s: 'path' must end in .mp4, .webm or .gif, not be %s", CONTEXT, options.show(path))
  elseif fps > MOST_FPS[format] then
    errors.raise("%s: 'fps' must be at most %d for a .%s, not %g", CONTEXT, MOST_FPS[format], format, fps)
  end
  return seal({ sequence = sequence, format = format }, CLASS)
end
