-- A plot's legend: in a free part of the frame if there is one, else in rows below it.

---@class cw.Legend
---@field page cw.Page
---@field entries { series: cw.Series, x: number, y: number }[] from the legend's top left corner
---@field width number
---@field height number
---@field x number
---@field y number
local Legend = {}
Legend.__index = Legend

-- In ems.
local SAMPLE, GAP, INSET, COLUMN_GAP = 2, 0.5, 0.4, 1.5

local BORDER_SHADE = 0.2

---The places inside the frame to try in turn, as fractions of the room to spare.
local PLACES = { { 1, 0 }, { 0, 0 }, { 1, 1 }, { 0, 1 }, { 0.5, 0 }, { 0.5, 1 }, { 1, 0.5 }, { 0, 0.5 } }

---@param page cw.Page
---@param series cw.Series[]
---@return cw.Legend? legend in one column; none if no series has a label
function Legend.new(page, series)
  local self = setmetatable({ page = page, entries = {}, text_width = 0 }, Legend)
  for _, each in ipairs(series) do
    if each.label and each.label ~= "" then
      table.insert(self.entries, { series = each })
      self.text_width = math.max(self.text_width, page.canvas:width(each.label, page.em) + 1)
    end
  end
  self.text_width = math.min(self.text_width, page.width - 2 * page.margin - (SAMPLE + GAP + 2 * INSET) * page.em)
  self:arrange(1)
  return #self.entries > 0 and self or nil
end

---@param columns integer
function Legend:arrange(columns)
  local em = self.page.em
  local pitch, top, bottom = (SAMPLE + GAP + COLUMN_GAP) * em + self.text_width, 0, INSET * em / 2
  for i, entry in ipairs(self.entries) do
    local column = (i - 1) % columns
    top = column == 0 and bottom or top
    entry.x, entry.y = INSET * em + column * pitch, top + 0.65 * em
    bottom = math.max(bottom, top + self.page.canvas:text(entry.series.label, em, self.text_width) + 0.1 * em)
  end
  self.width, self.height = columns * pitch + (2 * INSET - COLUMN_GAP) * em, bottom + INSET * em / 2
end

---Looks for a place that no series touches.
---@param box cw.Box
---@param traces { points: number[], joined: boolean }[]
---@return boolean found
function Legend:place_inside(box, traces)
  local gap = GAP * self.page.em
  local spare_x, spare_y = box.width - self.width - 2 * gap, box.height - self.height - 2 * gap
  for _, place in ipairs(spare_x >= 0 and spare_y >= 0 and PLACES or {}) do
    self.x, self.y = box.x + gap + place[1] * spare_x, box.y + gap + place[2] * spare_y
    self.boxed = true
    for _, trace in ipairs(traces) do
      self.boxed = self.boxed and not self.page.canvas:touches(self.x - gap, self.y - gap, self.width + 2 * gap,
        self.height + 2 * gap, trace.points, trace.joined)
    end
    if self.boxed then
      return true
    end
  end
  return false
end

---Arranges the entries in as few rows as fit the page.
function Legend:spread()
  local page, count = self.page, #self.entries
  for rows = 1, count do
    self:arrange(math.ceil(count / rows))
    if self.width <= page.width - 2 * page.margin then
      return
    end
  end
end

---@param draw_series fun(page: cw.Page, series: cw.Series, line: number[], marks: number[])
function Legend:draw(draw_series)
  local canvas, em = self.page.canvas, self.page.em
  if self.boxed then
    self.page:shade(0)
    canvas:box(self.x, self.y, self.width, self.height)
    self.page:shade(BORDER_SHADE)
    canvas:border(self.x, self.y, self.width, self.height, self.page.stroke)
  end
  for _, entry in ipairs(self.entries) do
    local x, y = self.x + entry.x, self.y + entry.y
    draw_series(self.page, entry.series, { x, y, x + SAMPLE * em, y }, { x + SAMPLE * em / 2, y })
  end
  self.page:shade(1)
  for _, entry in ipairs(self.entries) do
    canvas:text(entry.series.label, em, self.text_width, self.x + entry.x + (SAMPLE + GAP) * em, self.y + entry.y)
  end
end

return Legend
