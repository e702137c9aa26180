-- The nine dispersion formulas of refractiveindex.info (M. N. Polyanskiy, Sci. Data 11, 94, 2024). Each gives n from
-- its coefficients c, which are 0 where they are missing, and the wavelength w in micrometres.

---The sum of c[i] term(c[i + 1]) over the pairs from `first` on. An empty term counts as 0, even where it is 0 / 0.
---@param c number[]
---@param first integer
---@param term fun(value: number): number
---@return number
local function pairs_sum(c, first, term)
  local sum = 0
  for i = first, #c, 2 do
    sum = sum + (c[i] ~= 0 and c[i] * term(c[i + 1]) or 0)
  end
  return sum
end

---@param factor number
---@param denominator number
---@return number
local function ratio(factor, denominator)
  return factor ~= 0 and factor / denominator or 0
end

---@param c number[]
---@param first integer
---@param w number
---@return number
local function powers(c, first, w)
  return pairs_sum(c, first, function(power) return w ^ power end)
end

local sqrt = math.sqrt

---@type (fun(c: number[], w: number): number)[]
return {
  function(c, w) return sqrt(1 + c[1] + pairs_sum(c, 2, function(pole) return w ^ 2 / (w ^ 2 - pole ^ 2) end)) end,
  function(c, w) return sqrt(1 + c[1] + pairs_sum(c, 2, function(square) return w ^ 2 / (w ^ 2 - square) end)) end,
  function(c, w) return sqrt(c[1] + powers(c, 2, w)) end,
  function(c, w)
    return sqrt(c[1] + ratio(c[2] * w ^ c[3], w ^ 2 - c[4] ^ c[5]) + ratio(c[6] * w ^ c[7], w ^ 2 - c[8] ^ c[9])
      + powers(c, 10, w))
  end,
  function(c, w) return c[1] + powers(c, 2, w) end,
  function(c, w) return 1 + c[1] + pairs_sum(c, 2, function(pole) return 1 / (pole - w ^ -2) end) end,
  function(c, w)
    local shifted = w ^ 2 - 0.028
    return c[1] + ratio(c[2], shifted) + ratio(c[3], shifted ^ 2) + c[4] * w ^ 2 + c[5] * w ^ 4 + c[6] * w ^ 6
  end,
  function(c, w)
    local lorenz = c[1] + ratio(c[2] * w ^ 2, w ^ 2 - c[3]) + c[4] * w ^ 2
    return sqrt((1 + 2 * lorenz) / (1 - lorenz))
  end,
  function(c, w) return sqrt(c[1] + ratio(c[2], w ^ 2 - c[3]) + ratio(c[4] * (w - c[5]), (w - c[5]) ^ 2 + c[6])) end,
}
