-- The frame of a plot with two straight axes.
local Axis = require "cloakwave.internal.plot.axis"

---@class cw.Cartesian: cw.Frame
local Cartesian = {}
Cartesian.__index = Cartesian

-- In ems.
local TICK, GAP, LEAST_SIDE = 0.35, 0.3, 9

---Where both axes have their own ranges, equal units shrink the box; otherwise they widen a range.
function Cartesian:equalize()
  local x, y, box = self.x, self.y, self.box
  local unit = math.max((x.high - x.low) / box.width, (y.high - y.low) / box.height)
  for axis, side in pairs { [x] = "width", [y] = "height" } do
    if axis.automatic then
      axis:widen(unit * box[side])
    else
      box[side] = math.max(1, math.floor((axis.high - axis.low) / unit + 0.5))
    end
  end
end

---Fits the box into the room that the margins leave, and measures the margins that its labels then need.
---@param plot cw.PlotOptions
---@param height number of the frame with its labels
---@param margins { left: number, right: number, below: number }
---@return { left: number, right: number, below: number } needed
function Cartesian:fit(plot, height, margins)
  local page = self.page
  local canvas, em = page.canvas, page.em
  local room = math.max(page.width - margins.left - margins.right, LEAST_SIDE * em) // 1
  local tall = math.max(height - margins.below, LEAST_SIDE * em, canvas:width(plot.ylabel or "", em) / 3) // 1
  local box = { width = room, height = tall }
  self.box, self.x, self.y = box, Axis.new(plot, "x"), Axis.new(plot, "y")
  if plot.equal then
    self:equalize()
  end
  box.x = (margins.left + (room - box.width) / 2) // 1
  self.xticks, self.yticks = self.x:ticks(page, box.width, true), self.y:ticks(page, box.height, false)
  self.xlabel, self.ylabel = Axis.caption(plot.xlabel, self.xticks), Axis.caption(plot.ylabel, self.yticks)
  self.room, self.tall = room, tall
  local reach, overhang = (TICK + 2 * GAP) * em + page.stroke, self.xticks.widest / 2
  return {
    left = page.margin + math.max(reach + self.yticks.widest + canvas:text(self.ylabel, em, tall), overhang),
    right = page.margin + overhang,
    below = reach + em + canvas:text(self.xlabel, em, room),
  }
end

---@param page cw.Page
---@param plot cw.PlotOptions
---@param top number
---@param height number wished for; `bottom` tells where the frame ends
---@return cw.Cartesian
function Cartesian.new(page, plot, top, height)
  local self = setmetatable({ page = page }, Cartesian)
  local margins, settled = { left = 0, right = 0, below = 0 }, false
  while not settled do -- margins only grow, so this ends
    settled = true
    for side, needed in pairs(self:fit(plot, height, margins)) do
      settled = settled and needed <= margins[side]
      margins[side] = math.max(margins[side], needed)
    end
  end
  self.box.y = (top + (self.tall - self.box.height) / 2) // 1
  self.bottom, self.right = top + self.tall + margins.below, margins.left + self.room + margins.right
  self.empty = self.x.empty or self.y.empty
  return self
end

---@param series cw.Series
---@return number[] points x and y in turn, in pixels
function Cartesian:place(series)
  local box, across, up, y, points = self.box, self.x:fraction(), self.y:fraction(), series.y, {}
  for i, x in ipairs(series.x) do
    points[2 * i - 1], points[2 * i] = box.x + across(x) * box.width, box.y + (1 - up(y[i])) * box.height
  end
  return points
end

---The first pixel of each tick's line.
---@return fun(tick: table): number column
---@return fun(tick: table): number row
function Cartesian:tick_pixels()
  local box, stroke = self.box, self.page.stroke
  local function pixel(first, length, fraction)
    return (first - stroke + fraction * (length + stroke) + 0.5) // 1
  end
  return function(tick) return pixel(box.x, box.width, tick.fraction) end,
    function(tick) return pixel(box.y, box.height, 1 - tick.fraction) end
end

function Cartesian:draw_grid()
  local canvas, box, stroke = self.page.canvas, self.box, self.page.stroke
  local column, row = self:tick_pixels()
  for _, tick in ipairs(self.xticks) do
    canvas:box(column(tick), box.y, tick.label and stroke or 0, box.height)
  end
  for _, tick in ipairs(self.yticks) do
    canvas:box(box.x, row(tick), box.width, tick.label and stroke or 0)
  end
end

function Cartesian:draw_axes()
  local canvas, box, em, stroke = self.page.canvas, self.box, self.page.em, self.page.stroke
  local column, row = self:tick_pixels()
  local reach, floor = (TICK + GAP) * em + stroke, box.y + box.height
  local function length(tick)
    return stroke + (tick.label and TICK or TICK / 2) * em // 1
  end
  canvas:border(box.x, box.y, box.width, box.height, stroke)
  for _, tick in ipairs(self.xticks) do
    canvas:box(column(tick), floor, stroke, length(tick))
    canvas:text(tick.label, em, math.huge, column(tick) + stroke / 2, floor + reach + 0.55 * em, 0.5)
  end
  for _, tick in ipairs(self.yticks) do
    canvas:box(box.x - length(tick), row(tick), length(tick), stroke)
    canvas:text(tick.label, em, math.huge, box.x - reach, row(tick) + stroke / 2, 1)
  end
  canvas:text(self.xlabel, em, self.room, box.x + box.width / 2, floor + reach + (1.65 + GAP) * em, 0.5)
  local left = box.x - reach - self.yticks.widest - GAP * em - canvas:text(self.ylabel, em, self.tall)
  canvas:text(self.ylabel, em, self.tall, left + 0.55 * em, box.y + box.height / 2, 0.5, true)
end

return Cartesian
