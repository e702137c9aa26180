-- One measured number, n or k, as a function of the wavelength.
local curve = {}

---@class cw.Curve
---@field low number the range of wavelengths
---@field high number
---@field at fun(wavelength: number): number
---@field rows? number[] the wavelengths of the measurements, ascending; none for a formula

---Sorts the rows, and takes the mean of those that repeat a wavelength.
---@param wavelengths number[]
---@param values number[]
---@return number[] x, number[] y
local function ordered(wavelengths, values)
  local sums, counts, x, y = {}, {}, {}, {}
  for i, wavelength in ipairs(wavelengths) do
    x[#x + 1] = not counts[wavelength] and wavelength or nil
    sums[wavelength], counts[wavelength] = (sums[wavelength] or 0) + values[i], (counts[wavelength] or 0) + 1
  end
  table.sort(x)
  for i, wavelength in ipairs(x) do
    y[i] = sums[wavelength] / counts[wavelength]
  end
  return x, y
end

---The slope at a row that keeps a cubic between its rows' values: a weighted harmonic mean of the two secants
---(F. N. Fritsch and J. Butland, SIAM J. Sci. Stat. Comput. 5, 300, 1984).
---@param x number[]
---@param y number[]
---@param i integer
---@return number
local function slope(x, y, i)
  local first, last = math.max(i - 1, 1), math.min(i + 1, #x)
  if first == i or last == i then
    return (y[last] - y[first]) / (x[last] - x[first])
  end
  local left, right = x[i] - x[first], x[last] - x[i]
  local before, after = (y[i] - y[first]) / left, (y[last] - y[i]) / right
  return before * after > 0 and 3 * (left + right) / ((2 * right + left) / before + (right + 2 * left) / after) or 0
end

---Passes through the rows by cubics that never overshoot, so that k stays positive.
---@param wavelengths number[] in any order
---@param values number[]
---@return cw.Curve? nil with fewer than two wavelengths
function curve.through(wavelengths, values)
  local x, y = ordered(wavelengths, values)
  local function at(wavelength)
    local low, high = 1, #x
    while high - low > 1 do
      local middle = (low + high) // 2
      if wavelength < x[middle] then
        high = middle
      else
        low = middle
      end
    end
    local width = x[high] - x[low]
    local t = math.max(0, math.min(1, (wavelength - x[low]) / width))
    local s = 1 - t
    return s * s * ((1 + 2 * t) * y[low] + t * width * slope(x, y, low))
      + t * t * ((1 + 2 * s) * y[high] - s * width * slope(x, y, high))
  end
  return #x >= 2 and { low = x[1], high = x[#x], at = at, rows = x } or nil
end

return curve
