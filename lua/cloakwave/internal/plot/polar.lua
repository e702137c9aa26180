-- The frame of a polar plot. The radius is read off a scale beside the disc, where no curve can cross its labels.
local Axis = require "cloakwave.internal.plot.axis"

---@class cw.Polar: cw.Frame
local Polar = {}
Polar.__index = Polar

-- In ems.
local TICK, GAP, LEAST_RADIUS = 0.35, 0.3, 4

---@param plot cw.PlotOptions
---@param radius number
---@return number left the room that the scale and the angles need before the disc
function Polar:fit(plot, radius)
  local page = self.page
  self.radius, self.ticks = radius, self.axis:ticks(page, radius, false)
  self.ylabel = Axis.caption(plot.ylabel, self.ticks)
  local name = page.canvas:text(self.ylabel, page.em, 2 * radius)
  return page.margin + name + self.ticks.widest + (TICK + 3 * GAP) * page.em + self.rim
end

---@param page cw.Page
---@param plot cw.PlotOptions
---@param top number
---@param height number wished for; `bottom` tells where the frame ends
---@return cw.Polar
function Polar.new(page, plot, top, height)
  local canvas, em = page.canvas, page.em
  local self = setmetatable({ page = page, axis = Axis.new(plot, "y"), xlabel = plot.xlabel, round = true }, Polar)
  self.rim = canvas:width("180°", em) + 3 * GAP * em
  local least = math.max(LEAST_RADIUS * em, canvas:width(plot.ylabel or "", em) / 6)
  local right, above = page.margin + canvas:width("330°", em), 1.4 * em
  local below = 1.8 * em + canvas:text(self.xlabel, em, page.width - 2 * page.margin)
  local radius = math.max((height - above - below) // 2, least)
  local left = self:fit(plot, radius)
  while left + 2 * radius + right > page.width and radius > least do
    radius = math.max(least, (page.width - left - right) // 2)
    left = self:fit(plot, radius)
  end
  left = left + math.max(0, (page.width - left - 2 * radius - right) / 2)
  self.x, self.y = (left + radius) // 1 + page.stroke / 2, (top + above + radius) // 1 + page.stroke / 2
  self.box = { x = self.x - radius, y = self.y - radius, width = 2 * radius + 1, height = 2 * radius + 1 }
  self.bottom, self.right, self.empty = self.y + radius + below, left + 2 * radius + right, self.axis.empty
  return self
end

---@param angle number
---@param distance number pixels
---@return number x
---@return number y
function Polar:at(angle, distance)
  return self.x + distance * math.cos(angle), self.y - distance * math.sin(angle)
end

---Values beyond the range stay at the centre or on the rim.
---@param series cw.Series
---@return number[] points x and y in turn, in pixels
function Polar:place(series)
  local outwards, points = self.axis:fraction(), {}
  for i, angle in ipairs(series.x) do
    local fraction = outwards(series.y[i])
    fraction = math.abs(fraction) < math.huge and math.min(math.max(fraction, 0), 1) or 0 / 0
    points[2 * i - 1], points[2 * i] = self:at(angle, fraction * self.radius)
  end
  return points
end

---@return integer degrees between labelled spokes
function Polar:spoke_step()
  return self.radius > 6 * self.page.em and 30 or 90
end

---@param degrees integer
---@return string text
---@return number left
---@return number y
function Polar:angle_label(degrees)
  local em, angle, text = self.page.em, math.rad(degrees), degrees .. "°"
  local x, y = self:at(angle, self.radius + GAP * em)
  local along = 0.5 - math.min(math.max(math.cos(angle), -0.5), 0.5)
  return text, x - along * self.page.canvas:width(text, em), y - 0.6 * em * math.sin(angle)
end

---Dotted guides lead from the scale to its circles, and pause at the angles.
function Polar:draw_grid()
  local canvas, em, stroke = self.page.canvas, self.page.em, self.page.stroke
  for _, tick in ipairs(self.ticks) do
    local radius = tick.fraction * self.radius
    if tick.label and radius > 0 then
      canvas:circle(self.x, self.y, radius, stroke)
      local y = self.y - radius
      local guide = { self.box.x - self.rim, y }
      for degrees = 180, 90, -self:spoke_step() do
        local text, left, middle = self:angle_label(degrees)
        if math.abs(middle - y) < em / 2 then
          table.move({ left, y, 0 / 0, 0 / 0, left + canvas:width(text, em), y }, 1, 6, #guide + 1, guide)
        end
      end
      canvas:path(table.move({ self.x, y }, 1, 2, #guide + 1, guide), stroke, stroke, 4 * stroke)
    end
  end
  for degrees = 0, 359, self:spoke_step() do
    canvas:path({ self.x, self.y, self:at(math.rad(degrees), self.radius) }, stroke)
  end
end

function Polar:draw_axes()
  local canvas, em, stroke = self.page.canvas, self.page.em, self.page.stroke
  canvas:circle(self.x, self.y, self.radius, stroke)
  for degrees = 0, 359, self:spoke_step() do
    local text, left, y = self:angle_label(degrees)
    canvas:text(text, em, math.huge, left, y)
  end
  local x = (self.box.x - self.rim - GAP * em) // 1
  canvas:box(x, self.y - self.radius, stroke, self.radius + stroke)
  for _, tick in ipairs(self.ticks) do
    local y, length = self.y - tick.fraction * self.radius, (tick.label and TICK or TICK / 2) * em // 1
    canvas:box(x - length, y, length, stroke)
    canvas:text(tick.label, em, math.huge, x - (TICK + GAP) * em, y, 1)
  end
  local left = x - (TICK + 2 * GAP) * em - self.ticks.widest - canvas:text(self.ylabel, em, 2 * self.radius)
  local length = math.min(math.max(canvas:width(self.ylabel or "", em), self.radius), 2 * self.radius)
  canvas:text(self.ylabel, em, 2 * self.radius, left + 0.55 * em, self.box.y + length / 2, 0.5, true)
  local page = self.page
  canvas:text(self.xlabel, em, page.width - 2 * page.margin, page:middle(self.xlabel, em, self.x),
    self.y + self.radius + 2.4 * em, 0.5)
end

return Polar
