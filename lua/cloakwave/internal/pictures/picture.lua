-- The options that frames, movies and panels share, and their translation for the engine.
local colors = require "cloakwave.internal.pictures.colors"
local core = require "cloakwave.core.pictures"
local errors = require "cloakwave.internal.errors"
local options = require "cloakwave.internal.options"
local pattern = require "cloakwave.internal.files.pattern"
local plane = require "cloakwave.internal.fields.plane"
local runtime = require "cloakwave.internal.runtime"
local simulation = require "cloakwave.internal.simulation.simulation"

---@class cw.PictureOptions: cw.PlaneOptions
---@field range? number[] { low, high }; default automatic, and the same in every frame
---@field scale? "linear"|"log"
---@field colormap? "diverging"|"sequential"|"gray"|"inferno"|"viridis"|"magma"|"coolwarm"|cw.Colormap
---@field levels? integer filled bands; 0 is continuous; default 21
---@field lines? boolean contour lines
---@field outlines? boolean of the interfaces; default true
---@field title? string
---@field unit? string the name of the length unit
---@field bare? boolean the field alone

local picture = {}

local PREVIEW_SIZE = 400
local OPEN_ENDED_LOOKS = 1000

local MOVIE, GRID = ", or use cw.output.movie", ", or use cw.output.grid"
local OTHER_FORMATS = {
  jpg = "", jpeg = "", tif = "", tiff = "", bmp = "", webp = "", pdf = "", svg = "", eps = "",
  mp4 = MOVIE, webm = MOVIE, gif = MOVIE, npy = GRID, h5 = GRID, vti = GRID,
}

---@param limit integer bytes
---@return cw.Rule
local function short_text(limit)
  return options.rule(("text of at most %d bytes"):format(limit), function(value)
    return options.text.accept(value) and #value <= limit and value or nil
  end):optional()
end

---A PNG file may have any name but one that promises another format.
picture.path = options.rule(pattern.rule.expected, function(value, context, key)
  local ending = pattern.rule.accept(value) and value:lower():match "%.(%w+)$"
  if OTHER_FORMATS[ending] then
    errors.raise("%s: '%s' ends in .%s, but this writes PNG; end it in .png%s", context, key, ending,
      OTHER_FORMATS[ending])
  end
  return pattern.rule.accept(value)
end)

picture.label = short_text(1000)
picture.scale = options.choice("linear", "log"):default "linear"

picture.range = options.rule("{ low, high }, with low clearly below high", function(value)
  local low = type(value) == "table" and rawlen(value) == 2 and options.number.accept(value[1])
  local high = low and options.number.accept(value[2])
  local size = high and math.max(math.abs(low + 0.0), math.abs(high + 0.0))
  if size and size < 1e300 and high + 0.0 - low > math.max(1e-13 * size, 1e-290) then
    return { low + 0.0, high + 0.0 }
  end
end):optional()

picture.rules = options.merge(plane.rules, {
  range = picture.range,
  scale = picture.scale,
  colormap = colors.map:optional(),
  levels = options.integer(0, 255):default(21),
  lines = options.boolean:default(false),
  outlines = options.boolean:default(true),
  title = picture.label,
  unit = short_text(32),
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

---The options that have been warned of.
local missed = setmetatable({}, { __mode = "k" })

---What the engine reads. It has `low` and `high` only if the options have a range.
---@param checked cw.PictureOptions
---@param sim cw.Simulation
---@return table
function picture.describe(checked, sim)
  local described = plane.request(checked, sim)
  if plane.distance(described) > sim.radius and not missed[checked] then
    missed[checked] = true
    runtime.warn("%sthe view lies outside the ball of radius %g, so the picture is blank; move 'plane' or 'center'",
      errors.where(), sim.radius)
  end
  if runtime.preview then
    described.columns = math.min(described.columns, PREVIEW_SIZE)
  end
  for _, key in ipairs { "levels", "lines", "outlines", "title", "unit", "bare" } do
    described[key] = checked[key]
  end
  described[type(checked.colormap) == "table" and "colors" or "colormap"] = checked.colormap
  described.low, described.high = table.unpack(checked.range or {})
  described.logarithmic = checked.scale == "log"
  return described
end

---The default range for these times; with none, for whatever times are still to come.
---@param described table from picture.describe
---@param sim cw.Simulation
---@param times? number[]
---@return number[] range
function picture.choose_range(described, sim, times)
  if not times then
    times = {}
    for i = 1, OPEN_ENDED_LOOKS do
      times[i] = sim.time + (sim.duration - sim.time) * (i - 1) / OPEN_ENDED_LOOKS
    end
  end
  described.times = times
  return { core.range(simulation.state(sim).handle, described) }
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

return picture
