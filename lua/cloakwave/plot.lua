-- cw.plot: line, scatter and polar plots as PNG, PDF or SVG.
local colors = require "cloakwave.internal.pictures.colors"
local draw = require "cloakwave.internal.plot.draw"
local errors = require "cloakwave.internal.errors"
local options = require "cloakwave.internal.options"
local paths = require "cloakwave.internal.pictures.paths"
local pattern = require "cloakwave.internal.files.pattern"
local picture = require "cloakwave.internal.pictures.picture"
local runtime = require "cloakwave.internal.runtime"

---@class cw.Series
---@field x? number[] default 1, 2, ...
---@field y number[]
---@field label? string for the legend
---@field style? "line"|"dashed"|"dotted"|"points"|"line+points"
---@field marker? "circle"|"ring"|"square"|"diamond"|"cross"|"plus"
---@field color? cw.Color

---@class cw.PlotOptions
---@field path string
---@field series cw.Series[]
---@field title? string
---@field xlabel? string
---@field ylabel? string
---@field xscale? "linear"|"log"
---@field yscale? "linear"|"log"
---@field xrange? number[] { low, high }
---@field yrange? number[] { low, high }
---@field equal? boolean one unit is as long on both axes
---@field polar? boolean x is the angle in radians, and y the radius
---@field width? integer pixels
---@field height? integer pixels
---@field theme? cw.Theme
---@field font_size? number pixels

local CONTEXT = "cw.plot"
local MAX_SERIES = 100

---The colours of M. Okabe and K. Ito, which readers with any colour vision tell apart; grey stands for their yellow.
local PALETTE = { "#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000", "#888888" }
local ON_DARK = { ["#0072b2"] = "#56b4e9", ["#56b4e9"] = "#0072b2", ["#000000"] = "#ffffff" }

local values = options.list(options.rule("a number", function(value)
  return type(value) == "number" and value + 0.0 or nil
end))

local SERIES = options.record("{ x = , y = , ... }", {
  x = values:optional(),
  y = values,
  label = picture.label,
  style = options.choice("line", "dashed", "dotted", "points", "line+points"):default "line",
  marker = options.choice("circle", "ring", "square", "diamond", "cross", "plus"):default "circle",
  color = colors.rule:optional(),
})

local RULES = {
  path = paths.rule,
  series = options.list(SERIES, MAX_SERIES),
  title = picture.label,
  xlabel = picture.label,
  ylabel = picture.label,
  xscale = picture.scale,
  yscale = picture.scale,
  xrange = picture.range,
  yrange = picture.range,
  equal = options.boolean:default(false),
  polar = options.boolean:default(false),
  width = options.integer(200, 8192):optional(),
  height = options.integer(200, 8192):optional(),
  theme = picture.rules.theme,
  font_size = picture.rules.font_size,
}

---@param series cw.Series
---@param index integer
---@param theme cw.Theme
local function complete_series(series, index, theme)
  if not series.x then
    series.x = {}
    for i = 1, #series.y do
      series.x[i] = i + 0.0
    end
  elseif #series.x ~= #series.y then
    errors.raise("%s: series %d has %d values in 'x' but %d in 'y'", CONTEXT, index, #series.x, #series.y)
  end
  local color = PALETTE[(index - 1) % #PALETTE + 1]
  series.color = series.color or colors.rule.accept(theme == "dark" and ON_DARK[color] or color)
end

---@param given any
---@return cw.PlotOptions
local function check(given)
  local plot = options.check(CONTEXT, given, RULES)
  picture.check_scale(CONTEXT, "xrange", plot.xrange, plot.xscale)
  picture.check_scale(CONTEXT, "yrange", plot.yrange, plot.yscale)
  if #plot.series == 0 then
    errors.raise("%s: 'series' is empty; give a list such as { { x = xs, y = ys } }", CONTEXT)
  elseif plot.polar and (plot.xrange or plot.xscale == "log" or plot.equal) then
    errors.raise("%s: a polar plot shows all angles; leave out 'xrange', 'xscale' and 'equal'", CONTEXT)
  elseif plot.equal and (plot.xscale == "log" or plot.yscale == "log") then
    errors.raise("%s: 'equal' needs linear scales on both axes", CONTEXT)
  end
  for index, series in ipairs(plot.series) do
    complete_series(series, index, plot.theme)
  end
  plot.width = plot.width or plot.polar and 750 or 900
  plot.height = plot.height or math.max(200, plot.polar and plot.width * 14 // 15 or plot.width * 2 // 3)
  return plot
end

---Writes the plot at once.
---@param given cw.PlotOptions
return function(given)
  local plot = check(given)
  local path = runtime.output_path(plot.path)
  pattern.check(path)
  paths.claim(CONTEXT, plot.path, path)
  if not runtime.dry_run and runtime.in_shard(0) then
    picture.warn_once(draw(plot, path))
    runtime.wrote(path, "plot")
  end
end
