-- The output that adds panels to a figure.
local advice = require "cloakwave.internal.pictures.advice"
local core = require "cloakwave.core.pictures"
local errors = require "cloakwave.internal.errors"
local moments = require "cloakwave.internal.pictures.moments"
local options = require "cloakwave.internal.options"
local pattern = require "cloakwave.internal.files.pattern"
local picture = require "cloakwave.internal.pictures.picture"
local runtime = require "cloakwave.internal.runtime"
local seal = require "cloakwave.internal.seal"
local source = require "cloakwave.internal.fields.source"

---@class cw.Place what a figure keeps of one panel's place through a sequence
---@field range? cw.Range
---@field times table<cw.Simulation, number> at which it last showed each simulation
---@field explained? boolean

local panel = { MAX_PANELS = 100 }

local CONTEXT = "cw.figure"

---The keys that only the figure as a whole can set.
local SHARED = { "size", "unit", "time_unit", "theme", "font_size", "bare" }

local Panel = {}
local CLASS = picture.class(Panel)

---@param solution cw.Source
---@return number[]
function Panel:solution_times(solution)
  return { picture.now(CONTEXT, self.options, solution) }
end

---@param object cw.Source
---@param times number[]
function Panel:start(object, times)
  local figure, checked = self.figure, self.options
  local count = #figure.panels + (figure.is_sequence and 1 or #times)
  if count > panel.MAX_PANELS then
    errors.raise("%s: %d panels are past the limit of %d; for an animation, call its :save() after each picture",
      CONTEXT, count, panel.MAX_PANELS)
  end
  core.check_size(math.max(count, 1) * checked.size[1], checked.size[2])
  pattern.check(figure.files:path(figure.number))
  local now = picture.now(CONTEXT, checked, object)
  local list = moments.list(CONTEXT, checked, object, times[1] and times or { now })
  advice.check_view(CONTEXT, checked, object, list)
  self.expected = figure.is_sequence and #times > 1 and list or nil
end

---The moments that the range must suit.
---@private
---@param object cw.Source
---@param now cw.Moments
---@return cw.Moments
function Panel:outlook(object, now)
  local ahead = self.figure.is_sequence and not picture.omega(object)
  return self.expected or ahead and moments.ahead(now, object) or now
end

---A run keeps its recorder, and so the replay of an average, while the range stays the same.
---@private
---@param object cw.Source
---@param now cw.Moments
---@param range cw.Range
---@return userdata recorder
function Panel:recorder_for(object, now, range)
  if self.range ~= range or not self.expected then
    self:finish()
    self.recorder, self.figure.threads = core.new_recorder(source.handle(object), picture.describe(self.options, range),
      self.expected or now, self.figure.is_sequence and not self.expected)
    self.range = range
  end
  return self.recorder
end

---@param object cw.Source
---@param time? number of a solution
function Panel:fire(object, _, time)
  local figure, checked = self.figure, self.options
  local index, now = #figure.panels + 1, moments.list(CONTEXT, checked, object, { time or object.time })
  local place = figure.places[index] or { times = setmetatable({}, { __mode = "k" }) }
  figure.places[index] = figure.is_sequence and place or nil
  place.range = place.range or picture.choose_range(CONTEXT, checked, object, self:outlook(object, now))
  if figure.format and not time then
    advice.check_interval(CONTEXT, checked, object, object.time - (place.times[object] or object.time))
    place.times[object] = object.time
  end
  local recorder = self:recorder_for(object, now, place.range)
  local blank = core.add_panel(figure.page, recorder, now, runtime.in_shard(figure.number))
  figure.panels[index], figure.time = checked, index == 1 and now.times[1] or figure.time
  if blank and not place.explained then
    picture.explain_blank(CONTEXT, checked, object, self:outlook(object, now))
  end
  place.explained = true
end

function Panel:finish()
  if self.recorder then
    core.close(self.recorder)
  end
  self.recorder, self.range = nil, nil
end

---An output whose options have the figure's as their defaults.
---@param context string
---@param figure cw.Figure
---@param given any
---@return cw.Output
function panel.new(context, figure, given)
  local rules, defaults = {}, figure.options
  for key, rule in pairs(picture.rules) do
    rules[key] = defaults[key] ~= nil and key ~= "title" and rule:default(defaults[key]) or rule
  end
  for _, key in ipairs(SHARED) do
    rules[key] = nil
  end
  local checked = options.check(context, given, rules)
  for _, key in ipairs(SHARED) do
    checked[key] = defaults[key]
  end
  if checked.camera ~= defaults.camera then
    picture.check_camera(context, checked)
  end
  return seal({ figure = figure, options = picture.complete(context, checked) }, CLASS)
end

return panel
