-- The pictures of one output: what frames and movies have in common.
local advice = require "cloakwave.internal.pictures.advice"
local core = require "cloakwave.core.pictures"
local errors = require "cloakwave.internal.errors"
local moments = require "cloakwave.internal.pictures.moments"
local options = require "cloakwave.internal.options"
local pattern = require "cloakwave.internal.files.pattern"
local picture = require "cloakwave.internal.pictures.picture"
local source = require "cloakwave.internal.fields.source"

---@class cw.Recording the engine's objects for one run
---@field object cw.Source
---@field list cw.Moments
---@field movie? table path, format and fps
---@field open_ended? boolean more pictures may follow, at any time
---@field recorder? userdata
---@field pages? userdata

---@class cw.Sequence
---@field context string the call, as the user writes it
---@field options cw.PictureOptions
---@field files cw.Pattern
---@field number integer of the next file
---@field private range? cw.Range once chosen; it and the layout are kept for all later pictures
---@field private layout userdata
---@field private recording? cw.Recording
local Sequence = {}
Sequence.__index = Sequence

---@param context string
---@param given any
---@param rules table<string, cw.Rule> beyond those of every picture
---@return cw.Sequence
function Sequence.new(context, given, rules)
  local checked = picture.complete(context, options.check(context, given, options.merge(picture.rules, rules)))
  picture.check_camera(context, checked)
  local self = { context = context, options = checked, files = pattern.new(context, checked.path), number = 0,
    moving = moments.is_moving(checked), layout = core.new_layout() }
  return setmetatable(self, Sequence)
end

---Lets the next pictures have a range and a layout of their own.
function Sequence:begin_afresh()
  self.range, self.layout = nil, core.new_layout()
end

---Raises if a run is using the output.
function Sequence:check_idle()
  if self.recording then
    errors.raise("%s: this output is in use by a run; make another one for this call", self.context)
  end
end

---Whether this is a direct call that others may follow.
---@param object cw.Source
---@param times number[]
---@return boolean
function Sequence:is_open_ended(object, times)
  return self.files.numbered and #times == 1 and times[1] == picture.now(self.context, self.options, object)
end

---Checks the view at all the times, also in a dry run.
---@param object cw.Source
---@param times number[]
---@return cw.Moments
function Sequence:plan(object, times)
  local now = picture.now(self.context, self.options, object)
  local list = moments.list(self.context, self.options, object, times[1] and times or { now })
  advice.check_view(self.context, self.options, object, list)
  return list
end

---@private
---@param recording cw.Recording
function Sequence:start(recording)
  local object, list, checked = recording.object, recording.list, self.options
  if not self.range then
    local ahead = recording.open_ended and not picture.omega(object)
    self.range = picture.choose_range(self.context, checked, object, ahead and moments.ahead(list, object) or list)
  end
  local described = picture.describe(checked, self.range)
  local recorder, threads = core.new_recorder(source.handle(object), described, list, recording.open_ended)
  core.lay_out_frames(self.layout, recorder, self.moving)
  local plan = { threads = threads, count = #list.times, pixels = described.width * described.height }
  recording.recorder, recording.pages = recorder, core.new_sequence(options.merge(plan, recording.movie))
end

---A single picture waits for its moment, which needs no look ahead and may come early in a stopped run.
---@param object cw.Source
---@param list cw.Moments from Sequence:plan
---@param movie? table path, format, fps and theme
function Sequence:open(object, list, movie)
  local recording = { object = object, list = list, movie = movie }
  recording.open_ended = not movie and self:is_open_ended(object, list.times)
  if #list.times > 1 then
    self:start(recording)
  end
  self.recording = recording
end

---@param time? number of a solution
---@param path? string none for a movie
function Sequence:add(time, path)
  local recording = self.recording
  local now = moments.list(self.context, self.options, recording.object, { time or recording.object.time })
  if not recording.pages then
    recording.list = now
    self:start(recording)
  end
  core.add_frame(recording.pages, recording.recorder, self.layout, now, self.moving, path)
end

---@return integer count of the pictures that are known to be written
function Sequence:written()
  return self.recording and self.recording.pages and core.report(self.recording.pages) or 0
end

---Waits for the pictures and releases the engine's objects, even if one fails.
---@param count fun(written: integer) told how many were written
---@param completed boolean
function Sequence:close(count, completed)
  local recording = self.recording
  self.recording = nil
  if recording and recording.pages then
    local _ <close> = recording.recorder
    if picture.finish(recording.pages, count) and completed then
      -- A hook may have closed the simulation, and the pictures are written all the same.
      pcall(picture.explain_blank, self.context, self.options, recording.object, recording.list)
    end
  end
end

return Sequence
