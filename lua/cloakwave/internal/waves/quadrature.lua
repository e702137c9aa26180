-- A complex factor on a field that is a function of time: f becomes cos(lag) f + sin(lag) q, where the quadrature q is
-- the Hilbert transform of f.
--
-- q is a weighted sum of delayed copies of f, so it solves Maxwell's equations whenever f does. The copies lie at odd
-- multiples n of pi / (low + high), with the weights 2 / (pi n) under a Gaussian window. The gain is then
-- erf(omega / turn) near 0, and 1 to the tolerance from `low` to `high`.
local core = require "cloakwave.core.signals"

local quadrature = {}

---As for signals, frequencies below this share of the mean one are left out of the quadrature.
local LOWEST = 1 / 5

---@param low number
---@param high number
---@param tolerance number
---@return number[] delays, number[] weights of f(t - delay) - f(t + delay)
local function hilbert_filter(low, high, tolerance)
  local depth = math.sqrt(math.log(30 / tolerance))
  local turn, step = low / depth, math.pi / (low + high)
  local delays, weights = {}, {}
  for n = 1, 2 * depth / turn / step + 1, 2 do
    delays[#delays + 1] = n * step
    weights[#delays] = 2 / (math.pi * n) * math.exp(-(turn * n * step / 2) ^ 2)
  end
  return delays, weights
end

---@param lag number the factor's phase
---@param example cw.FieldFunction whose band counts
---@param context cw.WaveContext
---@param center number[] of the ball in which to look at it
---@param radius number
---@param delay? number the run's time less the example's
---@return fun(field: cw.FieldFunction): cw.FieldFunction
function quadrature.filter(lag, example, context, center, radius, delay)
  return function(field)
    if lag == 0 then
      return field
    elseif context.omega then
      return function(x, y, z, t) return field(x, y, z, t - lag / context.omega) end
    end
    local low, mean, high = core.field_band {
      E = function(x, y, z, t) return example(x + center[1], y + center[2], z + center[3], t - (delay or 0)) end,
      radius = radius,
      duration = context.duration,
      tolerance = context.tolerance,
    }
    if high == 0 then
      return field
    end
    local delays, weights = hilbert_filter(math.max(low, LOWEST * mean), high, context.tolerance)
    local cos, sin = math.cos(lag), math.sin(lag)
    return function(x, y, z, t)
      local p, q, r = field(x, y, z, t)
      p, q, r = cos * p, cos * q, cos * r
      for j = 1, #delays do
        local weight = sin * weights[j]
        local a, b, c = field(x, y, z, t - delays[j])
        local d, e, f = field(x, y, z, t + delays[j])
        p, q, r = p + weight * (a - d), q + weight * (b - e), r + weight * (c - f)
      end
      return p, q, r
    end
  end
end

return quadrature
