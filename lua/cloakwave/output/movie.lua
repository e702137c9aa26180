-- cw.output.movie: the pictures of cw.output.frames as one .mp4, .webm or .gif.
local advice = require "cloakwave.internal.pictures.advice"
local core = require "cloakwave.core.pictures"
local errors = require "cloakwave.internal.errors"
local options = require "cloakwave.internal.options"
local paths = require "cloakwave.internal.pictures.paths"
local pattern = require "cloakwave.internal.files.pattern"
local picture = require "cloakwave.internal.pictures.picture"
local runtime = require "cloakwave.internal.runtime"
local seal = require "cloakwave.internal.seal"
local Sequence = require "cloakwave.internal.pictures.sequence"

---@class cw.MovieOptions: cw.PictureOptions
---@field path string ending in .mp4, .webm or .gif
---@field fps? number frames a second; default 25
---@field frames? integer in the period of a solution; default 50

local CONTEXT = "cw.output.movie"
local RULES = { path = pattern.rule, fps = paths.fps, frames = options.integer(1, 100000):optional() }

local FRAMES_A_PERIOD = 50

local Movie = {}
local CLASS = picture.class(Movie)

---One period, without its end.
---@param solution cw.Source
---@return number[]
function Movie:solution_times(solution)
  local checked, times = self.sequence.options, {}
  local first, period = picture.now(CONTEXT, checked, solution), 2 * math.pi / picture.omega(solution)
  local count = checked.frames or FRAMES_A_PERIOD
  for i = 1, count do
    times[i] = first + period * (i - 1) / count
  end
  return times
end

---@param sequence cw.Sequence
---@param object cw.Source
---@param times number[]
local function check_motion(sequence, object, times)
  local checked, interval = sequence.options, math.huge
  if picture.omega(object) then
    local field, arrows, lines = checked.field, checked.arrows or "S", checked.streamlines or "S"
    if type(field) == "string" and field:find "^[|Se]" and arrows == "S" and lines == "S" and not sequence.moving then
      advice.give(CONTEXT, checked, "still", field .. ' of a solution is the same at every phase, so the movie stands '
        .. 'still; show a component, as in field = "Ez"')
    end
  elseif checked.frames then
    errors.raise("%s: 'frames' is for a solution at one frequency; for a simulation's period, use cw.loop", CONTEXT)
  elseif times[#times] ~= times[1] then
    for i = 2, #times do
      interval = times[i] > times[i - 1] and math.min(interval, times[i] - times[i - 1]) or interval
    end
    advice.check_interval(CONTEXT, checked, object, interval)
  end
end

---@param object cw.Source
---@param times number[]
function Movie:start(object, times)
  local sequence = self.sequence
  local files, checked = sequence.files, sequence.options
  sequence:check_idle()
  if sequence.number > 0 and not files.numbered then
    errors.raise("%s: '%s' is finished, and would be overwritten; a movie takes its frames in one sim:run, "
      .. "as in cw.every(dt, movie), or needs an integer field in 'path'. For one movie of several simulations, "
      .. "use cw.figure", CONTEXT, files.text)
  end
  self.path = files:path(sequence.number)
  core.check_movie(self.path)
  pattern.check(self.path)
  paths.claim(CONTEXT, files.text, self.path, self)
  check_motion(sequence, object, times)
  local list = sequence:plan(object, times)
  self.skipped = false -- a movie is not split: one shard makes all of it
  if not runtime.dry_run and runtime.in_shard(sequence.number) then
    sequence:begin_afresh()
    sequence:open(object, list, { path = self.path, format = self.format, fps = checked.fps, theme = checked.theme })
  end
end

---@param time? number of a solution
function Movie:fire(_, _, time)
  if runtime.in_shard(self.sequence.number) then
    self.sequence:add(time)
  else
    self.skipped = true
  end
end

---@param completed boolean
function Movie:finish(_, completed)
  local sequence = self.sequence
  if self.skipped then
    sequence.number = sequence.number + 1
  end
  sequence:close(function(written)
    if written > 0 then
      sequence.number = sequence.number + 1
      runtime.wrote(self.path, "movie")
    end
  end, completed)
end

---@param given cw.MovieOptions
---@return cw.Output
return function(given)
  local sequence = Sequence.new(CONTEXT, given, RULES)
  local format = paths.movie_format(CONTEXT, sequence.options)
    or errors.raise("%s: 'path' must end in .mp4, .webm or .gif, not be %s", CONTEXT, options.show(given.path))
  return seal({ sequence = sequence, format = format }, CLASS)
end
