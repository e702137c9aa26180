-- The options that frames, movies and panels share, and their translation for the engine.
local advice = require "cloakwave.internal.pictures.advice"
local colors = require "cloakwave.internal.pictures.colors"
local core = require "cloakwave.core.pictures"
local entry = require("cloakwave.core.package").entry
local errors = require "cloakwave.internal.errors"
local moments = require "cloakwave.internal.pictures.moments"
local options = require "cloakwave.internal.options"
local output = require "cloakwave.internal.run.output"
local plane = require "cloakwave.internal.fields.plane"
local runtime = require "cloakwave.internal.runtime"
local source = require "cloakwave.internal.fields.source"
local Started = require "cloakwave.internal.run.started"

---@alias cw.Theme "light"|"dark"|"transparent"
---@alias cw.VectorName "E"|"H"|"D"|"B"|"S"
---@alias cw.Range { low: number, high: number, streamline_peak: number, arrow_peak: number }

---@class cw.PictureOptions
---@field field string|fun(E: number[], H: number[]): number "Dz", "Er", "|E|", "Sx", "energy", ...
---@field label? string of the colour bar
---@field part? "total"|"scattered"|"incident"|"split"
---@field plane? "xy"|"xz"|"yz"|cw.Plane|("xy"|"xz"|"yz"|cw.Plane)[] a list only in perspective
---@field center? number[]|fun(t: number): number[] the middle of the view, { along u, along v }
---@field extent? number|fun(t: number): number half the width shown
---@field size? integer|integer[] pixels across, or { width, height }
---@field range? number[] { low, high }; default automatic, and the same in every frame
---@field scale? "linear"|"log"
---@field colormap? "diverging"|"sequential"|"gray"|"inferno"|"viridis"|"magma"|"coolwarm"|cw.Colormap
---@field levels? integer filled bands; 0 is continuous; default 21
---@field lines? boolean contour lines
---@field outlines? boolean of the interfaces; default true
---@field streamlines? cw.VectorName
---@field arrows? cw.VectorName
---@field average? number the mean over this much of the past
---@field phase? number omega t of a solution, in radians
---@field view? "2d"|"3d"
---@field camera? cw.Camera|fun(t: number): cw.Camera
---@field title? string|fun(t: number): string
---@field unit? string|number the length unit: its name, or its size in metres
---@field time_unit? string such as "fs"
---@field time? boolean show the time; default true
---@field theme? cw.Theme
---@field font_size? number pixels
---@field bare? boolean the field alone
---@field package planes cw.Plane[] once checked

local picture = {}

local MAX_PLANES, PREVIEW_SIZE = 8, 400

local PASSED_ON = { "part", "levels", "lines", "outlines", "bare", "streamlines", "arrows", "average", "label",
  "time_unit", "time", "theme" }

---@param limit integer bytes
---@return cw.Rule
local function short_text(limit)
  return options.rule(("text of at most %d bytes"):format(limit), function(value)
    return options.text.accept(value) and #value <= limit and value or nil
  end):optional()
end

picture.label = moments.values.title
picture.scale = options.choice("linear", "log"):default "linear"

picture.range = options.rule("{ low, high }, with low clearly below high", function(value)
  local low = type(value) == "table" and rawlen(value) == 2 and options.number.accept(value[1])
  local high = low and options.number.accept(value[2])
  local size = high and math.max(math.abs(low + 0.0), math.abs(high + 0.0))
  if size and size < 1e300 and high + 0.0 - low > math.max(1e-13 * size, 1e-290) then
    return { low + 0.0, high + 0.0 }
  end
end):optional()

local one_plane = plane.rules.plane

---Gives a list. Three vectors are one plane.
local planes = options.rule(one_plane.expected .. ", or a list of them", function(value, ...)
  local first = type(value) == "table" and rawget(value, 1)
  if first and not (type(first) == "table" and type(rawget(first, 1)) == "number") then
    return options.list(one_plane, MAX_PLANES).accept(value, ...)
  end
  local single = one_plane.accept(value, ...)
  return single and { single }
end)

local vector_name = options.choice("E", "H", "D", "B", "S"):optional()

picture.rules = options.merge(moments.rules, {
  field = options.any(plane.rules.field, options.rule("a function(E, H)", options.func.accept)),
  label = short_text(200),
  part = options.part,
  plane = planes:default { "xy" },
  size = plane.size_rule(2):default { 800, 800 },
  range = picture.range,
  scale = picture.scale,
  colormap = colors.map:optional(),
  levels = options.integer(0, 255):default(21),
  lines = options.boolean:default(false),
  outlines = options.boolean:default(true),
  streamlines = vector_name,
  arrows = vector_name,
  average = options.positive:optional(),
  phase = options.number:optional(),
  view = options.choice("2d", "3d"):default "2d",
  unit = options.any(short_text(32), options.rule("a length in metres", options.positive.accept)):optional(),
  time_unit = short_text(32),
  time = options.boolean:default(true),
  theme = options.choice("light", "dark", "transparent"):default "light",
  font_size = options.between(4, 400):optional(),
  bare = options.boolean:default(false),
})

---@param context string
---@param key string
---@param range? number[]
---@param scale "linear"|"log"
function picture.check_scale(context, key, range, scale)
  if range and scale == "log" and range[1] <= 1e-300 then
    errors.raise("%s: on a log scale '%s' must start above 0, not at %g", context, key, range[1])
  end
