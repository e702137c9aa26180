-- One axis of a plot: its range, and where values fall on it.

---@class cw.Axis
---@field low number
---@field high number
---@field logarithmic boolean
---@field automatic boolean the range came from the data
---@field empty boolean no value can be shown
local Axis = {}
Axis.__index = Axis

local PADDING = 0.04
local LARGEST = 1e280

---@param series cw.Series[]
---@param key "x"|"y"
---@param floor number values must lie above it
---@param within? number[] only points whose x is in this range count
---@return number low
---@return number high
local function extremes(series, key, floor, within)
  local low, high = math.huge, -math.huge
  for _, each in ipairs(series) do
    local x = each.x
    for i, value in ipairs(each[key]) do
      if value > floor and value < LARGEST and (not within or x[i] >= within[1] and x[i] <= within[2]) then
        low, high = value < low and value or low, value > high and value or high
      end
    end
  end
  return low, high
end

---A little room at both ends, and some width for data that have none.
---@param low number
---@param high number
---@return number low
---@return number high
local function pad(low, high)
  local size = math.max(math.abs(low), math.abs(high))
  local room = high - low > 1e-12 * size and PADDING * (high - low) or 0.1 * size
  room = room > 1 / LARGEST and room or 1
  return low - room, high + room
end

---@param plot cw.PlotOptions
---@param key "x"|"y"
---@return cw.Axis
function Axis.new(plot, key)
  local range, logarithmic = plot[key .. "range"], plot[key .. "scale"] == "log"
  local low, high = extremes(plot.series, key, logarithmic and 1 / LARGEST or -LARGEST, key == "y" and plot.xrange)
  local self = setmetatable({ logarithmic = logarithmic, automatic = not range, empty = low > high }, Axis)
  if self.empty then
    low, high = 1, 10
  end
  if range then
    self.low, self.high = range[1], range[2]
  elseif logarithmic then
    local factor = high > low * (1 + 1e-12) and math.exp(PADDING * (math.log(high) - math.log(low))) or 2
    self.low, self.high = math.max(low / factor, 1e-290), math.min(high * factor, 1e290)
  else
    self.low, self.high = pad(low, high)
    self.low = plot.polar and low >= 0 and 0 or self.low
  end
  return self
end

---Widens a linear axis about its middle.
---@param span number
function Axis:widen(span)
  local room = (span - (self.high - self.low)) / 2
  self.low, self.high = self.low - room, self.high + room
end

---@return fun(value: number): number fraction of the way from low to high; NaN or infinite for a gap
function Axis:fraction()
  local low, span = self.low, self.high - self.low
  if not self.logarithmic then
    return function(value) return (value - low) / span end
  end
  local log = math.log
  low, span = log(self.low), log(self.high) - log(self.low)
  return function(value) return (log(value) - low) / span end
end

---@param page cw.Page
---@param length number pixels
---@param horizontal boolean
---@return table ticks a list of { fraction, label }, with `widest` and `power`
function Axis:ticks(page, length, horizontal)
  return page.canvas:ticks({
    low = self.low,
    high = self.high,
    logarithmic = self.logarithmic,
    length = length,
    spacing = horizontal and 4 or 2.8,
    horizontal = horizontal,
  }, page.em)
end

---The axis's name, with the power of ten that its tick labels leave out.
---@param name? string
---@param ticks table
---@return string?
function Axis.caption(name, ticks)
  if not ticks.power then
    return name
  end
  return name and ("%s (×%s)"):format(name, ticks.power) or "×" .. ticks.power
end

return Axis
