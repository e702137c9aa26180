-- The pictures of one output in one run: what frames and movies have in common.
local core = require "cloakwave.core.pictures"
local errors = require "cloakwave.internal.errors"
local options = require "cloakwave.internal.options"
local pattern = require "cloakwave.internal.files.pattern"
local picture = require "cloakwave.internal.pictures.picture"
local simulation = require "cloakwave.internal.simulation.simulation"

---@class cw.Sequence
---@field options cw.PictureOptions
---@field files cw.Pattern
---@field number integer of the next file
---@field private ranges table<cw.Simulation, number[]> the default range, once chosen
---@field private renderer? userdata
---@field private pending? fun(): userdata makes the renderer
local Sequence = {}
Sequence.__index = Sequence

---@param context string the call, as the user writes it
---@param given any
---@param rules? table<string, cw.Rule> beyond those of every picture
---@return cw.Sequence
function Sequence.new(context, given, rules)
  local checked = options.check(context, given, options.merge(picture.rules, { path = picture.path }, rules))
  picture.check_scale(context, "range", checked.range, checked.scale)
  local ranges = setmetatable({}, { __mode = "k" })
  local self = { options = checked, files = pattern.new(context, checked.path), number = 0, ranges = ranges }
  return setmetatable(self, Sequence)
end

---@param sim cw.Simulation
---@param times number[]
---@param open_ended boolean more pictures may follow, at any time
---@param movie? table
---@return userdata renderer
function Sequence:new_renderer(sim, times, open_ended, movie)
  local described = picture.describe(self.options, sim)
  if not described.low then
    self.ranges[sim] = self.ranges[sim] or picture.choose_range(described, sim, not open_ended and times or nil)
    described.low, described.high = table.unpack(self.ranges[sim])
  end
  described.times = times
  return core.new_frames(simulation.state(sim).handle, described, movie)
end

---Raises if a run is using the output.
function Sequence:check_idle()
  if self.renderer or self.pending then
    errors.raise("%s: this output is in use by a run; make another one for this call", self.files.context)
  end
end

---Whether this is a direct call that others may follow.
---@param sim cw.Simulation
---@param times number[]
---@return boolean
function Sequence:is_open_ended(sim, times)
  return self.files.numbered and #times == 1 and times[1] == sim.time
end

---A single picture waits for its moment, which needs no look ahead and may come early in a stopped run.
---@param sim cw.Simulation
---@param times number[]
---@param movie? table path, format and fps
function Sequence:open(sim, times, movie)
  if #times > 1 then
    self.renderer = self:new_renderer(sim, times, false, movie)
    return
  end
  local open_ended = self:is_open_ended(sim, times)
  self.pending = function() return self:new_renderer(sim, { sim.time }, open_ended, movie) end
end

---@param path? string none for a movie
function Sequence:add(path)
  self.renderer = self.renderer or self.pending()
  core.add_frame(self.renderer, path)
end

---@return integer count of the pictures that are known to be written
function Sequence:written()
  return self.renderer and core.frames_written(self.renderer) or 0
end

---Waits for the pictures and releases the renderer, even if one fails.
---@param count fun(written: integer) told how many were written
function Sequence:close(count)
  local renderer = self.renderer
  self.renderer, self.pending = nil, nil
  if renderer then
    local ok, failure = pcall(core.finish_frames, renderer)
    local written, warning = core.frames_written(renderer), core.frames_warning(renderer)
    core.close_frames(renderer)
    count(written)
    picture.warn_once(warning)
    if not ok then
      error(failure, 0)
    end
  end
end

return Sequence