end

---@param unit? string|number
---@return string? name
---@return number? metres
local function split_unit(unit)
  return type(unit) == "string" and unit or nil, type(unit) == "number" and unit or nil
end

---Checks the keys that depend on one another.
---@param context string
---@param checked cw.PictureOptions
---@return cw.PictureOptions checked
function picture.complete(context, checked)
  picture.check_scale(context, "range", checked.range, checked.scale)
  local name, metres = split_unit(checked.unit)
  local complaint = core.check_units(name, metres, checked.time_unit)
  if complaint then
    errors.raise("%s: %s", context, complaint)
  elseif checked.view ~= "3d" and #checked.plane > 1 then
    errors.raise('%s: a list of planes needs view = "3d"; for planes side by side, use cw.figure', context)
  end
  checked.planes = {}
  for i, chosen in ipairs(checked.plane) do
    checked.planes[i] = plane.frame(chosen)
  end
  return checked
end

---@param context string
---@param checked cw.PictureOptions
function picture.check_camera(context, checked)
  if checked.camera and checked.view ~= "3d" then
    errors.raise("%s: 'camera' needs view = \"3d\"", context)
  end
end

---What cw_lua_read_picture reads.
---@param checked cw.PictureOptions
---@param range? cw.Range in place of the options' own
---@return table
function picture.describe(checked, range)
  local shrink = runtime.preview and math.min(1, PREVIEW_SIZE / math.max(table.unpack(checked.size))) or 1
  local described = {
    width = math.max(1, math.floor(shrink * checked.size[1] + 0.5)),
    height = math.max(1, math.floor(shrink * checked.size[2] + 0.5)),
    font_size = checked.font_size and math.max(4, shrink * checked.font_size),
    logarithmic = checked.scale == "log",
    perspective = checked.view == "3d",
    planes = {},
  }
  for _, key in ipairs(PASSED_ON) do
    described[key] = checked[key]
  end
  for _, frame in ipairs(checked.planes) do
    for _, vector in ipairs { frame.origin, frame.u, frame.v } do
      table.move(vector, 1, 3, #described.planes + 1, described.planes)
    end
  end
  described[type(checked.field) == "string" and "name" or "field"] = checked.field
  described[type(checked.colormap) == "table" and "colors" or "colormap"] = checked.colormap
  described.unit, described.metres = split_unit(checked.unit)
  described.low, described.high = table.unpack(checked.range or {})
  for key, value in pairs(range or {}) do
    described[key] = value
  end
  return described
end

---The range, and the strengths of streamlines and arrows, that suit these moments.
---@param context string
---@param checked cw.PictureOptions
---@param object cw.Source
---@param list cw.Moments
---@return cw.Range
function picture.choose_range(context, checked, object, list)
  local message, range = core.range(source.handle(object), picture.describe(checked), list)
  advice.give(context, checked, "blank", message)
  return range
end

---For pictures that came out blank. Where the range was chosen, that has already been looked into.
---@param context string
---@param checked cw.PictureOptions
---@param object cw.Source
---@param list cw.Moments
function picture.explain_blank(context, checked, object, list)
  if checked.range then
    advice.give(context, checked, "blank", (core.explain_blank(source.handle(object), picture.describe(checked), list)))
  end
end

---@param object cw.Source
---@return number? omega of a solution; none for a simulation
function picture.omega(object)
  return source.info(object).omega
end

---The time that a picture taken now shows.
---@param context string
---@param checked cw.PictureOptions
---@param object cw.Source
---@return number
function picture.now(context, checked, object)
  local omega = picture.omega(object)
  if checked.phase and not omega then
    errors.raise("%s: 'phase' is for a solution at one frequency; a simulation is shown at its own time", context)
  end
  return omega and (checked.phase or 0) / omega or object.time
end

---The class of an output that can also be called with a solution. It is then fired at the times that its method
---`solution_times` gives, and `fire` is told each of them.
---@param methods table
---@return table metatable
function picture.class(methods)
  local class = output.class(methods)
  local on_simulation = class.__call
  class.__call = entry(function(self, object)
    if not picture.omega(object) then
      on_simulation(self, object)
      return
    end
    local times = self:solution_times(object)
    local started <close> = Started.new(object)
    started:add(self, times)
    for index, time in ipairs(runtime.dry_run and {} or times) do
      if #times > 1 and not runtime.progress((index - 1) / #times, started) then
        errors.raise "cancelled"
      end
      self:fire(object, index - 1, time)
    end
    started:finish(not runtime.dry_run)
  end)
  return class
end

---The warnings about fonts that have been given; each holds for all pictures.
local warned = {}

---@param message string "" for none
function picture.warn_once(message)
  if message ~= "" and not warned[message] then
    warned[message] = true
    runtime.warn("%s", message)
  end
end

---Waits for the engine's sequence and releases it, even if it fails.
---@param sequence userdata
---@param count fun(written: integer) told how many pages were written
---@return boolean blank
function picture.finish(sequence, count)
  local ok, failure = pcall(core.finish, sequence)
  local written, warning, blank = core.report(sequence)
  core.close(sequence)
  count(written)
  picture.warn_once(warning)
  if not ok then
    error(failure, 0)
  end
  return blank
end

return picture
