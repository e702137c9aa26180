-- Lays out a plot from its measured text, and draws it.
local Cartesian = require "cloakwave.internal.plot.cartesian"
local core = require "cloakwave.core.canvas"
local errors = require "cloakwave.internal.errors"
local Legend = require "cloakwave.internal.plot.legend"
local Polar = require "cloakwave.internal.plot.polar"
local runtime = require "cloakwave.internal.runtime"

---@alias cw.Box { x: number, y: number, width: number, height: number }

---@class cw.Frame the axes of a plot with their labels, in pixels
---@field box cw.Box of the data
---@field bottom number
---@field right number
---@field empty boolean no point can be shown
---@field round? boolean
---@field place fun(self: cw.Frame, series: cw.Series): number[]
---@field draw_grid fun(self: cw.Frame)
---@field draw_axes fun(self: cw.Frame)

---@class cw.Page
---@field canvas userdata
---@field width integer
---@field theme cw.Theme
---@field em number
---@field margin number
---@field stroke integer the width of axes and grid lines
local Page = {}
Page.__index = Page

local TITLE_SIZE, LEAST_EM, GRID_SHADE = 1.15, 11, 0.14

---Dashes and gaps, in line widths.
local DASHES = { line = {}, ["line+points"] = {}, dashed = { 3.5, 3 }, dotted = { 0, 2.4 } }

---Sets the colour of what follows.
---@param ink number from 0 for the paper to 1 for text
function Page:shade(ink)
  local gray = self.theme == "dark" and ink ^ 0.8 or 1 - ink
  if self.theme == "transparent" then
    self.canvas:color(0, 0, 0, ink)
  else
    self.canvas:color(gray, gray, gray)
  end
end

---The place nearest to `x` at which centred text stays on the page.
---@param text? string
---@param em number
---@param x number
---@return number
function Page:middle(text, em, x)
  local half = math.min(self.canvas:width(text or "", em) / 2 + self.margin, self.width / 2)
  return math.min(math.max(x, half), self.width - half)
end

---@param page cw.Page
---@param series cw.Series
---@param line number[]
---@param marks number[]
local function draw_series(page, series, line, marks)
  local width, dashes = math.max(1.3, page.em / 9), DASHES[series.style]
  page.canvas:color(table.unpack(series.color))
  if dashes then
    page.canvas:path(line, width, width * (dashes[1] or 0), width * (dashes[2] or 0))
  end
  if series.style:find "points" or #series.y == 1 then
    page.canvas:markers(marks, series.marker, page.em * (#series.y > 150 and 0.13 or 0.22))
  end
end

---@param page cw.Page
---@param frame cw.Frame
---@param series cw.Series
local function trace(page, frame, series)
  local box, points = frame.box, frame:place(series)
  if not frame.round then
    page.canvas:clip(box.x, box.y, box.width, box.height)
  end
  draw_series(page, series, points, points)
  if not frame.round then
    page.canvas:clip()
  end
end

---@param page cw.Page
---@param plot cw.PlotOptions
---@param footer number pixels to leave below the frame
---@return cw.Frame
local function new_frame(page, plot, footer)
  local title = page.canvas:text(plot.title, TITLE_SIZE * page.em, page.width - 2 * page.margin)
  local top = page.margin + title + 0.5 * page.em
  return (plot.polar and Polar or Cartesian).new(page, plot, top, plot.height - top - footer - page.margin / 2)
end

---Places the frame and the legend.
---@param page cw.Page
---@param plot cw.PlotOptions
---@param legend? cw.Legend
---@return cw.Frame
---@return number footer the pixels that the legend takes below it
local function lay_out(page, plot, legend)
  local frame = new_frame(page, plot, 0)
  if not legend then
    return frame, 0
  elseif not frame.round then
    local traces = {}
    for i, series in ipairs(plot.series) do
      traces[i] = { points = frame:place(series), joined = series.style ~= "points" and #series.y > 1 }
    end
    if legend:place_inside(frame.box, traces) then
      return frame, 0
    end
  end
  legend:spread()
  frame = new_frame(page, plot, math.min(legend.height, plot.height / 4))
  local x = frame.box.x + (frame.box.width - legend.width) / 2
  legend.x, legend.y = math.max(math.min(x, page.width - page.margin - legend.width), page.margin), frame.bottom
  return frame, legend.height
end

---@param plot cw.PlotOptions checked
---@param path string
---@return string warning why some text is missing, or ""
return function(plot, path)
  local canvas <close> = core.new()
  local em = math.max(LEAST_EM, math.min(math.sqrt(plot.width * plot.height), 2 * plot.width, 2 * plot.height) / 40)
  em = plot.font_size or em
  local page = { canvas = canvas, width = plot.width, theme = plot.theme, em = em, margin = 0.7 * em,
    stroke = math.max(1, em // 14) }
  local legend = Legend.new(setmetatable(page, Page), plot.series)
  local frame, footer = lay_out(page, plot, legend)
  local height = math.max(plot.height, (frame.bottom + footer) // 1)
  canvas:open(math.max(page.width, frame.right // 1), height, path, plot.theme)
  if frame.empty then
    runtime.warn("%scw.plot: '%s' shows no point; values must be finite, and above 0 on a log scale",
      errors.where(), path)
  end
  page:shade(GRID_SHADE)
  frame:draw_grid()
  for _, series in ipairs(plot.series) do
    trace(page, frame, series)
  end
  page:shade(1)
  frame:draw_axes()
  local middle = page:middle(plot.title, TITLE_SIZE * em, frame.box.x + frame.box.width / 2)
  canvas:text(plot.title, TITLE_SIZE * em, page.width - 2 * page.margin, middle, page.margin + 0.7 * em, 0.5)
  if legend then
    legend:draw(draw_series)
  end
  return canvas:save(path, plot.title)
end
